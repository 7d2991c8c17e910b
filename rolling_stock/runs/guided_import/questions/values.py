"""What the cells mean: kinds, statuses, words for components, and which rows are wanted."""

import re
from collections.abc import Iterator
from functools import partial

from rolling_stock.domain.names import STATUSES
from rolling_stock.domain.series import Catalog
from rolling_stock.intake.forms.survey import Seen
from rolling_stock.intake.mapping import Filter, matches
from rolling_stock.intake.values.kinds import counted, kind_choices
from rolling_stock.language.text import Name, Text, tr
from rolling_stock.runs.edit.toml_files import Edits
from rolling_stock.runs.guided_import.questions.question import Question, column_labels, filter_on, setting


def questions(seen: Seen, catalog: Catalog) -> Iterator[Question]:
    if seen.role == "log":
        yield from _meanings(seen, catalog)
        yield from _keywords(seen, catalog)
    yield from _filters(seen)


def _meanings(seen: Seen, catalog: Catalog) -> Iterator[Question]:
    """Those that the mapping gives already, so that they can be changed."""
    blank: dict[str, Text] = {"": tr("As the program finds")}
    kinds = {name: choice.label for name, choice in kind_choices("", seen.series, catalog).items()}
    for text, meaning in seen.layout.values.get("kind", {}).items():
        yield Question("kinds", text, setting("values", "kind", text), blank | kinds, [meaning])
    for text, meaning in seen.layout.values.get("status", {}).items():
        label = tr("Status {value}", value=f'"{text}"')
        yield Question("rows", label, setting("values", "status", text), blank | STATUSES, [meaning])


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


def _filters(seen: Seen) -> Iterator[Question]:
    for rule in seen.layout.filters:
        for index in seen.table.locate(rule.column)[:1]:
            yield from _filter(seen, index, rule)

    def settle(answer: list[str], edits: Edits) -> None:
        filter_on(seen, int(answer[0]), edits)

    choices = {"": tr("Choose…"), **column_labels(seen)}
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
        {text: counted(text, rows) for text, rows in values.items()},
        [text for text in values if rule.passes(text)],
        several=True,
        pressing=is_new,
    )
