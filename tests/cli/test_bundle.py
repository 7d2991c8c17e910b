"""What the Windows tasks refuse. `python .ci/dev.py windows` tries the bundle itself."""

import json
import runpy
import shutil
import struct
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


def test_without_micromamba_the_builder_is_told_of_both_ways(monkeypatch):
    monkeypatch.setenv("PATH", "")
    chosen = import_module("windows.bundle").embeddable_from
    with pytest.raises(SystemExit, match=r"(?s)micromamba.*--python"):
        chosen("bundle", [])
    assert chosen("bundle", ["--python", str(embeddable(X64))]) == Path("python.zip")


def write(name, content=b""):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(content)


@pytest.fixture
def list_licences():
    """Over an environment as micromamba leaves it. SQLite's package has no licence file."""
    conda = import_module("windows.conda")
    for package, (_, files) in conda._PARTS.items():
        record = {"name": package, "version": "1.0", "extracted_package_dir": f"cache/{package}"}
        write(f"env/conda-meta/{package}.json", json.dumps(record).encode())
        for file in files:
            write(f"env/{file}")
        if package != "libsqlite":
            write(f"cache/{package}/info/licenses/COPYING", b"Terms")
    write("env/Library/include/sqlite3.h", b"/* The author disclaims copyright.\n******/ int code;")
    licences = import_module("windows.bundle").licences
    return lambda: licences(conda.lay_out(Path("env"), Path("out/python")), Path("out"))


def test_the_licences_of_pythons_parts_are_packed_and_listed(list_licences):
    listed = list_licences()
    for part in (
        "Python",
        "OpenSSL",
        "SQLite",
        "libffi",
        "bzip2",
        "xz",
        "Expat",
        "mpdecimal",
        "zlib",
        "runtime",
    ):
        assert f"{part} 1.0\n    python\\licenses\\" in listed
    assert Path("out/python/licenses/openssl/COPYING").read_bytes() == b"Terms"
    assert Path("out/python/licenses/libsqlite/LICENSE.txt").read_bytes().endswith(b"copyright.\n")


@pytest.mark.parametrize(("lost", "part"), [("cache/openssl", "OpenSSL"), ("env/Library/include", "SQLite")])
def test_a_part_without_its_licence_fails_the_build(list_licences, lost, part):
    shutil.rmtree(lost)
    with pytest.raises(SystemExit, match=f"{part} 1.0 brings no licence"):
        list_licences()


def importing(dll, delayed=False):
    """The least x64 program that imports one function: its headers, and one section at 0x1000."""
    name, thunks, table = 0x1000, 0x1080, 0x1100
    entry = [1, name, 0, thunks, thunks, 0, 0, 0] if delayed else [thunks, 0, 0, name, thunks]
    image = bytearray(0x400)
    struct.pack_into("<2s58xI4s2sH12xHH", image, 0, b"MZ", 64, b"PE", X64, 1, 240, 0x22)
    struct.pack_into("<H22xQII16xII44xI", image, 88, 0x20B, 1 << 32, 0x1000, 0x200, 0x2000, 0x200, 16)
    struct.pack_into("<II", image, 200 + 8 * (13 if delayed else 1), table, 8 * len(entry))
    struct.pack_into("<8s4I", image, 328, b".idata", 0x200, 0x1000, 0x200, 0x200)
    struct.pack_into(f"<128sQ120x{len(entry)}I", image, 0x200, dll.encode(), 1 << 63 | 1, *entry)
    return bytes(image)


@pytest.fixture
def check_dlls():
    return lambda: import_module("windows.dlls").check(Path(), Path("python/site"))


@pytest.mark.parametrize("delayed", [False, True])
@pytest.mark.parametrize("file", ["app.exe", "python/ssl.DLL", "python/site/one/core.pyd"])
def test_a_dll_that_a_clean_windows_lacks_fails_the_build(check_dlls, file, delayed):
    write(file, importing("MSVCP140.dll", delayed))
    write("python/site/other.libs/msvcp140.dll", importing("KERNEL32.dll"))
    with pytest.raises(SystemExit, match=f"{Path(file).name} imports msvcp140.dll$"):
        check_dlls()


@pytest.mark.parametrize("place", ["python", "python/site/one", "python/site/one.libs"])
def test_a_dll_is_found_where_windows_looks(check_dlls, place):
    write("python/site/one/core.pyd", importing("MSVCP140.dll"))
    write(f"{place}/Msvcp140.dll", importing("api-ms-win-crt-heap-l1-1-0.dll"))
    check_dlls()


def test_the_demos_may_differ_only_in_the_last_digits():
    differences = import_module("windows.trial").differences
    assert not list(differences({"a": [1.0, "x"]}, {"a": [1.0000001, "x"]}))
    for other in ({"a": [1.001, "x"]}, {"a": [1.0, "y"]}, {"a": [1.0]}, {"a": [None, "x"]}, {}):
        assert list(differences({"a": [1.0, "x"]}, other))
