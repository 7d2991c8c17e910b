import json
import math
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from rolling_stock.plugin_api import __all__ as public_names
from rolling_stock.plugin_api import hooks
from support.commands import report_json, run

DOCS = Path(__file__).parents[2] / "docs"
LOG = "unit,series,kind,start,downtime_hours\n1,X9,TO-3,2025-03-13 08:00,14\n1,X9,unplanned,2025-03-20 08:00,10\n"


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")


def documented_files(page):
    """The code blocks of a page in order, each with the file name that its fence gives, if any."""
    text = (DOCS / page).read_text(encoding="utf-8")
    return re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", text, flags=re.DOTALL | re.MULTILINE)


def test_the_tutorial_does_what_it_says():
    printed, checked = "", 0
    for language, file, text in documented_files("tutorial.md"):
        if file:
            write(file, text)
        elif language == "sh":
            result = run(*shlex.split(text)[1:])
            assert result.exit_code == 0, result.output
            printed = result.output.replace("\\", "/")
        else:
            assert " ".join(text.split()) in " ".join(printed.split())
            checked += 1
    assert checked == 3
    assert "TGM4 (assumed norm)" in Path("report-2025-03.html").read_text(encoding="utf-8")


def test_what_is_scaffolded_loads_through_the_settings_and_reaches_the_report():
    write("rolling-stock.toml", 'plugins_dirs = ["mine"]\n[models.my-run]\nrun_hours = 360')
    Path("mine").mkdir()
    assert (run("new-series", "X9").exit_code, run("new-model", "my-run").exit_code) == (0, 0)
    write("log.csv", LOG)
    models = report_json("log.csv")["models"]
    assert models["my-run"]["result"]["probability"] == pytest.approx(math.exp(-360 / 720))
    assert models["ktu-schedule"]["result"]["by_series"]["X9"]["assumed_kinds"] == ["TO-3"]
    printed = json.loads(run("model", "my-run", "--json", "-").stdout)
    assert printed == {
        "schema": 1,
        "model": "my-run",
        "result": {"mtbf_hours": 2000, "probability": pytest.approx(math.exp(-0.36))},
    }


def test_an_installed_package_adds_a_series_and_a_model(tmp_path, monkeypatch):
    for _, file, text in documented_files("plugins.md"):
        if file:
            write(f"source/{file}", text)
    run("new-series", "X9", "--out", "source/depot_extras")
    run("new-model", "wheel-wear", "--out", "source/depot_extras")
    offline = [
        "--no-index",
        "--no-deps",
        "--no-build-isolation",
        "--disable-pip-version-check",
        "--no-cache-dir",
    ]
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "-q", *offline, "--target", "site", "./source"], check=True
    )
    monkeypatch.syspath_prepend(tmp_path / "site")
    write("log.csv", LOG)
    models = report_json("log.csv")["models"]
    assert models["wheel-wear"]["status"] == "ok"
    assert "X9" in models["ktu-schedule"]["result"]["by_series"]
    assert "Failure-free run (wheel-wear)" in Path("report-2025-03.html").read_text(encoding="utf-8")
    assert "depot-extras (depot_extras.wheel_wear)" in run("plugins").stdout


def test_plugins_that_raise_are_named_and_the_report_is_still_written():
    run("new-model", "late")
    write(
        "plugins/late.py",
        Path("plugins/late.py").read_text(encoding="utf-8").replace("math.exp", "math.nope"),
    )
    write("plugins/early.py", "raise RuntimeError('on import')")
    write("log.csv", LOG)
    assert run("report", "log.csv", "--plugins-dir", "plugins").exit_code == 1
    page = Path("report-2025-03.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("early", "on import", "The model late failed"))
    for command, said in [
        (["plugins"], "RuntimeError: on import"),
        (["model", "late"], "The model late failed"),
    ]:
        result = run(*command, "--plugins-dir", "plugins")
        assert (result.exit_code, said in result.output) == (1, True)


def test_a_built_in_series_is_copied_for_adjusting():
    assert run("new-series", "м62").exit_code == 0
    listing = run("plugins", "--plugins-dir", "plugins")
    assert (listing.exit_code, str(Path("plugins/M62.toml")) in listing.stdout) == (0, True)


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("new-series", "X9"),
        ("new-series", "x-9"),
        ("new-series", "a/b"),
        ("new-model", "ktu-schedule"),
        ("new-model", "2 x"),
    ],
)
def test_a_taken_or_impossible_name_is_refused_and_nothing_is_overwritten(command, name):
    run("new-series", "X9")
    before = {file: file.read_bytes() for file in Path().rglob("*.*")}
    assert run(command, name).exit_code == 2
    assert {file: file.read_bytes() for file in Path().rglob("*.*")} == before


def test_an_unknown_model_lists_the_known_ones():
    result = run("model", "ktu")
    assert (result.exit_code, "Choose from: " in result.stderr, "ktu-schedule" in result.stderr) == (
        2,
        True,
        True,
    )


def test_every_hook_and_public_name_is_documented():
    page = (DOCS / "plugins.md").read_text(encoding="utf-8")
    names = [*public_names, *(name for name in dir(hooks) if name.startswith("register_"))]
    assert [name for name in names if f"`{name}" not in page] == []


@pytest.mark.parametrize("command", [("report", "log.csv"), ("model", "my-run")])
def test_what_compiled_code_prints_stays_out_of_the_printed_json(command):
    write("log.csv", LOG)
    Path("mine").mkdir()
    run("new-model", "my-run", "--out", "mine")
    with Path("mine/my_run.py").open("a", encoding="utf-8") as plugin:
        plugin.write("import atexit, os\nos.write(1, b'early')\natexit.register(os.write, 1, b'late')\n")
    arguments = [sys.executable, "-m", "rolling_stock", *command, "--plugins-dir", "mine", "--json", "-"]
    done = subprocess.run(arguments, capture_output=True, check=True)
    assert "schema" in json.loads(done.stdout)
    assert b"early" in done.stderr
    assert b"late" in done.stderr
