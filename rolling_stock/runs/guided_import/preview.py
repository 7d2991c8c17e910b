"""What storing a batch would do, from the very import that is then stored, and what there is to ask first."""

import csv
import secrets
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from rolling_stock.domain.series import Catalog
from rolling_stock.domain.settings import Settings
from rolling_stock.importing.loading import Review, load_files
from rolling_stock.intake.columns.guessing import holds_dates
from rolling_stock.intake.forms.survey import Seen
from rolling_stock.intake.shape.headers import header_set
from rolling_stock.intake.staging.doubts import warnings_of
from rolling_stock.intake.staging.stage import Progress
from rolling_stock.intake.text.vocabulary import concepts_in
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Text
from rolling_stock.plugin_api.registry import Registry, load_registry
from rolling_stock.report.render.files import write_whole
from rolling_stock.runs.guided_import.answers import Answers, answers_to, mapping_text
from rolling_stock.runs.guided_import.batch import Batch
from rolling_stock.runs.guided_import.prepared import Prepared
from rolling_stock.runs.guided_import.questions import questions_about
from rolling_stock.runs.guided_import.questions.question import Question
from rolling_stock.runs.open_depot.folder import SCRATCH
from rolling_stock.runs.open_depot.settings import load_settings
from rolling_stock.runs.overview import Months, months_of
from rolling_stock.store import open_store
from rolling_stock.store.reconcile.open_repairs import OpenRepair


@dataclass
class Preview:
    catalog: Catalog
    review: Review = field(default_factory=Review)
    prepared: Prepared | None = None
    sheets: list[tuple[Seen, list[Question]]] = field(default_factory=list)
    open_repairs: Sequence[OpenRepair] = ()
    """Those that lack an end, after those that the user has just given one."""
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
    settings = load_settings()
    registry = load_registry(settings.plugins_dirs, needs_models=False)
    preview = Preview(registry.catalog)
    try:
        _prepare(preview, batch, settings, registry, progress)
    except InputError as error:
        preview.refusal = error.message
    seen_files = [one for one in preview.review.seen if one.file != batch.ends_file.name]
    # Files of one layout share their answers, so the one that most needs them asks for all.
    alike: dict[frozenset[str], list[Seen]] = {}
    for seen in sorted(seen_files, key=lambda one: (not one.fault, -len(one.doubts))):
        alike.setdefault(header_set(seen.known_by), []).append(seen)
    questions = {
        id(group[0]): questions_about(
            replace(group[0], doubts=[doubt for seen in group for doubt in seen.doubts]), registry.catalog
        )
        for group in alike.values()
    }
    preview.sheets = [
        (seen, questions.get(id(seen), []))
        for seen in seen_files
        if seen.was_read or preview.refusal or any(map(holds_dates, seen.table.samples))
    ]
    preview.open_repairs = list(dict.fromkeys([*batch.ends, *preview.review.open_repairs]))
    return preview


def store_batch(batch: Batch, preview: Preview) -> bool:
    """False if the depot has changed since the preview, which must then be made again."""
    if preview.refusal or not (preview.prepared and preview.prepared.commit(preview.review.number)):
        return False
    batch.keep()
    return True


def _prepare(
    preview: Preview, batch: Batch, settings: Settings, registry: Registry, progress: Progress
) -> None:
    review, mapping = preview.review, settings.mapping
    preview.prepared = prepared = Prepared.begin(batch.store_copy, mapping_text(settings, batch.answers))
    if batch.answers:
        write_whole(mapping := SCRATCH / "mapping.toml", prepared.mapping)
    # The register is best read first, since it tells the series of the log's units.
    paths = sorted(batch.paths, key=lambda path: "fleet" not in concepts_in(path.stem))
    with (
        open_store(prepared.copy, write=True, memory_limit=settings.memory_limit) as store,
        store.transaction(),
    ):
        loaded = load_files(
            store,
            [*paths, *_written_ends(batch)],
            fleet=settings.fleet,
            mapping=mapping,
            registry=registry,
            progress=progress,
            mode=batch.mode,
            dry_run=True,
            review=review,
            settings=settings,
        )
        preview.notes, preview.refusal = loaded.notes, loaded.refusal
        asked = [*review.overlaps, *(one for seen in review.seen for one in warnings_of(seen.doubts))]
        preview.warnings = [one for one in loaded.warnings if one not in asked]
        preview.months = months_of(store.connection, settings.coverage)


def _written_ends(batch: Batch) -> list[Path]:
    """The ends that the user typed are a small log of their own, which goes and comes with the import."""
    batch.ends_file.unlink(missing_ok=True)
    if not batch.ends:
        return []
    with batch.ends_file.open("w", encoding="utf-8", newline="") as file:
        rows = [
            (one.unit, one.series, one.kind, one.start.date() if one.coarse else one.start, end)
            for one, end in batch.ends.items()
        ]
        csv.writer(file).writerows([("unit", "series", "kind", "start", "end"), *rows])
    return [batch.ends_file]
