"""Timing whole commands, as a user meets them."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

PRODUCT = ("-m", "rolling_stock")
FIRST, SECOND = "e7a7c49", "6af0d6a"


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_gb: float
    """NaN on Windows, which does not report it for a finished process."""


def run_python(*arguments: object, cwd: Path, source: Path | None = None) -> Cost:
    """`source` is a checkout to run in place of the installed one."""
    paths = {"PYTHONPATH": os.pathsep.join(map(str, (source, source / "plugins")))} if source else {}
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        child = subprocess.Popen(
            [sys.executable, *map(str, arguments)],
            cwd=cwd,
            stdout=output,
            stderr=output,
            # As after an install, compiled modules are kept.
            env=os.environ | paths | {"PYTHONDONTWRITEBYTECODE": ""},
        )
        if hasattr(os, "wait4"):
            _, status, usage = os.wait4(child.pid, 0)
            child.returncode = os.waitstatus_to_exitcode(status)
            peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        else:
            child.wait()
            peak_bytes = float("nan")
        seconds = time.perf_counter() - start
        if child.returncode:
            output.seek(0)
            sys.exit(f"{arguments} failed:\n{output.read().decode(errors='replace')}")
    return Cost(seconds, peak_bytes / 1e9)


def release(commit: str, folder: Path) -> Path:
    """A copy of its source, from this checkout's history."""
    root, archive = Path(__file__).parents[1], folder / f"{commit}.zip"
    subprocess.run(["git", "archive", "--output", archive, commit], cwd=root, check=True)
    shutil.unpack_archive(archive, folder / commit)
    # The installed entry points name today's plugins, so the later ones must be there, though empty.
    plugins = Path("plugins", "rolling_stock_plugins")
    for package in (root / plugins).glob("*/__init__.py"):
        (folder / commit / plugins / package.parent.name).mkdir(exist_ok=True)
    return folder / commit


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"
