"""The forms over the settings and the series."""

from collections.abc import Callable
from typing import Any

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from rolling_stock.app.desk import current_desk, from_the_store, page
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Text, tr
from rolling_stock.runs.edit.entries import Typed
from rolling_stock.runs.edit.series import (
    HEADERS,
    measured_practice,
    own_series,
    reset_series,
    save_series,
    series_form,
)
from rolling_stock.runs.edit.settings import add_measure, remove_measure, save_settings, settings_form
from rolling_stock.runs.open_depot.settings import load_settings
from rolling_stock.runs.overview import overview
from rolling_stock.runs.troubles import file_trouble, forget

routes = Blueprint("editing", __name__)
_SAVED = tr("Saved. The next report will use it.")


def _typed() -> Typed:
    """Only what differs from what the form showed, so that an older tab does not undo a newer one's changes."""
    form = request.form
    names = [key.removeprefix("was:") for key in form if key.startswith("was:")]
    return {name: form.getlist(name) for name in names if "|".join(form.getlist(name)) != form[f"was:{name}"]}


def _outcome(save: Callable[[Typed], Text | None]) -> dict[str, Any]:
    """What the form shows after a press of its button. A refusal keeps what was typed."""
    if request.method != "POST":
        return {"typed": {}, "saved": None, "refusal": None}
    try:
        with current_desk().editing:
            saved = save(_typed()) or _SAVED
            file_trouble()  # It remembers the new files as sound.
    except InputError as error:
        return {"typed": _typed(), "saved": None, "refusal": error.message}
    return {"typed": {}, "saved": saved, "refusal": None}


@routes.route("/settings", methods=["GET", "POST"])
def settings() -> ResponseReturnValue:
    outcome = _outcome(save_settings)
    shown, faults = from_the_store(overview)
    series = {**(shown.series if shown else {}), **own_series()}
    return page("settings.html", *faults, groups=settings_form(), series=series, **outcome)


@routes.route("/measures", methods=["GET", "POST"])
def measures() -> ResponseReturnValue:
    form = request.form
    outcome = _outcome(
        lambda _: remove_measure(form["date"], form["text"]) if "remove" in form else add_measure(form)
    )
    shown, faults = from_the_store(overview)
    given = form if outcome["refusal"] else request.args
    series = shown.series if shown else {}
    return page(
        "measures.html", *faults, measures=load_settings().measures, given=given, series=series, **outcome
    )


@routes.route("/series", methods=["GET", "POST"])
def series() -> ResponseReturnValue:
    name = request.args["name"].strip()
    found, faults = from_the_store(lambda: [measured_practice(name)])
    measured = found[0] if found else None

    def save(typed: Typed) -> Text | None:
        form = series_form(name, measured)
        if "reset" in request.form:
            kept = reset_series(form)
            forget(form.path)
            return tr("Your figures no longer apply. Their file is kept as {file}.", file=str(kept))
        if not (found or form.is_saved or form.series.strategies):
            raise InputError(tr("The program is busy with the store. Try again when it has finished."))
        save_series(form, typed, current_desk().language)
        return None

    outcome = _outcome(save)
    return page(
        "series.html", *faults, name=name, form=series_form(name, measured), headers=HEADERS, **outcome
    )
