"""Dropping files, seeing how they were understood, and storing them."""

from dataclasses import replace
from typing import cast

from flask import Blueprint, redirect, request
from flask.typing import ResponseReturnValue

from rolling_stock.app.desk import Desk, begin, current_desk, follow, page
from rolling_stock.app.jobs import Job
from rolling_stock.app.preview_view import SheetView, for_the_page
from rolling_stock.app.reporting import write_report
from rolling_stock.domain.imports import Mode
from rolling_stock.domain.month import Month
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr
from rolling_stock.runs.guided_import.batch import Batch, receive, store_batch
from rolling_stock.runs.guided_import.preview import Preview, preview_batch
from rolling_stock.runs.overview import overview

routes = Blueprint("importing", __name__)


@routes.post("/files")
def upload() -> ResponseReturnValue:
    files = [(one.filename, one.stream) for one in request.files.getlist("files") if one.filename]
    if not files:
        raise InputError(tr("No file was chosen. Choose one, or drop it on the first page."))
    desk, batch = current_desk(), receive(files)
    name = batch.folder.name
    desk.batches[name] = batch

    def work(job: Job) -> None:
        _look(desk, name, batch, job)

    return begin(Job(f"read {name}", tr("Reading the files…"), f"/files/{name}"), work)


def _look(desk: Desk, name: str, batch: Batch, job: Job) -> Preview:
    preview = preview_batch(batch, job.tell)
    desk.batches[name], desk.previews[name] = batch, preview
    return preview


@routes.get("/files/<name>")
def show(name: str) -> ResponseReturnValue:
    desk = current_desk()
    if name not in desk.batches:
        return redirect("/")
    preview = desk.previews.get(name)
    return page(
        "preview.html",
        name=name,
        batch=desk.batches[name],
        preview=preview,
        sheets=[SheetView(seen, asked, preview.catalog) for seen, asked in preview.sheets] if preview else [],
        for_the_page=for_the_page,
    )


@routes.post("/files/<name>")
def answer(name: str) -> ResponseReturnValue:
    desk, form = current_desk(), request.form
    action = form.get("action", "apply")
    if name in desk.stored_by:
        return follow(desk.stored_by[name])

    def work(job: Job) -> None:
        if name not in desk.batches:
            job.leads_to = "/"
            job.notes.append(tr("These files are no longer waiting: they were stored or discarded."))
        elif action == "discard":
            desk.previews.pop(name, None)
            desk.batches.pop(name).discard()
            job.leads_to = "/"
        elif name not in desk.previews:
            _look(desk, name, desk.batches[name], job)
        elif form.get("version") != desk.previews[name].version:
            job.faults.append(tr("These files were read again meanwhile. Check them as they are now."))
        else:
            batch, shown = desk.batches[name], desk.previews[name]
            answers = shown.answers(form.getlist, confirms=action != "store")
            mode = cast(Mode, form["mode"]) if form.get("mode") in ("", "replace", "add") else batch.mode
            changed, now = replace(batch, answers=[*batch.answers, *answers], mode=mode), shown
            if action != "store" or changed != batch:
                now = _look(desk, name, changed, job)
            if action == "store" and not now.refusal:
                # A month that the user left as it was offered follows what the answers made of the log.
                month = form.get("month") if form.get("month") != str(shown.months.offered) else None
                _store(desk, name, Month.parse(month) if month else None, job)

    title = tr("Storing the files…") if action == "store" else tr("Reading the files…")
    return begin(Job(f"{action} {name}", title, f"/files/{name}"), work)


def _store(desk: Desk, name: str, month: Month | None, job: Job) -> None:
    job.tell(tr("Storing the files…"))
    store_batch(desk.batches[name], job.tell)
    del desk.batches[name], desk.previews[name]
    desk.stored_by[name], job.leads_to = job, "/"
    job.notes.append(tr("The files are stored."))
    if month := month or overview().months.offered:
        write_report(month, desk.language.code, job)
