"""The user's answers, kept as parts of the ordinary mapping."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import tomlkit

from rolling_stock.domain.imports import Role
from rolling_stock.domain.settings import Settings
from rolling_stock.domain.validation import validated
from rolling_stock.intake.forms.survey import Seen
from rolling_stock.intake.mapping import MappingFile, matches
from rolling_stock.intake.shape.headers import header_set
from rolling_stock.runs.edit.toml_files import Edits, apply_edits, text_of
from rolling_stock.runs.guided_import.questions.question import ROLE, Question
from rolling_stock.runs.open_depot.folder import MAPPING

_PICKS_FILES = ("name", "headers")


@dataclass(frozen=True)
class Answers:
    """About the files of one layout."""

    file: str
    headers: Sequence[str]
    role: Role
    edits: Edits


def answers_to(
    seen: Seen, questions: Sequence[Question], given: Sequence[list[str]], *, confirms: bool
) -> Answers:
    """A question that the file raised is answered even by leaving it as it is, so it is not asked again."""
    edits: Edits = {}
    for question, typed in zip(questions, given, strict=True):
        answer = typed if typed or question.several else list(question.chosen)
        if question.choices and not set(answer) <= {*question.choices, *question.chosen}:
            continue
        accepted = question.pressing and any(answer) and (confirms or not question.guessed)
        if accepted or sorted(answer) != sorted(question.chosen):
            question.settle(answer, edits)
    role = edits.pop(ROLE, seen.role)
    # The other answers were about the fields of another kind of table.
    return Answers(seen.file, seen.known_by, role, edits if role == seen.role else {ROLE: role})


def mapping_text(settings: Settings, answers: Sequence[Answers]) -> str:
    """The folder's mapping as it is now, with the answers in it. Empty if there are none."""
    path = settings.mapping or MAPPING
    if not answers:
        return ""
    document = tomlkit.parse(text_of(path))
    validated(MappingFile, document.unwrap(), str(path))
    for one in answers:
        part, edits = _part(document, one), dict(one.edits)
        if edits.pop(ROLE, None):
            apply_edits(part, {(key,): None for key in part if key not in _PICKS_FILES})
        if one.role != "log":
            part = part.setdefault(one.role, tomlkit.table())
        apply_edits(part, edits)
    text = document.as_string()
    validated(MappingFile, tomlkit.parse(text).unwrap(), str(path))
    return text


def _part(document: tomlkit.TOMLDocument, answers: Answers) -> Any:
    parts = document.setdefault("files", tomlkit.aot())
    named = [one for one in parts if matches(answers.file, *_texts(one, "name", "*"))]
    for part in named:
        if header_set(_texts(part, "headers", "")) == header_set(answers.headers):
            return part
    # The new part takes the place of one that only names the file, so it begins with that one's keys.
    plain = (one.unwrap() for one in named if not {"headers", "fleet", "mileage"} & one.keys())
    parts.append({"headers": list(answers.headers), **(next(plain, {}) if answers.role == "log" else {})})
    return parts[-1]


def _texts(part: Mapping[str, Any], key: str, default: str) -> list[str]:
    value = part.get(key, default)
    return [str(one) for one in (value if isinstance(value, list) else [value])]
