"""What the bundle and its trial take from the package index. pip fetches it, and dist/cache keeps it."""

import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DIST = ROOT / "dist"
CACHE = DIST / "cache"


def pip(python: Path, *arguments: object) -> None:
    command = [python, "-m", "pip", "--disable-pip-version-check", "--quiet", *arguments]
    if subprocess.call([str(part) for part in command]):
        sys.exit(f"pip {arguments[0]} failed: see above. Building needs the package index.")


def for_windows(version: str) -> list[str]:
    return ["--platform=win_amd64", "--only-binary=:all:", f"--python-version={version}"]


def wheel_of(python: Path, requirement: str) -> Path:
    """A pinned package's Windows wheel."""
    folder = CACHE / requirement.replace("==", "-")
    if not any(folder.glob("*.whl")):
        pip(python, "download", "--no-deps", *for_windows("3.13"), "--dest", folder, requirement)
    return next(folder.glob("*.whl"))


def from_wheel(python: Path, requirement: str, ending: str) -> bytes:
    with zipfile.ZipFile(wheel_of(python, requirement)) as wheel:
        return wheel.read(next(name for name in wheel.namelist() if name.endswith(ending)))


def from_source(python: Path, name: str, version: str, file: str) -> bytes:
    """One file at the top of a package's source archive."""
    folder = CACHE / f"{name}-{version}"
    if not any(folder.glob("*.tar.gz")):
        pip(python, "download", "--no-deps", f"--no-binary={name}", "--dest", folder, f"{name}=={version}")
    with tarfile.open(next(folder.glob("*.tar.gz"))) as archive:
        member = archive.extractfile(f"{folder.name}/{file}")
        assert member
        return member.read()
