"""The terminal follows the system's language. What is written to files does not."""

import json
import re
from pathlib import Path

import pytest

from rolling_stock import make_report
from rolling_stock.cli import command_line
from rolling_stock.language import system
from support.commands import run
from support.logs import HEADER, write


@pytest.fixture
def ukrainian(monkeypatch):
    monkeypatch.setenv("LC_ALL", "uk_UA.UTF-8")


@pytest.mark.parametrize(
    ("variables", "windows", "code"),
    [
        ({"LANG": "uk_UA.UTF-8"}, [], "uk"),
        ({"LANG": "uk_UA.UTF-8", "LC_ALL": "C"}, [], "en"),
        ({"LANG": "de_DE", "LC_ALL": ""}, ["uk_UA"], "en"),
        ({"LANG": "en_UK"}, [], "en"),
        ({}, ["uk_UA", "en_US"], "uk"),
        ({}, ["ru_RU", "uk_UA"], "uk"),
        ({}, [], "en"),
    ],
)
def test_the_systems_language(monkeypatch, variables, windows, code):
    for name in ("LC_ALL", "LC_MESSAGES", "LANG"):
        monkeypatch.setenv(name, variables.get(name, ""))
    monkeypatch.setattr(system, "_windows_locales", lambda: windows)
    assert system.system_language() == code


@pytest.mark.parametrize(("command", "english"), [(["imports"], "Error"), (["imports", "-h"], "Usage")])
def test_the_flag_then_the_settings_then_the_system(ukrainian, command, english):
    assert english not in run(*command).output
    assert english in run(*command, "--lang=en").output
    assert english in run("--lang", "en", *command).output
    write("rolling-stock.toml", 'language = "en"')
    assert english in run(*command).output
    assert english not in run(*command, "--lang", "uk").output


def test_faulty_settings_are_told_in_the_systems_language(ukrainian):
    write("rolling-stock.toml", "language = ")
    assert run("imports").stderr.startswith("Помилка")
    assert run("--help").stdout.startswith("Використання")


def test_files_are_the_same_on_a_ukrainian_system(ukrainian):
    log = write("log.csv", HEADER, "1,M62,unplanned,2025-03-13 08:00,2025-03-14 08:00")
    result = run("report", log, "--json", "-")
    assert "--lang uk" in result.stderr and "Звіт" in result.stderr
    assert not re.search("[а-я]{4}", json.dumps(json.loads(result.stdout), ensure_ascii=False))
    make_report(out="called.html")
    write("lives.csv", "time,failed", *(f"{time},1" for time in (3, 5, 8, 13, 21)))
    run("fit", "lives.csv", "--distribution", "weibull", "--out", "fit.html")
    for page in ("report-2025-03.html", "called.html", "fit.html"):
        assert '<html lang="en"' in Path(page).read_text(encoding="utf-8")


@pytest.mark.parametrize("command", [[], *([name] for name in command_line().commands)], ids=str)
def test_help_in_ukrainian_and_then_in_english_again(command):
    english = run(*command, "--help").stdout
    translated = run(*command, "--help", "--lang", "uk").stdout
    assert not re.search(r"\b(Usage|Options|Commands|default|[Tt]he|and|Show)\b", translated), translated
    assert run(*command, "--help").stdout == english and english.startswith("Usage")


@pytest.mark.parametrize(
    "line",
    ["reprot", "report --mont", "report --d", "report --month", "report --add=1", "undo", "undo x", "undo 1 2",
     "undo 1 2 3", "fit a --intervals b", "--lang uk"],
)  # fmt: skip
def test_usage_errors_in_ukrainian(ukrainian, line):
    result = run(*line.split())
    assert result.exit_code == 2 and "Помилка: " in result.stderr
    assert not re.search(r"[A-Za-z]{2,} [a-z]{2,}", result.stderr.partition("Помилка")[2]), result.stderr
