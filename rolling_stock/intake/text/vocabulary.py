"""The words of Ukrainian, Russian and English logs. A star ends a stem."""

import re
from functools import cache, lru_cache

from rolling_stock.domain.codes import fold, folded_words

# What each word of a header is about.
_HEADER_WORDS = {
    "sign": "no nr n",
    "number": "номер* ном інв інвент* инв инвент* борт* number num",
    "id": "id ід",
    "vehicle": "тепловоз* електровоз* электровоз* локомотив* лок вагон* ваг одиниц* единиц* трс "
    "тпс мврс рухом* подвижн* машин* unit vehicle* loco* wagon* car railcar asset machine",
    "section": "секці* секци* секц сек section*",
    "equipment": "обладнан* оборудован* equipment",
    "series": "сері* сери* сер модел* марка series class model",
    "kind": "вид* категор* kind category",
    "type": "тип* type",
    "repair": "ремонт* рем то обслугов* обслужив* робіт робот* работ* поді* событ* repair* maintenance work "
    "job event",
    "failure": "відмов* отказ* несправн* неисправн* пошкодж* поврежд* дефект* failure* failed fault* defect* "
    "breakdown incident",
    "date": "дата дати даты date datetime timestamp",
    "time": "час часу время времени time",
    "start": "зайш* зашел зашла почат* поч розпоч* начал* начат* нач постанов* постав* пост заход* захід "
    "надходж* надійш* "
    "поступ* прибут* прибыт* відчеп* отцеп* start* begin* began opened arriv* entered",
    "end": "кін кон вийш* вышел вышла кінец* кінц* закінч* заверш* вихід виход* видач* конец конца оконч* "
    "выход* выдач* поверн* "
    "возвр* відновл* восстановл* усунен* устранен* end ended finish* complet* closed return* releas*",
    "release": "випуск* випущ* вип выпуск* выпущ* вып",
    "from": "з із від с от from since",
    "to": "по до to until till",
    "in": "в у на in into on",
    "out": "out off из",
    "downtime": "простій просто* тривал* продолжит* длительн* downtime down duration outage",
    "hours": "год годин* ч часов часы часа часах h hr hrs hour*",
    "days": "діб доб* дні днів днях дн сут* дней дни day days",
    "minutes": "хв хвилин* мин минут* min mins minute*",
    "component": "вузол вузл* узел узл* агрегат* детал* компонент* систем* component* part assembly "
    "system subsystem",
    "depot": "депо тч вчд підприємств* предприят* depot",
    "home": "припис* home",
    "note": "приміт* прим примеч* комент* коммент* опис* зміст содержан* характер* note* comment* remark* descr*",
    "cause": "причин* cause* reason*",
    "responsible": "винн* вина вини вины винов* винуват* відповідальн* ответствен* responsib* liable",
    "party": "сторон* party",
    "order": "наряд* замовлен* заказ* заявк* акт акта акту order workorder wo ticket",
    "odometer": "одометр* лічильник* счетчик* odometer odo meter",
    "run": "пробіг* пробег* mileage kilometrage distance",
    "miles": "миль милі милях мили mile miles mi",
    "engine": "мотогод* моточас*",
    "month": "місяц* місяч* міс месяц* месяч* мес month* період* период* period",
    "last": "останн* последн* попередн* предыдущ* last previous",
    "after": "після после after",
    "km": "км km kilomet*",
    "thousand": "тис тыс thousand*",
    "cost": "варт* стоим* витрат* затрат* ціна цена cost* price",
    "sum": "сума сумма amount",
    "money": "грн гривень руб uah usd eur",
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
    "count": "кільк* колич* кол count qty quantity freq*",
    "group": "груп* group*",
    # These turn a header into another quantity: a planned date, a norm, the run since a repair.
    "other": "план* норм* між между наступн* следующ* "
    "оплат* payment plan* schedul* expected due norm between next",
    "filler": "і й та и що який а за per for of the and at факт* actual загальн* общ* всього всего total найменув* "
    "наименов* назва назван* name код code склад* состав* показ* reading rolling stock",
}

# Cells that say "nothing here". Words count only where a date, a number or a unit is expected.
BLANK_MARKS = ("", "-", "--", "---", "–", "—", "−")
_BLANK_WORDS = "na, n/a, nan, nat, null, none, nil, н/д, немає, нема, нет, б/н"
_OPEN_WORDS = (
    "в ремонті, у ремонті, триває, не закінчено, не завершено, не випущено, в роботі, в ремонте, в работе, "
    "не окончен, продолжается, open, ongoing, in progress, in repair"
)
UNKNOWN_END = "unknown"
_UNKNOWN_WORDS = f"{UNKNOWN_END}, невідомо, неизвестно"

# How the rows under a table begin.
FOOTER_PATTERN = (
    r"(?i)^[^\pL]*(разом|всього|усього|підсум|загалом|итог|всего|(grand |sub)?total|sum\b|начальник|майстер|"
    r"мастер|інженер|инженер|склав|склала|составил|виконав|исполнит|перевір|провер|підпис|подпис|signed|"
    r"signature|prepared|approved|checked)|___"
)

_WORD = re.compile(r"[^\W\d_]+|[№#]")
# ВУ-23 is the notice that takes a wagon out of service, and ВУ-36 the one that returns it.
_PHRASES = [
    (re.compile(phrase, re.I), f" {word} ")
    for phrase, word in (
        (r"(?:форм\w* )?[ВB][УY][\s-]*23М?", "відчеплення"),
        (r"(?:форм\w* )?[ВB][УY][\s-]*36М?", "випуск"),
        (r"engine[\s_-]*(?:hours|hrs)|hour[\s_-]*meter|мото[\s-]+(?:год|час)\w*", "мотогодини"),
    )
]
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-zD])|(?<=[а-яії]{2})(?=[А-ЯІ][а-яії])")


def words_of(header: str) -> list[str]:
    for phrase, word in _PHRASES:
        header = phrase.sub(word, header)
    return _WORD.findall(_CAMEL_HUMP.sub(" ", header))


@lru_cache(maxsize=4096)
def concepts_in(header: str) -> frozenset[str | None]:
    """What a header is about. None stands for its unknown words."""
    return frozenset(map(concept_of, words_of(header[:200]))) - {"filler"}


def is_header(text: str) -> bool:
    return bool(concepts_in(text) - {None})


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
