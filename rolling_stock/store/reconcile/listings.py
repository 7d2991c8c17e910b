"""The register and the mileage that stand. Both are small, and are derived whole each time."""

from rolling_stock.intake.staging.stage import Stage

_STANDING = "JOIN (SELECT file_id, position FROM files WHERE position IS NOT NULL) USING (file_id)"

# The latest file to list a unit speaks for it. An earlier file's row stays only if it is of another depot and
# of other days, which makes the two a transfer. A blank keeps the earlier value, but for `withdrawn`, where it
# says that the unit is on the books.
_REGISTER = f"""
    WITH listed AS MATERIALIZED (
        FROM fleet_rows {_STANDING}
        WHERE (frozen_by IN (SELECT file_id FROM files WHERE position IS NOT NULL)) IS NOT TRUE),
    replaced AS MATERIALIZED (
        FROM listed AS old WHERE EXISTS (
            FROM listed AS new WHERE new.series = old.series AND new.unit = old.unit AND new.position > old.position
                AND (new.depot <> old.depot
                     AND (old.in_service < new.in_service OR old.in_service >= new.withdrawn)) IS NOT TRUE)),
    earlier AS (
        SELECT series, unit, arg_max(in_service, (position, in_service)) AS in_service,
            arg_max(depot, (position, in_service)) AS depot
        FROM replaced GROUP BY ALL),
    known AS (
        SELECT series, unit, arg_max(built, position) AS built, arg_max(strategy, position) AS strategy,
            arg_max(last_repairs, position) AS last_repairs
        FROM listed GROUP BY ALL)
    SELECT DISTINCT series, unit, coalesce(new.in_service, earlier.in_service), withdrawn,
        coalesce(new.built, known.built),
        coalesce(new.depot, earlier.depot), coalesce(new.strategy, known.strategy),
        coalesce(new.last_repairs, known.last_repairs)
    FROM (FROM listed ANTI JOIN replaced USING (file_id, sheet, row)) AS new
    LEFT JOIN earlier USING (series, unit) JOIN known USING (series, unit)"""

# The latest file has the say on a period. Within it, two rows of a period add up, as for two kinds of service,
# while a locomotive's sections run together. Periods that begin together are running totals, and each keeps what
# it adds to the one before. Any other period that holds a shorter one is a total.
_MILEAGE = f"""
    WITH entries AS (
        SELECT series, unit, start, finish, position,
            if(start IS NULL, max({{measure}}), sum({{measure}})) AS run
        FROM mileage_rows {_STANDING} WHERE {{measure}} IS NOT NULL GROUP BY series, unit, section, start,
            finish, position),
    stated AS (
        SELECT series, unit, start, finish, max((position, run))[2] AS run FROM entries GROUP BY ALL),
    steps AS (
        SELECT *, if(start IS NULL, NULL, lag({{{{'finish': finish, 'run': run}}}}) OVER total) AS before FROM stated
        WINDOW total AS (PARTITION BY series, unit, start ORDER BY finish)),
    latest AS MATERIALIZED (
        SELECT series, unit, coalesce(before.finish, start) AS start, finish, run - coalesce(before.run, 0)
            AS {{measure}}
        FROM steps WHERE (run < before.run) IS NOT TRUE
        -- A period that is stated outright goes before the same one found as a difference.
        QUALIFY row_number() OVER (PARTITION BY series, unit, coalesce(before.finish, start), finish
            ORDER BY start DESC) = 1)
    FROM latest AS one WHERE NOT EXISTS (
        FROM latest AS other WHERE other.series = one.series AND other.unit = one.unit
            AND other.start < one.finish AND other.finish > one.start
            AND (other.finish - other.start, other.start) < (one.finish - one.start, one.start))"""


def rebuild_listings(stage: Stage) -> None:
    stage.connection.execute(f"DELETE FROM register; INSERT INTO register {_REGISTER}")
    if stage.value("SELECT true FROM mileage_rows UNION ALL SELECT true FROM mileage LIMIT 1"):
        stage.connection.execute("DELETE FROM mileage")
        for measure in ("km", "engine_hours"):
            stage.connection.execute(f"INSERT INTO mileage BY NAME {_MILEAGE.format(measure=measure)}")
