"""A row's cost: from its parts or its price, and in one currency."""

from collections import Counter
from dataclasses import replace

from rolling_stock.intake.text.numbers import currency_in
from rolling_stock.intake.text.vocabulary import concepts_in
from rolling_stock.intake.values.numbers import NumberColumn, NumberReader
from rolling_stock.language.sql_text import literal
from rolling_stock.language.text import tr


def parse_cost(reader: NumberReader) -> NumberColumn:
    cost = reader.summed("cost", reader.as_headed)
    cells = reader.cells
    if cells.has("id") and any("order" in concepts_in(table.header("cost")) for table in cells.tables):
        # An order's cost stands on each of its lines, and was paid once.
        lines = (
            "PARTITION BY cells.wanted, coalesce(cells.id, row::VARCHAR), cells.unit, cells.cost ORDER BY row"
        )
        cost = replace(cost, value=f"if(rank() OVER ({lines}) = 1, {cost.value}, NULL)")
    if not cells.has("quantity"):
        return NumberColumn(cost.joins, f"({cost.value}) * share", cost.unreadable)
    count = reader.column("quantity")
    value = f"({cost.value}) * share * if({count.unreadable}, NULL, coalesce({count.value}, 1))"
    return NumberColumn(f"{cost.joins} {count.joins}", value, f"({cost.unreadable} OR {count.unreadable})")


def keep_to_one_currency(reader: NumberReader, parsed: str, reported: str | None) -> None:
    """A cell, a column of currencies or the header may name one. The report's own goes before the commonest."""
    cells, stage = reader.cells, reader.cells.stage
    if not cells.has("cost"):
        return
    texts = [*reader.other_spellings("cost"), *(cells.distinct("currency") if cells.has("currency") else ())]
    named = {text: code for text in texts if (code := currency_in(text))}
    headed = cells.per_table(lambda table: literal(currency_in(table.header("cost"))))
    if not named and not any(currency_in(table.header("cost")) for table in cells.tables):
        return
    codes = stage.lookup(named.items(), text="VARCHAR", code="VARCHAR")
    rows = stage.table(f"""
        SELECT sheet, row, cells.cost AS typed, coalesce(own.code, beside.code, {headed}, '') AS code
        FROM {cells} AS cells SEMI JOIN (FROM {parsed} WHERE cost IS NOT NULL AND fault IS NULL) USING (sheet, row)
        LEFT JOIN {codes} AS own ON own.text = cells.cost LEFT JOIN {codes} AS beside ON beside.text = currency""")
    counts = Counter(
        dict(stage.rows(f"SELECT code, count(*) FROM {rows} GROUP BY code ORDER BY code <> 'UAH', code"))
    )
    # A clerk names the currency where it is not the usual one, but may well add "грн" now and then.
    usual = next((code for code, _ in counts.most_common() if code or "UAH" not in counts), "")
    home = currency_in(reported or "") or usual
    if found := cells.find(f"code NOT IN ('', {literal(home)})", "typed", "code", source=rows):
        finding = tr(
            'the cost "{cost}" is in {currency}, and cannot be added to those in another currency. '
            "Rows like it: {count:,d}.",
            cost=str(found.first[0])[:40],
            currency=found.first[1],
            count=found.count,
        )
        readings = {"leave-out": tr("Leave those costs out"), "as-typed": tr("Add them as they are")}
        if (
            stage.ask(
                f"costs in {found.first[1]}", found.place, finding, readings, "leave-out", rows=found.rows
            )
            == "leave-out"
        ):
            stage.connection.execute(f"""
                UPDATE {parsed} SET cost = NULL
                WHERE (sheet, row) IN (SELECT (sheet, row) FROM {rows} WHERE code NOT IN ('', {literal(home)}))""")
