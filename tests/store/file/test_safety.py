"""The store holds all of an import or none of it, and never harms a file that it cannot use."""

import errno
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import duckdb
import pytest

from rolling_stock import orchestrator
from rolling_stock.importing.loading import load_files
from rolling_stock.language.errors import InputError
from rolling_stock.runs.ingest import ingest
from rolling_stock.store import open_store
from support.commands import run
from support.logs import DB, HEADER, column, contents, load, query, registry, write

ROW = "1,M62,unplanned,2025-03-13 08:00,"
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs fork and resource limits")


@pytest.fixture
def log():
    return write("log.csv", HEADER, ROW)


def assert_refused_untouched(log, words):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    for command in (["ingest", log], ["export"], ["undo", 1]):
        result = run(*command)
        assert (result.exit_code, words in result.stderr) == (2, True), result.stderr
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize(
    ("data", "words"),
    [(None, "does not exist"), (b"", "empty"), (b"\n \n", "empty"), (HEADER.encode(), "no records"),
     (b"PK\x03\x04 cut short", "damaged"), (bytes(range(256)) * 9, "neither text nor")],
)  # fmt: skip
def test_one_bad_file_stops_the_whole_import(log, data, words):
    load(log)
    before = contents()
    if data is not None:
        Path("bad.csv").write_bytes(data)
    with pytest.raises(InputError, match=words):
        load(write("good.csv", HEADER, "2" + ROW), Path("bad.csv"))
    assert contents() == before


def test_a_failed_first_transaction_leaves_no_file(log):
    with pytest.raises(KeyboardInterrupt), open_store(DB, write=True) as store, store.transaction():
        load_files(store, [log], fleet=None, mapping=None, registry=registry())
        raise KeyboardInterrupt
    assert list(Path().iterdir()) == [log]


def test_the_python_call_takes_plain_paths(log):
    assert ingest("log.csv", db="it's [ours].db").files[0].stored == 1
    assert column("unit", "it's [ours].db") == ["1"]


@pytest.mark.parametrize("command", [["imports"], ["export"], ["undo", 1]])
def test_a_missing_store_is_not_created(command):
    assert "There is no store" in run(*command).stderr
    assert not DB.exists()


def test_a_store_in_a_missing_folder_is_refused(log):
    assert "cannot be opened" in run("ingest", log, "--db", "nowhere/depot.duckdb").stderr


@pytest.mark.parametrize("kind", ["text", "empty", "sqlite", "duckdb"])
def test_a_foreign_file(log, kind):
    if kind in ("text", "empty"):
        DB.write_bytes(log.read_bytes() * (kind == "text"))
    else:
        with closing((sqlite3 if kind == "sqlite" else duckdb).connect(DB)) as other:
            other.execute("CREATE TABLE records (a INTEGER)")
    assert_refused_untouched(log, "not a rolling-stock store")


def test_a_newer_store(log):
    load(log)
    with duckdb.connect(DB) as connection:
        connection.execute("UPDATE store_format SET version = 999")
    assert_refused_untouched(log, "newer version")


@pytest.mark.parametrize("harm", ["cut", "header", "blocks"])
def test_a_damaged_store(log, harm):
    load(log)
    data = bytearray(DB.read_bytes())
    for offset in {"cut": [], "header": [30], "blocks": range(20_000, len(data), 50_000)}[harm]:
        data[offset] ^= 0xFF
    DB.write_bytes(data[:15_000] if harm == "cut" else data)
    assert_refused_untouched(log, "damaged")


@pytest.mark.parametrize("name", ["depot.duckdb", ".depot.duckdb.unfinished"])
def test_a_store_in_use(log, name):
    hold = f"import duckdb; held = duckdb.connect({name!r}); print(flush=True); input()"
    with subprocess.Popen(
        [sys.executable, "-c", hold], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as other:
        other.stdout.readline()
        result = run("ingest", log)
        other.communicate(b"\n")
    assert (result.exit_code, "locked" in result.stderr) == (2, True)
    assert Path(name).exists()


def test_a_bad_memory_limit_is_named():
    with pytest.raises(InputError, match="memory_limit"), open_store(DB, write=True, memory_limit="much"):
        pass


# Loads the program once, then forks an ingest for each request, so that a kill costs no start-up.
FORKER = """
import os, resource, signal, sys, time
import duckdb, pandas
from rolling_stock.cli import command_line
from rolling_stock.runs.ingest import load_registry
import rolling_stock.language.catalogues
load_registry()
commands = command_line()
print(flush=True)
for line in sys.stdin:
    db, delay, file_limit = line.split()
    if not (child := os.fork()):
        os.dup2(2, 1)
        resource.setrlimit(resource.RLIMIT_FSIZE, (int(file_limit), int(file_limit)))
        try:
            commands(["ingest", "next.csv", "last.csv", "--db", db])
        except SystemExit as stop:
            os._exit(stop.code)
    if float(delay):
        time.sleep(float(delay))
        os.kill(child, signal.SIGKILL)
    print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
"""


@pytest.fixture
def interrupted(log, tmp_path):
    """Runs an ingest that closes a stored repair and adds many, with a time or a file size to die at."""
    load(log, db="old.duckdb")
    write("next.csv", HEADER, ROW + "2025-03-14 08:00")
    write("last.csv", HEADER, *(f"{unit}{ROW}" for unit in range(1, 1000)))
    pipes = dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    command = [sys.executable, "-c", FORKER]
    with subprocess.Popen(command, **pipes, stderr=subprocess.DEVNULL, env=environment, text=True) as forker:
        forker.stdout.readline()

        def attempt(db, existing, delay=0, file_limit=2**40):
            if existing:
                shutil.copy("old.duckdb", db)
            print(db, delay, file_limit, file=forker.stdin, flush=True)
            return int(forker.stdout.readline())

        yield attempt


def state(db):
    if not Path(db).exists():
        return None
    return query("SELECT count(*), count(finish), (SELECT count(*) FROM files) FROM records", db)[0]


@posix_only
@pytest.mark.parametrize("existing", [True, False])
def test_killed_at_any_moment(interrupted, existing):
    nothing, whole = ((1, 0, 1) if existing else None), (1000, 1, 2 + existing)
    began = time.perf_counter()
    assert interrupted("whole.duckdb", existing) == 0
    duration = time.perf_counter() - began
    assert state("whole.duckdb") == whole
    # Closer together near the end, where the commit is.
    states = {}
    for step in range(12):
        interrupted(f"{step}.duckdb", existing, delay=duration * ((step + 0.1) / 11) ** 0.5)
        states[f"{step}.duckdb"] = state(f"{step}.duckdb")
    assert nothing in states.values()
    assert set(states.values()) <= {nothing, whole}
    latest_lost = [db for db, found in states.items() if found == nothing][-1]
    load(Path("next.csv"), Path("last.csv"), db=latest_lost)
    assert state(latest_lost) == whole


@posix_only
@pytest.mark.parametrize("existing", [True, False])
def test_out_of_disk_at_any_size(interrupted, existing):
    outcomes = {
        (interrupted(f"{size}.duckdb", existing, file_limit=size), state(f"{size}.duckdb"))
        for size in (1000, 60_000, 300_000, 1_000_000, 50_000_000)
    }
    nothing, whole = ((1, 0, 1) if existing else None), (1000, 1, 2 + existing)
    assert {(2, nothing), (0, whole)} <= outcomes <= {(2, nothing), (1, whole), (0, whole)}


@pytest.mark.skipif(os.name == "nt", reason="Windows lets nobody copy a store that is open")
def test_a_copy_of_the_file_alone_is_whole_while_the_report_is_still_running(log, monkeypatch):
    load(log)
    monkeypatch.setattr(orchestrator, "run_models", lambda *_: [] * bool(shutil.copy(DB, "copy.duckdb")))
    assert run("report", write("next.csv", HEADER, "2" + ROW)).exit_code == 0
    assert column("unit", "copy.duckdb") == ["1", "21"]


def leave_a_log_behind():
    script = (
        f"import duckdb, os; db = duckdb.connect('{DB}'); db.sql('UPDATE log_rows SET cost = 7'); os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
    assert Path(f"{DB}.wal").exists()


def test_a_killed_runs_log_is_taken_into_the_file_by_any_command(log):
    load(log)
    leave_a_log_behind()
    assert run("imports").exit_code == 0
    assert column("cost", shutil.copy(DB, "copy.duckdb")) == [7]


def test_a_log_left_beside_a_restored_copy_is_explained(log):
    load(log)
    shutil.copy(DB, "backup")
    load(write("next.csv", HEADER, "2" + ROW))
    leave_a_log_behind()
    shutil.copy("backup", DB)
    assert_refused_untouched(log, "Move depot.duckdb.wal to another folder")
    Path(f"{DB}.wal").unlink()
    assert column("unit") == ["1"]


def test_a_report_that_cannot_be_written_after_the_import_is_no_refusal(log, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    result = run("report", log)
    assert (result.exit_code, column("unit")) == (1, ["1"])
    assert "safe in depot.duckdb" in result.stderr and "No space left" in result.stderr
    assert run("report").exit_code == 2


INTERRUPTED = """
import os, signal, threading, duckdb
from rolling_stock.plugin_api import Model, Reader, hookimpl

def interrupted(*_):
    threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT)).start()
    duckdb.connect(config={"threads": 1}).execute("SELECT sum(hash(range)) FROM range(5000000000)").fetchall()

class Slow(Model):
    name = title = "slow"
    calculate = estimate = interrupted

@hookimpl
def register_models():
    return [Slow()]

@hookimpl
def register_readers():
    return [Reader("slow", (".slow",), interrupted)]
"""


@posix_only
@pytest.mark.parametrize(
    ("command", "on_import"),
    [(["report"], False), (["model", "slow"], False), (["ingest", "a.slow"], False), (["plugins"], True)],
)
def test_ctrl_c_inside_a_query_is_a_clean_stop(log, command, on_import):
    load(log)
    before = contents()
    Path("extra").mkdir()
    write("extra/slow.py", INTERRUPTED, "interrupted()" * on_import)
    write("a.slow", "x")
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = run(*command, "--plugins-dir", "extra")
    finally:
        signal.signal(signal.SIGINT, usual)
    assert (result.exit_code, result.stderr.startswith("Stopped.")) == (130, True), result.stderr
    assert contents() == before and not list(Path().glob("*.html"))
