"""Finds the text that the source marks for translation. Run it to print what Ukrainian still lacks."""

import ast
import json
import sys
from pathlib import Path

from jinja2 import Environment, nodes

from rolling_stock.language.catalogues import load_language

ROOT = Path(__file__).resolve().parents[2]
PLUGINS = sorted(path.parent for path in (ROOT / "plugins").glob("*/*/__init__.py"))
TEMPLATE_COUNTS = {"tr": 1, "trn": 2}


def marked_text(*places):
    """Each English template, with its plural if it has one."""
    files = [file for place in places for file in ([place] if place.is_file() else sorted(place.rglob("*")))]
    readers = {".py": _python_calls, ".html": _jinja_calls}
    found = {}
    for file in files:
        if file.suffix in readers:
            for forms in readers[file.suffix](file.read_text(encoding="utf-8")):
                found[forms[0]] = max(forms, found.get(forms[0], ()), key=len)
    return found


def _python_calls(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call) and (count := TEMPLATE_COUNTS.get(getattr(node.func, "id", None))):
            yield tuple(ast.literal_eval(argument) for argument in node.args[:count])
        # A command's help is translated as it stands.
        elif isinstance(node, ast.keyword) and node.arg == "help":
            yield (ast.literal_eval(node.value),)
        elif any("click.command" in ast.unparse(one) for one in getattr(node, "decorator_list", ())):
            yield (ast.get_docstring(node),)


def _jinja_calls(source):
    for node in Environment().parse(source).find_all(nodes.Call):
        if count := TEMPLATE_COUNTS.get(getattr(node.node, "name", None)):
            yield tuple(argument.as_const() for argument in node.args[:count])


def print_missing(places):
    plugins = [plugin for plugin in PLUGINS if any(place.is_relative_to(plugin) for place in places)]
    known = load_language("uk", plugins).translations
    for template, forms in marked_text(*places).items():
        if template not in known:
            quoted = [json.dumps(form, ensure_ascii=False) for form in forms]
            print(f"msgid {quoted[0]}")
            print(f'msgid_plural {quoted[1]}\nmsgstr[0] ""\n' if quoted[1:] else 'msgstr ""\n')


if __name__ == "__main__":
    print_missing(
        [Path(name).resolve() for name in sys.argv[1:]] or [ROOT / "rolling_stock", ROOT / "templates"]
    )
