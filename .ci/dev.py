"""Set up a virtual environment in the checkout, then run one task in it. Needs only Python 3.11 or later.

python .ci/dev.py demo [OPTIONS]     write the demo report
python .ci/dev.py test [OPTIONS]     run the tests
python .ci/dev.py lint               check style and types
python .ci/dev.py bench [NAME...]    run the benchmarks, with the peers in an environment of their own
python .ci/dev.py wheel              build the wheel, and run the demo from a fresh install of it
python .ci/dev.py pictures           draw the manual's pictures anew
python .ci/dev.py bundle [--python EMBEDDABLE.zip]     build the portable ZIP for Windows
python .ci/dev.py windows [--python EMBEDDABLE.zip]    build it, and try it under Wine
"""

import hashlib
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SCRIPTS = "Scripts" if os.name == "nt" else "bin"


def run(*command: object, cwd: Path = ROOT) -> None:
    if code := subprocess.call([str(part) for part in command], cwd=cwd):
        sys.exit(code)


def install(environment: Path, *requirement: object) -> None:
    if not (environment / "pyvenv.cfg").exists():
        venv.create(environment, with_pip=True)
    pip = [environment / SCRIPTS / "python", "-m", "pip", "--disable-pip-version-check"]
    run(*pip, "install", "--quiet", *requirement)


def python_with(extras: str = "", folder: str = ".venv") -> Path:
    """The environment's interpreter. Installs again only when pyproject.toml has changed."""
    environment = ROOT / folder
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + extras.encode()).hexdigest()
    stamp = environment / f"installed-{digest[:16]}"
    if not stamp.exists():
        print(f"Installing into {folder}. This takes a minute or two.", flush=True)
        install(environment, "--editable", f".[{extras}]" if extras else ".")
        stamp.touch()
    return environment / SCRIPTS / "python"


def demo(options: "list[str]") -> None:
    run(python_with(), "-m", "rolling_stock", "demo", *options, cwd=Path.cwd())


def test(options: "list[str]") -> None:
    workers = ("--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal")
    run(python_with("test"), "-m", "pytest", "--quiet", *workers, *options)


def bench(names: "list[str]") -> None:
    # The peers hold pandas back, which must not change what the tests run on.
    run(python_with("bench,test", ".venv-bench"), ROOT / "benchmarks" / "run.py", *names)


def lint(_: "list[str]") -> None:
    python = python_with("lint")
    run(python, "-m", "ruff", "check", ".")
    run(python, "-m", "ruff", "format", "--check", ".")
    run(python, "-m", "mypy")


def wheel(_: "list[str]") -> None:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        run(python_with("lint"), "-m", "build", "--outdir", scratch, ROOT)
        install(scratch / "venv", *scratch.glob("*.whl"))
        run(scratch / "venv" / SCRIPTS / "rolling-stock", "demo", cwd=scratch)
        if "<svg" not in (scratch / "demo" / "report.html").read_text(encoding="utf-8"):
            sys.exit("The installed wheel wrote a report with no charts.")


def pictures(_: "list[str]") -> None:
    run(python_with("test"), ROOT / ".ci" / "pictures.py")


def bundle(options: "list[str]") -> None:
    from windows.bundle import build, embeddable_from

    embeddable = embeddable_from("bundle", options)
    build(python_with(), embeddable)


def windows(options: "list[str]") -> None:
    from windows.bundle import build, embeddable_from
    from windows.trial import try_bundle
    from windows.wine import Wine

    embeddable, wine = embeddable_from("windows", options), Wine.find()
    python = python_with()
    try_bundle(build(python, embeddable), wine, python)


if __name__ == "__main__":
    tasks = {task.__name__: task for task in (demo, test, bench, lint, wheel, pictures, bundle, windows)}
    if sys.version_info < (3, 11):  # noqa: UP036 - an older Python may be asked to run this file
        sys.exit("rolling-stock needs Python 3.11 or later.")
    if sys.maxsize < 2**32:
        sys.exit("This Python is 32-bit, and DuckDB, which keeps the data, is not. Install 64-bit Python.")
    if len(sys.argv) < 2 or sys.argv[1] not in tasks:
        sys.exit(__doc__)
    tasks[sys.argv[1]](sys.argv[2:])
