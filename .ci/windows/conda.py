"""An embeddable Python, laid out from conda-forge's build for Windows."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

from windows.downloads import CACHE

VERSION = "3.13"
STEM = "python" + VERSION.replace(".", "")
# By conda's package: the part's name in LICENSES.txt, and its files that go beside python.exe.
_PARTS = {
    "python": ("Python", ["python.exe", "pythonw.exe", "python3.dll", f"{STEM}.dll"]),
    "bzip2": ("bzip2", ["Library/bin/libbz2.dll"]),
    "libexpat": ("Expat", ["Library/bin/libexpat.dll"]),
    "libffi": ("libffi", ["Library/bin/ffi-8.dll"]),
    "liblzma": ("xz", ["Library/bin/liblzma.dll"]),
    "libmpdec": ("mpdecimal", ["Library/bin/libmpdec-4.dll"]),
    "libsqlite": ("SQLite", ["Library/bin/sqlite3.dll"]),
    "libzlib": ("zlib", ["zlib.dll"]),
    "openssl": ("OpenSSL", ["Library/bin/libcrypto-3-x64.dll", "Library/bin/libssl-3-x64.dll"]),
    "vc14_runtime": ("Microsoft Visual C++ runtime", ["vcruntime140.dll", "vcruntime140_1.dll"]),
}
_UNUSED_EXTENSIONS = ("_tkinter", "_test", "_ctypes_test", "xxlimited")
_UNUSED_LIBRARY = ("site-packages", "test", "tkinter", "idlelib", "turtledemo", "ensurepip", "venv")


def create(environment: Path, version: str, *options: str) -> None:
    channel = ["--override-channels", "--channel=conda-forge"]
    places = [f"--root-prefix={CACHE / 'conda'}", f"--prefix={environment}"]
    command = ["micromamba", "create", "--yes", "--quiet", *channel, *places, *options, f"python={version}"]
    if subprocess.call(command):
        sys.exit("micromamba failed: see above. Building needs conda-forge, or --python EMBEDDABLE.zip.")


def lay_out(environment: Path, home: Path) -> dict[str, list[Path]]:
    """Fills `home` with all but the standard library. Gives each part's licence files."""
    records = (json.loads(file.read_bytes()) for file in (environment / "conda-meta").glob("*.json"))
    installed = {record["name"]: record for record in records}
    home.mkdir(parents=True)
    licences = {}
    for package, (part, files) in _PARTS.items():
        if package not in installed or not all((environment / file).is_file() for file in files):
            sys.exit(f"conda-forge's Python no longer brings {', '.join(files)} in the package {package}.")
        for file in files:
            shutil.copy(environment / file, home)
        kept = home / "licenses" / package
        # conda leaves a package's licences in its cache, out of the environment.
        if (given := Path(installed[package]["extracted_package_dir"], "info", "licenses")).is_dir():
            shutil.copytree(given, kept)
        elif package == "libsqlite":
            _keep_blessing(environment / "Library" / "include" / "sqlite3.h", kept)
        licences[f"{part} {installed[package]['version']}"] = sorted(kept.rglob("*"))
    for extension in (environment / "DLLs").glob("*.pyd"):
        if not extension.name.startswith(_UNUSED_EXTENSIONS):
            shutil.copy(extension, home)
    return licences


def copy_library(environment: Path, target: Path) -> None:
    ignored = shutil.ignore_patterns("__pycache__", *_UNUSED_LIBRARY)
    shutil.copytree(environment / "Lib", target, ignore=ignored)


def _keep_blessing(header: Path, kept: Path) -> None:
    """SQLite is in the public domain. Its package says so only at the top of its header."""
    notice = header.read_bytes().partition(b"*****")[0] if header.is_file() else b""
    if b"disclaims copyright" in notice:
        kept.mkdir(parents=True)
        (kept / "LICENSE.txt").write_bytes(notice)
