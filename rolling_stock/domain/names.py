"""The fields, classes and statuses as a user calls them."""

from rolling_stock.domain.series import Catalog
from rolling_stock.language.doors import by_door
from rolling_stock.language.text import Text, tr

FIELDS: dict[str, Text] = {
    "unit": tr("Unit number"),
    "series": tr("Series"),
    "kind": tr("Kind of repair"),
    "start": tr("Start"),
    "start_time": tr("Start, time of day"),
    "end": tr("End"),
    "end_time": tr("End, time of day"),
    "downtime_hours": tr("Downtime"),
    "component": tr("Component"),
    "fault": tr("Fault"),
    "repair_start": tr("Repair start"),
    "repair_start_time": tr("Repair start, time of day"),
    "section": tr("Section"),
    "cause": tr("Cause"),
    "responsible": tr("Responsible party"),
    "repairer": tr("Repairer"),
    "depot": tr("Depot"),
    "id": tr("Work order"),
    "status": tr("Status of the order"),
    "cost": tr("Cost"),
    "odometer_km": tr("Odometer, km"),
    "km_since_repair": tr("Distance since repair, km"),
    "engine_hours": tr("Engine hours"),
    "note": tr("Note"),
    "in_service": tr("In service from"),
    "withdrawn": tr("Withdrawn"),
    "built": tr("Built"),
    "strategy": tr("Strategy"),
    "last_kind": tr("Last repair, kind"),
    "last_date": tr("Last repair, date"),
    "last_km": tr("Last repair, km since"),
    "period": tr("Month or date"),
    "year": tr("Year"),
    "period_end": tr("End of the period"),
    "km": tr("Distance, km"),
}
# Those that only help to read the others, and those of a table of lives.
_OTHER_FIELDS: dict[str, Text] = {
    "planned_start": tr("Planned start"),
    "quantity": tr("Quantity"),
    "currency": tr("Currency of costs"),
    "deleted": tr("Order is cancelled"),
    "posted": tr("Work is done"),
    "plan_or_actual": tr("Plan or actual"),
    "unit_of_time": tr("How downtime is counted"),
    "state": tr("State of the unit"),
    "remark": tr("Note"),
    "opening": tr("Opening reading"),
    "time": tr("Life"),
    "failed": tr("Failure"),
    "censored": tr("Still working"),
    "left": tr("From"),
    "right": tr("To"),
    "entry": tr("Age when first watched"),
    "count": tr("Quantity"),
    "group": tr("Group"),
    "mode": tr("Failure mode"),
}
CLASSES: dict[str, Text] = {
    "unplanned": tr("Unplanned repair"),
    "planned": tr("Planned repair"),
    "waiting": tr("Waiting for repair"),
    "storage": tr("Storage"),
    "idle": tr("Standing idle, in good order"),
    "trial": tr("Trial run"),
}
CLASS_WORDS: dict[str, Text] = {
    "unplanned": tr("unplanned"),
    "planned": tr("planned"),
    "waiting": tr("waiting"),
    "storage": tr("storage"),
    "idle": tr("idle"),
    "trial": tr("trial"),
}
"""As a log has them."""
ROLES: dict[str, Text] = {
    "log": tr("Repair log"),
    "fleet": tr("Fleet register"),
    "mileage": tr("Mileage sheet"),
}
STATUSES: dict[str, Text] = {
    "done": tr("Work is done"),
    "in progress": tr("Work is in progress"),
    "planned": tr("Only planned so far"),
    "cancelled": tr("Order is cancelled"),
}


def field_name(field: str) -> Text:
    """The terminal gives the mapping's key."""
    return by_door(field, (FIELDS | _OTHER_FIELDS).get(field, field))


def kind_name(catalog: Catalog, series: str, kind: str) -> Text:
    owners = (
        [catalog[series]] if series in catalog else [one for one in catalog.values() if kind in one.kinds]
    )
    return CLASSES.get(kind) or (owners[0].kind_label(kind) if owners else kind)
