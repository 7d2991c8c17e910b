"""A model on given parameters, with no log."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from rolling_stock.domain.settings import Settings
from rolling_stock.domain.validation import ParameterError, validated
from rolling_stock.intake.files.documents import read_document
from rolling_stock.language.catalogues import catalogue_folders, load_language
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Language, Text, tr
from rolling_stock.plugin_api.blocks import Block
from rolling_stock.plugin_api.model import Model
from rolling_stock.plugin_api.registry import PluginFailure, Registry, load_registry
from rolling_stock.report.render.files import check_destinations, write_whole
from rolling_stock.report.render.json_output import json_pieces, plain
from rolling_stock.runs.open_depot.settings import FilePath, load_settings


@dataclass(frozen=True)
class Calculation:
    blocks: Sequence[Block]
    data: dict[str, Any]
    """What `--json` gives."""
    language: Language
    failures: Sequence[PluginFailure]


def run_model(
    name: str,
    params: Mapping[str, object] | FilePath | None = None,
    *,
    out: FilePath | None = None,
    lang: str | None = None,
    plugins_dirs: FilePath | Iterable[FilePath] = (),
) -> dict[str, Any]:
    """Do what `rolling-stock model` does, and return its JSON's `result`. `out` writes the page as well.

    `params` is a dict or a file. Raises `InputError` where the command would exit with code 2.
    """
    source = Path(params) if isinstance(params, str | PathLike) else params
    done = calculate(name, source, load_settings(plugins_dirs, lang), Path(out) if out else None)
    result: dict[str, Any] = done.data["result"]
    return result


def calculate(
    name: str,
    params: Mapping[str, object] | Path | None,
    settings: Settings,
    page: Path | None,
    json: Path | None = None,
) -> Calculation:
    check_destinations(
        filter(None, [page, json]), [settings.db, *([params] if isinstance(params, Path) else [])]
    )
    registry = load_registry(settings.plugins_dirs)
    model = _find_model(registry, name)
    language = load_language(
        settings.language, [*catalogue_folders([model]), *settings.plugins_dirs], settings.currency
    )
    place: Text = str(params) if isinstance(params, Path) else tr("The parameters")
    values = read_document(params) if isinstance(params, Path) else params or {}
    try:
        outcome = model.calculate(validated(model.params, values, place), registry.catalog)
    except ParameterError as error:
        raise _with_failures(error.at(place).message, registry) from None
    data = {"schema": 1, "model": model.name, "result": plain(outcome.result, language)}
    if page:
        # matplotlib takes a second to import, which a caller who wants only numbers can be spared.
        from rolling_stock.report.render.page import model_page

        write_whole(page, model_page(model.title, outcome.blocks, language, settings.templates_dirs))
    if json:
        write_whole(json, json_pieces(data))
    return Calculation(outcome.blocks, data, language, registry.failures)


def _find_model(registry: Registry, name: str) -> Model:
    if name in registry.models:
        return registry.models[name]
    message = tr('There is no model "{name}". Choose from: {known}.', name=name, known=list(registry.models))
    raise _with_failures(message, registry)


def _with_failures(message: Text, registry: Registry) -> InputError:
    """What the user asked for may be missing only because its plugin did not load."""
    for failure in registry.failures:
        message = tr("{first}\n{second}", first=message, second=failure.summary)
    return InputError(message)
