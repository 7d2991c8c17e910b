"""The first page, the reports, and the history of the store."""

import io
import re
from collections.abc import Callable
from pathlib import Path

from flask import Blueprint, Response, abort, request, send_file
from flask.typing import ResponseReturnValue

from rolling_stock.app.desk import begin, current_desk, page
from rolling_stock.app.guards import REPORT_POLICY
from rolling_stock.app.jobs import Job
from rolling_stock.domain.month import Month
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr
from rolling_stock.orchestrator import Request, run_month
from rolling_stock.runs.backup import backups, save_backup
from rolling_stock.runs.blank_workbook import blank_workbook
from rolling_stock.runs.demo import run_demo
from rolling_stock.runs.export import export
from rolling_stock.runs.guided_import.questions.columns import ROLES
from rolling_stock.runs.imports import undo
from rolling_stock.runs.open_depot.folder import DEMO, SCRATCH
from rolling_stock.runs.open_depot.settings import load_settings
from rolling_stock.runs.overview import overview, past_reports, report_file

routes = Blueprint("reporting", __name__)
_BODY = re.compile(r"<body[^>]*>|\Z")


def with_overview(template: str, **values: object) -> str:
    """While a job or a command has the store, the page says so and shows the rest."""
    jobs = current_desk().jobs
    try:
        return page(template, overview=None if jobs.unfinished() else jobs.call(overview), **values)
    except InputError as error:
        return page(template, error.message, overview=None, **values)


@routes.get("/")
def home() -> str:
    return with_overview("home.html", reports=past_reports(), waiting=dict(current_desk().batches))


@routes.get("/history")
def history() -> str:
    return with_overview("history.html", backups=backups(), roles=ROLES)


@routes.post("/reports")
def make_report() -> ResponseReturnValue:
    month, language = Month.parse(request.form["month"]), current_desk().language.code
    job = Job(f"report {month} {language}", tr("Writing the report…"), "/")
    return begin(job, lambda job: write_report(month, language, job))


def write_report(month: Month, language: str, job: Job) -> None:
    job.tell(tr("The report for {month} is being written…", month=month))
    files = Request(month=month, out=report_file(month, "html"), xlsx=report_file(month, "xlsx"))
    job.faults += run_month(files, load_settings(language=language), job.tell).faults
    job.leads_to = f"/reports/{month}"


@routes.post("/demo")
def demo() -> ResponseReturnValue:
    language = current_desk().language.code

    def work(job: Job) -> None:
        job.faults += run_demo(DEMO, language).faults
        job.leads_to = "/reports/demo"

    return begin(Job("demo", tr("Simulating a depot. None of its figures is real."), "/"), work)


def _report(name: str, suffix: str) -> Path:
    path = DEMO / f"report.{suffix}" if name == "demo" else report_file(Month.parse(name), suffix)
    return path if path.is_file() else abort(404)


@routes.get("/reports/<name>")
def read_report(name: str) -> Response:
    """The report itself, under a bar that is neither printed nor downloaded."""
    bar, text = page("report_bar.html", name=name), _report(name, "html").read_text(encoding="utf-8")
    html = _BODY.sub(lambda body: body[0] + bar, text, count=1)
    return Response(html, headers={"Content-Security-Policy": REPORT_POLICY})


@routes.get("/reports/<name>/<any(html, xlsx):suffix>")
def download_report(name: str, suffix: str) -> Response:
    path = _report(name, suffix)
    # From memory, since Windows cannot replace a file that a slow download holds open.
    return _download(path.read_bytes(), path.name)


def _download(data: bytes, name: str) -> Response:
    return send_file(io.BytesIO(data), as_attachment=True, download_name=name)


@routes.get("/blank-workbook")
def blank() -> Response:
    language = current_desk().language
    return _download(blank_workbook(language), language.say(tr("blank-log.xlsx")))


@routes.get("/set-aside")
def set_aside() -> Response:
    def work() -> bytes:
        export("set-aside", None, path := SCRATCH / "set-aside.csv")
        return path.read_bytes()

    return _download(current_desk().jobs.call(work), "set-aside.csv")


def _in_history(key: str, work: Callable[[Job], None]) -> ResponseReturnValue:
    return begin(Job(key, tr("Saving…"), "/history"), work)


@routes.post("/imports/<int:number>/undo")
def undo_import(number: int) -> ResponseReturnValue:
    def work(job: Job) -> None:
        files = [one.name for one in undo(number, None).files]
        job.notes.append(tr("Import {number} is undone: {files}.", number=number, files=files))
        job.notes.append(tr("Reports written before stay as they were. Write them again to see the change."))

    return _in_history(f"undo {number}", work)


@routes.post("/backups")
def make_backup() -> ResponseReturnValue:
    def work(job: Job) -> None:
        job.notes.append(
            tr("The backup is saved as {file}. Keep a copy on another disk.", file=str(save_backup()))
        )

    return _in_history("backup", work)


@routes.get("/backups/<name>")
def download_backup(name: str) -> Response:
    path = next((one for one in backups() if one.name == name), None) or abort(404)
    return send_file(path.resolve(), as_attachment=True)
