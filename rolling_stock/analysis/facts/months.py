"""The `months` table, and the SQL functions that divide time by it."""

from rolling_stock.analysis.facts.workspace import Workspace
from rolling_stock.domain.month import Month

# `idx` numbers the months. Lengths are whole microseconds, so that a month's parts add up exactly.
_MONTHS = """
CREATE OR REPLACE TEMP MACRO month_index(moment) AS year(moment) * 12 + month(moment) - 1;
CREATE OR REPLACE TEMP MACRO month_indexes(start, finish) AS range(month_index(start), month_index(finish) + 1);
CREATE OR REPLACE TEMP MACRO shared_us(start_a, finish_a, start_b, finish_b) AS
    greatest(0, epoch_us(least(finish_a, finish_b)) - epoch_us(greatest(start_a, start_b)));
CREATE OR REPLACE TEMP MACRO as_hours(microseconds) AS microseconds::DOUBLE / 3600e6;
CREATE OR REPLACE TEMP TABLE months AS
SELECT month_index(month) AS idx, month, month + INTERVAL 1 MONTH AS month_end
FROM range($start::TIMESTAMP, $end::TIMESTAMP, INTERVAL 1 MONTH) AS calendar(month)
"""


def build_months(db: Workspace, first: Month, last: Month) -> None:
    db.run(_MONTHS, {"start": first.start, "end": last.end})
