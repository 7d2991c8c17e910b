"""Starting the app: one for each folder, on this computer's own address only."""

import logging
import os
import secrets
import shutil
import signal
import socket
import sys
import threading
import time
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import IO

from waitress.server import create_server

from rolling_stock.app.desk import Desk, first_language
from rolling_stock.app.guards import HOST, UPLOAD_BYTES
from rolling_stock.app.site import create_site
from rolling_stock.language.catalogues import load_language
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr
from rolling_stock.runs.open_depot.folder import INCOMING, SCRATCH, default_folder, enter_folder

_ADDRESS = SCRATCH / "address"


def serve(folder: Path | None, port: int, language: str | None, *, opens_browser: bool) -> None:
    if language:
        load_language(language)
    enter_folder(folder or default_folder())
    with (SCRATCH / "lock").open("ab") as lock:
        if not _take(lock):
            _announce(_running_address(), opens_browser=opens_browser)
            return
        _ADDRESS.unlink(missing_ok=True)
        shutil.rmtree(INCOMING, ignore_errors=True)
        listener, token, desk = _listen(port), secrets.token_urlsafe(32), Desk(first_language(language))
        port = listener.getsockname()[1]
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        # Up to this size, too large an upload gets the app's own explanation.
        server = create_server(
            create_site(desk, token, port),
            sockets=[listener],
            threads=8,
            max_request_body_size=2 * UPLOAD_BYTES,
        )
        address = f"http://{HOST}:{port}/?token={token}"
        _ADDRESS.touch(0o600)
        _ADDRESS.write_text(address, encoding="ascii")
        _announce(address, opens_browser=opens_browser)
        note = tr(
            "The program works in {folder}. Keep this window open; Ctrl+C stops it.", folder=str(Path.cwd())
        )
        print(desk.language.say(note), file=sys.stderr)
        # The page's Close button sends it, since a program started in the background ignores Ctrl+C.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            server.run()
        finally:
            _ADDRESS.unlink(missing_ok=True)
            desk.jobs.close()


def _take(lock: IO[bytes]) -> bool:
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


def _running_address() -> str:
    """A second click on the icon leads to the app that is already there, which may still be starting."""
    for _ in range(40):
        time.sleep(0.25)
        with suppress(OSError):
            if address := _ADDRESS.read_text(encoding="ascii"):
                return address
    raise InputError(
        tr("The program is already at work in {folder}. Close it first.", folder=str(Path.cwd()))
    )


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        raise InputError(
            tr(
                "Port {port} cannot be used ({detail}). Choose another, or leave out --port.",
                port=port,
                detail=os.strerror(error.errno or 0),
            )
        ) from None


def _announce(address: str, *, opens_browser: bool) -> None:
    print(address, flush=True)
    if opens_browser:
        # A browser that runs in the terminal would hold the server up.
        opener = threading.Thread(target=webbrowser.open, args=[address], daemon=True)
        opener.start()
        opener.join(3)
