"""What one running app keeps between requests, and how its pages answer."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from flask import current_app, redirect, render_template, request
from werkzeug import Response

from rolling_stock.app.jobs import Job, Jobs
from rolling_stock.domain.settings import SETTINGS_FILE
from rolling_stock.intake.files.documents import read_document
from rolling_stock.language.catalogues import load_language
from rolling_stock.language.errors import InputError
from rolling_stock.language.system import system_language
from rolling_stock.language.text import Language, Text
from rolling_stock.runs.guided_import.batch import Batch
from rolling_stock.runs.guided_import.preview import Preview
from rolling_stock.runs.open_depot.settings import load_settings

_WAIT_SECONDS = 1.0


@dataclass
class Desk:
    language: Language
    jobs: Jobs = field(default_factory=Jobs)
    batches: dict[str, Batch] = field(default_factory=dict)
    previews: dict[str, Preview] = field(default_factory=dict)
    stored_by: dict[str, Job] = field(default_factory=dict)


def current_desk() -> Desk:
    desk: Desk = current_app.extensions["desk"]
    return desk


def first_language(chosen: str | None) -> Language:
    """--lang, else the settings', else the system's. Faulty settings must not keep the page from saying so."""
    with suppress(InputError):
        code = chosen or read_document(SETTINGS_FILE).get("language") or system_language()
        return load_language(str(code), load_settings().plugins_dirs)
    return load_language(chosen or system_language())


def page(template: str, *faults: Text, **values: Any) -> str:
    """With what the job that led here has to say."""
    job = current_desk().jobs.get(request.args.get("after", ""))
    notes, earlier = (job.notes, job.faults) if job else ([], [])
    return render_template(template, notes=notes, faults=list(dict.fromkeys([*earlier, *faults])), **values)


def begin(job: Job, work: Callable[[Job], None]) -> Response:
    """Short work needs no page of progress."""
    job = current_desk().jobs.start(job, work)
    job.done.wait(_WAIT_SECONDS)
    return follow(job)


def follow(job: Job) -> Response:
    return redirect(f"{job.leads_to}?after={job.id}" if job.done.is_set() else f"/jobs/{job.id}", 303)
