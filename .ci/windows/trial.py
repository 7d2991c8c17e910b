"""The bundle under Wine, as a Ukrainian user would meet it."""

import json
import math
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from windows.browser import Browser
from windows.bundle import APP, COMMANDS
from windows.wine import Wine

_LOG = """\
Номер тепловоза;Серія;Вид ремонту;Дата постановки;Дата випуску;Вузол
1001;ЧМЕ3;ТО-3;01.03.2025 08:00;01.03.2025 20:00;
1002;ЧМЕ3;НР;13.03.2025 09:00;15.03.2025 17:00;Паливний насос
1001;ЧМЕ3;НР;20.03.2025 10:00;21.03.2025 10:00;Компресор
1002;ЧМЕ3;ТО-3;31.03.2025 08:00;31.03.2025 19:00;
""".encode("cp1251")
# pip chose the packages by this machine's markers. Here Windows reads them.
_UNMET = """
from importlib.metadata import distributions, version
from packaging.requirements import Requirement
for need in (Requirement(text) for one in distributions() for text in one.requires or ()):
    if not need.marker or need.marker.evaluate({'extra': ''}):
        assert need.specifier.contains(version(need.name), prereleases=True), need
"""


def try_bundle(bundle: Path, wine: Wine, python: Path) -> None:
    home, work = wine.drive / "Програми депо" / "Надійність", wine.drive / "Звіти депо"
    moved = wine.drive / "Нова тека"
    with wine.started(python):
        with _step("Unpacking"):
            for earlier in (home, work, moved, *_app_folders(wine)):
                shutil.rmtree(earlier, ignore_errors=True)
            work.mkdir()
            shutil.unpack_archive(bundle, home)
            unpacked = _files(home)
            wine.run(home / "python" / "python.exe", "-c", _UNMET)
        with _step("The demo"):
            wine.run(home / COMMANDS, "demo", cwd=work)
        with _step("The same report on Linux"):
            _compare_demo(work / "demo", python)
        with _step("The commands"):
            _try_commands(wine, home, work)
        with _step("Backup and restore"):
            _try_restore(wine, home, work, moved)
        with _step("The app"):
            _try_app(wine, home)
        _expect(_files(home) == unpacked, "the bundle's own folder stays as it was", _files(home) ^ unpacked)
    print("The bundle works under Wine. Wine is not Windows: see docs/windows.md.")


def differences(ours: object, theirs: object, path: str = "") -> Iterator[str]:
    if isinstance(ours, dict) and isinstance(theirs, dict) and ours.keys() == theirs.keys():
        for key in ours:
            yield from differences(ours[key], theirs[key], f"{path}/{key}")
    elif isinstance(ours, list) and isinstance(theirs, list) and len(ours) == len(theirs):
        for index, pair in enumerate(zip(ours, theirs, strict=True)):
            yield from differences(*pair, f"{path}/{index}")
    elif isinstance(ours, int | float) and isinstance(theirs, int | float):
        if not math.isclose(ours, theirs, rel_tol=1e-6, abs_tol=1e-9):
            yield f"{path}: {ours} and {theirs}"
    elif ours != theirs:
        yield f"{path}: {ours!r:.100} and {theirs!r:.100}"


_DEMO_SETTINGS = """currency = "UAH"
measures = [{ date = 2024-10-01, text = "Contactors of another make", component = "electrical equipment" }]
"""


def _compare_demo(demo: Path, python: Path) -> None:
    """From the same log: the simulator's draws depend on the last bits of the system's arithmetic."""
    log, mileage, fleet = (demo / "simulated" / f"{name}.csv" for name in ("log", "mileage", "fleet"))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "rolling-stock.toml").write_text(_DEMO_SETTINGS, encoding="ascii")
        command = [python, "-m", "rolling_stock", "report", log, mileage, "--fleet", fleet, "--json", "-"]
        done = subprocess.run(list(map(str, command)), cwd=folder, capture_output=True, timeout=300)
    _expect(done.returncode == 0, "the report is written on Linux", done.stderr.decode())
    both = json.loads((demo / "report.json").read_bytes()), json.loads(done.stdout)
    for one in both:
        del one["versions"]
    found = list(differences(*both))
    _expect(not found, "the demo's JSON is the same as on Linux", "\n".join(found[:20]))


def _try_commands(wine: Wine, home: Path, work: Path) -> None:
    def says(words: str, *command: object, cwd: Path = work, code: int = 0) -> None:
        said = wine.run(*command, cwd=cwd, code=code)
        _expect(words in said, f'{command[1:]} says "{words}"', said)

    program = home / COMMANDS
    # Without the variables that Wine hands on, only Windows itself can tell the language.
    alone = "import os; os.environ.clear(); from rolling_stock.cli import main; main()"
    says("Використання:", home / "python" / "python.exe", "-c", alone, "--help")
    says("own folder", program, "demo", cwd=home, code=2)
    (work / "ж[1].csv").write_bytes(_LOG)
    (work / "ж1.csv").write_bytes(_LOG.replace(b"100", b"200"))
    says("ж[1].csv: 4", program, "ingest", "ж[1].csv")
    says("ж1.csv: 4", program, "ingest", "ж?.csv")
    says("не може бути назвою", program, "export", "--out", "звіт 03?.csv", code=2)
    hold = "import duckdb, subprocess, sys; db = duckdb.connect('depot.duckdb'); subprocess.run(sys.argv[1:])"
    says("заблоковано", home / "python" / "python.exe", "-c", hold, wine.path(program), "imports")


def _try_restore(wine: Wine, home: Path, work: Path, moved: Path) -> None:
    program, backup = home / COMMANDS, work / "копія депо.zip"
    wine.run(program, "backup", "--out", backup.name, cwd=work)
    moved.mkdir()
    wine.run(program, "restore", wine.path(backup), cwd=moved)
    before, after = (wine.run(program, "export", cwd=folder) for folder in (work, moved))
    _expect("1001" in before and after == before, "a restored depot has the same log", f"{before}\n{after}")


def _try_app(wine: Wine, home: Path) -> None:
    # A click starts a program in its own folder.
    address = _address_of(wine.start(home / APP, "--no-browser", cwd=home))
    browser = Browser(address)
    _expect(browser.status("/") == 403, "the app refuses a request without its token", browser.page)
    browser.go(address)
    _expect('lang="uk"' in browser.page, "the app speaks the system's language", browser.page)
    browser.drop("журнал за березень.csv", _LOG)
    browser.store()
    is_report = "/reports/2025-03" in browser.address and "<svg" in browser.page
    _expect(is_report and "паливний насос" in browser.page.lower(), "the log becomes a report", browser.page)
    browser.go("/backups", b"")
    for pattern in ("depot.duckdb", "backups/*.zip"):
        kept = [file for folder in _app_folders(wine) for file in folder.glob(pattern)]
        _expect(bool(kept), f"{pattern} is in the user's documents", browser.page)


def _address_of(app: "subprocess.Popen[str]") -> str:
    output, limit = app.stdout, threading.Timer(180, app.kill)
    assert output
    limit.daemon = True
    limit.start()
    for line in output:
        if line.startswith("http://127.0.0.1:"):
            limit.cancel()
            threading.Thread(target=sys.stdout.writelines, args=[output], daemon=True).start()
            return line.strip()
        print(line, end="")
    sys.exit("The app printed no address.")


def _app_folders(wine: Wine) -> list[Path]:
    return list(wine.drive.glob("users/*/Documents/rolling-stock"))


def _files(folder: Path) -> set[Path]:
    """A bundle that was not precompiled writes its own bytecode."""
    return {path for path in folder.rglob("*") if "__pycache__" not in path.parts}


def _expect(holds: bool, what: str, seen: object) -> None:
    if not holds:
        sys.exit(f"{str(seen)[:4000]}\nFailed: {what}.")


@contextmanager
def _step(name: str) -> Iterator[None]:
    began = time.monotonic()
    yield
    print(f"{name}: {time.monotonic() - began:.0f} s", flush=True)
