"""What the cells mean: kinds, statuses, words for components, and which rows are wanted."""

import re
from collections.abc import Iterator, Sequence
from functools import partial

from rolling_stock.domain.series import Catalog
from rolling_stock.intake.forms.survey import Seen
from rolling_stock.intake.mapping import Filter, matches
from rolling_stock.intake.text.statuses import status_of
from rolling_stock.language.text import Name, Text, tr, trn
from rolling_stock.runs.edit.toml_files import Edits
from rolling_stock.runs.guided_import.questions.question import Question, column_choices, filter_on, setting

CLASSES: dict[str, Text] = {
    "unplanned": tr("Unplanned repair"),
    "planned": tr("Planned repair"),
    "waiting": tr("Waiting for repair"),
    "storage": tr("Storage"),
    "idle": tr("Standing idle, in good order"),
    "trial": tr("Trial run"),
}
_STATUSES: dict[str, Text] = {
    "done": tr("Work is done"),
    "in progress": tr("Work is in progress"),
    "planned": tr("Only planned so far"),
    "cancelled": tr("Order is cancelled"),
}
_LEAVE_OUT = "leave-out"
_ASKED_SINGLY = 25
_PLACEHOLDER = re.compile(r"0+|n/?a|null|none|б/н", re.IGNORECASE)


def questions(seen: Seen, catalog: Catalog) -> Iterator[Question]:
    if seen.role == "log":
        yield from _kinds(seen, catalog)
        yield from _statuses(seen)
        yield from _keywords(seen, catalog)
    yield from _placeholder_units(seen)
    yield from _filters(seen)


def _counted(value: Text, rows: int) -> Text:
    return trn('"{value}", {count:,d} row', '"{value}", {count:,d} rows', rows, value=value)


def _kinds(seen: Seen, catalog: Catalog) -> Iterator[Question]:
    series = [catalog[name] for name in seen.series if name in catalog]
    choices = {"": tr("Not known: set these rows aside"), **CLASSES}
    choices |= {code: one.kind_label(code) for one in series for code in one.kinds if code not in CLASSES}
    choices[_LEAVE_OUT] = tr("No repair: leave these rows out")
    unknown = list(seen.unknown_kinds)
    for kind in unknown[:_ASKED_SINGLY]:
        label = _counted(kind, seen.unknown_kinds[kind])
        yield Question("kinds", label, partial(_settle_kinds, seen, [kind]), choices, pressing=True)
    if rest := unknown[_ASKED_SINGLY:]:
        label = tr("All the other unknown kinds ({number})", number=len(rest))
        yield Question("kinds", label, partial(_settle_kinds, seen, rest), choices, pressing=True)
    for kind, meaning in seen.layout.values.get("kind", {}).items():
        yield Question("kinds", kind, partial(_settle_kinds, seen, [kind]), choices, [meaning])


def _settle_kinds(seen: Seen, kinds: Sequence[str], answer: list[str], edits: Edits) -> None:
    for kind in kinds:
        edits["values", "kind", kind] = None if answer[0] in ("", _LEAVE_OUT) else answer[0]
    if answer[0] == _LEAVE_OUT and "kind" in seen.table.columns:
        filter_on(seen, seen.table.columns["kind"], edits).setdefault("drop", []).extend(kinds)


def _values_of(seen: Seen, name: str) -> dict[str, int]:
    return seen.values.get(seen.table.columns.get(name, -1), {})


def _statuses(seen: Seen) -> Iterator[Question]:
    unknown = [
        (text, rows) for text, rows in _values_of(seen, "status").items() if text and not status_of(text)
    ]
    for text, rows in unknown[:_ASKED_SINGLY]:
        meaning = seen.layout.rewrite("status", text) or ""
        yield Question(
            "rows",
            tr("Status {value}", value=_counted(text, rows)),
            setting("values", "status", text),
            {"": tr("Not known: keep these rows"), **_STATUSES},
            ["" if meaning == text else meaning],
            pressing=meaning == text,
        )


def _keywords(seen: Seen, catalog: Catalog) -> Iterator[Question]:
    given = {word: component for component, words in seen.layout.keywords.items() for word in words}
    known: dict[str, Text] = {name: name for name in seen.layout.keywords}
    for series in (catalog[name] for name in seen.series if name in catalog):
        for key, one in series.components.items():
            known[one.labels.get("uk", key)] = Name(key, one.labels)
    for word in dict.fromkeys([*seen.words, *given]):
        choices = {"": tr("Names no component"), word: tr('A component called "{word}"', word=word), **known}
        label = tr('The word "{word}"', word=word)
        yield Question("components", label, partial(_settle_word, seen, word), choices, [given.get(word, "")])
    if seen.words:
        label = tr("Other words, written like: tooth = bucket; hose = hydraulics")
        yield Question("components", label, partial(_settle_typed_words, seen))


def _settle_word(seen: Seen, word: str, answer: list[str], edits: Edits) -> None:
    for component in dict.fromkeys(filter(None, [*seen.layout.keywords, *answer])):
        words = edits.get(("keywords", component), seen.layout.keywords.get(component)) or ()
        others = [one for one in words if one != word]
        edits["keywords", component] = others + [word] * (component in answer) or None


def _settle_typed_words(seen: Seen, answer: list[str], edits: Edits) -> None:
    for pair in answer[0].split(";"):
        word, _, component = map(str.strip, pair.partition("="))
        if word:
            _settle_word(seen, word, [component or word], edits)


def _placeholder_units(seen: Seen) -> Iterator[Question]:
    found = {text: rows for text, rows in _values_of(seen, "unit").items() if _PLACEHOLDER.fullmatch(text)}
    if found:
        missing = seen.layout.missing.get("unit")
        yield Question(
            "rows",
            tr("Unit number {value}", value=_counted(", ".join(found), sum(found.values()))),
            setting(
                "missing",
                "unit",
                meanings={"unknown": [*dict.fromkeys([*(missing or ()), *found])], "real": []},
            ),
            {
                "": tr("Choose…"),
                "unknown": tr("Not known: set these rows aside"),
                "real": tr("It is a real number"),
            },
            ["" if missing is None else "unknown" if missing else "real"],
            pressing=missing is None,
        )


def _filters(seen: Seen) -> Iterator[Question]:
    for rule in seen.layout.filters:
        for index in seen.table.locate(rule.column)[:1]:
            yield from _filter(seen, index, rule)

    def settle(answer: list[str], edits: Edits) -> None:
        filter_on(seen, int(answer[0]), edits)

    choices = {"": tr("Choose…"), **column_choices(seen)}
    yield Question("rows", tr("Keep only some rows, by the column"), settle, choices)


def _filter(seen: Seen, index: int, rule: Filter) -> Iterator[Question]:
    header, is_new = seen.table.headers[index], rule.model_fields_set == {"column"}
    values = {text: rows for text, rows in sorted(seen.values[index].items()) if matches(text, *rule.keep)}

    def keep(answer: list[str], edits: Edits) -> None:
        patterns = [one.strip() for one in re.split("[,;]", answer[0]) if one.strip()]
        filter_on(seen, index, edits)["keep"] = patterns or ["*"]

    def drop(answer: list[str], edits: Edits) -> None:
        unseen = [one for one in rule.drop if not any(matches(text, one) for text in values)]
        filter_on(seen, index, edits)["drop"] = unseen + [text for text in values if text not in answer]

    label = tr(
        '"{header}": keep only these values. A star stands for any text, as in EU*, ER*', header=header
    )
    yield Question("rows", label, keep, {}, [", ".join(rule.keep)], pressing=is_new)
    yield Question(
        "rows",
        tr('"{header}": untick the values to leave out', header=header),
        drop,
        {text: _counted(text, rows) for text, rows in values.items()},
        [text for text in values if rule.passes(text)],
        several=True,
        pressing=is_new,
    )
