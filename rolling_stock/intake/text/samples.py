"""What a column's first few cells look like."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise

from rolling_stock.domain.kind_spellings import general_kind
from rolling_stock.intake.text.numbers import read_hours
from rolling_stock.intake.text.statuses import status_of
from rolling_stock.intake.text.vocabulary import all_concepts_in, is_blank, is_open_end, is_unknown, yes_or_no

Sample = Sequence[str]


def _mostly(pattern: str) -> Callable[[Sample], bool]:
    def test(sample: Sample) -> bool:
        numeric = [cell for cell in sample if re.search(r"\d", cell)]
        return 2 * sum(bool(re.fullmatch(pattern, cell, re.I)) for cell in numeric) > len(numeric)

    return test


are_clocks = _mostly(r"\d{1,2}([:.\-]\d\d?(:[\d.]+)?)?( ?[ap]\.?m\.?)?|0[.,]\d+|[012]?\d[0-5]\d")
are_numbered = _mostly(r"(.*[\s\-–—№#/])?\d{2,}\D?")
are_dates = _mostly(r"\d{1,4}([./-])\d{1,2}\1\d{2,4}\b.*|\d{4}-\d\d-\d\dT.*")


are_days = _mostly(r"[0-3]?\d([./][01]?\d\.?)?")
"""With no year. Only a header tells them from times of day."""
are_numbers = _mostly(r"[^\w]{0,3}\d[\d\s.,:'’]*\D{0,12}")


def have_digits(sample: Sample) -> bool:
    """False only where the cells contradict a header that promises dates or numbers."""
    telling = [cell for cell in sample if not (is_blank(cell) or is_open_end(cell) or is_unknown(cell))]
    return not telling or any(re.search(r"[\d#=]", cell) for cell in telling)


def are_yes_or_no(sample: Sample) -> bool:
    return all(yes_or_no(cell) is not None for cell in sample)


def are_plan_or_actual(sample: Sample) -> bool:
    """Whether a column tells the rows of a plan from those of what was done, in whatever words."""
    said = {all_concepts_in(cell) for cell in sample}
    return (
        {"plan"} in said
        and len(said) > 1
        and len(set(sample)) <= 4
        and not any(general_kind(one) == "unplanned" for one in sample)
    )


def are_units_of_time(sample: Sample) -> bool:
    return bool(sample) and all(read_hours(f"1 {cell}", ".") for cell in sample)


def is_record(cells: Sequence[str]) -> bool:
    """Whether a row holds data rather than headers."""
    numeric = [cell for cell in cells if cell[:1].isdigit()]
    return any(are_dates([cell]) for cell in numeric) or 3 * len(numeric) > sum(map(bool, cells))


def are_not_clocks(sample: Sample) -> bool:
    return not are_clocks(sample)


def are_not_dates(sample: Sample) -> bool:
    return not are_dates(sample)


def are_statuses(sample: Sample) -> bool:
    return any(map(status_of, sample))


def are_only_statuses(sample: Sample) -> bool:
    """Whatever their header. Some are of work that was done, and some are not."""
    statuses = {status_of(cell) if len(cell) < 20 else None for cell in sample}
    return None not in statuses and statuses > {"done"}


def are_not_row_numbers(sample: Sample) -> bool:
    numbers = [int(cell) for cell in sample if re.fullmatch(r"[0-9]{1,9}", cell)]
    steps = [later - earlier for earlier, later in pairwise(numbers)]
    return not numbers or numbers[0] > 99 or 2 * steps.count(1) < len(steps) + (numbers[0] != 1)


def are_sections(sample: Sample) -> bool:
    return all(len(re.sub(r"(?i)сек\w*|\W", "", cell)) <= 3 for cell in sample) and not any(
        re.search(r"\d\d", cell) for cell in sample
    )
