"""Dropping files, seeing how they were understood, and storing them."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import cast

from flask import Blueprint, redirect, request
from flask.typing import ResponseReturnValue
from werkzeug.datastructures import MultiDict

from rolling_stock.analysis.facts.books import Scope
from rolling_stock.app.desk import Desk, begin, current_desk, dropped_files, follow, page
from rolling_stock.app.history import back_up
from rolling_stock.app.jobs import Job
from rolling_stock.app.preview_view import SheetView
from rolling_stock.app.reporting import write_report
from rolling_stock.domain.imports import Mode
from rolling_stock.domain.month import Month
from rolling_stock.domain.names import kind_name
from rolling_stock.importing.month_changes import sentences
from rolling_stock.language.text import tr
from rolling_stock.runs.guided_import.batch import Batch, end_of, receive
from rolling_stock.runs.guided_import.preview import Preview, preview_batch, store_batch
from rolling_stock.store.reconcile.open_repairs import OpenRepair

routes = Blueprint("importing", __name__)
_READ_AGAIN = tr("These files were read again meanwhile. Check them as they are now.")


@routes.post("/files")
def upload() -> ResponseReturnValue:
    desk, batch = current_desk(), receive(dropped_files())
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
        kind_name=kind_name,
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
            job.faults.append(_READ_AGAIN)
        else:
            _apply(desk, name, form, job)

    title = tr("Storing the files…") if action == "store" else tr("Reading the files…")
    return begin(Job(f"{action} {name}", title, f"/files/{name}"), work)


def _apply(desk: Desk, name: str, form: "MultiDict[str, str]", job: Job) -> None:
    batch, shown, stores = desk.batches[name], desk.previews[name], form.get("action") == "store"
    changed = replace(
        batch,
        answers=[*batch.answers, *shown.answers(form.getlist, confirms=not stores)],
        mode=cast(Mode, form["mode"]) if form.get("mode") in ("", "replace", "add") else batch.mode,
        ends=_ends(shown, form),
    )
    now = shown if stores and changed == batch and not shown.refusal else _look(desk, name, changed, job)
    if not stores or now.refusal:
        return
    if now.review.strangers and "ours" not in form:
        job.faults.append(tr("First say whether these files belong here."))
    elif list(now.review.months) != list(shown.review.months):
        job.faults.append(
            tr("Nothing is stored yet. Your answers change earlier months: check them, and store again.")
        )
    else:
        # A month that the user left as it was offered follows what the answers made of the log.
        month = form.get("month") if form.get("month") != str(shown.months.offered) else None
        _store(desk, name, Month.parse(month) if month else now.months.offered, job)


def _ends(shown: Preview, form: Mapping[str, str]) -> dict[OpenRepair, datetime]:
    ends = {}
    for number, repair in enumerate(shown.open_repairs):
        if text := form.get(f"end.{number}", "").strip():
            ends[repair] = end_of(repair, text)
    return ends


def _store(desk: Desk, name: str, month: Month | None, job: Job) -> None:
    job.tell(tr("Storing the files…"))
    batch, preview = desk.batches[name], desk.previews[name]
    with desk.editing:
        is_stored = store_batch(batch, preview)
    if not is_stored:
        _look(desk, name, batch, job)
        job.faults.append(_READ_AGAIN)
        return
    del desk.batches[name], desk.previews[name]
    desk.stored_by[name], job.leads_to = job, "/"
    job.notes += [tr("The files are stored."), *sentences(preview.review.months)]
    try:
        if month:
            write_report(month, Scope(), desk.language.code, job)
    finally:
        back_up(job)
