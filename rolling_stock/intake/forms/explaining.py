"""Telling the user how a file was understood."""

import json
from collections.abc import Iterator

from rolling_stock.intake.columns.header_rows import Table
from rolling_stock.intake.forms.verdicts import Reading
from rolling_stock.intake.mapping import Layout
from rolling_stock.intake.staging.grid import place
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.language.text import Text, tr

_LISTED = 30


def choices(stage: Stage, reading: Reading) -> Iterator[Text]:
    """What was decided without the user, and could be wrong."""
    encoding = reading.tables[0].grid.encoding
    if encoding and not encoding.startswith("utf"):
        yield tr("{file}: read in the encoding {encoding}.", file=stage.file, encoding=encoding)
    if reading.date_order == "day-first":
        yield tr("{file}: dates read with the day first.", file=stage.file)
    elif reading.date_order == "month-first":
        yield tr("{file}: dates read with the month first.", file=stage.file)
    unread = dict.fromkeys(table.headers[index][:40] for table in reading.tables for index in table.unread)
    if unread:
        headers = [f'"{header}"' for header in unread][:_LISTED]
        yield tr("{file}: columns not read: {headers}.", file=stage.file, headers=headers)


def details(stage: Stage, reading: Reading) -> Iterator[Text]:
    """The rest of what a dry run shows."""
    grid = reading.tables[0].grid
    if grid.separator:
        yield tr(
            "{file}: text in {encoding}, separated by {separator}.",
            file=stage.file,
            encoding=grid.encoding,
            separator=_toml(grid.separator),
        )
    for table in reading.tables:
        yield tr(
            "{place}: the header. Columns: {columns}.",
            place=place(stage.file, table.grid.sheet, table.header_rows[0]),
            columns=[f'{field} = "{table.header(field)}"' for field in _in_file_order(table)],
        )
    if kinds := _unknown_kinds(stage, reading):
        yield tr("{file}: unknown kinds: {kinds}.", file=stage.file, kinds=kinds)


def starter_mapping(stage: Stage, reading: Reading, layout: Layout, section: str) -> str:
    """TOML that reads the file as it was just read, with a line to fill in for each unknown kind."""
    table = reading.tables[0]
    keys = layout.model_dump(exclude_defaults=True)
    found = {
        "encoding": table.grid.encoding,
        "separator": table.grid.separator,
        "date_order": reading.date_order,
    }
    keys |= {key: value for key, value in found.items() if value}
    if all(other.columns.keys() == table.columns.keys() for other in reading.tables):
        fields = [field for field in _in_file_order(table) if not (field[-1].isdigit() or table.constants)]
        named = {field: _column_names(reading, field) for field in fields}
        keys["columns"] = named | keys.get("columns", {})
    values = keys.pop("values", {})
    tables = {key: keys.pop(key) for key in ("columns", "constants", "missing", "keywords") if key in keys}
    lines = [f"[{section.rstrip('.')}]"] if section else []
    lines += [f"{key} = {_toml(value)}" for key, value in keys.items()]
    for name, entries in tables.items():
        lines += [
            "",
            f"[{section}{name}]",
            *(f"{_key(key)} = {_toml(value)}" for key, value in entries.items()),
        ]
    unknown = _unknown_kinds(stage, reading)
    for field, entries in (({"kind": {}} if unknown else {}) | values).items():
        lines += ["", f"[{section}values.{field}]", *(f"{_toml(a)} = {_toml(b)}" for a, b in entries.items())]
        lines += [f'# {_toml(kind)} = "unplanned"' for kind in unknown if field == "kind"]
    return "\n".join(lines).lstrip() + "\n"


def _in_file_order(table: Table) -> list[str]:
    return sorted(table.columns, key=table.columns.__getitem__)


def _column_names(reading: Reading, field: str) -> list[str] | int:
    first = reading.tables[0]
    if len(first.locate((first.header(field),))) != 1:
        return first.columns[field] + 1
    return list(dict.fromkeys(table.header(field) for table in reading.tables))


def _unknown_kinds(stage: Stage, reading: Reading) -> list[str]:
    rows = stage.rows(f"""
        SELECT trim(cells ->> 'kind') FROM {reading.problems} WHERE code = 'unknown-kind'
        GROUP BY ALL ORDER BY count(*) DESC, 1 LIMIT {_LISTED}""")
    return [kind for (kind,) in rows]


def _key(name: str) -> str:
    return name if name.isascii() and name.isidentifier() else _toml(name)


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        if len(value) == 1 and isinstance(value[0], str) and not isinstance(value, tuple):
            return _toml(value[0])
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
