"""Loading every plugin, so that one that fails is named and the rest still work."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import pluggy

from rolling_stock.domain.codes import fold
from rolling_stock.domain.series import Catalog, Series
from rolling_stock.domain.validation import ParameterError, Parameters, nearest, validated
from rolling_stock.intake.files.documents import read_document
from rolling_stock.intake.files.readers import Reader
from rolling_stock.language.errors import InputError, pass_on_interrupt
from rolling_stock.language.text import Text, tr
from rolling_stock.plugin_api import hooks
from rolling_stock.plugin_api.discovery import Candidate, folder_plugins, installed_plugins
from rolling_stock.plugin_api.model import Model

MODEL_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_-]{0,59}")

Role = Literal["model", "series", "reader"]


@dataclass(frozen=True)
class PluginFailure:
    name: str
    source: str
    message: Text

    @property
    def summary(self) -> Text:
        return tr("The plugin {name} did not load. {message}", name=self.name, message=self.message)


@dataclass(frozen=True)
class Registry:
    catalog: Catalog
    models: Mapping[str, Model]
    readers: Sequence[Reader]
    failures: Sequence[PluginFailure]
    sources: Mapping[tuple[Role, str], str]
    """The package or file that each loaded thing came from."""


def load_registry(folders: Sequence[Path] = ()) -> Registry:
    """Load the installed plugins, then those in `folders`."""
    distinct = {folder.resolve(): folder for folder in folders}.values()
    local = [candidate for folder in distinct for candidate in folder_plugins(folder)]
    loader = _Loader()
    for candidate in (*installed_plugins(), *local):
        # Standard output may be carrying JSON, which a plugin's stray print would spoil.
        with redirect_stdout(sys.stderr):
            loader.load(candidate)
    loader.check_model_tables()
    return loader.registry()


class _Loader:
    def __init__(self) -> None:
        self._series: dict[str, Series] = {}
        self._models: dict[str, Model] = {}
        self._readers: list[Reader] = []
        self._failures: list[PluginFailure] = []
        self._sources: dict[tuple[Role, str], str] = {}

    def registry(self) -> Registry:
        models = dict(sorted(self._models.items(), key=lambda item: item[1].position))
        return Registry(Catalog(self._series.values()), models, self._readers, self._failures, self._sources)

    def load(self, candidate: Candidate) -> None:
        with self._noting_failure(candidate.name, candidate.source):
            for hook, add in self._hooks_of(candidate.load()):
                for offered in (item for answer in hook() for item in answer):
                    is_file = isinstance(offered, Path)
                    name = offered.stem if is_file else candidate.name
                    source = str(offered) if is_file else candidate.source
                    with self._noting_failure(name, source):
                        add(offered, source)

    def check_model_tables(self) -> None:
        """A series' table for a model can be checked only once both have loaded. A wrong one is dropped."""
        for name, series in self._series.items():
            source, sound = self._sources["series", name], {}
            for model, table in series.models.items():
                with self._noting_failure(name, source):
                    if model in self._models:
                        validated(self._models[model].series_table, table, source, under=f"models.{model}")
                    elif nearest(model, self._models):
                        raise ParameterError.not_among(f"models.{model}", model, self._models)
                    sound[model] = table
            self._series[name] = series.model_copy(update={"models": sound})

    def _hooks_of(self, plugin: object) -> list[tuple[pluggy.HookCaller, Callable[[Any, str], None]]]:
        # A manager for each plugin keeps its faults, and the credit for its offers, its own.
        manager = pluggy.PluginManager(hooks.PROJECT)
        manager.add_hookspecs(hooks)
        manager.register(plugin, "plugin")
        manager.check_pending()
        return [
            (manager.hook.register_models, self._add_model),
            (manager.hook.register_series, self._add_series),
            (manager.hook.register_readers, self._add_reader),
        ]

    @contextmanager
    def _noting_failure(self, name: str, source: str) -> Iterator[None]:
        try:
            yield
        except ParameterError as error:
            self._failures.append(PluginFailure(name, source, error.at(source).message))
        except InputError as error:
            self._failures.append(PluginFailure(name, source, error.message))
        except (Exception, SystemExit) as error:
            pass_on_interrupt(error)
            self._failures.append(PluginFailure(name, source, f"{source}: {type(error).__name__}: {error}"))

    def _add_model(self, model: object, source: str) -> None:
        if not isinstance(model, Model) or not all(hasattr(model, key) for key in ("name", "title")):
            raise ParameterError(
                "", tr("register_models must return instances of Model, with a name and a title.")
            )
        if not MODEL_NAME.fullmatch(model.name):
            raise ParameterError("name", tr("use Latin letters, digits and hyphens, such as wheel-wear."))
        schemas = (model.params, model.options, model.series_table)
        if not isinstance(model.position, int) or not all(issubclass(one, Parameters) for one in schemas):
            cause = tr(
                "position must be a whole number, and params, options and series_table subclasses of "
                "Parameters."
            )
            raise ParameterError("", cause)
        if model.name in self._models:
            raise _taken("name", model.name, self._sources["model", model.name])
        self._models[model.name] = model
        self._sources["model", model.name] = source

    def _add_series(self, offered: Path | Series, source: str) -> None:
        series = validated(
            Series, _series_document(offered) if isinstance(offered, Path) else offered, source
        )
        rivals = [one for one in self._series.values() if not (series.replaces and one.name == series.name)]
        owners = {fold(spelling): one.name for one in rivals for spelling in one.spellings}
        for spelling in series.spellings:
            if owner := owners.get(fold(spelling)):
                key = "name" if spelling == series.name else "aliases"
                raise _taken(key, spelling, self._sources["series", owner])
        self._series[series.name] = series
        self._sources["series", series.name] = source

    def _add_reader(self, reader: object, source: str) -> None:
        if not isinstance(reader, Reader):
            raise ParameterError("", tr("register_readers must return instances of Reader."))
        self._readers.append(reader)
        self._sources["reader", reader.name] = source


def _series_document(path: Path) -> dict[str, Any]:
    """Invented figures for the simulator may be kept apart from the norms, under `simulated/`."""
    document = read_document(path)
    scenario = path.parent / "simulated" / path.name
    return {"simulation": read_document(scenario), **document} if scenario.is_file() else document


def _taken(key: str, name: str, other: str) -> ParameterError:
    return ParameterError(
        key, tr('"{name}" is already taken by {other}. Choose another name.', name=name, other=other)
    )
