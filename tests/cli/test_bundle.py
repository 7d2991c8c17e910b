"""What the Windows tasks refuse. `python .ci/dev.py windows` tries the bundle itself."""

import runpy
import sys
import zipfile
from importlib import import_module
from pathlib import Path

import pytest

from support.catalogues import ROOT

X64, X86 = b"\x64\x86", b"\x4c\x01"


@pytest.fixture(autouse=True)
def _tasks(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / ".ci")


def embeddable(machine, minor=13):
    with zipfile.ZipFile("python.zip", "w") as archive:
        archive.writestr(f"python3{minor}._pth", "")
        archive.writestr("python.exe", b"MZ".ljust(60) + (64).to_bytes(4, "little") + b"PE\0\0" + machine)
    return Path("python.zip")


def test_the_interpreter_must_be_new_and_64_bit():
    version = import_module("windows.bundle").interpreter_version
    assert version(embeddable(X64, 12)) == "3.12"
    with pytest.raises(SystemExit, match="32-bit"):
        version(embeddable(X86))
    with pytest.raises(SystemExit, match="new enough"):
        version(embeddable(X64, 10))
    with pytest.raises(SystemExit, match="cannot be read"):
        version(Path("missing.zip"))


def test_a_32_bit_python_is_told_so_before_anything_is_installed(monkeypatch):
    monkeypatch.setattr(sys, "argv", ["dev.py"])
    monkeypatch.setattr(sys, "maxsize", 2**31 - 1)
    with pytest.raises(SystemExit, match="Install 64-bit Python"):
        runpy.run_path(str(ROOT / ".ci" / "dev.py"), run_name="__main__")


def test_the_interpreter_for_tests_must_have_its_hash(monkeypatch):
    downloads = import_module("windows.downloads")
    monkeypatch.setattr(downloads, "CACHE", Path())
    Path("python-embed-3.13.0").mkdir()
    Path("python-embed-3.13.0/other.tar.gz").write_bytes(b"other")
    with pytest.raises(SystemExit, match="SHA-256"):
        downloads.interpreter_for_tests(Path(sys.executable))


def test_the_demos_may_differ_only_in_the_last_digits():
    differences = import_module("windows.trial").differences
    assert not list(differences({"a": [1.0, "x"]}, {"a": [1.0000001, "x"]}))
    for other in ({"a": [1.001, "x"]}, {"a": [1.0, "y"]}, {"a": [1.0]}, {"a": [None, "x"]}, {}):
        assert list(differences({"a": [1.0, "x"]}, other))
