"""Finding plugins, among installed packages and in a user's folders."""

import hashlib
import importlib.util
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType

from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr
from rolling_stock.plugin_api.hooks import PROJECT, hookimpl


@dataclass(frozen=True)
class Candidate:
    """A plugin not yet imported. `source` is its package or its path."""

    name: str
    source: str
    load: Callable[[], object]
    built_in: bool = False


@dataclass(frozen=True)
class _SeriesFile:
    path: Path

    @hookimpl
    def register_series(self) -> list[Path]:
        return [self.path]


def installed_plugins() -> Iterator[Candidate]:
    """This package's own come first, so that a clash of names is laid at the newcomer's door."""
    found = [(point.dist.name if point.dist else "", point) for point in entry_points(group=PROJECT)]
    for package, point in sorted(found, key=lambda one: (one[0] != "rolling-stock", one[0], one[1].name)):
        yield Candidate(point.name, f"{package} ({point.value})", point.load, package == "rolling-stock")


def folder_plugins(folder: Path) -> Iterator[Candidate]:
    if not folder.is_dir():
        raise InputError(tr("The plugin folder {folder} does not exist. Check its name.", folder=str(folder)))
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "_")) or path.name in ("rolling-stock.toml", "pyproject.toml"):
            continue
        if path.suffix.lower() == ".toml":
            yield Candidate(path.stem, str(path), partial(_SeriesFile, path))
        elif path.suffix == ".py":
            yield Candidate(path.stem, str(path), partial(_import_file, path))
        elif (path / "__init__.py").is_file():
            yield Candidate(path.name, str(path), partial(_import_file, path / "__init__.py"))


def _import_file(path: Path) -> ModuleType:
    # The name is made from the path, so a plugin called json.py shadows nothing.
    name = "rolling_stock_local_" + hashlib.sha256(bytes(path.resolve())).hexdigest()[:12]
    spec = importlib.util.spec_from_file_location(name, path)
    if spec is None or spec.loader is None:
        raise ImportError(str(path))
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
