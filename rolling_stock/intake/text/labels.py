"""What a title, a sheet's name or a heading row says of the rows under it."""

import re

from rolling_stock.domain.codes import fold
from rolling_stock.domain.kind_spellings import identify_kind
from rolling_stock.domain.series import Catalog
from rolling_stock.intake.text.dates import read_month
from rolling_stock.intake.text.statuses import status_of
from rolling_stock.intake.text.vocabulary import all_concepts_in, concept_of

Labels = dict[str, str]
"""Any of `series`, `unit`, `kind`, `depot`, `repairer`, `status`, `day`, `month`, `year`, and a life's `ending`."""

YEAR = re.compile(r"(?<![\d№#])(?:19[3-9]|20\d)\d(?!\d)")
_DAY = re.compile(r"(?<![\d.])(\d\d?)[./](\d\d?)[./](\d{4})|(\d{4})-(\d\d)-(\d\d)")
_ONLY_A_DAY = re.compile(
    r"(?:\w+[:,]? )?(\d\d?(?:[./]\d\d(?:[./]\d{2,4})?| [^\W\d]+(?: \d{4})?)|\d{4}-\d\d-\d\d)\D*"
)
_MONTH = re.compile(
    r"(?<![\d.])\d\d[._/-]\d{4}|\d{4}[._-]\d\d(?![\d.-])|(\d\d? )?([^\W\d_]{3,})([ .'_-]*\d{2,4}\b)?"
)
# A series as railways name them: ВЛ80т, 2ТЕ116.
_SERIES = r"\d?[^\W\d_]{1,4}[ -]?\d{1,3}[^\W\d_]{0,3}"
_NAMED_UNIT = re.compile(
    rf"(?<!\w)({_SERIES})(\s*(?:[-–—_/№#]|номер|No\.?)\s*|\s+)(\d{{2,8}}[АБAB]?)(?![\w.]\d|\w)"
)
_NUMBERED = re.compile(r"([^\W\d]+)\.?[\s:]*(?:№|#|No\.?|номер)?\s*(\d{2,8})(?![\w.]\d|\w| ?(?:р|г|шт|од)\b)")
_CODE = re.compile(r"[^\W\d_]+(?:[ -]?\d(?!\d))?")
_UNPLANNED = re.compile(
    r"(?i)\b(?:поза ?план|вне ?план|не ?план|аварі|авари|відмов|отказ|unplan|unsched|correct|failure)"
)
_PLANNED = re.compile(r"(?i)\b(?:планов|planned|prevent|scheduled)")
_A_PLAN = re.compile(
    r"(?i)(?<!поза )\b(?:план|плани|планы|plans?|заплан\w+|прогноз|нам[іе]чен\w+|заявк[аи]"
    r"|очікувані|майбутні|предстоящ\w+|планується|планируется|черга|очередь|потреба|потребность"
    r"|(?:наступн|следующ|next)\w* (?:місяц|месяц|month|рік|год|year|тижд|недел|week)\w*"
    r"|forecast|to do|upcoming|due|backlog|requests?|pending)\b"
)
_DONE = re.compile(r"(?i)\b(?:факт|виконан|выполнен|звіт|отч[её]т|actual|done|complet)")
_DEPOT = re.compile(r"(?i)(?:депо|depot)[\s:]+(\S.{0,30})|((?:ТЧ|ВЧД|РПЧ)\w?[\s-]*\d\d?\b.{0,20})")


def labels_in(text: str, catalog: Catalog) -> Labels:
    text = " ".join(text[:300].split())
    labels, rest = _vehicle(text, catalog)
    labels |= _period(rest) | _kind(rest, catalog)
    if depot := _DEPOT.fullmatch(text):
        labels |= {} if labels or "repair" in all_concepts_in(text) else {"depot": depot[1] or depot[2]}
    if text and concept_of(re.split(r"[\s:]", text)[0]) == "repairer":
        labels["repairer"] = text.partition(":")[2].strip() or text
    if (concepts := all_concepts_in(text)) and concepts <= {
        "failure",
        "sound",
        "censored",
        "without",
        "life",
    }:
        is_alive = concepts & {"sound", "censored", "without"}
        labels |= {"ending": "survived" if is_alive else "failed"} if concepts != {"life"} else {}
    if _DONE.search(text):
        labels["status"] = "done"
    elif _A_PLAN.search(text):
        labels["status"] = "planned"
    elif len(text.split()) <= 2 and status_of(text) == "cancelled":
        labels["status"] = "cancelled"
    return labels


def kind_in(header: str, catalog: Catalog) -> tuple[str, str] | None:
    """The kind of repair that a header names, and the rest of it: "Дата останнього ПР-3" names ПР-3."""
    if "+" in header and identify_kind(catalog, "", 0, header):
        return header, ""
    for match in _CODE.finditer(header):
        # "Простій" and "Відмова" head ordinary columns, though a cell may name a kind so.
        is_code = not concept_of(match[0]) or re.search(r"\d", match[0]) or _PLANNED.match(match[0])
        if is_code and is_kind(match[0], catalog):
            return match[0], f"{header[: match.start()]} {header[match.end() :]}".strip(" ,.:()")
    return None


def is_kind(text: str, catalog: Catalog) -> bool:
    return any(identify_kind(catalog, "", digits, text) for digits in (0, 8))


def _vehicle(text: str, catalog: Catalog) -> tuple[Labels, str]:
    """The one series and the one unit that it names, and the text without them."""
    words = re.findall(r"\w+(?:-\w+)?", text)
    told = any(concept_of(word) in ("vehicle", "series") for word in words)

    def is_series(name: str, *, is_sure: bool) -> bool:
        is_like = re.fullmatch(_SERIES, name) and name[:2].upper() == name[:2] and not _DEPOT.match(name)
        return bool(catalog.find(name) or (is_sure and is_like and not is_kind(name, catalog)))

    units = [
        match
        for match in _NAMED_UNIT.finditer(text)
        if is_series(match[1], is_sure=len(match[3]) > 2)
        and (match[2].strip(" _") or not YEAR.fullmatch(match[3]))
    ]
    if len(units) == 1:
        return {"series": units[0][1], "unit": units[0][3]}, text.replace(units[0][0], " ")
    names = {fold(word): word for word in words if is_series(word, is_sure=told) and not concept_of(word)}
    labels = {"series": next(iter(names.values()))} if len(names) == 1 and not units else {}
    numbers = [
        match
        for match in _NUMBERED.finditer(text.replace(labels.get("series", "\0"), " "))
        if concept_of(match[1]) in ("vehicle", "number") and (len(words) <= 3 or not YEAR.fullmatch(match[2]))
    ]
    if len(numbers) == 1:
        return labels | {"unit": numbers[0][2]}, text.replace(numbers[0][2], " ")
    if bare := re.fullmatch(r"[№#]? ?(\d{3,8})", text):
        labels["unit"] = bare[1]
    return labels, text


def _period(text: str) -> Labels:
    """A date alone is a day. Among other words it is when the sheet was printed, and tells only the year."""
    years = set(YEAR.findall(text))
    labels = {"year": years.pop()} if len(years) == 1 else {}
    day = _ONLY_A_DAY.fullmatch(text)
    if day and (not (word := re.search(r"[^\W\d]+", day[1])) or read_month(word[0])):
        return labels | {"day": day[1]}
    days = [(int(one[2] or one[5]), one[3] or one[4]) for one in _DAY.finditer(text)]
    if len(days) == 2 and days[0] == days[1]:
        return labels | {"month": str(days[0][0])}
    months = set()
    for match in _MONTH.finditer(_DAY.sub(" ", text)):
        # "Лист1" is no November, and "сер." may be a series.
        is_word = (
            match[2] and len(match[2]) < 5 and not match[3] and match[0] != text and len(text.split()) < 3
        )
        if match[1] or is_word or fold(match[2] or "") == fold("лист"):
            continue
        if month := read_month(match[0].replace("_", " ")) or read_month(match[2] or ""):
            months.add(month)
    if len(months) == 1:
        number, year = months.pop()
        labels |= {"month": str(number)} | ({"year": str(year)} if year else {})
    return labels


def _kind(text: str, catalog: Catalog) -> Labels:
    if re.search(r"(?i)\s(?:і|й|та|и|and)\s|&", text):
        return {}
    codes = {fold(one[0]): one[0] for one in _CODE.finditer(text) if one[0].isupper() and len(one[0]) <= 5}
    named = [code for code in codes.values() if is_kind(code, catalog) and not _A_PLAN.match(code)]
    named = named or [
        name for name, words in (("unplanned", _UNPLANNED), ("planned", _PLANNED)) if words.search(text)
    ]
    if not named and not _A_PLAN.match(text) and is_kind(text, catalog):
        named = [text]
    return {"kind": named[0]} if len(named) == 1 else {}
