"""One app for each folder."""

import shutil
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import IO

from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr
from rolling_stock.runs.open_depot.folder import INCOMING, SCRATCH, enter_folder, why_read_only

_ADDRESS = SCRATCH / "address"


class Claim:
    """The lock on the current folder, and the address that a second start finds there."""

    def __init__(self) -> None:
        self._lock: IO[bytes] | None = None
        self._address = ""

    def take(self) -> bool:
        """False if another app has it. A folder that cannot be written has no lock to take."""
        if self._lock or why_read_only():
            return True
        lock = (SCRATCH / "lock").open("ab")
        if not _locked(lock):
            lock.close()
            return False
        self._lock = lock
        shutil.rmtree(INCOMING, ignore_errors=True)
        self.publish(self._address)
        return True

    def publish(self, address: str) -> None:
        self._address = address
        if self._lock:
            _ADDRESS.unlink(missing_ok=True)
            _ADDRESS.touch(0o600)
            _ADDRESS.write_text(address, encoding="ascii")

    def move_to(self, folder: Path) -> None:
        earlier = Path.cwd()
        self.release()
        enter_folder(folder)
        if not self.take():
            enter_folder(earlier)
            raise _in_use(folder)

    def release(self) -> None:
        if self._lock:
            with suppress(OSError):
                _ADDRESS.unlink()
            self._lock.close()
            self._lock = None


def running_address() -> str:
    """A second click on the icon leads to the app that is already there, which may still be starting."""
    for _ in range(40):
        time.sleep(0.25)
        with suppress(OSError):
            if address := _ADDRESS.read_text(encoding="ascii"):
                return address
    raise _in_use(Path.cwd())


def _in_use(folder: Path) -> InputError:
    return InputError(tr("The program is already at work in {folder}. Close it first.", folder=str(folder)))


def _locked(lock: IO[bytes]) -> bool:
    """The system frees the lock however the process ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True
