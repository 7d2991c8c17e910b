"""What a spreadsheet shows in place of a value that it could not work out, in any language."""

import re

from rolling_stock.language.sql_text import literal

NO_VALUE = "#NO VALUE!"
"""Stands in a grid for a formula whose value was not saved."""

# Written so that Python and DuckDB read it alike.
_LETTER = r"[^\x00-\x40\x5b-\x60\x7b-\xbf№]"
# Most errors end in ! or ?, or are two initials like N/A. These are the rest.
_WORDS = (
    "NV|NA|НД|SAKNAS|PUUTTUU|YOK|HIÁNYZIK|NEDOSTUPNÝ|NENÍ_K_DISPOZICI|GETTING_DATA|ERROR|ERR|ОШИБКА|ПОМИЛКА|FEHLER|"
    "DELETED|VALUE|REF|NAME|NUM|NULL|DIV/0|ЗНАЧ|ССЫЛКА|ИМЯ|ЧИСЛО|ДЕЛ/0"
)
_CODED = "Err|Error|Erreur|Ошибка|Помилка|Fehler|Błąd|Chyba"  # LibreOffice's, such as Err:502.
_ERROR = (
    rf"(?i)\s*'?(##+|#[¡¿]?{_LETTER}({_LETTER}|[/_ .'’?0]){{0,30}}[!?]|#{_LETTER}{{1,2}}[/.]{_LETTER}{{1,2}}\.?"
    rf"|#({_WORDS})|({_CODED}): ?[0-9]{{3}})\s*"
)
# No date or number begins so, though a note may.
_NO_QUANTITY = rf"(?s)\s*'?(=.|#[¡¿]?{_LETTER}).*"


def is_error(text: str) -> bool:
    return bool(re.fullmatch(_ERROR, text))


def holds_error(cell: str, *, quantity: bool) -> str:
    """SQL for `is_error`. In a column of dates or numbers, a formula's own text is an error too."""
    pattern = f"{_ERROR}|{_NO_QUANTITY}" if quantity else _ERROR
    # The pattern is slow, and a digit first, or a letter first and no colon, rules out nearly every cell.
    return f"""CASE WHEN {cell} BETWEEN '0' AND ':' THEN false
        WHEN {cell} < '>' OR contains({cell}, ':') THEN regexp_full_match({cell}, {literal(pattern)})
        ELSE false END"""
