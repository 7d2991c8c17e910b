"""The kind column to codes and classes, each spelling once for each series."""

from collections.abc import Iterable

from rolling_stock.domain.kind_spellings import identify_kind, is_guess
from rolling_stock.domain.names import CLASSES
from rolling_stock.domain.series import Catalog
from rolling_stock.intake.columns.cells import Cells
from rolling_stock.intake.staging.doubts import Choice, Doubt
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.language.sql_text import literal
from rolling_stock.language.text import Text, tr, trn

_ASKED_SINGLY = 25
_LEFT_OUT = "leave-out"


def parse_kinds(cells: Cells, units: str, catalog: Catalog) -> str:
    """The join that gives `kinds.kind`, `kinds.kind_class`, and `kinds.left_out` for what is no repair."""
    stage = cells.stage
    key = "coalesce(units.kinds_of, ''), coalesce(units.digits, 0), cells.kind"
    spellings = stage.rows(f"""
        SELECT {key}, bool_or(wanted AND units.unit IS NOT NULL) FROM {cells} AS cells {units}
        WHERE cells.kind IS NOT NULL GROUP BY ALL ORDER BY ALL""")
    known: list[tuple[object, ...]] = []
    for series, digits, text, matters in spellings:
        if kind := identify_kind(catalog, series, digits, text):
            known.append((series, digits, text, *kind, False))
            if matters and not series and is_guess(catalog, text):
                _doubt_the_guess(cells, text.strip(), kind[1])
        elif stage.answers.get(_name(text)) == _LEFT_OUT:
            known.append((series, digits, text, None, None, True))
    kinds = stage.lookup(
        known,
        series="VARCHAR",
        digits="INTEGER",
        text="VARCHAR",
        kind="VARCHAR",
        kind_class="VARCHAR",
        left_out="BOOLEAN",
    )
    return f"""LEFT JOIN {kinds} AS kinds ON kinds.text = cells.kind
        AND kinds.series = coalesce(units.kinds_of, '') AND kinds.digits = coalesce(units.digits, 0)"""


def counted(value: Text, rows: int) -> Text:
    return trn('"{value}", {count:,d} row', '"{value}", {count:,d} rows', rows, value=value)


def kind_choices(text: str, series: Iterable[str], catalog: Catalog) -> dict[str, Choice]:
    codes = {
        code: catalog[name].kind_label(code)
        for name in series
        if name in catalog
        for code in catalog[name].kinds
    }
    return {
        name: Choice(label, ("values", "kind", text), name)
        for name, label in (CLASSES | codes | CLASSES).items()
    }


def unknown_kinds(stage: Stage, problems: str) -> list[tuple[str, int]]:
    """The commonest, with their counts of rows."""
    return stage.rows(f"""
        SELECT trim(cells ->> 'kind'), count(*) FROM {problems} WHERE code = 'unknown-kind'
        GROUP BY ALL ORDER BY 2 DESC, 1 LIMIT {_ASKED_SINGLY}""")


def ask_about_unknown_kinds(cells: Cells, parsed: str, problems: str, catalog: Catalog) -> None:
    """Their rows are set aside, and say so themselves."""
    stage = cells.stage
    unknown = unknown_kinds(stage, problems)
    series = stage.distinct("kinds_of", parsed) if unknown else []
    for text, rows in unknown:
        choices = kind_choices(text, series, catalog)
        choices["aside"] = Choice(tr("Not known: set these rows aside"), ("answers", _name(text)), "aside")
        choices[_LEFT_OUT] = Choice(
            tr("No repair: leave these rows out"), ("answers", _name(text)), _LEFT_OUT
        )
        finding, is_answered = tr("this kind of repair is unknown."), _name(text) in stage.answers
        stage.doubt(
            Doubt(
                stage.file,
                finding,
                choices,
                "aside",
                counted(text, rows),
                is_told=False,
                is_answered=is_answered,
            )
        )


def _name(text: str) -> str:
    return f"kind {text.strip()}"


def _doubt_the_guess(cells: Cells, text: str, taken: str) -> None:
    found = cells.find(f"trim(kind) = {literal(text)}")
    finding = tr(
        'what "{kind}" means depends on the series, and some rows have no known one. Best name the series.',
        kind=text,
    )
    choices = {
        name: Choice(CLASSES[name], ("values", "kind", text), name) for name in ("planned", "unplanned")
    }
    if found:
        cells.stage.doubt(Doubt(found.place, finding, choices, taken, rows=found.rows))
