"""The tables of a Word document, by python-docx. The paragraphs before a table are its title."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rolling_stock.intake.files.extras import Extras, Run
from rolling_stock.intake.files.sheets import Rows
from rolling_stock.intake.staging import limits
from rolling_stock.intake.staging.grid import place
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr

_TITLE_LINES = 6
# python-docx's own text leaves out what was typed with changes tracked, or into a form's field.
_RUNS = ".//w:r[not(ancestor::w:del or ancestor::w:moveFrom)]"
_STRUCK = "./w:rPr/*[self::w:strike or self::w:dstrike][not(@w:val = '0' or @w:val = 'false')]"


def read_word(stage: Stage, path: Path) -> Iterator[tuple[str, Rows, Extras]]:
    # Few runs need these.
    import docx
    from docx.exceptions import PythonDocxError
    from docx.oxml.exceptions import XmlchemyError

    try:
        with path.open("rb") as file:
            body = docx.Document(file).element.body
        title: list[str] = []
        number = 0
        for block in body.xpath(".//w:tbl | .//w:p[not(ancestor::w:tbl)]"):
            if block.tag.endswith("}p"):
                title += filter(None, ["".join(text for text, _ in _runs(block)).strip()])
                continue
            number += 1
            rows, extras = _table(stage, str(number), block)
            extras.title, title = "\n".join(title[-_TITLE_LINES:]), []
            yield str(number), rows, extras
    except (
        SyntaxError,
        AttributeError,
        TypeError,
        PythonDocxError,
        XmlchemyError,
    ) as error:
        raise ValueError(str(error)) from error
    if not number:
        raise InputError(
            tr("{file} is a Word document with no table in it. Check the file.", file=stage.file)
        )


def _table(stage: Stage, name: str, table: Any) -> tuple[Rows, Extras]:
    rows: Rows = []
    extras, tops = Extras(), {}
    for number, row in enumerate(table.tr_lst):
        limits.check_columns(
            place(stage.file, name), row.grid_before + sum(cell.grid_span for cell in row.tc_lst)
        )
        cells = [""] * row.grid_before
        for cell in row.tc_lst:
            left, runs = (
                len(cells),
                [run for paragraph in cell.p_lst for run in (*_runs(paragraph), ("\n", False))],
            )
            if cell.vMerge != "continue" or left not in tops:
                tops[left] = len(extras.merged)
                extras.merged.append(((number, left), (number, left)))
            extras.merged[tops[left]] = extras.merged[tops[left]][0], (number, left + cell.grid_span - 1)
            extras.note_runs((number, left), runs)
            cells += ["".join(text for text, _ in runs).strip(), *[""] * (cell.grid_span - 1)]
        rows.append(cells)
        limits.check_extent(place(stage.file, name), len(rows), len(cells))
    return rows, extras


def _runs(paragraph: Any) -> list[Run]:
    return [(run.text, bool(run.xpath(_STRUCK))) for run in paragraph.xpath(_RUNS)]
