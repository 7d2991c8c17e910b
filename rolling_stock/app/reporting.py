"""The first page, the reports and their editions, the year ahead, the demo, and the fit of a table of lives."""

import re
from pathlib import Path

from flask import Blueprint, Response, abort, request
from flask.typing import ResponseReturnValue

from rolling_stock.analysis.facts.books import Scope
from rolling_stock.app.desk import (
    begin,
    current_desk,
    download,
    dropped_files,
    from_the_store,
    job_before,
    page,
)
from rolling_stock.app.guards import REPORT_POLICY
from rolling_stock.app.jobs import Job
from rolling_stock.domain.month import Month
from rolling_stock.language.text import tr
from rolling_stock.runs.blank_workbook import blank_workbook
from rolling_stock.runs.demo import run_demo
from rolling_stock.runs.edit.settings import mark_month
from rolling_stock.runs.editions import Edition, editions, stale_editions, write_edition
from rolling_stock.runs.fit.from_file import fit_file
from rolling_stock.runs.guided_import.batch import receive
from rolling_stock.runs.open_depot.folder import DEMO, SCRATCH
from rolling_stock.runs.open_depot.settings import load_settings
from rolling_stock.runs.overview import overview
from rolling_stock.runs.year_ahead import what_if_form, write_year_ahead

routes = Blueprint("reporting", __name__)
_BODY = re.compile(r"<body[^>]*>|\Z")
_OTHER_PAGES = {
    "demo": DEMO / "report.html",
    "lives": SCRATCH / "lives.html",
    "year-ahead": SCRATCH / "year-ahead.html",
}
_MARKS = {
    "covered": tr("The log covers it whole"),
    "missing": tr("Its rows are missing"),
    "": tr("As the program finds"),
}


@routes.get("/")
def home() -> str:
    kept = editions()
    found, faults = from_the_store(lambda: (overview(), stale_editions(kept)))
    shown, stale = found or (None, {})
    return page(
        "home.html",
        *faults,
        overview=shown,
        editions=kept,
        stale=stale,
        waiting=dict(current_desk().batches),
        marks=_MARKS,
        coverage=load_settings().coverage,
    )


@routes.post("/reports")
def make_report() -> ResponseReturnValue:
    month, language = Month.parse(request.form["month"]), current_desk().language.code
    scope = Scope(*(tuple(filter(None, request.form.getlist(name))) for name in ("depot", "series")))
    job = Job(f"report {month} {scope} {language}", tr("Writing the report…"), "/")
    return begin(job, lambda job: write_report(month, scope, language, job))


def write_report(month: Month, scope: Scope, language: str, job: Job) -> None:
    job.tell(tr("The report for {month} is being written…", month=month))
    edition, faults = write_edition(month, scope, language, job.tell)
    job.faults += faults
    job.leads_to = f"/reports/{edition.name}"


@routes.post("/coverage")
def mark() -> ResponseReturnValue:
    month, state = Month.parse(request.form["month"]), request.form["mark"]

    def work(job: Job) -> None:
        mark_month(month, state)
        job.notes.append(tr("{kind}: {what}", kind=month, what=_MARKS.get(state, _MARKS[""])))

    return begin(Job(f"mark {month} {state}", tr("Saving…"), "/"), work)


@routes.post("/demo")
def demo() -> ResponseReturnValue:
    language = current_desk().language.code

    def work(job: Job) -> None:
        job.faults += run_demo(DEMO, language).faults
        job.leads_to = "/reports/demo"

    return begin(Job("demo", tr("Simulating a depot. None of its figures is real."), "/"), work)


@routes.get("/year-ahead")
def year_ahead() -> str:
    shown, faults = from_the_store(overview)
    entries, refused = what_if_form(shown.series if shown else ()), job_before()
    typed = refused.result if refused and isinstance(refused.result, dict) else {}
    return page("year_ahead.html", *faults, overview=shown, entries=entries, typed=typed)


@routes.post("/year-ahead")
def draw_up() -> ResponseReturnValue:
    month, language = Month.parse(request.form["month"]), current_desk().language.code
    typed = request.form.to_dict(flat=False)

    def work(job: Job) -> None:
        write_year_ahead(month, typed, language, _OTHER_PAGES["year-ahead"])
        job.leads_to = "/reports/year-ahead"

    job = Job(f"year {typed} {language}", tr("Drawing up the programme…"), "/year-ahead", result=typed)
    return begin(job, work)


@routes.get("/lives")
def lives() -> str:
    return page("lives.html")


@routes.post("/lives")
def fit() -> ResponseReturnValue:
    batch, language = receive(dropped_files()[:1]), current_desk().language

    def work(job: Job) -> None:
        try:
            job.notes += fit_file(
                batch.paths[0], None, "auto", {}, language, _OTHER_PAGES["lives"], None
            ).warnings
        finally:
            batch.discard()
        job.leads_to = "/reports/lives"

    return begin(Job(f"fit {batch.folder.name}", tr("Fitting the lives…"), "/lives"), work)


def _edition(name: str) -> Edition | None:
    return next((one for one in editions() if one.name == name), None)


def _file(name: str, suffix: str) -> Path:
    path = _OTHER_PAGES.get(name) or (_edition(name) or abort(404)).file("html")
    return path.with_suffix(f".{suffix}")


@routes.get("/reports/<name>")
def read_report(name: str) -> Response:
    """The report itself, under a bar that is neither printed nor downloaded."""
    text, edition = _existing(_file(name, "html")).read_text(encoding="utf-8"), _edition(name)
    alike = [
        one for one in editions() if edition and (one.month, one.scope) == (edition.month, edition.scope)
    ]
    stale = from_the_store(lambda: stale_editions(alike))[0] if alike else None
    bar = page(
        "report_bar.html",
        name=name,
        has_workbook=_file(name, "xlsx").is_file(),
        later=alike[0] if alike and alike[0].name != name else None,
        stale=(stale or {}).get(name),
    )
    html = _BODY.sub(lambda body: body[0] + bar, text, count=1)
    return Response(html, headers={"Content-Security-Policy": REPORT_POLICY})


@routes.get("/reports/<name>/<any(html, xlsx):suffix>")
def download_report(name: str, suffix: str) -> Response:
    path = _existing(_file(name, suffix))
    return download(path.read_bytes(), path.name)


def _existing(path: Path) -> Path:
    return path if path.is_file() else abort(404)


@routes.get("/blank-workbook")
def blank() -> Response:
    language = current_desk().language
    return download(blank_workbook(language), language.say(tr("blank-log.xlsx")))
