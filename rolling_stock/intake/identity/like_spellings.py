"""Names in a column: several in one cell are parted, and near spellings are offered as one group."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from rolling_stock.domain.codes import fold
from rolling_stock.intake.columns.cells import Cells, Found
from rolling_stock.intake.identity.known import Known
from rolling_stock.intake.text.vocabulary import is_blank, is_unknown
from rolling_stock.language.sql_text import literal, literals
from rolling_stock.language.text import tr

_BREAK = re.compile(r"(?i)\s*[,;+/&\n]\s*|\s+(?:і|й|та|и|and)\s+")
# Shorter names, and codes, differ by one letter and mean different things.
_SHORTEST, _LONG = 6, 14
_MOST_COMPARED = 2000
_MOST_GROUPS = 25


def one_slip_from(text: str, others: Sequence[str], slips: int = 1) -> list[str]:
    """Those that differ by a letter added, lost, changed or swapped with its neighbour."""
    from rapidfuzz import distance, process  # A clean file needs none of it.

    found = process.extract(text, others, scorer=distance.OSA.distance, score_cutoff=slips, limit=None)
    return [other for other, *_ in found if other != text]


def with_names_mended(cells: Cells, known: Known) -> Cells:
    def key_of(text: str) -> str | None:
        return next(filter(None, (one.find_component(text) for one in known.catalog.values())), None)

    if cells.has("component"):
        unnamed = [
            text
            for text in cells.distinct("component")
            if is_unknown(text) or (is_blank(text) and fold(text))
        ]
        cells = cells.respelt("component", _parted(cells, known, key_of) | {text: [""] for text in unnamed})
        cells = _with_like_ones_joined(cells, "component", known, key_of)
    for name in ("repairer", "depot"):
        if cells.has(name):
            cells = _with_like_ones_joined(cells, name, known, lambda _: None)
    return _with_series_mended(cells, known) if cells.has("series") else cells


def _with_series_mended(cells: Cells, known: Known) -> Cells:
    """An unknown series is a slip if it is nearly a known one that has its every number."""
    strange = [
        text for text in cells.distinct("series") if len(fold(text)) > 2 and not known.catalog.find(text)
    ]
    if not strange:
        return cells
    numbers = defaultdict(set)
    for series, unit in (
        *cells.stage.rows(f"SELECT DISTINCT series, unit FROM {cells} WHERE wanted"),
        *known.units,
    ):
        numbers[series or ""].add((unit or "").strip().lstrip("0"))
    for text in strange[:_MOST_GROUPS]:
        if not numbers.get(text):
            continue
        owners = {
            fold(name): name
            for name, own in numbers.items()
            if name and numbers[text] <= own and known.catalog.find(name)
        }
        owners |= {
            fold(label): name
            for name in list(owners.values())
            for label in known.catalog.require(name, "").spellings
        }
        near = one_slip_from(fold(text), list(owners))
        found = cells.find(f"wanted AND series = {literal(text)}") if near else None
        if found and _is_the_same(cells, found, owners[near[0]], [text], "different", rows=found.rows):
            cells = cells.respelt("series", {text: [owners[near[0]]]})
    return cells


def _is_the_same(
    cells: Cells, found: Found, usual: str, others: Sequence[str], taken: str, **more: Any
) -> bool:
    finding = tr(
        '{typed} may be another way to spell "{usual}".', typed=[f'"{text}"' for text in others], usual=usual
    )
    readings = {"same": tr('The same as "{usual}"', usual=usual), "different": tr("Different ones")}
    return cells.stage.ask(f"like {usual}", found.place, finding, readings, taken, **more) == "same"


def _parted(cells: Cells, known: Known, key_of: Callable[[str], str | None]) -> dict[str, list[str]]:
    """A piece is a component if a series has it, or if it stands alone in some cell."""
    texts = cells.distinct("component")
    alone = set(map(fold, (*texts, *known.names.get("component", ()))))
    sure: dict[str, list[str]] = {}
    unsure: dict[str, list[str]] = {}
    for text in (one for one in texts if _BREAK.search(one) and not key_of(one)):
        pieces = list(dict.fromkeys(filter(None, _BREAK.split(text.strip()))))
        named = [piece for piece in pieces if key_of(piece) or (fold(piece) in alone and len(piece) > 2)]
        if len(pieces) > 1 and named:
            (sure if named == pieces else unsure)[text] = pieces
    if sure:
        typed = [f'"{text[:60]}"' for text in sure][:5]
        cells.stage.notes.append(
            tr("{file}: read as several components each: {typed}.", file=cells.stage.file, typed=typed)
        )
    if unsure and (
        found := cells.find(f"wanted AND list_contains({literals(unsure)}, component)", "component")
    ):
        finding = tr(
            '"{text}" may name several components. Rows like it: {count:,d}.',
            text=str(found.first[0])[:60],
            count=found.count,
        )
        readings = {"one": tr("One component"), "several": tr("Several components")}
        if (
            cells.stage.ask("several components", found.place, finding, readings, "one", moves_figures=False)
            == "several"
        ):
            sure |= unsure
    return sure


def _with_like_ones_joined(
    cells: Cells, name: str, known: Known, key_of: Callable[[str], str | None]
) -> Cells:
    """A slip in the name of a series' own component is mended. Any other group stays apart until it is confirmed."""
    stored = known.names.get(name, ())
    if all(key_of(text) or text in stored or len(text) < _SHORTEST for text in cells.distinct(name)):
        return cells
    counts = Counter(
        dict(
            cells.stage.rows(
                f"SELECT {name}, count({name}) FROM {cells} WHERE wanted GROUP BY ALL ORDER BY 1"
            )
        )
    )
    typed = [text for text, count in counts.most_common(_MOST_COMPARED) if count]
    own = [
        text
        for one in known.catalog.values()
        for key, part in one.components.items()
        for text in (key, *part.spellings)
    ]
    first = [*filter(key_of, typed), *stored[:_MOST_COMPARED], *own * (name == "component")]
    respelt: dict[str, list[str]] = {}
    for number, (usual, others) in enumerate(
        _groups(first, [text for text in typed if not key_of(text)]).items()
    ):
        found = (
            cells.find(f"wanted AND list_contains({literals(others)}, {name})")
            if number < _MOST_GROUPS
            else None
        )
        # A code page or a keyboard that lacks І puts И in its place.
        is_alike = (
            key_of(usual) and len({fold(text.upper().replace("И", "І")) for text in (usual, *others)}) == 1
        )
        taken = "same" if key_of(usual) else "different"
        if is_alike or (found and _is_the_same(cells, found, usual, others, taken, moves_figures=False)):
            respelt |= {text: [usual] for text in others}
    return cells.respelt(name, respelt)


def _groups(first: Sequence[str], typed: Sequence[str]) -> dict[str, list[str]]:
    """Each rarer spelling goes to the earliest name that it is near."""
    usual: dict[str, str] = {}
    for text in first:
        usual.setdefault(fold(text), text)
    groups = defaultdict(list)
    for text in typed:
        if fold(text) in usual:
            continue
        if near := next(_near(text, usual), None):
            groups[near].append(text)
        else:
            usual[fold(text)] = text
    return groups


def _near(text: str, usual: dict[str, str]) -> Iterator[str]:
    key = fold(text)
    if len(key) < _SHORTEST or not usual:
        return
    for other in one_slip_from(key, list(usual), 1 + (len(key) >= _LONG)):
        # "Бригада 1" and "Бригада 2", or "секція А" and "секція Б", are two things.
        marks = [re.findall(r"\d+|\b\w{1,2}\b|\b[A-Z]{3,5}\b", one) for one in (text, usual[other])]
        if list(map(fold, marks[0])) == list(map(fold, marks[1])):
            yield usual[other]
