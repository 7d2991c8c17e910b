"""A calendar block as the cells of a table."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

from rolling_stock.language.text import Language, tr
from rolling_stock.plugin_api.blocks import Calendar, CalendarEntry, Timeline
from rolling_stock.report.render.links import clipped, linked

_LONGEST_LABEL = 60


def _as_calendar(timeline: Timeline) -> Calendar:
    entries = []
    for stay in timeline.stays:
        first = math.floor(stay.start_day)
        days = max(1, math.ceil(stay.end_day) - first)
        entries.append(CalendarEntry(stay.row, first + 1, days, timeline.states[stay.state]))
    return Calendar(timeline.title, timeline.month, timeline.rows, entries)


def calendar_view(block: Calendar | Timeline, language: Language) -> dict[str, object]:
    calendar = _as_calendar(block) if isinstance(block, Timeline) else block
    days = range(1, int(calendar.month.hours // 24) + 1)
    by_row: dict[int, list[CalendarEntry]] = defaultdict(list)
    for stay in calendar.entries:
        by_row[stay.row].append(stay)
    used = {stay.look for stay in calendar.entries}
    legend = [(look, text) for look, text in calendar.legend.items() if look in used]
    off = [("off", tr("Non-working day"))] if calendar.days_off else []
    return {
        "text": language.say(calendar.title),
        "days": [{"number": day, "off": day in calendar.days_off} for day in days],
        "legend": [{"look": look, "label": language.say(text)} for look, text in (*legend, *off)],
        "rows": [
            {
                "label": linked(label, language, longest=_LONGEST_LABEL),
                "cells": list(_cells(by_row[row], days, calendar, language)),
            }
            for row, label in enumerate(calendar.rows)
        ],
    }


def _cells(
    stays: Sequence[CalendarEntry], days: range, calendar: Calendar, language: Language
) -> Iterator[dict[str, object] | None]:
    """A day that several stays share shows a solid one, or else the shortest, and names the others on hover."""
    ranked = sorted(stays, key=lambda stay: (stay.look != "solid", stay.days))
    by_day = ([stay for stay in ranked if stay.day <= day < stay.day + stay.days] for day in days)
    for shown, run in groupby(by_day, key=lambda present: present[0] if present else None):
        spanned = list(run)
        if shown is None:
            yield from (None for _ in spanned)
            continue
        labels = dict.fromkeys(language.say(stay.label) for present in spanned for stay in present)
        yield {
            "text": clipped(language.say(shown.label).replace("-", ""), _LONGEST_LABEL),
            "days": len(spanned),
            "look": shown.look,
            "hint": clipped(", ".join(labels), _LONGEST_LABEL),
            "meaning": language.say(calendar.legend.get(shown.look, "")),
        }
