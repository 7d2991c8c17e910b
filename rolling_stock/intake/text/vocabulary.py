"""The words of Ukrainian, Russian and English logs. A star ends a stem."""

import re
from functools import cache, lru_cache

from rolling_stock.domain.codes import fold, folded_words

# What each word of a header is about.
_HEADER_WORDS = {
    "sign": "no nr n",
    "number": "номер* ном nomer nom інв інвент* инв инвент* борт* number num",
    "id": "id ід",
    "vehicle": "тепловоз* електровоз* электровоз* локомотив* лок lok вагон* ваг vag одиниц* единиц* трс "
    "транспортн* тз тс обєкт* объект* тпс мврс рухом* подвижн* машин* "
    "unit vehicle* loco* wagon* car railcar asset machine",
    "section": "секці* секци* секц сек section*",
    "equipment": "обладнан* оборудован* equipment",
    "series": "сері* сери* сер модел* марка seria seriya series class model",
    "kind": "вид* категор* vid kind category",
    "type": "тип* type",
    "repair": "ремонт* рем rem remont* то обслугов* обслужив* робіт робот* работ* поді* событ* repair* "
    "maintenance work job event",
    "failure": "відмов* отказ* несправн* неисправн* пошкодж* поврежд* дефект* failure* failed fault* defect* "
    "breakdown incident",
    "date": "дата дати даты data date datetime timestamp",
    "time": "час часу время времени time",
    "start": "зайш* зашел зашла почат* поч розпоч* начал* начат* нач nach* постанов* постав* пост post заход* захід "
    "надходж* надійш* "
    "поступ* прибут* прибыт* відчеп* отцеп* start* begin* began opened arriv* entered",
    "end": "кін кон вийш* вышел вышла кінец* кінц* закінч* заверш* вихід виход* видач* видан* выдан* "
    "конец конца okon* kon оконч* выход* выдач* поверн* "
    "возвр* відновл* восстановл* усунен* устранен* end ended finish* complet* closed return* releas*",
    "release": "випуск* випущ* вип выпуск* выпущ* вып",
    "from": "з із від с от from since",
    "to": "по до to until till",
    "in": "в у на in into on",
    "out": "out off из",
    "downtime": "простій просто* prostoi prostoy тривал* продолжит* длительн* downtime down duration outage",
    "hours": "год годин* ч часов часы часа часах h hr hrs hour*",
    "days": "діб доб* день дні днів днях дн сут* дней дни day days",
    "minutes": "хв хвилин* мин минут* min mins minute*",
    "component": "вузол uzel vuzol вузл* узел узл* агрегат* детал* компонент* систем* component* part assembly "
    "system subsystem",
    "depot": "депо тч вчд підприємств* предприят* depot",
    "home": "припис* home",
    "note": "приміт* прим примеч* комент* коммент* опис* зміст содержан* характер* note* comment* remark* descr*",
    "cause": "причин* cause* reason*",
    "responsible": "винн* вина вини вины винов* винуват* відповідальн* ответствен* responsib* liable",
    "repairer": "виконавец* виконавц* исполнит* бригад* цех* підрядник* подрядчик* ремонтник* repairer* crew* "
    "contractor* workshop team",
    "party": "сторон* party",
    "order": "наряд* замовлен* заказ* заявк* акт акта акту order workorder wo ticket",
    "odometer": "одометр* спідометр* спидометр* лічильник* счетчик* odometer odo meter",
    "run": "пробіг* пробег* mileage kilometrage distance",
    "miles": "миль милі милях мили mile miles mi",
    "engine": "мотогод* моточас*",
    "month": "місяц* місяч* міс месяц* месяч* мес month* період* период* period",
    "last": "останн* последн* попередн* предыдущ* last previous",
    "after": "після после after",
    "km": "км km kilomet*",
    "thousand": "тис тыс thousand*",
    "cents": "коп копійк* копейк* копійок копеек cents",
    "wages": "зарплат* wage* salar*",
    "cost": "варт* стоим* витрат* затрат* cost* expense*",
    "price": "ціна цена розцінк* расценк* price",
    "sum": "сума сумма summa amount sum",
    "million": "млн million* mln",
    "money": "грн гривень гривнях руб євро евро долар* доллар* дол uah usd eur euro* pln gbp rub",
    "tax": "пдв ндс vat tax",
    "currency": "валют* currency",
    "labour": "трудоміст* трудомiст* трудоемк* трудовитрат* трудозатрат* labour labor",
    "waiting": "очікуванн* ожидани* waiting wait",
    "fleet": "парк* реєстр* реестр* fleet register roster",
    "deleted": "видален* удален* скасов* анульов* отменен* аннулир* сторно deleted deletion cancel* void*",
    "posted": "проведен проведено проведений проведена posted",
    "mark": "пометк* позначк* помітк* ознак* признак* mark marked flag is",
    "fitted": "встановленн* установк* установленн* монтаж* install* fitted fitting",
    "removed": "знят* снят* демонтаж* remov*",
    "without": "без without",
    "sound": "справн* исправн* працю* работаю* surviv* working unfailed",
    "service": "експлуат* эксплуат* експл экспл введен* ввод* облік* учет* баланс* service commission*",
    "withdrawn": "спис* виключ* исключ* вибут* выбыт* вилуч* вивед* вывед* вывод* withdraw* retire* scrap* "
    "decommission*",
    "built": "побуд* будівн* постро* виготов* изготов* built build manufactur*",
    "year": "рік року year",
    "strategy": "стратег* strategy",
    "life": "напрацюв* наробіт* наработ* ресурс* вік возраст life lifetime age ttf cycles",
    "status": "статус статусу стан состояние status state",
    "censored": "цензур* призупин* приостанов* censor* cens suspen*",
    "entry": "вхід вход* entry truncat*",
    "count": "кільк* колич* кол шт count qty quantity freq*",
    "group": "груп* group*",
    # These turn a header into another quantity than the one that is wanted.
    "plan": "план* заплан* завданн* задани* норм* прогноз* кошторис* смет* графіком графику plan* "
    "schedul* expected due norm* budget* estimat* target standard allow* "
    "допустим* дозволен* ліміт* лимит* limit",
    "running": "наростаюч* наростальн* нарастающ* накопич* накопл* cumulativ* accumulated ytd",
    "other": "між между наступн* следующ* оплат* перепрост* понад сверх відхиленн* отклонени* різниц* разниц* "
    "середн* средн* торік* минул* прошл* payment between next excess variance difference average mean",
    # These choose among several columns for one field.
    "actual": "факт* дійсн* actual*",
    "total": "загальн* загалом общ* всього усього всего разом итого сумарн* суммарн* total overall",
    "portion": "частина",
    "filler": "і й та и що який а за per for of the and at засіб засобу средство средства підсумком итогом "
    "звітн* отчетн* поточн* текущ* taken spent this current найменув* "
    "наименов* назва назван* name код code склад* состав* показ* reading rolling stock",
}

OF_A_RUN = {"run", "km", "miles", "engine", "odometer"}

# Cells that say "nothing here". Words count only where a date, a number or a unit is expected.
BLANK_MARKS = ("", "-", "--", "---", "–", "—", "−")
_BLANK_WORDS = "na, n/a, nan, nat, null, none, nil, н/д, немає, нема, нет, б/н"
_OPEN_WORDS = (
    "в ремонті, у ремонті, триває, не закінчено, не завершено, не випущено, в роботі, в ремонте, в работе, "
    "не окончен, продолжается, open, ongoing, in progress, in repair"
)
UNKNOWN_END = "unknown"
_UNKNOWN_WORDS = (
    f"{UNKNOWN_END}, невідомо, неизвестно, невідомий, не встановлено, не визначено, не установлен, не установлено, "
    "не определен, not known"
)

# Python and DuckDB read these alike.
TOTAL_PATTERN = (
    r"(?i)^[\s\d.*_:—–-]*(разом([^а-яіїє]|$)|всього|усього|підсум|загалом|итог|всего|sum\b"
    r"|((grand|fleet|depot|month|monthly|series|class|overall) |sub-?)?total|по \S+ (всього|разом|всего|итого)"
    r"|перенос (на|з|с) |(carried|brought) forward)"
)
# In a row whose cells are joined by bars.
OF_WHICH_PATTERN = r"(?i)(^|\|)[ –—-]*([ву] ?т\. ?ч|[ву] тому? числ|[зи]з? них|of which)"
FOOTER_PATTERN = (
    rf"{TOTAL_PATTERN}|^[^A-Za-zЀ-ӿ]*(начальник|майстер|мастер|інженер|инженер|склав|склала|составил|виконав|"
    r"исполнит|перевір|провер|підпис|подпис|signed|signature|prepared|approved|checked)|___"
)
DITTO_PATTERN = (
    r"(?i)[-–—_ ]*(\"+|//|/ /|\\\\|\|\||[»«“”„〃]+|''|,,)[-–—_ ]*|\s*(те ж саме|те саме|те ж|теж|та ж|той самий|"
    r"той же|та сама|так само|також|як вище|див\.? вище|він же|вона ж|"
    r"то ?же( самое)?|тот же|та же|он же|она же|так ?же|"
    r"см\.? выше|т\. ?[жс]|ditto|idem|do\.|(the )?same( as above)?|as above|see above)\.?\s*"
)
_YES = "1, +, x, х, v, ✓, ✔, *, так, да, yes, y, true, истина, істина"
_NO = "0, ні, нет, no, n, false, ложь, хибність"

_WORD = re.compile(r"[^\W\d_]+|[№#]")
# ВУ-23 is the notice that takes a wagon out of service, and ВУ-36 the one that returns it.
_PHRASES = [
    (re.compile(phrase, re.I), f" {word} ")
    for phrase, word in (
        (r"(?:форм\w* )?[ВB][УY][\s-]*23М?", "відчеплення"),
        (r"(?:форм\w* )?[ВB][УY][\s-]*36М?", "випуск"),
        (r"engine[\s_-]*(?:hours|hrs)|hour[\s_-]*meter|мото[\s-]+(?:год|час)\w*", "мотогодини"),
        (
            r"(?:люд|чол|чел|нормо|\bман|\bman|person|\bн(?=/))\w*[\s./-]*(?:год|час|ч\b|г\b|h(?:ou)?rs?)\w*",
            "labour",
        ),
        (r"(?:з|від|с|от) (?:поч|нач)\w*\.? (?:року|года|р\b|г\b)|year[\s-]to[\s-]date|running total", "ytd"),
        (r"since (?:the )?(?:start of (?:the )?year|year start|1 january)", "ytd"),
        (r"\b(?:[ву] ?т\. ?ч\b|[ву] том[у]? числ[іе]|[зи]з? них|of which|incl(?:uding|\.))", "частина"),
        (r"unit (?:cost|price)|(?:за|per) (?:од|ед|шт|unit|item)\w*", "price"),
        (r"\b(?:гг?|чч?|hh?)[.,:] ?(?:хх|хв|мм|mm)\b", "год хв"),
        (r"м[іе]с[цт][ео] (?:виконання |проведення |выполнения |проведения )?ремонт\w*", "виконавець"),
        (
            r"(?:repaired|performed|done|fixed) by|(?:repair|work) (?:location|shop)|(?:хто )?виконав\b",
            "виконавець",
        ),
        (r"ремонтн\w+ (?:підприємство|предприятие|завод)", "виконавець"),
        (r"на вилучення|на видалення", "deleted"),
        (r"\bпо (?=факт|план|граф|норм|смет)", ""),
        (r"(?<=['’$€£₴])000s?\b|\b000s\b|\bk(?=(?:uah|usd|eur)\b)|[×x] ?1000\b", "thousand"),
        (r"зар(?:\.|\w+) ?плат\w*|оплат\w+ (?:праці|труда)", "wages"),
        (r"\b(?:кол-во|к-сть|к-ть|к-во)\b", "count"),
        (
            r"(?:(?<=простой)|(?<=простоя)|(?<=льность)|(?<=ремонта))[\s,(]+час\b(?=\W*(?:$|по |факт|план|норм))",
            "год",
        ),
        (r"\bчас\b(?=[\s.,/:-]*(?:и )?мин)", "год"),
        # Old databases cut "начало" and "конец" down to a letter.
        (r"(?<=data|дата|date)_[nн]$", "start"),
        (r"(?<=data|дата|date)_[kк]$", "end"),
        (r"[$€£₴]", "usd"),
        (r"\b(?:дд|dd|mm)[./-](?:мм|mm|dd)[./-](?:р{2,4}|г{2,4}|y{2,4})\b", "date"),
        (r"(?:\b(?:з|із|с|без|with|without|ex\w*\.?) )(?:урахуванням |учетом )?(?:пдв|ндс|vat|tax)\b", "vat"),
    )
]
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-zD])|(?<=[а-яії]{2})(?=[А-ЯІ][а-яії])")


def words_of(header: str) -> list[str]:
    for phrase, word in _PHRASES:
        header = phrase.sub(word, header)
    return _WORD.findall(_CAMEL_HUMP.sub(" ", header))


@lru_cache(maxsize=4096)
def all_concepts_in(header: str) -> frozenset[str | None]:
    """What a header is about. None stands for its unknown words."""
    return frozenset(map(concept_of, words_of(header[:200]))) - {"filler"}


def concepts_in(header: str) -> frozenset[str | None]:
    """Without the words that only choose among several columns for one field."""
    return all_concepts_in(header) - {"actual", "total"}


def is_header(text: str) -> bool:
    return bool(all_concepts_in(text) - {None})


def concept_of(word: str) -> str | None:
    if word in ("№", "#"):
        return "sign"
    if word.lower() == "to":  # Folded, it would be ТО.
        return "to"
    key, concepts = fold(word), _concepts()
    stems = (key[:length] + "*" for length in range(len(key), 2, -1))
    return next((concepts[form] for form in (key, *stems) if form in concepts), None)


def is_blank(text: str) -> bool:
    key = fold(text)
    return "#" not in text and (key in folded_words(_BLANK_WORDS) or not (key or "?" in text))


def yes_or_no(text: str) -> bool | None:
    """A blank is a no. None if the text is neither."""
    word = text.strip().casefold()
    return True if word in _YES.split(", ") else False if word in (*_NO.split(", "), *BLANK_MARKS) else None


def is_footer(text: str) -> bool:
    return bool(re.search(FOOTER_PATTERN, text))


def is_open_end(text: str) -> bool:
    return fold(text) in folded_words(_OPEN_WORDS)


def is_unknown(text: str) -> bool:
    return fold(text) in folded_words(_UNKNOWN_WORDS) or text.strip() == "?"


@cache
def _concepts() -> dict[str, str]:
    return {
        fold(word) + "*" * word.endswith("*"): concept
        for concept, words in _HEADER_WORDS.items()
        for word in words.split()
        if word != "to"
    }
