"""The register and the mileage that stand. Both are small, and are derived whole each time."""

from rolling_stock.intake.staging.stage import Stage

_STANDING = "JOIN (SELECT file_id, position FROM files WHERE position IS NOT NULL) USING (file_id)"

# The latest file to list a unit speaks for it, and its blanks keep the earlier values. A blank `withdrawn` does
# say something: the unit is on the books.
_REGISTER = f"""
    WITH listed AS (
        FROM fleet_rows {_STANDING}
        WHERE (frozen_by IN (SELECT file_id FROM files WHERE position IS NOT NULL)) IS NOT TRUE)
    SELECT series, unit, arg_max(in_service, position), arg_max_null(withdrawn, position),
        arg_max(built, position), arg_max(depot, position), arg_max(strategy, position),
        arg_max(last_repairs, position)
    FROM listed GROUP BY series, unit"""


def rebuild_listings(stage: Stage) -> None:
    stage.connection.execute(f"DELETE FROM register; INSERT INTO register {_REGISTER}")
