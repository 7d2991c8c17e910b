"""DuckDB quotes the system's errors in the system's language."""

import errno
import os

import duckdb
import pytest

from rolling_stock.language import system
from rolling_stock.store.file import faults
from support.logs import DB

UKRAINIAN_WINDOWS = {32: "Порушення обміну.", 112: "Диск заповнений (C:).", 5: "Доступ заборонено."}


def advice(quoted):
    return str(faults.refusal(DB, duckdb.IOException(f'IO Error: Cannot open file "{DB}": {quoted}\r\n')))


@pytest.mark.parametrize(("number", "words"), [(32, "is locked"), (112, "disk is full"), (5, "your rights")])
def test_on_a_ukrainian_windows(monkeypatch, number, words):
    monkeypatch.setattr(system, "_windows_message", lambda number: UKRAINIAN_WINDOWS.get(number, ""))
    assert words in advice(UKRAINIAN_WINDOWS[number])


def test_on_a_ukrainian_linux(monkeypatch):
    monkeypatch.setattr(os, "strerror", lambda number: "Немає місця" if number == errno.ENOSPC else "Інше")
    assert "disk is full" in advice("Немає місця")
