"""Workbooks with errors, formulas, strikes and hidden sheets, each written without the code that reads it.

Sheets are given by name, and one whose name begins with a dot is hidden. In a cell, "#N/A" is an error, "=" a
formula with no saved value, '=""' one that gave an empty text, "~a" is struck out, and "~a~b" has b beside a struck a.
A merged area is its top and bottom row, then its left and right column.
"""

import struct
from html import escape
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl
import xlwt
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font


def cells_of(rows):
    return (
        (row, column, text) for row, cells in enumerate(rows) for column, text in enumerate(cells) if text
    )


def zipped(name, parts):
    with ZipFile(name, "w", ZIP_DEFLATED) as archive:
        for part, content in parts.items():
            archive.writestr(part, content)
    return Path(name)


def parts_of(path):
    with ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def edited(path, part, change):
    parts = parts_of(path)
    before, parts[part] = parts[part], change(parts[part])
    assert parts[part] != before
    return zipped(path, parts)


def xlsx(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "veryHidden" if name[0] == "." else "visible"
        for row, column, text in cells_of(rows):
            cell, (plain, *marked) = sheet.cell(row + 1, column + 1), text.split("~")
            if len(marked) == 2:
                cell.value = CellRichText(TextBlock(InlineFont(strike=True), marked[0]), marked[1])
            else:
                cell.value = "=A1" if text == "=" else plain or marked[0]
                cell.font = Font(strike=bool(marked))
    book.save("log.xlsx")
    parts = {
        name: part.replace(b'><f>""</f>', b' t="str"><f>""</f>')
        for name, part in parts_of("log.xlsx").items()
    }
    return zipped("log.xlsx", parts)


def xls(sheets, merged=()):
    book, struck = xlwt.Workbook(), xlwt.easyxf("font: struck_out on")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name[0] == ".")
        sheet.merged_ranges.extend(merged)
        for row, column, text in cells_of(rows):
            plain, *marked = text.split("~")
            if text == "#N/A":
                sheet.row(row).set_cell_error(column, 42)
            elif text[0] == "=":
                sheet.write(row, column, xlwt.Formula("A1"))
                book.owner = "None" if text == "=" else "A clerk"
            elif len(marked) == 2:
                sheet.write_rich_text(row, column, [(marked[0], struck.font), (marked[1], xlwt.Font())])
            else:
                sheet.write(row, column, plain or marked[0], *[struck] * len(marked))
    book.save("log.xls")
    return Path("log.xls")


def ods(sheets):
    def cell(text):
        plain, *marked = escape(text, quote=False).split("~")
        if text in ("", "="):
            return "<table:table-cell" + ' table:formula="of:=[.A1]"' * len(text) + "/>"
        about = 'office:value-type="string"' + ' table:style-name="ce1"' * (len(marked) == 1)
        shown = plain or marked[0]
        if text in ("#N/A", '=""'):
            about, shown = f'{about} table:formula="of:=[.A1]" office:string-value=""', text.strip('="')
        elif len(marked) == 2:
            shown = '<text:span text:style-name="ce1">{}</text:span>{}'.format(*marked)
        return f"<table:table-cell {about}><text:p>{shown}</text:p></table:table-cell>"

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style", "manifest")
    )
    tables = "".join(
        f'<table:table table:name="{name}" table:style-name="ta{int(name[0] == ".")}">'
        + "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        + "</table:table>"
        for name, rows in sheets.items()
    )
    content = f"""<office:document-content {spaces}><office:automatic-styles>
        <style:style style:name="ta1" style:family="table"><style:table-properties table:display="false"/></style:style>
        <style:style style:name="ce1"><style:text-properties style:text-line-through-style="solid"/></style:style>
        </office:automatic-styles><office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>
        </office:document-content>"""
    kind, manifest = (
        "application/vnd.oasis.opendocument.spreadsheet",
        f"<manifest:manifest {spaces}></manifest:manifest>",
    )
    return zipped("log.ods", {"mimetype": kind, "META-INF/manifest.xml": manifest, "content.xml": content})


def html(sheets):
    def cell(text):
        plain, *marked = escape(text).split("~")
        if len(marked) == 2:
            return "<td><del>{}</del>{}".format(*marked)
        return f"<td class=xl65>{marked[0]}</td>" if marked else f"<td>{plain}</td>"

    tables = "".join(
        f"<table{' hidden' * (name[0] == '.')}>{''.join('<tr>' + ''.join(map(cell, row)) for row in rows)}</table>"
        for name, rows in sheets.items()
    )
    style = "<style><!-- .xl64 {color:red} .xl65\n{text-decoration: line-through;} --></style>"
    Path("log.html").write_text(f"<html>{style}{tables}</html>", encoding="utf-8")
    return Path("log.html")


def xml(sheets):
    def cell(text):
        plain, *marked = escape(text, quote=False).split("~")
        if text[:1] == "=":
            return '<Cell ss:Formula="=RC1">' + '<Data ss:Type="String"></Data>' * (text != "=") + "</Cell>"
        shown = "<S>{}</S><Font>{}</Font>".format(*marked) if len(marked) == 2 else "".join([plain, *marked])
        style, kind = ' ss:StyleID="s1"' * (len(marked) == 1), "Error" if text == "#N/A" else "String"
        return f'<Cell{style}><Data ss:Type="{kind}">{shown}</Data></Cell>'

    tables = "".join(
        f'<Worksheet ss:Name="{name}"><Table>'
        + "".join(f"<Row>{''.join(map(cell, row))}</Row>" for row in rows)
        + f"</Table><WorksheetOptions>{'<Visible>SheetHidden</Visible>' * (name[0] == '.')}"
        + "</WorksheetOptions></Worksheet>"
        for name, rows in sheets.items()
    )
    styles = '<Styles><Style ss:ID="s0"/><Style ss:ID="s1"><Font ss:StrikeThrough="1"/></Style></Styles>'
    Path("log.xml").write_text(
        f'<?xml version="1.0"?><Workbook>{styles}{tables}</Workbook>', encoding="utf-8"
    )
    return Path("log.xml")


def xlsb(sheets, merged=()):
    def record(kind, data=b""):
        assert len(data) < 128
        return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(data)]) + data

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    def cell(row, column, text):
        where = record(0, struct.pack("<I", row) + bytes(13)), struct.pack("<II", column, text[0] == "~")
        return where[0] + (
            record(3, where[1] + b"*") if text == "#N/A" else record(6, where[1] + wide(text.lstrip("~")))
        )

    areas = b"".join(record(176, struct.pack("<4I", *area)) for area in merged)
    merges = record(177, struct.pack("<I", len(merged))) + areas + record(178) if merged else b""
    parts, book, links = {}, b"", ""
    for number, (name, rows) in enumerate(sheets.items()):
        book += record(156, struct.pack("<II", name[0] == ".", number + 1) + wide(f"r{number}") + wide(name))
        links += f'<Relationship Id="r{number}" Type="http://schemas.openxmlformats.org/officeDocument/2006/'
        links += f'relationships/worksheet" Target="worksheets/{number}.bin"/>'
        cells = b"".join(cell(*one) for one in cells_of(rows))
        size = record(148, struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1))
        parts[f"xl/worksheets/{number}.bin"] = (
            record(129) + size + record(145) + cells + record(146) + merges + record(130)
        )
    fonts = b"".join(record(43, struct.pack("<HH", 220, flags)) for flags in (0, 8))
    styles = b"".join(record(47, struct.pack("<HHH10x", 0, 0, font)) for font in (0, 1))
    parts["xl/styles.bin"] = fonts + record(617, struct.pack("<I", 2)) + styles + record(618)
    parts["xl/workbook.bin"] = book + record(144) + record(157) + record(132)
    parts["xl/_rels/workbook.bin.rels"] = f"<Relationships>{links}</Relationships>"
    parts["_rels/.rels"] = (
        '<Relationships><Relationship Id="r" Target="xl/workbook.bin" Type="http://schemas.openxmlformats.org/'
        'officeDocument/2006/relationships/officeDocument"/></Relationships>'
    )
    return zipped("log.xlsb", parts)
