"""The portable ZIP: an interpreter, the packages, two launchers, the licences and a read-me."""

import argparse
import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from importlib.metadata import distributions
from pathlib import Path

from windows.downloads import CACHE, DIST, ROOT, for_windows, from_wheel, interpreter_for_tests, pip

HERE = Path(__file__).parent
APP, COMMANDS = "rolling-stock-app.exe", "rolling-stock.exe"
PACKAGES = Path("python", "Lib", "site-packages")
_LAUNCHERS = "distlib==0.4.4"
# pip reads a requirement's markers for the machine that it runs on.
_ONLY_ON_WINDOWS = ("colorama", "tzdata")
_AMD64 = b"PE\0\0\x64\x86"
_LICENCE = re.compile("licen[cs]e|copying|notice", re.IGNORECASE)
_FOR_TESTS = """\
ЛИШЕ ДЛЯ ВИПРОБУВАНЬ. Python у цій збірці взято з неперевіреного джерела. Не передавайте її користувачам.
FOR TESTS ONLY. The Python in this bundle comes from an unverified source. Do not give it to users.

"""


def embeddable_from(task: str, options: list[str]) -> Path | None:
    parser = argparse.ArgumentParser(f"python .ci/dev.py {task}")
    parser.add_argument(
        "--python",
        type=Path,
        metavar="EMBEDDABLE.zip",
        help="CPython's 64-bit embeddable package for Windows. Without it the bundle is for tests only",
    )
    chosen: Path | None = parser.parse_args(options).python
    if chosen:
        interpreter_version(chosen)
    return chosen


def interpreter_version(embeddable: Path) -> str:
    remedy = 'Give "Windows embeddable package (64-bit)" of Python 3.11 or later.'
    try:
        with zipfile.ZipFile(embeddable) as archive:
            found = re.search(r"^(.*)python3(\d+)\._pth$", "\n".join(archive.namelist()), re.MULTILINE)
            if not found or int(found[2]) < 11:
                sys.exit(f"{embeddable} holds no embeddable Python that is new enough. {remedy}")
            program = archive.read(f"{found[1]}python.exe")
    except (OSError, KeyError, zipfile.BadZipFile) as error:
        sys.exit(f"{embeddable} cannot be read ({error}). {remedy}")
    if not program.startswith(_AMD64, int.from_bytes(program[60:64], "little")):
        sys.exit(f"{embeddable} is a 32-bit or ARM Python, and the bundle's libraries are for x64. {remedy}")
    return f"3.{found[2]}"


def build(python: Path, embeddable: Path | None) -> Path:
    """`python` is any interpreter that has pip."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    name = f"rolling-stock-{project['version']}-windows" + ("" if embeddable else "-TESTS-ONLY")
    interpreter = embeddable or interpreter_for_tests(python)
    version = interpreter_version(interpreter)
    print(f"Building {name} on Python {version}. This takes a few minutes.", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, name)
        _add_interpreter(interpreter, folder)
        _add_packages(python, version, project["dependencies"], folder)
        _compile(version, folder)
        _add_launchers(python, folder)
        _write_text(folder / "LICENSES.txt", _licences(python, folder))
        read_me = (HERE / "read-me.txt").read_text(encoding="utf-8")
        _write_text(folder / "README.txt", ("" if embeddable else _FOR_TESTS) + read_me)
        # Explorer unpacks into a folder named after the ZIP. A second such folder would only lengthen paths.
        packed = shutil.make_archive(str(CACHE / name), "zip", folder)
    target = Path(packed).replace(DIST / f"{name}.zip")
    print(f"Wrote {target} ({target.stat().st_size / 1e6:.0f} MB).", flush=True)
    return target


def _add_interpreter(embeddable: Path, folder: Path) -> None:
    unpacked = folder.with_name("interpreter")
    shutil.unpack_archive(embeddable, unpacked, "zip")
    paths = next(unpacked.rglob("python3*._pth"))
    # With this file Python ignores PYTHONPATH, the registry and any other Python on the machine.
    paths.write_bytes(f"{paths.stem}.zip\r\n.\r\nLib\\site-packages\r\n".encode())
    folder.mkdir()
    paths.parent.rename(folder / "python")


def _add_packages(python: Path, version: str, dependencies: list[str], folder: Path) -> None:
    wheels, ours, packages = CACHE / f"wheels-{version}", folder.with_name("wheel"), folder / PACKAGES
    wanted = [*for_windows(version), *dependencies, *_ONLY_ON_WINDOWS]
    pip(python, "download", "--dest", wheels, *wanted)
    # The download heeded the bundle's Python version. An older pip would now compare with its own.
    offline = ["--no-index", "--find-links", wheels, "--ignore-requires-python"]
    pip(python, "install", *offline, "--no-compile", "--target", packages, *wanted)
    pip(python, "wheel", "--no-deps", "--wheel-dir", ours, ROOT)
    shutil.unpack_archive(next(ours.glob("*.whl")), packages, "zip")
    for library in ("matplotlib", "mpl_toolkits", "numpy", "pandas", "scipy"):
        for tests in list((packages / library).rglob("tests")):
            shutil.rmtree(tests, ignore_errors=True)
    # These scripts name the building machine's Python.
    shutil.rmtree(packages / "bin", ignore_errors=True)


def _compile(version: str, folder: Path) -> None:
    """Only the same minor version writes bytecode that the bundle can use."""
    environment = os.environ | {"PYENV_VERSION": version}
    is_same = f"import sys; sys.exit(not sys.version.startswith('{version}.'))"
    packed = [str(folder / "python" / "python.exe")] if os.name == "nt" else []
    for compiler in filter(None, [*packed, sys.executable, shutil.which(f"python{version}")]):
        if subprocess.run([compiler, "-c", is_same], env=environment, capture_output=True).returncode == 0:
            # A ZIP does not keep the files' times exactly, so bytecode that relied on them would be stale.
            flags = ["-q", "-j0", "--invalidation-mode=unchecked-hash", "-s", str(folder)]
            command = [compiler, "-W", "ignore", "-m", "compileall", *flags, str(folder / PACKAGES)]
            subprocess.run(command, env=environment, check=True)
            return
    print(f"There is no python{version} here to precompile with, so the bundle's first start will be slow.")


def _add_launchers(python: Path, folder: Path) -> None:
    # The app keeps a console too: closing that window is how the user stops it.
    stub = from_wheel(python, _LAUNCHERS, "/t64.exe") + b"#!<launcher_dir>\\python\\python.exe\r\n"
    for name, call in {APP: "app", COMMANDS: "commands"}.items():
        script = io.BytesIO()
        with zipfile.ZipFile(script, "w") as archive:
            archive.writestr("launcher.py", (HERE / "launcher.py").read_bytes())
            archive.writestr("__main__.py", f"import launcher\nlauncher.{call}()\n")
        (folder / name).write_bytes(stub + script.getvalue())


def _licences(python: Path, folder: Path) -> str:
    """Each part's licence stays where its authors put it. This says where that is."""
    launchers = folder / "python" / "LICENSE-distlib.txt"
    launchers.write_bytes(from_wheel(python, _LAUNCHERS, "LICENSE.txt"))
    parts = {"Python": [folder / "python" / "LICENSE.txt"], "distlib (the launchers)": [launchers]}
    for one in sorted(distributions(path=[str(folder / PACKAGES)]), key=lambda one: one.name.lower()):
        named = (file for file in one.files or () if _LICENCE.search(str(file)) and file.suffix != ".py")
        parts[f"{one.name} {one.version}"] = [folder / PACKAGES / file for file in named]
    lines = ["Складові цієї збірки та їхні ліцензії.", "The parts of this bundle, and their licences."]
    for part, files in parts.items():
        if not (kept := [file.relative_to(folder) for file in files if file.is_file()]):
            sys.exit(f"{part} brings no licence file, so it cannot be packed.")
        lines += ["", part, *("    " + "\\".join(file.parts) for file in kept)]
    return "\n".join(lines) + "\n"


def _write_text(path: Path, text: str) -> None:
    """As any Notepad reads it."""
    path.write_text(text, encoding="utf-8-sig", newline="\r\n")
