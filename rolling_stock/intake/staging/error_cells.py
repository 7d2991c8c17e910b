"""What a spreadsheet shows in place of a value that it could not work out, in any language."""

import re

from rolling_stock.intake.staging.stage import literal

NO_VALUE = "#NO VALUE!"
"""Stands in a grid for a formula whose value was not saved."""

# Written so that Python and DuckDB read it alike.
_LETTER = r"[^\x00-\x40\x5b-\x60\x7b-\xbf№]"
# Most errors end in ! or ?, or are two initials like N/A. These are the rest.
_WORDS = (
    "NV|NA|НД|SAKNAS|PUUTTUU|YOK|HIÁNYZIK|NEDOSTUPNÝ|NENÍ_K_DISPOZICI|GETTING_DATA|ERROR|ERR|ОШИБКА|ПОМИЛКА|FEHLER|"
    "DELETED|VALUE|REF|NAME|NUM|NULL|DIV/0|ЗНАЧ|ССЫЛКА|ИМЯ|ЧИСЛО|ДЕЛ/0"
)
_CODED = ("Err", "Ошибка", "Помилка", "Fehler", "Błąd", "Chyba")  # LibreOffice's, such as Err:502.
_ERROR = (
    rf"(?i)\s*'?(##+|#[¡¿]?{_LETTER}({_LETTER}|[/_ .'’?0]){{0,30}}[!?]|#{_LETTER}{{1,2}}[/.]{_LETTER}{{1,2}}\.?"
    rf"|#({_WORDS})|({'|'.join(_CODED)}|Error|Erreur): ?[0-9]{{3}})\s*"
)
# No date or number begins so, though a note may.
_NO_QUANTITY = rf"(?s)\s*'?(=.|#[¡¿]?{_LETTER}).*"


def is_error(text: str) -> bool:
    return bool(re.fullmatch(_ERROR, text))


def holds_error(cell: str, *, quantity: bool) -> str:
    """SQL for `is_error`. In a column of dates or numbers, a formula's own text is an error too."""
    pattern = f"{_ERROR}|{_NO_QUANTITY}" if quantity else _ERROR
    # The pattern is slow, and the first letters rule out nearly every cell.
    starts = " OR ".join(f"prefix({cell}, '{start}')" for start in ("=", *_CODED))
    return f"CASE WHEN {cell} < '(' OR {starts} THEN regexp_full_match({cell}, {literal(pattern)}) ELSE false END"
