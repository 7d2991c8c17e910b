"""The headers of a log, a register and a mileage sheet."""

import re
from collections.abc import Sequence
from typing import get_args

from rolling_stock.intake.columns.recognising import Form, Rule
from rolling_stock.intake.mapping import FleetField, LogField, MileageField
from rolling_stock.intake.text.samples import (
    Sample,
    are_clocks,
    are_dates,
    are_days,
    are_not_clocks,
    are_not_dates,
    are_not_row_numbers,
    are_numbered,
    are_numbers,
    are_only_statuses,
    are_sections,
    are_statuses,
    are_units_of_time,
    are_yes_or_no,
)
from rolling_stock.intake.text.vocabulary import concepts_in

_UNIT_RULES = (
    Rule("section", "section", "sign number vehicle", are_sections),
    Rule("unit", names="ASSETNUM, EQUNR"),
    Rule("unit", "vehicle number|sign|id", "series type"),
    Rule("unit", "series number|sign", "vehicle"),
    Rule("unit", "vehicle", cells=are_numbered),
    Rule("unit", "number", "sign", are_not_row_numbers),
    Rule("unit", "vehicle"),
    Rule("unit", "vehicle number|sign", "?"),
    Rule("unit", "equipment number|sign|id"),
    Rule("unit", "section", "number sign vehicle", are_numbered),
    Rule("unit", names="Equipment", cells=are_numbered),
    Rule("series", "series", "vehicle type"),
    Rule("series", "type vehicle"),
    Rule("series", "vehicle"),
    Rule("depot", "depot home", "vehicle"),
    Rule("depot", "depot|home", "repair"),
)
_LAST_UNIT_RULES = (
    Rule("unit", "number"),
    Rule("unit", "sign", cells=are_not_row_numbers),
    Rule("series", "type"),
)
_AROUND = "date time repair failure downtime vehicle depot in out from to hours minutes"
_OF_DOWNTIME = "time repair vehicle in hours days minutes waiting portion"
_OF_MONEY = "repair money sum thousand million cents tax"


def _moment_rules(field: str, needs: str, allows: str) -> tuple[Rule, ...]:
    return (
        Rule(field, f"{needs} date", allows, are_not_clocks),
        Rule(field, f"{needs} date", allows.replace("time", ""), are_days),
        Rule(field, needs, allows, are_not_clocks),
        Rule(f"{field}_time", f"{needs} time", allows),
        Rule(f"{field}_time", needs, allows, are_clocks),
    )


_BEGINS = re.compile(r"(?i)поч|нач|start|beg[ia]n")
# In the order in which they happen.
_FAILED = Rule("", "failure date|time", "repair vehicle")
_STARTED = Rule("", "start", _AROUND)


def _waiting_dates(headers: Sequence[str], samples: Sequence[Sample]) -> dict[str, int]:
    """Of two dates such as of the failure and of the repair's beginning, the unit waited from one to the other."""
    steps: dict[tuple[int, bool], list[int]] = {}
    for index, (header, sample) in enumerate(zip(headers, samples, strict=True)):
        is_clock = are_clocks(sample)
        if _FAILED.fits(header, sample):
            steps.setdefault((0, is_clock), []).append(index)
        elif _STARTED.fits(header, sample):
            is_work = bool(_BEGINS.search(header)) and "repair" in concepts_in(header)
            steps.setdefault((2 if is_work else 1, is_clock), []).append(index)
    dated = sorted(step for step, is_clock in steps if not is_clock)
    if len(dated) < 2 or any(len(columns) > 1 for columns in steps.values()):
        return {}
    return {
        field + "_time" * is_clock: steps[step, is_clock][0]
        for field, step in (("start", dated[0]), ("repair_start", dated[-1]))
        for is_clock in (False, True)
        if (step, is_clock) in steps
    }


# SAP PM and Maximo, by label and by technical name. What happened goes before what was scheduled.
_EXPORTS = (
    Rule("id", names="WONUM, AUFNR"),
    Rule("kind", names="Order Type, AUART, WORKTYPE, PMType"),
    Rule("start", names="Malfunct. start, Malfunction start, Malfunction start date, AUSVN"),
    Rule("end", names="Malfunct. end, Malfunction end, Malfunction end date, AUSBS"),
    Rule("start_time", names="Start of Malfunctn (Time), Malfunction start time, Malf.start (time), AUZTV"),
    Rule("end_time", names="End of Malfunctn (Time), Malfunction end time, Malf.end (time), AUZTB"),
    Rule("start", names="ACTSTART, GSTRI, Act. start date"),
    Rule("end", names="ACTFINISH, GETRI, Act. finish date, Actual Order Finish Date"),
    Rule("downtime_hours", names="Breakdown dur., Breakdown duration, AUSZT"),
    Rule("component", names="Object part, Object part code text, FAILURECODE, Failure Class"),
    Rule("fault", names="PROBLEMCODE, Problem Code, Damage, Damage code text"),
    Rule("cause", names="Cause code text"),
    Rule("cost", names="Total act.costs, Total actual costs, ACTTOTALCOST"),
)
_LAST_EXPORTS = (
    Rule("start", names="Basic start date, Bas. start date, BscStartDate, GSTRP, REPORTDATE, Reported Date"),
    Rule("id", names="Notification, QMNUM"),
    Rule("note", names="Short text, OriginalShorttext, KTEXT, QMTXT"),
    Rule("depot", names="SITEID, Site, Maintenance plant, MaintPlant, SWERK"),
)

LOG = Form(
    get_args(LogField),
    ("unit", "start", "kind"),
    (
        *_UNIT_RULES,
        *_EXPORTS,
        Rule("kind", "kind|type repair", "to downtime posted ?"),
        Rule("kind", "kind", "downtime"),
        Rule("kind", "type service"),
        Rule("kind", "repair", cells=are_not_dates),
        Rule("kind", "type"),
        *_moment_rules("start", "start", _AROUND),
        *_moment_rules("end", "end|release", f"{_AROUND} service"),
        Rule("downtime_hours", "downtime", f"{_OF_DOWNTIME} count", are_not_dates),
        *_moment_rules("start", "from", "date time repair downtime"),
        *_moment_rules("end", "to", "date time repair downtime"),
        *_moment_rules("start", "in date|time", ""),
        *_moment_rules("end", "out date|time", ""),
        Rule("downtime_hours", "hours|days|minutes out service"),
        Rule("start", "out service", "date time"),
        Rule("start", "date", "time repair failure", are_not_clocks),
        Rule("start", "date", "repair failure", are_days),
        Rule("start", "time", "failure", are_dates),
        Rule("start", "start", f"{_AROUND} ?", are_dates),
        Rule("end", "end|release", f"{_AROUND} ?", are_dates),
        Rule("downtime_hours", "hours|days|minutes repair", "time in"),
        Rule("downtime_hours", "time in repair"),
        Rule("downtime_hours", "downtime hours|days|minutes", f"{_OF_DOWNTIME} ?"),
        Rule("downtime_hours", "downtime waiting|portion", f"{_OF_DOWNTIME} ?", are_numbers),
        Rule("downtime_hours", "waiting hours|days|minutes", f"{_OF_DOWNTIME} component ?", are_numbers),
        Rule("unit_of_time", "vehicle|?", "downtime time", are_units_of_time),
        Rule("start", "date", "time repair failure posted ?", are_dates),
        Rule("start", names="Service date", cells=are_dates),
        Rule("planned_start", "plan start|date", _AROUND),
        Rule("start_time", "time failure"),
        Rule("component", "component", "failure equipment repair"),
        Rule("component", "equipment", "failure"),
        Rule("id", "order", "sign number id repair in"),
        Rule("id", "id", "repair"),
        Rule("odometer_km", "odometer", "run km miles thousand"),
        Rule("km_since_repair", "run|km|miles from|after repair", "last km miles thousand"),
        Rule("engine_hours", "engine", "hours odometer life from start service built"),
        Rule("odometer_km", "run", "km miles thousand vehicle from start service built"),
        Rule("cost", "cost|sum|price", f"{_OF_MONEY} in"),
        Rule("cost", "cost|wages", f"{_OF_MONEY} labour component portion order in ?"),
        Rule("cost", "money", f"{_OF_MONEY} labour component portion repairer ?", are_numbers),
        Rule("quantity", "count", "component"),
        Rule("currency", "currency"),
        Rule("year", "year"),
        Rule("deleted", "deleted", "mark in order", are_yes_or_no),
        Rule("deleted", "withdrawn|removed", "mark in order", are_yes_or_no),
        Rule("posted", "posted", "mark order", are_yes_or_no),
        Rule(
            "posted",
            names="виконано, завершено, активний, чинний, враховувати, выполнено, выполнен, активен, учитывать, done, "
            "completed, active, valid",
            cells=are_yes_or_no,
        ),
        Rule("repairer", "repairer", "repair number sign depot"),
        Rule("responsible", "responsible", "party failure in depot ?"),
        Rule("cause", "cause", "failure repair kind type note downtime ?"),
        Rule("fault", "failure note", "?", are_not_dates),
        Rule("fault", "failure", "kind type", are_not_dates),
        Rule("note", "note", "repair failure ?"),
        Rule("status", "status", "order id repair component ?", are_statuses),
        Rule("status", "status", "order repair"),
        Rule("status", allows="mark order repair end ?", cells=are_only_statuses),
        *_LAST_EXPORTS,
        *_LAST_UNIT_RULES,
    ),
    first=_waiting_dates,
    helpers=(
        "planned_start",
        "quantity",
        "currency",
        "year",
        "deleted",
        "posted",
        "plan_or_actual",
        "unit_of_time",
    ),
)

FLEET = Form(
    get_args(FleetField),
    ("unit",),
    (
        *_UNIT_RULES,
        Rule("last_kind", "last kind|type", "repair"),
        Rule("last_date", "last repair date"),
        Rule("last_km", "run|km|miles from|after repair", "last km miles thousand"),
        Rule("withdrawn", "withdrawn", "date year hours from out service number ?"),
        Rule("withdrawn", "end|out|to service", "date in"),
        Rule("built", "built|release", "date year hours vehicle"),
        Rule("in_service", "service", "date year hours in from start ?"),
        Rule("in_service", "start date", "in to depot"),
        Rule("in_service", "from", "date in depot"),
        Rule("withdrawn", "to", "date in depot"),
        Rule("strategy", "strategy", "repair to number sign ?"),
        Rule("state", "status", "vehicle service ?"),
        Rule("remark", "note", "?"),
        *_LAST_UNIT_RULES,
    ),
    "fleet.",
    helpers=("state", "remark"),
)


_DISTANCE = "km miles thousand vehicle in"
MILEAGE = Form(
    get_args(MileageField),
    ("unit",),
    (
        *_UNIT_RULES[:-2],
        Rule("engine_hours", "engine", "month hours odometer life from start service built days running"),
        Rule("odometer_km", "odometer", f"run {_DISTANCE} end on month"),
        Rule("opening", "odometer start", f"run {_DISTANCE} month"),
        Rule("odometer_km", "run service|built", f"{_DISTANCE} from start"),
        Rule("km", "run|km|miles", f"{_DISTANCE} month days sum running portion repair ?"),
        Rule("period_end", "end|to", "date month"),
        Rule("period", "month", "date year start from"),
        Rule("period", "date|days", "time start from odometer"),
        Rule("period", "start|from"),
        Rule("year", "year"),
        *_LAST_UNIT_RULES,
    ),
    "mileage.",
    helpers=("plan_or_actual", "opening"),
)
FORMS = {"log": LOG, "fleet": FLEET, "mileage": MILEAGE}
