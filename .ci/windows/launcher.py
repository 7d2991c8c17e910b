"""What the bundle's two programs run. It is packed into each of them."""

import sys
from contextlib import suppress
from pathlib import Path

from rolling_stock.cli import main

_OWN_FOLDER = """\
Це тека самої програми: під час оновлення її замінюють, тому дані в ній не зберігають.
Запустіть rolling-stock-app.exe або перейдіть до теки з вашими журналами й виконайте там:
This is the program's own folder. An upgrade replaces it, so data is not kept here.
Start rolling-stock-app.exe, or go to the folder with your logs and run there:

"{program}" --help
"""


def app() -> None:
    sys.argv.insert(1, "app")
    try:
        main()
    except SystemExit as stop:
        if stop.code in (1, 2):
            _hold_the_window()
        raise


def commands() -> None:
    home = Path(sys.executable).resolve().parent.parent
    writes_nothing_here = {"-h", "--help", "--version"} & set(sys.argv) or sys.argv[1:2] == ["app"]
    if Path.cwd().resolve().is_relative_to(home) and not writes_nothing_here:
        sys.stderr.buffer.write(_OWN_FOLDER.format(program=home / "rolling-stock.exe").encode())
        sys.stderr.flush()
        if not sys.argv[1:]:
            _hold_the_window()
        sys.exit(2)
    main()


def _hold_the_window() -> None:
    """A window opened by a click would close before its message was read."""
    if sys.stdin and sys.stdin.isatty():
        with suppress(EOFError, KeyboardInterrupt):
            input("Натисніть Enter. Press Enter. ")
