"""The doubt where 815 and 0815, which count as one unit, behave like two vehicles."""

from rolling_stock.intake.staging.doubts import Choice, Doubt
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.language.text import tr

_SHOWN = 5

# Clerks drop a zero from a bare number, but a system that writes S4100 and S04100 means two things. So does
# one number that is in two depots, or in the shop twice at once.
_SUSPECTS = """
WITH rows AS MATERIALIZED (
    SELECT series, unit, trim(unit_text) AS spelling, depot, start, finish,
           length(regexp_extract(unit_text, '([0-9]+)[^0-9]*$', 1)) AS digits
    FROM {parsed} WHERE fault IS NULL AND (series, unit) IN (
        SELECT (series, unit) FROM (SELECT DISTINCT series, unit, unit_text FROM {parsed} WHERE fault IS NULL)
        GROUP BY ALL HAVING count(*) > 1 AND bool_or(regexp_matches(unit_text, '(^|[^0-9.,])0[0-9]')))
), spellings AS (
    SELECT series, unit, digits, min(spelling) AS spelling, list(DISTINCT depot) FILTER (depot IS NOT NULL) AS depots
    FROM rows GROUP BY ALL
), at_once AS (
    SELECT DISTINCT series, unit FROM (
        FROM rows WINDOW earlier AS (PARTITION BY series, unit ORDER BY start)
        QUALIFY digits <> lag(digits) OVER earlier AND start > lag(start) OVER earlier
            AND start < lag(finish) OVER earlier)
)
SELECT one.spelling, other.spelling FROM spellings AS one JOIN spellings AS other USING (series, unit)
WHERE one.digits < other.digits AND (
    NOT regexp_full_match(unit, '[0-9]+') OR NOT list_has_any(one.depots, other.depots)
    OR (series, unit) IN (SELECT (series, unit) FROM at_once))
ORDER BY ALL LIMIT {shown}
"""


def doubt_leading_zeros(stage: Stage, parsed: str) -> None:
    choices = {
        "one": Choice(tr("One unit"), ("answers", "leading zeros"), "one"),
        "two": Choice(tr("Two vehicles"), ("keep_leading_zeros",), True),
    }
    for one, other in stage.rows(_SUSPECTS.format(parsed=parsed, shown=_SHOWN)):
        finding = tr(
            '"{one}" and "{other}" differ only by noughts, but look like two vehicles.', one=one, other=other
        )
        stage.doubt(Doubt(stage.file, finding, choices, "one", is_answered="leading zeros" in stage.answers))
