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
from rolling_stock.intake.files.readers import Reader
from rolling_stock.language.errors import InputError, pass_on_interrupt
from rolling_stock.language.text import Text, tr
from rolling_stock.plugin_api import hooks
from rolling_stock.plugin_api.discovery import Candidate, folder_plugins, installed_plugins
from rolling_stock.plugin_api.model import Model
from rolling_stock.plugin_api.series_files import SeriesFiles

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


def load_registry(folders: Sequence[Path] = (), *, needs_models: bool = True) -> Registry:
    """Load the installed plugins, then those in `folders`."""
    distinct = {folder.resolve(): folder for folder in folders}.values()
    local = [candidate for folder in distinct for candidate in folder_plugins(folder)]
    candidates, loader = [*installed_plugins(), *local], _Loader()
    # The models are slow to import. Only an outsider's plugin has to be checked against them.
    if not needs_models and all(candidate.built_in for candidate in candidates):
        candidates = [candidate for candidate in candidates if candidate.name == "series"]
    for candidate in candidates:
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
        self._files = SeriesFiles()
        self._owners: dict[str, str] = {}
        self._giving_way: set[str] = set()
        """Built-in series without norms. Any other series of the same name knows more."""

    def registry(self) -> Registry:
        models = dict(sorted(self._models.items(), key=lambda item: item[1].position))
        return Registry(Catalog(self._settled_series()), models, self._readers, self._failures, self._sources)

    def load(self, candidate: Candidate) -> None:
        before = set(self._series)
        with self._noting_failure(candidate.name, candidate.source):
            for hook, add in self._hooks_of(candidate.load()):
                for offered in (item for answer in hook() for item in answer):
                    is_file = isinstance(offered, Path)
                    name = offered.stem if is_file else candidate.name
                    source = str(offered) if is_file else candidate.source
                    with self._noting_failure(name, source):
                        add(offered, source)
        if candidate.built_in:
            added = self._series.keys() - before
            self._giving_way |= {name for name in added if not self._series[name].strategies}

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
        document = self._files.document(offered) if isinstance(offered, Path) else offered
        series = validated(Series, document, source)
        displaced = {series.name} & self._series.keys() if series.replaces else set()
        for spelling in _own_spellings(series):
            owner = self._owners.get(fold(spelling))
            if owner in self._giving_way:
                displaced.add(owner)
            elif owner and owner not in displaced:
                key = "name" if spelling == series.name else "aliases"
                raise _taken(key, spelling, self._sources["series", owner])
        # Logs and stores may call it by the name of the series that gave way.
        inherited = [
            text
            for name in sorted(displaced & self._giving_way)
            for text in _own_spellings(self._series[name])
        ]
        for name in displaced - {series.name}:
            del self._series[name], self._sources["series", name]
        self._giving_way -= displaced
        self._owners = {key: name for key, name in self._owners.items() if name not in displaced}
        self._owners |= {fold(text): series.name for text in _own_spellings(series)}
        self._series[series.name] = series.model_copy(update={"variants": (*series.variants, *inherited)})
        self._sources["series", series.name] = source

    def _settled_series(self) -> list[Series]:
        """A variant goes to the series that calls itself so, or else to the last one that lists it."""
        listed = {fold(text): name for name, one in self._series.items() for text in one.variants}
        left = {key: name for key, name in listed.items() if key not in self._owners}
        return [
            one.model_copy(update={"variants": tuple(v for v in one.variants if left.get(fold(v)) == name)})
            for name, one in self._series.items()
        ]

    def _add_reader(self, reader: object, source: str) -> None:
        if not isinstance(reader, Reader):
            raise ParameterError("", tr("register_readers must return instances of Reader."))
        self._readers.append(reader)
        self._sources["reader", reader.name] = source


def _own_spellings(series: Series) -> tuple[str, ...]:
    return (series.name, *series.labels.values(), *series.aliases)


def _taken(key: str, name: str, other: str) -> ParameterError:
    return ParameterError(
        key, tr('"{name}" is already taken by {other}. Choose another name.', name=name, other=other)
    )
