"""Whether anything that a month's report rests on has changed."""

from duckdb import DuckDBPyConnection

from rolling_stock.domain.month import Month

# A report uses no later event. From the later log it takes only which units exist, and whether an open repair has
# ended.
_AS_IT_STOOD = """
    WITH latest AS (
        SELECT series, unit, max(start) FILTER (kind_class <> 'waiting') AS latest_visit FROM records GROUP BY ALL),
    repairs AS (
        SELECT * EXCLUDE (open_until, latest_visit) REPLACE (CASE
            WHEN coalesce(finish, open_until) IS NOT NULL THEN least(coalesce(finish, open_until), {end})
            WHEN timed AND (start < latest_visit) IS NOT TRUE THEN {end} END AS finish)
        FROM records JOIN latest USING (series, unit) WHERE start < {end}),
    postings AS (
        SELECT * REPLACE (least(withdrawn, {end}) AS withdrawn) FROM register WHERE (in_service < {end}) IS NOT FALSE),
    unlisted AS (SELECT series, unit FROM latest ANTI JOIN register USING (series, unit)),
    runs AS (FROM mileage WHERE coalesce(start, finish - INTERVAL 1 SECOND) < {end})
    SELECT md5(concat_ws('/', {sums}))"""
# DuckDB's own hash is far quicker, but may differ between its versions.
_QUICK = "hash(one)"
# The patch drops what is NULL, so that a column which a later format adds changes nothing.
_LASTING = "md5_number(json_merge_patch('{}', to_json(one))::VARCHAR) >> 64"


def digest_of_month(connection: DuckDBPyConnection, month: Month, *, lasting: bool = True) -> str:
    """A lasting one can be kept with a report for years."""
    sums = ", ".join(
        f"(SELECT coalesce(sum({_LASTING if lasting else _QUICK}), 0) FROM {table} AS one)"
        for table in ("repairs", "postings", "unlisted", "runs")
    )
    query = _AS_IT_STOOD.format(end=f"TIMESTAMP '{month.end}'", sums=sums)
    return str(connection.execute(query).fetchall()[0][0])
