"""What storing a batch would do, from a real dry run, and what there is to ask first."""

import secrets
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

from rolling_stock.domain.series import Catalog
from rolling_stock.domain.settings import Settings
from rolling_stock.importing.loading import load_files
from rolling_stock.intake.columns.guessing import holds_dates
from rolling_stock.intake.forms.survey import Seen, Survey
from rolling_stock.intake.shape.headers import header_set
from rolling_stock.intake.staging.doubts import warnings_of
from rolling_stock.intake.staging.stage import Progress
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Text
from rolling_stock.plugin_api.registry import Registry, load_registry
from rolling_stock.report.render.files import write_whole
from rolling_stock.runs.guided_import.answers import Answers, answers_to, mapping_text
from rolling_stock.runs.guided_import.batch import Batch
from rolling_stock.runs.guided_import.questions import questions_about
from rolling_stock.runs.guided_import.questions.question import Question
from rolling_stock.runs.open_depot.folder import SCRATCH
from rolling_stock.runs.open_depot.settings import load_settings
from rolling_stock.runs.overview import Months, months_of
from rolling_stock.store import open_store


@dataclass
class Preview:
    catalog: Catalog
    sheets: list[tuple[Seen, list[Question]]] = field(default_factory=list)
    overlaps: Sequence[Text] = ()
    notes: Sequence[Text] = ()
    warnings: Sequence[Text] = ()
    refusal: Text | None = None
    months: Months = field(default_factory=Months)
    """As they would be afterwards."""
    version: str = field(default_factory=lambda: secrets.token_hex(4))
    """Tells answers to these questions from answers to earlier ones."""

    def answers(self, given: Callable[[str], list[str]], *, confirms: bool) -> list[Answers]:
        """`given` has each answer under the numbers of its sheet and its question, such as `0.3`."""
        found = (
            answers_to(seen, asked, [given(f"{sheet}.{n}") for n in range(len(asked))], confirms=confirms)
            for sheet, (seen, asked) in enumerate(self.sheets)
        )
        return [one for one in found if one.edits]


def preview_batch(batch: Batch, progress: Progress) -> Preview:
    """Also puts the batch's files in order: the register, the logs by their dates, then mileage."""
    settings = load_settings()
    registry = load_registry(settings.plugins_dirs)
    preview = _dry_run(batch, settings, registry, progress)
    ordered = sorted(batch.paths, key=lambda path: _rank(path, preview))
    if ordered == batch.paths:
        return preview
    batch.paths = ordered
    return _dry_run(batch, settings, registry, progress)


def _rank(path: Path, preview: Preview) -> tuple[int, datetime]:
    ranks = (
        (("fleet", "log", "mileage").index(seen.role), seen.last_start or datetime.max)
        for seen, _ in preview.sheets
        if seen.file == path.name
    )
    return min(ranks, default=(1, datetime.max))


def _dry_run(batch: Batch, settings: Settings, registry: Registry, progress: Progress) -> Preview:
    preview, survey, mapping = Preview(registry.catalog), Survey(), settings.mapping
    if batch.answers:
        mapping = SCRATCH / "mapping.toml"
        write_whole(mapping, mapping_text(settings, batch.answers))
    try:
        with (
            open_store(settings.db, write=True, memory_limit=settings.memory_limit) as store,
            store.transaction(keep=False),
        ):
            loaded = load_files(
                store,
                batch.paths,
                fleet=settings.fleet,
                mapping=mapping,
                registry=registry,
                progress=progress,
                mode=batch.mode,
                dry_run=True,
                survey=survey,
                currency=settings.currency,
            )
            preview.notes, preview.refusal, preview.overlaps = loaded.notes, loaded.refusal, survey.overlaps
            asked = [*survey.overlaps, *(one for seen in survey.seen for one in warnings_of(seen.doubts))]
            preview.warnings = [one for one in loaded.warnings if one not in asked]
            preview.months = months_of(store.connection, settings.coverage)
    except InputError as error:
        preview.refusal = error.message
    # Files of one layout share their answers, so the one that most needs them asks for all.
    alike: dict[frozenset[str], list[Seen]] = {}
    for seen in sorted(survey.seen, key=lambda one: (not one.fault, -len(one.doubts))):
        alike.setdefault(header_set(seen.known_by), []).append(seen)
    questions = {
        id(group[0]): questions_about(
            replace(group[0], doubts=[doubt for seen in group for doubt in seen.doubts]), registry.catalog
        )
        for group in alike.values()
    }
    preview.sheets = [
        (seen, questions.get(id(seen), []))
        for seen in survey.seen
        if seen.was_read or preview.refusal or any(map(holds_dates, seen.table.samples))
    ]
    return preview
