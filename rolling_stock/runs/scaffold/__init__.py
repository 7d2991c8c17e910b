"""Starting points for a user's own series and models."""

import re
from pathlib import Path
from string import Template

from rolling_stock.domain.codes import fold
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr
from rolling_stock.plugin_api.registry import MODEL_NAME, Registry, load_registry
from rolling_stock.plugin_api.series_files import SeriesFiles
from rolling_stock.report.render.files import write_whole
from rolling_stock.runs.open_depot.settings import load_settings
from rolling_stock.runs.scaffold.from_log import drafted, keys_of
from rolling_stock.runs.scaffold.toml_text import series_text

_SERIES_NAME = re.compile(r"[^\W_]([\w .-]{0,58}[^\W_])?")


def write_series(name: str, folder: Path | None, *, from_log: bool = False, db: Path | None = None) -> Path:
    return _write_new(*series_file(name, folder, from_log=from_log, db=db))


def series_file(
    name: str, folder: Path | None, *, from_log: bool, db: Path | None = None
) -> tuple[Path, str]:
    """Where a new series file belongs, and its text."""
    if db and not from_log:
        raise InputError(tr("--db is read only with --from-log. Add that, or leave --db out."))
    if not _SERIES_NAME.fullmatch(name):
        raise InputError(
            tr('"{name}" cannot name a series. Use letters, digits and hyphens, such as SM42.', name=name)
        )
    folder, registry = _destination(folder)
    known = registry.catalog.find(name)
    # A variant can have a file of its own, but the store keeps its rows with its family's.
    if known and not from_log and fold(name) in map(fold, known.variants):
        installed = load_registry().catalog.find(name)
        known = known if installed and fold(name) not in map(fold, installed.variants) else None
    source = registry.sources["series", known.name] if known else ""
    if known and source != load_registry().sources.get(("series", known.name)):
        raise _taken(name, source)
    path = folder / f"{known.name if known else name}.toml"
    if from_log:
        document = drafted(name, db, registry.catalog)
        return path, _filled("practice.toml.txt", name) + series_text(document)
    if known is None:
        return path, _filled("series.toml.txt", name)
    document = SeriesFiles().norms(Path(source)) if Path(source).is_file() else keys_of(known)
    text = "# This copy takes the place of the installed series.\n" + series_text(
        {"replaces": True, **document}
    )
    return path, text if known.strategies else text + _filled("intervals.toml.txt", name)


def write_model(name: str, folder: Path | None) -> Path:
    if not MODEL_NAME.fullmatch(name):
        raise InputError(
            tr(
                '"{name}" cannot name a model. Use Latin letters, digits and hyphens, such as wheel-wear.',
                name=name,
            )
        )
    folder, registry = _destination(folder)
    if name in registry.models:
        raise _taken(name, registry.sources["model", name])
    return _write_new(folder / f"{name.replace('-', '_')}.py", _filled("model.py.txt", name))


def _destination(folder: Path | None) -> tuple[Path, Registry]:
    """The folder to write to, and what is already loaded beside it."""
    configured = load_settings().plugins_dirs
    folder = folder or next(iter(configured), Path("plugins"))
    return folder, load_registry([one for one in (*configured, folder) if one.is_dir()])


def _filled(template: str, name: str) -> str:
    return Template((Path(__file__).parent / template).read_text(encoding="utf-8")).substitute(name=name)


def _write_new(path: Path, text: str) -> Path:
    if path.exists():
        raise InputError(tr("{file} already exists. Edit it, or choose another name.", file=str(path)))
    write_whole(path, text)
    return path


def _taken(name: str, other: str) -> InputError:
    return InputError(
        tr('"{name}" is already taken by {other}. Choose another name.', name=name, other=other)
    )
