"""A small log in which failures follow a planned repair on set days."""

from datetime import datetime, timedelta


def repaired_fleet(series, failure_days, *, coarse=False, **failure):
    """24 units, each repaired once, half a month apart. Every stop takes no time."""
    rows = []
    for unit in range(24):
        made = datetime(2024, 1, 1, 0 if coarse else 8) + timedelta(15 * unit)
        visit = {"series": series, "unit": str(unit), "coarse": coarse}
        rows.append(visit | {"kind": "PR-3", "kind_class": "planned", "start": made, "finish": made})
        moments = (made + timedelta(day) for day in failure_days)
        rows += [visit | {"start": moment, "finish": moment, **failure} for moment in moments]
    return rows
