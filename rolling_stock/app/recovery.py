"""Backups, restoring one, and the page for a depot that cannot be opened."""

from contextlib import suppress
from pathlib import Path

from flask import Blueprint, Response, abort, redirect, request, send_file
from flask.typing import ResponseReturnValue

from rolling_stock.app.desk import Desk, begin, current_desk, dropped_files, from_the_store, job_before, page
from rolling_stock.app.jobs import Job
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Text, tr
from rolling_stock.runs.backups.restoring import CodeNotAllowedError, restore, restored
from rolling_stock.runs.backups.saving import backups, save_backup
from rolling_stock.runs.guided_import.batch import receive
from rolling_stock.runs.open_depot.folder import copy_depot, spare_folder, why_read_only
from rolling_stock.runs.troubles import Trouble, do_without, file_trouble, go_back, store_trouble

routes = Blueprint("recovery", __name__)
# Whatever is wrong, these still answer: reports can be read, and the way out taken.
_ALWAYS_OPEN = ("recovery.", "site.", "static", "reporting.read_report", "reporting.download_report")


@routes.before_app_request
def lead_to_the_way_out() -> ResponseReturnValue | None:
    desk = current_desk()
    if not request.endpoint or request.endpoint.startswith(_ALWAYS_OPEN) or desk.jobs.unfinished():
        return None
    with desk.editing:
        is_stuck = why_read_only() or file_trouble() or store_trouble(in_full=False)
    after = request.args.get("after", "")
    return redirect(f"/trouble?after={after}" if after.isalnum() else "/trouble", 303) if is_stuck else None


def _trouble(desk: Desk) -> Trouble | None:
    with desk.editing:
        return file_trouble() or store_trouble(in_full=True)


@routes.get("/trouble")
def trouble() -> ResponseReturnValue:
    if cause := why_read_only():
        return page("read_only.html", cause=cause, spare=str(spare_folder()))
    desk = current_desk()
    desk.claim.take()
    found, faults = from_the_store(lambda: _trouble(desk))
    if not (found or faults):
        after = request.args.get("after", "")
        return redirect(f"/?after={after}" if after.isalnum() else "/", 303)
    return page("trouble.html", *faults, trouble=found, backups=backups())


@routes.post("/trouble")
def way_out() -> ResponseReturnValue:
    desk = current_desk()
    path, mend = (
        request.form["path"],
        {"back": go_back, "without": do_without}.get(request.form["way"]) or abort(400),
    )

    def work(job: Job) -> None:
        if (found := _trouble(desk)) and str(found.path) == path:
            job.notes.append(mend(found))

    return begin(Job("way out", tr("Saving…"), "/trouble"), work)


@routes.post("/folder")
def move() -> ResponseReturnValue:
    desk, target = current_desk(), Path(request.form["folder"].strip().strip('"'))
    if not why_read_only():
        abort(400)

    def work(job: Job) -> None:
        copy_depot(target)
        desk.claim.move_to(target)
        job.notes.append(tr("Everything is kept in {folder}", folder=str(target)))

    return begin(Job("move", tr("Saving…"), "/trouble"), work)


@routes.post("/backups")
def make_backup() -> ResponseReturnValue:
    def work(job: Job) -> None:
        job.notes.append(
            tr("The backup is saved as {file}. Keep a copy on another disk.", file=str(save_backup()))
        )

    return begin(Job("backup", tr("Saving a backup…"), "/history"), work)


def _backup(name: str) -> Path:
    found = current_desk().brought.get(name) or next(
        (one.path for one in backups() if one.path.name == name), None
    )
    return found or abort(404)


@routes.get("/backups/<name>")
def download_backup(name: str) -> Response:
    return send_file(_backup(name).resolve(), as_attachment=True)


@routes.post("/restore")
def bring_backup() -> ResponseReturnValue:
    batch = receive(dropped_files()[:1])
    current_desk().brought[batch.folder.name] = batch.paths[0]
    return redirect(f"/restore/{batch.folder.name}", 303)


@routes.get("/restore/<name>")
def ask_first(name: str) -> str:
    job = job_before()
    return page("restore.html", name=name, file=_backup(name).name, code=job and job.result)


@routes.post("/restore/<name>")
def restore_backup(name: str) -> ResponseReturnValue:
    path, trusts = _backup(name), "trusted" in request.form
    desk = current_desk()

    def work(job: Job) -> None:
        def agrees(warning: Text) -> bool:
            job.result = warning
            return trusts

        with suppress(CodeNotAllowedError), desk.editing:
            job.notes.append(restored(path, restore(path, agrees, before=_keep_a_way_back)))
            job.leads_to = "/"

    return begin(Job(f"restore {name}", tr("Restoring…"), f"/restore/{name}"), work)


def _keep_a_way_back() -> None:
    """A depot that is empty or broken has none, and its files are kept aside all the same."""
    with suppress(InputError):
        save_backup()
