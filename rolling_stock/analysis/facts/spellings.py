"""One spelling for each name that differs only in case, spaces, marks or look-alike letters."""

from rolling_stock.analysis.facts.workspace import Workspace
from rolling_stock.domain.codes import fold


def unify_spellings(db: Workspace, table: str, column: str) -> None:
    """The commonest stands for the rest."""
    query = f"SELECT {column} FROM {table} WHERE {column} IS NOT NULL GROUP BY ALL ORDER BY count(*) DESC, 1"
    labels: dict[str, str] = {}
    typed = [text for (text,) in db.rows(query)]
    if rare := {
        text: label for text in typed if (label := labels.setdefault(fold(text) or text, text)) != text
    }:
        db.run(
            f"""UPDATE {table} SET {column} = label
            FROM (SELECT unnest($1::VARCHAR[]) AS typed, unnest($2::VARCHAR[]) AS label) WHERE {column} = typed""",
            [list(rare), list(rare.values())],
        )
