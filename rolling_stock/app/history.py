"""The imports with their undo and redo, and the store's tables as workbooks."""

from flask import Blueprint, Response, abort, request
from flask.typing import ResponseReturnValue

from rolling_stock.app.desk import begin, current_desk, download, from_the_store, job_before, page
from rolling_stock.app.jobs import Job
from rolling_stock.domain.names import ROLES
from rolling_stock.importing.month_changes import sentences
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Text, tr
from rolling_stock.runs.backups.saving import AUTOMATIC_KEPT, backups, save_automatically
from rolling_stock.runs.export import export_workbook
from rolling_stock.runs.imports import reverse
from rolling_stock.runs.overview import overview
from rolling_stock.store.exporting import Contents
from rolling_stock.store.reconcile.open_repairs import TYPED_ENDS

routes = Blueprint("history", __name__)
_NAMES = {"log": tr("log.xlsx"), "register": tr("register.xlsx"), "set-aside": tr("rows-to-mend.xlsx")}


@routes.app_template_filter()
def file_name(name: str) -> Text:
    return tr("The ends that you typed") if name == TYPED_ENDS else name


@routes.get("/history")
def history() -> str:
    shown, faults = from_the_store(overview)
    return page("history.html", *faults, overview=shown, backups=backups(), roles=ROLES, kept=AUTOMATIC_KEPT)


@routes.post("/imports/<int:number>/<any(undo, redo):step>")
def undo_or_redo(number: int, step: str) -> ResponseReturnValue:
    """It is first tried and shown, and done only when the user comes back with `confirmed`."""
    is_confirmed, is_redo = "confirmed" in request.form, step == "redo"

    def work(job: Job) -> None:
        reversal = reverse(number, None, redo=is_redo, dry_run=not is_confirmed)
        if not is_confirmed:
            job.result, job.leads_to = reversal, f"/imports/{number}/{step}"
            return
        values = {"number": number, "files": [file_name(one.name) for one in reversal.summary.files]}
        said = (
            tr("Import {number} is redone: {files}.", **values)
            if is_redo
            else tr("Import {number} is undone: {files}.", **values)
        )
        job.notes += [said, *sentences(reversal.months)]
        back_up(job)

    return begin(Job(f"{step} {number} {is_confirmed}", tr("Working out what changes…"), "/history"), work)


@routes.get("/imports/<int:number>/<any(undo, redo):step>")
def ask_first(number: int, step: str) -> str:
    job = job_before()
    if not job or job.leads_to != request.path:
        abort(404)
    return page("reversal.html", number=number, step=step, reversal=job.result, roles=ROLES)


def back_up(job: Job) -> None:
    """What was done stays done, even if no backup can be saved."""
    job.tell(tr("Saving a backup…"))
    try:
        save_automatically()
    except InputError as error:
        job.faults.append(tr("No backup was saved. {fault}", fault=error.message))


@routes.get('/export/<any(log, register, "set-aside"):contents>')
def export(contents: Contents) -> Response:
    language = current_desk().language
    data, faults = from_the_store(lambda: export_workbook(contents, language))
    if data is None:
        raise InputError(
            faults[0] if faults else tr("The program is busy with the store. Try again when it has finished.")
        )
    return download(data, language.say(_NAMES[contents]))
