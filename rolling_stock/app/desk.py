"""What one running app keeps between requests, and how its pages answer."""

import io
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any, TypeVar

from flask import Response as FileResponse
from flask import abort, current_app, redirect, render_template, request, send_file
from werkzeug import Response

from rolling_stock.app.claim import Claim
from rolling_stock.app.jobs import Job, Jobs
from rolling_stock.domain.settings import SETTINGS_FILE
from rolling_stock.intake.files.documents import read_document
from rolling_stock.language.catalogues import catalogue_folders, load_language
from rolling_stock.language.errors import InputError
from rolling_stock.language.system import system_language
from rolling_stock.language.text import Language, Text, tr
from rolling_stock.plugin_api.registry import load_registry
from rolling_stock.runs.guided_import.batch import Batch
from rolling_stock.runs.guided_import.preview import Preview
from rolling_stock.runs.open_depot.settings import load_settings
from rolling_stock.store.file.faults import BrokenStoreError

T = TypeVar("T")
_WAIT_SECONDS = 1.0


@dataclass
class Desk:
    language: Language
    claim: Claim
    jobs: Jobs = field(default_factory=Jobs)
    editing: threading.RLock = field(default_factory=threading.RLock)
    """Held while the settings, the answers or a series are changed."""
    batches: dict[str, Batch] = field(default_factory=dict)
    previews: dict[str, Preview] = field(default_factory=dict)
    stored_by: dict[str, Job] = field(default_factory=dict)
    brought: dict[str, Path] = field(default_factory=dict)
    """Backups that were uploaded."""


def current_desk() -> Desk:
    desk: Desk = current_app.extensions["desk"]
    return desk


def first_language(chosen: str | None) -> Language:
    """--lang, else the settings', else the system's. Faulty settings must not keep the page from saying so."""
    code, folders = chosen, catalogue_folders(load_registry().models.values())
    with suppress(InputError):
        code = chosen or read_document(SETTINGS_FILE).get("language")
    with suppress(InputError):
        folders += load_settings().plugins_dirs
    with suppress(InputError):
        return load_language(str(code or system_language()), folders).plain
    return load_language(chosen or system_language()).plain


def job_before() -> Job | None:
    """The job that led to this page."""
    return current_desk().jobs.get(request.args.get("after", ""))


def page(template: str, *faults: Text, **values: Any) -> str:
    """With what the job that led here has to say."""
    job = job_before()
    notes, earlier = (job.notes, job.faults) if job else ([], [])
    faults = tuple(one for one in faults if one not in earlier)
    return render_template(template, notes=notes, faults=[*earlier, *faults], **values)


def from_the_store(look: Callable[[], T]) -> tuple[T | None, list[Text]]:
    """While a job or a command has the store, a page says so and shows the rest."""
    try:
        return current_desk().jobs.if_idle(look), []
    except InputError as error:
        if isinstance(error, BrokenStoreError) and request.endpoint != "reporting.read_report":
            abort(redirect("/trouble", 303))
        return None, [error.message]


def begin(job: Job, work: Callable[[Job], None]) -> Response:
    """Short work needs no page of progress."""
    job = current_desk().jobs.start(job, work)
    job.done.wait(_WAIT_SECONDS)
    return follow(job)


def follow(job: Job) -> Response:
    return redirect(f"{job.leads_to}?after={job.id}" if job.done.is_set() else f"/jobs/{job.id}", 303)


def dropped_files() -> list[tuple[str, IO[bytes]]]:
    if files := [(one.filename, one.stream) for one in request.files.getlist("files") if one.filename]:
        return files
    raise InputError(tr("No file was chosen. Choose one, or drop it on the first page."))


def download(data: bytes, name: str) -> FileResponse:
    """From memory, since Windows cannot replace a file that a slow download holds open."""
    return send_file(io.BytesIO(data), as_attachment=True, download_name=name)
