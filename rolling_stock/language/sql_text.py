"""Users' text in SQL."""

from collections.abc import Iterable

_SHOWN_WORDS = 8


def literal(text: str | None) -> str:
    """Any text as an SQL value."""
    if text is None:
        return "NULL::VARCHAR"
    return "'" + text.replace("\0", "").replace("'", "''") + "'"


def literals(texts: Iterable[str | None]) -> str:
    return f"[{', '.join(map(literal, texts))}]::VARCHAR[]"


def commonest_words(column: str, source: str) -> str:
    """SQL for the commonest words of a column, the commonest first."""
    return f"""
        SELECT word
            FROM (SELECT unnest(list_distinct(regexp_extract_all(lower({column}), '\\pL{{3,}}'))) AS word FROM {source})
        WHERE word NOT IN ('and', 'the', 'for', 'not', 'для', 'при', 'від', 'під', 'без', 'через', 'після', 'после')
        GROUP BY word ORDER BY count(*) DESC, word LIMIT {_SHOWN_WORDS}"""
