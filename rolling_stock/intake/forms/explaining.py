"""Telling the user how a file was understood."""

from collections.abc import Iterator, Sequence

from rolling_stock.domain.names import field_name
from rolling_stock.intake.columns.recognising import Form
from rolling_stock.intake.forms.verdicts import Reading
from rolling_stock.intake.mapping import Layout
from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.staging.doubts import Doubt
from rolling_stock.intake.staging.grid import place
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.values.kinds import unknown_kinds
from rolling_stock.language.text import Text, tr
from rolling_stock.language.toml_text import toml_key, toml_pairs, toml_value


def choices(stage: Stage, reading: Reading) -> Iterator[Text]:
    """What was decided without the user, and could be wrong."""
    encoding = reading.tables[0].grid.encoding
    if encoding and not encoding.startswith("utf"):
        yield tr("{file}: read in the encoding {encoding}.", file=stage.file, encoding=encoding)
    if reading.date_order == "day-first":
        yield tr("{file}: dates read with the day first.", file=stage.file)
    elif reading.date_order == "month-first":
        yield tr("{file}: dates read with the month first.", file=stage.file)


def details(stage: Stage, reading: Reading) -> Iterator[Text]:
    """The rest of what a dry run shows."""
    grid = reading.tables[0].grid
    if grid.separator:
        yield tr(
            "{file}: text in {encoding}, separated by {separator}.",
            file=stage.file,
            encoding=grid.encoding,
            separator=toml_value(grid.separator),
        )
    for table in reading.tables:
        yield tr(
            "{place}: the header. Columns: {columns}.",
            place=place(stage.file, table.grid.sheet, table.header_rows[0]),
            columns=[
                tr(
                    '{field} = "{header}"',
                    field=field_name(field.rstrip("0123456789")),
                    header=table.header(field),
                )
                for field in _in_file_order(table)
            ],
        )
    if kinds := [kind for kind, _ in unknown_kinds(stage, reading.problems)]:
        yield tr("{file}: unknown kinds: {kinds}.", file=stage.file, kinds=kinds)


def starter_mapping(
    stage: Stage, reading: Reading, layout: Layout, form: Form, doubts: Sequence[Doubt]
) -> str:
    """TOML that reads the file as it was just read, with a line to choose for each unknown kind and each answer."""
    table, section = reading.tables[0], form.section or ""
    keys = layout.model_dump(exclude_defaults=True)
    found = {
        "encoding": table.grid.encoding,
        "separator": table.grid.separator,
        "date_order": reading.date_order,
    }
    keys |= {key: value for key, value in found.items() if value}
    if all(other.columns.keys() == table.columns.keys() for other in reading.tables):
        fields = [
            field for field in _in_file_order(table) if field in form.fields and _is_plain(table, field)
        ]
        keys["columns"] = {field: _column_names(reading, field) for field in fields} | keys.get("columns", {})
    values = keys.pop("values", {})
    tables: dict[tuple[str, ...], list[str]] = {
        (key,): list(toml_pairs(keys.pop(key))) for key in list(keys) if isinstance(keys[key], dict)
    }
    tables |= {("values", field): list(toml_pairs(entries)) for field, entries in values.items()}
    for kind, _ in unknown_kinds(stage, reading.problems):
        tables.setdefault(("values", "kind"), []).append(f'# {toml_value(kind)} = "unplanned"')
    asked = (
        choice for one in doubts if one.is_told and not one.is_answered for choice in one.choices.values()
    )
    for line in dict.fromkeys(
        f"# {toml_key(*one.key[1:])} = {toml_value(one.value)}" for one in asked if one.key[0] == "answers"
    ):
        tables.setdefault(("answers",), []).append(line)
    lines = [*[f"[{section.rstrip('.')}]"] * bool(section), *toml_pairs(keys)]
    for path, entries in tables.items():
        lines += ["", f"[{section}{toml_key(*path)}]", *entries]
    return "\n".join(lines).lstrip() + "\n"


def _in_file_order(table: Table) -> list[str]:
    return sorted(table.columns, key=table.columns.__getitem__)


def _is_plain(table: Table, field: str) -> bool:
    """Whether naming one column of the sheet gives the field as it was read."""
    is_worked_out = table.addends.get(field) or (field == "cost" and "quantity" in table.columns)
    return table.columns[field] < table.grid.width and not is_worked_out


def _column_names(reading: Reading, field: str) -> str | int | list[str]:
    first = reading.tables[0]
    headers = list(dict.fromkeys(table.header(field) for table in reading.tables))
    name = first.name_of(first.columns[field])
    return headers if len(headers) > 1 and isinstance(name, str) else name
