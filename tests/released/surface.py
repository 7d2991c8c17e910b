"""All that a program can be written against, as plain values. Run it at a release to record that release.

python tests/released/surface.py tests/released/RELEASE/surface.json
"""

import inspect
import json
import os
import re
import shutil
import sys
import tempfile
import typing
from functools import cached_property
from pathlib import Path

import pandas as pd
from click.testing import CliRunner
from pydantic import BaseModel

import rolling_stock
from rolling_stock import plugin_api, stats
from rolling_stock.cli import command_line
from rolling_stock.domain.settings import Settings
from rolling_stock.intake.mapping import MappingFile
from rolling_stock.plugin_api import hooks
from rolling_stock.plugin_api.registry import load_registry

DEPOT = Path(__file__).parent / "e7a7c49" / "depot"
LATER_PLUGINS = Path(__file__).parent / "6af0d6a" / "plugins"
_PROTOCOLS = ("__init__", "__call__", "__getitem__", "__iter__", "__len__")


def commands():
    found = {}
    for name, command in command_line().commands.items():
        found[name] = [
            f"{flag if flag[0] == '-' else 'ARGUMENT'} {_takes(param)}{' required' * param.required}"
            for param in command.params
            for flag in param.opts
        ]
        found[name] += [
            f"{param.opts[0]}={choice}"
            for param in command.params
            for choice in getattr(param.type, "choices", ())
        ]
    return found


def _takes(param):
    if getattr(param, "is_flag", False):
        return "alone"
    return "many" if param.multiple or param.nargs == -1 else "one"


def python_names():
    """Each public name's parameters, or None if it is no callable. Classes that they return are public too."""
    found, waiting = {}, []
    for module in (rolling_stock, plugin_api, stats):
        waiting += [(f"{module.__name__}.{name}", getattr(module, name)) for name in module.__all__]
    waiting += [(f"hook {name}", one) for name, one in vars(hooks).items() if name.startswith("register_")]
    seen = {id(value) for _, value in waiting}
    for name, value in waiting:
        members = _members(value) if inspect.isclass(value) else {"": value}
        found[name] = None
        found |= {f"{name}={choice}": None for choice in typing.get_args(value) if isinstance(choice, str)}
        for member, one in members.items():
            found[f"{name}.{member}".rstrip(".")] = _parameters(one) if _is_function(one) else None
        for reached in _classes_named_by([value, *members.values()]):
            if id(reached) not in seen:
                seen.add(id(reached))
                waiting.append((reached.__name__, reached))
    return found


def _is_function(value):
    return inspect.isroutine(value) and callable(value)


def _is_ours(value):
    return getattr(value, "__module__", "").startswith("rolling_stock")


def _members(owner):
    ours = [base for base in owner.__mro__ if _is_ours(base)]
    names = {name for base in ours for name in (*vars(base), *vars(base).get("__annotations__", ()))}
    if issubclass(owner, BaseModel):
        names = {name for name in names if not name.startswith("model_")}
    public = (name for name in sorted(names) if not name.startswith("_") or name in _PROTOCOLS)
    members = {name: getattr(owner, name, None) for name in public}
    if owner is plugin_api.Analysis:  # Only the core builds one.
        del members["__init__"]
    return members


def _parameters(function):
    def default(value):
        plain = isinstance(value, str | int | float | tuple | type(None))
        return "required" if value is inspect.Parameter.empty else repr(value) if plain else "optional"

    parameters = [one for one in inspect.signature(function).parameters.values() if one.name[0] != "_"]
    return [f"{one.name} {one.kind.name.lower()} {default(one.default)}" for one in parameters]


def _classes_named_by(values):
    for value in values:
        value = value.func if isinstance(value, cached_property) else getattr(value, "fget", value)
        if not (inspect.isroutine(value) or inspect.isclass(value)):
            continue
        if inspect.isclass(value) and issubclass(value, BaseModel):
            hints = [field.annotation for field in value.model_fields.values()]
            hints += value.__bases__
        else:
            named = typing.get_type_hints(value, localns=vars(plugin_api))
            hints = [hint for name, hint in named.items() if not name.startswith("_")]
        for hint in hints:
            hints.extend(typing.get_args(hint))
            if inspect.isclass(hint) and not typing.get_origin(hint) and _is_ours(hint):
                yield hint


def file_keys():
    schemas = {"settings": Settings, "mapping": MappingFile, "series": plugin_api.Series}
    for name, model in load_registry().models.items():
        schemas |= {f"{name} {part}": getattr(model, part) for part in ("params", "options", "series_table")}
    return {name: sorted(set(_keys(schema, ""))) for name, schema in schemas.items()}


def _keys(hint, path):
    if typing.get_origin(hint) is typing.Literal:
        yield from (f"{path}={choice}" for choice in typing.get_args(hint))
    elif inspect.isclass(hint) and not typing.get_origin(hint) and issubclass(hint, BaseModel):
        for name, field in hint.model_fields.items():
            key = f"{path}.{field.alias or name}".lstrip(".")
            yield key + " required" * field.is_required()
            yield from _keys(field.annotation, key)
    else:
        for argument in typing.get_args(hint):
            yield from _keys(argument, path)


def outputs():
    """The keys and columns of what the commands write. Runs in a copy of `DEPOT`."""
    report = json.loads(_run("report", "log.parquet", "--plugins-dir", str(LATER_PLUGINS), "--json", "-"))
    found = {"report": _paths(report)}
    for name in load_registry().models:
        found[f"model {name}"] = _paths(json.loads(_run("model", name, "--json", "-")))
    found["fit"] = _paths(json.loads(_run("fit", "lives.csv", "--json", "-")))
    found["fit()"] = list(rolling_stock.fit(pd.read_csv("lives.csv"), None, intervals="wald"))
    for flags in ([], ["--register"]):
        found[" ".join(["export", *flags])] = _run("export", *flags).partition("\n")[0].strip().split(",")
    for name in ("table-census", "table-survey"):
        found |= report["models"][name]["result"]["columns"]
    return found


def _run(*arguments):
    result = CliRunner().invoke(command_line(), arguments, catch_exceptions=False)
    assert result.exit_code == 0, result.stderr
    return result.stdout


def _paths(value):
    return sorted(set(_walk(value, "")))


def _walk(value, path):
    """A key that is the depot's own name for something stands as a star."""
    if isinstance(value, dict):
        for key, item in value.items():
            inner = f"{path}/{key if re.fullmatch('[a-z][a-z0-9_-]*', key) else '*'}"
            yield inner
            yield from _walk(item, inner)
    elif isinstance(value, list):
        for item in value:
            yield from _walk(item, f"{path}[]")


if __name__ == "__main__":
    target = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(shutil.copytree(DEPOT, Path(scratch, "depot")))
        parts = {part.__name__: part() for part in (commands, python_names, file_keys, outputs)}
        os.chdir(target.parent)
    groups = (
        f' "{part}": {{\n' + ",\n".join(f'  "{k}": {json.dumps(v)}' for k, v in values.items()) + "\n }"
        for part, values in parts.items()
    )
    target.write_text("{\n" + ",\n".join(groups) + "\n}\n", encoding="utf-8")
