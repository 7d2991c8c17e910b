"""The forms over the settings and the series."""

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from rolling_stock.app.desk import current_desk, page
from rolling_stock.app.reporting import with_overview
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Text, tr
from rolling_stock.plugin_api.registry import load_registry
from rolling_stock.runs.edit.entries import Typed
from rolling_stock.runs.edit.series import MEASURES, save_series, series_form
from rolling_stock.runs.edit.settings import save_settings, settings_form
from rolling_stock.runs.open_depot.settings import load_settings

routes = Blueprint("editing", __name__)
_SAVED = tr("Saved. The next report will use it.")


def _typed() -> Typed:
    """Only what differs from what the form showed, so that an older tab does not undo a newer one's changes."""
    form = request.form
    names = [key.removeprefix("was:") for key in form if key.startswith("was:")]
    return {name: form.getlist(name) for name in names if "|".join(form.getlist(name)) != form[f"was:{name}"]}


@routes.route("/settings", methods=["GET", "POST"])
def settings() -> ResponseReturnValue:
    jobs, typed = current_desk().jobs, _typed()
    refusal: Text | None = None
    saved: Text | None = None
    if request.method == "POST":
        try:
            jobs.call(lambda: save_settings(typed))
            saved, typed = _SAVED, {}
        except InputError as error:
            refusal = error.message
    groups, catalog = jobs.call(
        lambda: (settings_form(), load_registry(load_settings().plugins_dirs).catalog)
    )
    return with_overview(
        "settings.html", groups=groups, catalog=catalog, typed=typed, saved=saved, refusal=refusal
    )


@routes.route("/series", methods=["GET", "POST"])
def series() -> ResponseReturnValue:
    desk, typed = current_desk(), _typed()
    name, from_log = (
        request.args["name"],
        {"practice": True, "norms": False}.get(request.args.get("start", "")),
    )
    refusal: Text | None = None
    saved: Text | None = None
    if request.method == "POST":
        try:
            desk.jobs.call(lambda: save_series(series_form(name, from_log=from_log), typed, desk.language))
            saved, typed = _SAVED, {}
        except InputError as error:
            refusal = error.message
    form = desk.jobs.call(lambda: series_form(name, from_log=from_log))
    return page(
        "series.html", name=name, form=form, measures=MEASURES, typed=typed, saved=saved, refusal=refusal
    )
