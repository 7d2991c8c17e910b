"""The kinds of repair of a series that no file describes, and which of them replace which."""

from collections.abc import Mapping, Sequence

from rolling_stock.analysis.facts.workspace import Workspace
from rolling_stock.domain.codes import fold
from rolling_stock.domain.norms import Kind
from rolling_stock.domain.series import Catalog, Series

_LOGGED = """
SELECT kind, 'planned', count(*) AS visits FROM visits WHERE series = $1 GROUP BY kind
UNION ALL
SELECT kind, min(kind_class), 0 FROM events WHERE series = $1 AND kind_class NOT IN ('planned', kind) GROUP BY kind
ORDER BY visits DESC, kind
"""

# After a repair that replaces the lowest kind, a whole interval passes before the next of that kind. After any
# other it comes at random. The lower quartile is used, as the gaps with a higher repair in them are the long ones.
_REPLACING = """
WITH planned_visits AS (
    SELECT unit_id, kind, start, coalesce(finish, start) AS finish FROM visits WHERE series = $series
), waits AS (
    SELECT v.kind, quantile_cont(epoch(later.start - v.finish), [0.25, 0.5]) AS seconds FROM planned_visits v
    ASOF JOIN (FROM planned_visits WHERE kind = $lowest) later
    ON later.unit_id = v.unit_id AND later.start > v.finish + INTERVAL 12 HOUR GROUP BY v.kind
)
SELECT waits.kind FROM waits, (FROM waits WHERE kind = $lowest) lowest
WHERE waits.seconds[1] >= 0.75 * lowest.seconds[1] AND waits.seconds[2] <= 1.5 * lowest.seconds[2]
"""


def outlines(db: Workspace, catalog: Catalog) -> dict[str, Series]:
    """Each series that has visits, with its kinds and their chain."""
    names = [name for (name,) in db.rows("SELECT DISTINCT series FROM visits ORDER BY 1")]
    return {name: catalog[name] if name in catalog else _outline(db, catalog, name) for name in names}


def _outline(db: Workspace, catalog: Catalog, name: str) -> Series:
    """Codes that a known series has keep their order there. The rest are placed by how the log runs."""
    rows = db.rows(_LOGGED, [name])
    visits = {code: count for code, kind_class, count in rows if kind_class == "planned"}
    like = max(catalog.values(), key=lambda one: _likeness(one, visits), default=None)
    like = like if like and _likeness(like, visits)[0] else None
    classes = {code: kind_class for code, kind_class, _ in sorted(rows)}
    for code, kind in like.kinds.items() if like else ():
        if like and code not in map(like.find_kind, classes):
            classes.setdefault(code, kind.kind_class)
    kinds = _kinds(catalog, classes)
    planned = [code for code, kind in kinds.items() if kind.kind_class == "planned"]
    chain = [code for step in like.chain for code in planned if like.find_kind(code) == step] if like else []
    strange = [code for code in visits if code in kinds and not (like and like.find_kind(code))]
    chain = _with_unknown_kinds(db, name, chain, strange, visits) if strange else chain
    # Not validated, since a log with no series has no name.
    return Series.model_construct(name=name, source="", kinds=kinds, chain=tuple(chain))


def _likeness(series: Series, visits: Mapping[str, int]) -> tuple[int, int]:
    found = sum(series.find_kind(code) in series.planned_kinds for code in visits)
    return found, sum(code in series.kinds for code in visits)


def _kinds(catalog: Catalog, classes: Mapping[str, str]) -> dict[str, Kind]:
    """Each keeps the spellings that led to its code, so that a file written from it reads the same log."""
    owners = {fold(code): code for code in reversed(list(classes))}
    kinds = {}
    for code, kind_class in classes.items():
        if not fold(code) or owners[fold(code)] != code:
            continue
        known = [one.kinds[code] for one in catalog.values() if code in one.kinds]
        known = [kind for kind in known if kind.kind_class == kind_class]
        texts = dict.fromkeys(text for kind in known for text in kind.spellings)
        free = [text for text in texts if owners.setdefault(fold(text), code) == code]
        labels = {key: text for kind in known[:1] for key, text in kind.labels.items() if text in free}
        kinds[code] = Kind.model_validate(
            {
                "class": kind_class,
                "labels": labels,
                "aliases": [text for text in free if text not in labels.values()],
                "at_works": any(kind.at_works for kind in known),
            }
        )
    return kinds


def _with_unknown_kinds(
    db: Workspace,
    series: str,
    known: Sequence[str],
    strange: Sequence[str],
    visits: Mapping[str, int],
) -> list[str]:
    """`visits` and `strange` run from the commonest kind down."""
    lowest = next(code for code in visits if code in (*known, *strange))
    replacing = {
        lowest,
        *(code for (code,) in db.rows(_REPLACING, {"lowest": lowest, "series": series})),
    }
    chain = list(known)
    for code in (code for code in strange if code in replacing):
        commoner = [n for n, other in enumerate(chain, 1) if visits.get(other, 0) >= visits[code]]
        chain.insert(max(commoner, default=0), code)
    return chain
