"""The pages put together, with what they all share: language, progress and failure."""

import _thread
import mimetypes
import re
import signal
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from flask import Blueprint, Flask, abort, redirect, request
from flask.typing import ResponseReturnValue
from jinja2 import StrictUndefined, Undefined, pass_context
from markupsafe import Markup
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from rolling_stock.app import editing, guide, history, importing, recovery, reporting
from rolling_stock.app.desk import Desk, current_desk, first_language, follow, page
from rolling_stock.app.guards import UPLOAD_FILES, UPLOAD_MEGABYTES, guard
from rolling_stock.app.jobs import explained
from rolling_stock.domain.settings import SETTINGS_FILE
from rolling_stock.language.changes import from_to
from rolling_stock.language.doors import fixes_in
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Message, Name, Text, tr
from rolling_stock.runs.edit.settings import change_settings

_LANGUAGES = {"uk": "Українська", "en": "English"}
_TOO_LARGE = tr(
    "The files are larger than {limit} MB together, or more than {files:,d}. "
    "Give fewer at a time, or pack them in a ZIP.",
    limit=UPLOAD_MEGABYTES,
    files=UPLOAD_FILES,
)
_FIXES = {
    "files": ("/", tr("Drop a file")),
    "set-aside": ("/history#set-aside", tr("Rows to mend")),
    "coverage": ("/#coverage", tr("Mark a month")),
    "settings": ("/settings", tr("Settings")),
    "trouble": ("/trouble", tr("Show the way out")),
}
routes = Blueprint("site", __name__)


def create_site(desk: Desk, token: str, port: int) -> Flask:
    def shown(value: Any) -> Any:
        is_worded = isinstance(value, Message | Name) or not isinstance(value, str | Markup | Undefined)
        return desk.language.say(value) if is_worded else value

    # Python takes these from Windows' registry, where another program may have called them plain text.
    for suffix, kind in ((".js", "text/javascript"), (".css", "text/css")):
        mimetypes.add_type(kind, suffix)
    site = Flask(__name__)
    site.extensions["desk"] = desk
    site.jinja_options = {
        "finalize": pass_context(lambda _, value: shown(value)),
        "undefined": StrictUndefined,
        "trim_blocks": True,
    }
    site.jinja_env.globals.update(
        tr=tr,
        desk=desk,
        languages=_LANGUAGES,
        folder=lambda: str(Path.cwd()),
        links=lambda text: [_FIXES[one] for one in fixes_in(text)],
        from_to=from_to,
        limit=UPLOAD_MEGABYTES,
        too_large=_TOO_LARGE,
    )
    guard(site, desk, token, port)
    site.register_blueprint(routes)
    for part in (recovery, importing, reporting, history, editing, guide):
        site.register_blueprint(part.routes)
    site.register_error_handler(Exception, _failure)
    return site


def _failure(error: Exception) -> ResponseReturnValue:
    if not isinstance(error, HTTPException):
        return page("failure.html", explained(error))
    gone: Text = tr("There is no such page, or it is out of date. Go back to the first page.")
    return page(
        "failure.html", _TOO_LARGE if isinstance(error, RequestEntityTooLarge) else gone
    ), error.code or 400


@routes.get("/jobs/<job_id>")
def progress(job_id: str) -> ResponseReturnValue:
    job = current_desk().jobs.get(job_id) or abort(404)
    return follow(job) if job.done.is_set() else page("progress.html", job=job)


@routes.get("/jobs/<job_id>/state")
def state(job_id: str) -> ResponseReturnValue:
    desk = current_desk()
    job = desk.jobs.get(job_id) or abort(404)
    return {"done": job.done.wait(0.4), "step": desk.language.say(job.step)}


@routes.post("/language")
def choose_language() -> ResponseReturnValue:
    desk, code = current_desk(), request.form["language"]
    if code not in _LANGUAGES:
        abort(400)
    desk.language = first_language(code)
    back = request.form.get("back", "/")
    # Settings that are broken or cannot be written keep the language for this run alone.
    with suppress(InputError), desk.editing:
        if SETTINGS_FILE.exists():
            change_settings({("language",): code})
    return redirect(back if re.fullmatch(r"/(\w[\w./-]*)?", back) else "/", 303)


@routes.post("/quit")
def stop() -> ResponseReturnValue:
    if busy := current_desk().jobs.unfinished():
        return redirect(f"/jobs/{busy[-1].id}", 303)
    # Once the last page has been sent.
    threading.Timer(1, _thread.interrupt_main, [signal.SIGTERM]).start()
    return page("stopped.html")
