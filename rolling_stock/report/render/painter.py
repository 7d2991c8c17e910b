"""Drawing charts on a second core, while the report goes on.

matplotlib holds the interpreter's lock, so it needs a process of its own. That process is this file, run as a script:
multiprocessing would run the caller's main script again.
"""

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module

Picture = dict[str, object]
Painter = Callable[..., Callable[[], Picture]]
"""Takes the arguments of `charts.picture`, and gives a call that waits for its result."""


def _picture(*arguments: object) -> Picture:
    # matplotlib is slow to import, and a report with no chart does not need it.
    return dict(import_module("rolling_stock.report.render.charts").picture(*arguments))


def paint_here(*arguments: object) -> Callable[[], Picture]:
    return _picture(*arguments).copy


@contextmanager
def second_core() -> Iterator[Painter]:
    """Whatever the other process cannot draw is drawn here, so a faulty chart raises its own error."""
    helper = _started()
    if helper is None:
        yield paint_here
        return

    def exchange(order: bytes) -> Picture | None:
        assert helper.stdin and helper.stdout
        with suppress(OSError, ValueError, EOFError, pickle.PickleError):
            pickle.dump(order, helper.stdin)
            helper.stdin.flush()
            return dict(pickle.load(helper.stdout))
        return None

    def paint(*arguments: object) -> Callable[[], Picture]:
        try:
            order = pickle.dumps(arguments)
        except Exception:
            return paint_here(*arguments)
        answer, here = courier.submit(exchange, order), partial(_picture, *arguments)
        return lambda: answer.result() or here()

    courier = ThreadPoolExecutor(1)
    try:
        yield paint
    finally:
        helper.kill()
        courier.shutdown(cancel_futures=True)
        with suppress(OSError):
            helper.communicate()


def _started() -> "subprocess.Popen[bytes] | None":
    """None where it would save nothing, or cannot be had."""
    if "matplotlib" in sys.modules or (os.cpu_count() or 1) < 2:
        return None
    try:
        # With -P, a file in the depot's folder is never taken for a module.
        command = [sys.executable, "-P", "-m", __name__]
        return subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
    except OSError:
        return None


def _serve() -> None:
    """Until the report ends or dies: the pipe then closes, and reading it raises."""
    gc.set_threshold(200_000)
    orders, answers, sys.stdout = sys.stdin.buffer, sys.stdout.buffer, sys.stderr
    import_module("rolling_stock.report.render.charts")
    while True:
        order, picture = pickle.load(orders), {}
        with suppress(Exception):
            picture = _picture(*pickle.loads(order))
        pickle.dump(picture, answers)
        answers.flush()


if __name__ == "__main__":
    _serve()
