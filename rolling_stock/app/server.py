"""Starting the app: one for each folder, on this computer's own address only."""

import logging
import os
import secrets
import signal
import socket
import sys
import threading
import webbrowser
from contextlib import ExitStack, suppress
from pathlib import Path

from waitress.server import create_server

from rolling_stock.app.claim import Claim, running_address
from rolling_stock.app.desk import Desk, first_language
from rolling_stock.app.guards import BACKUP_BYTES, HOST
from rolling_stock.app.site import create_site
from rolling_stock.language.catalogues import load_language
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr
from rolling_stock.runs.open_depot.folder import default_folder, enter_folder
from rolling_stock.runs.troubles import file_trouble


def serve(folder: Path | None, port: int, language: str | None, *, opens_browser: bool) -> None:
    if language:
        load_language(language)
    enter_folder(folder or default_folder())
    if not (claim := Claim()).take():
        _announce(running_address(), opens_browser=opens_browser)
        return
    with suppress(InputError, OSError):  # The first page says what is wrong.
        file_trouble()
    with ExitStack() as leaving:
        leaving.callback(claim.release)
        listener, token, desk = (
            _listen(port),
            secrets.token_urlsafe(32),
            Desk(first_language(language), claim),
        )
        leaving.callback(desk.jobs.close)
        port = listener.getsockname()[1]
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        # Up to this size, too large an upload gets the app's own explanation.
        server = create_server(
            create_site(desk, token, port),
            sockets=[listener],
            threads=8,
            max_request_body_size=2 * BACKUP_BYTES,
        )
        address = f"http://{HOST}:{port}/?token={token}"
        claim.publish(address)
        _announce(address, opens_browser=opens_browser)
        note = tr(
            "The program works in {folder}. Keep this window open; Ctrl+C stops it.", folder=str(Path.cwd())
        )
        print(desk.language.say(note), file=sys.stderr)
        # The page's Close button sends it, since a program started in the background ignores Ctrl+C.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        server.run()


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
