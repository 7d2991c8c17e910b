"""The kind column to codes and classes, each spelling once for each series."""

from rolling_stock.domain.kind_spellings import identify_kind, is_guess
from rolling_stock.domain.series import Catalog
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.language.text import tr


def parse_kinds(stage: Stage, cells: str, units: str, catalog: Catalog) -> str:
    """The join that gives `kinds.kind` and `kinds.kind_class`."""
    key = "coalesce(units.kinds_of, ''), coalesce(units.digits, 0), cells.kind"
    spellings = stage.rows(f"""
        SELECT {key}, bool_or(wanted AND units.unit IS NOT NULL) FROM {cells} AS cells {units}
        WHERE cells.kind IS NOT NULL GROUP BY ALL ORDER BY ALL""")
    known = []
    guessed: dict[str, dict[str, None]] = {}
    for series, digits, text, matters in spellings:
        if kind := identify_kind(catalog, series, digits, text):
            known.append((series, digits, text, *kind))
            if matters and not series and is_guess(catalog, text):
                guessed.setdefault(kind[1], {})[text.strip()] = None
    for kind_class, texts in guessed.items():
        stage.warnings.append(
            tr(
                "{file}: what {kinds} means depends on the series, and some rows have no known one. It was read as "
                '"{meaning}", by the length of their numbers. If that is wrong, name the series or give the '
                "meaning under [values.kind] in a mapping file.",
                file=stage.file,
                kinds=list(texts)[:5],
                meaning=tr("Planned repair") if kind_class == "planned" else tr("Unplanned repair"),
            )
        )
    kinds = stage.lookup(
        known, series="VARCHAR", digits="INTEGER", text="VARCHAR", kind="VARCHAR", kind_class="VARCHAR"
    )
    return f"""LEFT JOIN {kinds} AS kinds ON kinds.text = cells.kind
        AND kinds.series = coalesce(units.kinds_of, '') AND kinds.digits = coalesce(units.digits, 0)"""
