"""What a header in a table of lives may mean, in the words of Weibull++, surpyval, lifelines and Ukrainian tables."""

from functools import lru_cache

from rolling_stock.intake.columns.recognising import Rule
from rolling_stock.intake.text.vocabulary import concepts_in

_UNITS = "km hours days minutes miles engine"
_MEASURES = f"time life run {_UNITS}"
_BESIDE = f"{_MEASURES} thousand in"
_METER = f"{_MEASURES} odometer".replace(" ", "|")
_LABELS = {"sign", "number", "id", "vehicle", "series", "section", "depot", "order", "date", "built"}

# A header takes the first meaning that fits. A meaning in capitals needs the other columns to settle it.
_RULES = (
    # These may have a unit beside them, as in "Last Inspected (hr)".
    Rule(
        "left",
        allows=_BESIDE,
        names="left, xl, l, lower, lower bound, lower limit, left end, ліва межа, нижня межа, левая граница, "
        "нижняя граница",
    ),
    Rule(
        "right",
        allows=_BESIDE,
        names="right, xr, r, u, upper, upper bound, upper limit, right end, права межа, верхня межа, "
        "правая граница, верхняя граница",
    ),
    Rule(
        "INSPECTED",
        allows=_BESIDE,
        names="last inspected, last inspection, останній огляд, попередній огляд, останньому огляді, "
        "последний осмотр, предыдущий осмотр",
    ),
    Rule("STOP", allows=_BESIDE, names="stop, exit"),
    Rule("FITTED", f"fitted {_METER}", f"{_BESIDE} odometer component ?"),
    Rule("REMOVED", f"removed {_METER}", f"{_BESIDE} odometer component failure ?"),
    Rule("SURVIVED", f"without failure {_METER}", f"{_BESIDE} to ?"),
    Rule("SURVIVED", f"censored|sound {_METER}", f"{_BESIDE} to ?"),
    Rule("N", names="n"),
    Rule("C", names="c"),
    Rule("WEIGHT", names="weight"),
    Rule("RIGHT_TRUNCATION", names="tr, right truncation"),
    Rule("entry", names="tl, left truncation"),
    Rule("entry", "entry", f"{_BESIDE} ?"),
    Rule("count", "count", "vehicle"),
    Rule(
        "count",
        names="counts, weights, number in state, number in group, number of units, number of events, "
        "number of items, к-сть, к-ть, кол-во, шт, частота, кількість шт, количество шт, к-сть шт",
    ),
    Rule("FAILURE_COUNT", "count|number failure", "in"),
    Rule("group", "group"),
    Rule("mode", names="mode, failure mode, mode of failure"),
    Rule("mode", "failure kind|type|cause|note"),
    Rule("mode", "cause"),
    Rule("censored", "censored", "?"),
    Rule("failed", "failure"),
    Rule("STATUS", "status", "failure"),
    Rule("STATUS", names="state f or s, f or s, f/s"),
    Rule("EVENT", "failure", "?"),
    Rule("EVENT", "repair"),
    Rule(
        "FLAG",
        names="e, observed, event observed, delta, dead, death, condition, category, ознака, признак, результат",
    ),
    Rule("START", "start", _BESIDE),
    Rule("FROM", "from", _BESIDE),
    Rule("TO", "to", _BESIDE),
    Rule("STOP", "end", f"{_BESIDE} status"),
    Rule("TIME", names="t, x, duration, durations, тривалість"),
    Rule("AGE", names="age, вік, возраст"),
    Rule("UNIT", _UNITS.replace(" ", "|"), "thousand in"),
    Rule("UNIT", names="week, weeks, months, years"),
    Rule("LABEL", names="serial, serial no, serial number, sn, index, unnamed 0, name"),
)


@lru_cache(maxsize=1024)
def meaning_of(header: str) -> str | None:
    if rule := next((rule for rule in _RULES if rule.fits(header, ())), None):
        return rule.field
    concepts = concepts_in(header)
    if concepts & set(_MEASURES.split()) and not concepts & {"downtime", "date", "cost", "other", "plan"}:
        return "LIFE"
    return "LABEL" if concepts & _LABELS else None
