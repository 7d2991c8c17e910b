"""Which months the stored log can speak for."""

from duckdb import DuckDBPyConnection

from rolling_stock.domain.month import Month
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr


def log_span(connection: DuckDBPyConnection) -> tuple[Month, Month]:
    """The first and the last month in which a row starts."""
    [(first, last)] = connection.execute("SELECT min(start), max(start) FROM records").fetchall()
    if first is None:
        raise InputError(tr("The database holds no log rows. Give a log file: rolling-stock report LOG.xlsx"))
    return Month.of(first), Month.of(last)


def choose_month(connection: DuckDBPyConnection, wanted: Month | None) -> Month:
    """The month to report on. One that no row touches is refused, since it would read as a perfect month."""
    first, last = log_span(connection)
    if wanted is None:
        return last
    touching = "SELECT 1 FROM records WHERE start < $end AND (start >= $start OR finish > $start) LIMIT 1"
    still_open = """
        SELECT 1 FROM records GROUP BY series, unit
        HAVING max(start) < $end AND max(start) = max(start) FILTER (finish IS NULL AND timed) LIMIT 1
    """
    if connection.execute(touching, {"start": wanted.start, "end": wanted.end}).fetchall():
        return wanted
    if wanted < last and connection.execute(still_open, {"end": wanted.end}).fetchall():
        return wanted
    raise InputError(
        tr(
            "The log has no data for {month}. Its rows run from {first} to {last}. "
            "Choose another month with --month, or add that month's log.",
            month=str(wanted),
            first=str(first),
            last=str(last),
        )
    )
