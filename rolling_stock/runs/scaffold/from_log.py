"""A series drafted from what the stored log shows."""

from pathlib import Path
from typing import Any

from rolling_stock.analysis import Analysis
from rolling_stock.analysis.facts.coverage import choose_month
from rolling_stock.analysis.facts.usual import FEWEST_GAPS
from rolling_stock.analysis.facts.workspace import Workspace
from rolling_stock.analysis.month_analysis import practice_of
from rolling_stock.domain.codes import fold
from rolling_stock.domain.series import Catalog, Series
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr
from rolling_stock.runs.open_depot.settings import load_settings
from rolling_stock.runs.open_depot.store import existing_store

_NAMED = 30
_IDENTITY = {"name", "labels", "aliases", "variants", "sections", "components"}


def drafted(name: str, db: Path | None, catalog: Catalog) -> dict[str, Any]:
    """The keys of a series file."""
    known, stated = catalog.find(name), load_settings().coverage
    with existing_store(db, write=False) as store:
        connection = store.connection
        month = choose_month(Workspace(connection), None, stated)
        commonest = "SELECT series FROM records WHERE series <> '' GROUP BY series ORDER BY count(*) DESC, 1"
        stored = _stored_name(name, known, [one for (one,) in connection.execute(commonest).fetchall()])
        practice = practice_of(Analysis(connection, catalog, month, stated=stated), stored)
    if practice is None:
        raise InputError(
            tr(
                'The log has too few planned repairs of "{name}": no kind repeats {least} times at a steady '
                "interval. Add earlier months, or leave out --from-log and type the intervals in.",
                name=name,
                least=FEWEST_GAPS,
            )
        )
    document = keys_of(practice)
    if known:
        # Until the next import, the rows may stand under the spelling that was typed.
        identity = {key: value for key, value in keys_of(known).items() if key in _IDENTITY}
        document |= {**identity, "replaces": True}
    return {"practice": True, "name": stored, **document}


def keys_of(series: Series) -> dict[str, Any]:
    return series.model_dump(by_alias=True, exclude_defaults=True, exclude={"simulation"})


def _stored_name(name: str, known: Series | None, stored: list[str]) -> str:
    for spelling in (known.name, name, *known.spellings) if known else (name,):
        if found := [one for one in stored if fold(one) == fold(spelling)]:
            return found[0]
    raise InputError(
        tr(
            'The stored log has no series "{name}". Its series: {known}. Choose one of them, or name the '
            "series in the log or its mapping and load it again.",
            name=name,
            known=stored[:_NAMED] or None,
        )
    )
