"""Charts drawn in another process are the same charts, and nothing depends on that process."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from rolling_stock.language.catalogues import load_language
from rolling_stock.plugin_api import BarChart, Bars, trn
from rolling_stock.report.render import painter

CHART = BarChart("Bars", [trn("{count:,d} failure", "{count:,d} failures", 3)], [Bars("b", [1.5])])
FAULTY = """
from rolling_stock.plugin_api import Line, LineChart, Model, Outcome, hookimpl

class Faulty(Model):
    name, title = "faulty", "Faulty"

    def calculate(self, params, catalog): ...

    def estimate(self, analysis, options):
        return Outcome(None, [LineChart("Uneven", [Line("a", [1, 2, 3], [1])])])

@hookimpl
def register_models():
    return [Faulty()]
"""


@pytest.mark.parametrize("dies", [False, True])
def test_the_picture_is_the_same_from_the_other_process_or_after_it_dies(monkeypatch, dies):
    ukrainian, started, start = load_language("uk"), [], subprocess.Popen
    expected = painter.paint_here(CHART, ukrainian, "a")()
    Path("matplotlib.py").write_text("raise SystemExit")
    with monkeypatch.context() as patch:
        patch.delitem(sys.modules, "matplotlib")
        patch.setattr(painter.os, "cpu_count", lambda: 2)
        patch.setattr(
            subprocess, "Popen", lambda *args, **more: started.append(start(*args, **more)) or started[0]
        )
        core = painter.second_core()
        paint = core.__enter__()
    if dies:
        started[0].kill()
    else:
        monkeypatch.setattr(painter, "_picture", lambda *_: pytest.fail("it was drawn here"))
    assert paint(CHART, ukrainian, "a")() == expected and "3 відмови" in expected["svg"]
    core.__exit__(None, None, None)
    assert started[0].poll() is not None


def test_a_chart_that_cannot_be_drawn_fails_its_model_alone(cases):
    Path("mine").mkdir()
    Path("mine", "faulty.py").write_text(FAULTY)
    command = [
        "report",
        cases / "depot" / "log.csv",
        "--plugins-dir",
        "mine",
        "--json",
        "-",
        "--out",
        "page.html",
    ]
    done = subprocess.run([sys.executable, "-m", "rolling_stock", *command], capture_output=True)
    failed = {
        name: one["reason"]
        for name, one in json.loads(done.stdout)["models"].items()
        if one["status"] == "failed"
    }
    assert (done.returncode, list(failed)) == (1, ["faulty"]) and "ValueError" in failed["faulty"]
    assert 'class="picture" role="img"' in Path("page.html").read_text(encoding="utf-8")
