"""Long work is done on one thread, a job at a time: neither the store nor matplotlib can be shared."""

import logging
import secrets
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import TypeVar

from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Text, tr

T = TypeVar("T")


@dataclass
class Job:
    key: str
    title: Text
    leads_to: str
    """Where the browser goes when it is over. The work moves this on as it succeeds."""
    id: str = field(default_factory=lambda: secrets.token_hex(6))
    step: Text = ""
    notes: list[Text] = field(default_factory=list)
    faults: list[Text] = field(default_factory=list)
    result: object = None
    """What the page that it leads to shows."""
    done: threading.Event = field(default_factory=threading.Event)

    def tell(self, step: Text) -> None:
        self.step = step


class Jobs:
    def __init__(self) -> None:
        self._worker = ThreadPoolExecutor(max_workers=1)
        self._lock = threading.Lock()
        self._store = threading.Lock()
        self._jobs: dict[str, Job] = {}

    def get(self, job_id: str) -> Job | None:
        return self._jobs.get(job_id)

    def unfinished(self) -> list[Job]:
        return [job for job in list(self._jobs.values()) if not job.done.is_set()]

    def start(self, job: Job, work: Callable[[Job], None]) -> Job:
        """A double click joins the job that its first half started."""
        with self._lock:
            if same := next((one for one in self.unfinished() if one.key == job.key), None):
                return same
            self._jobs[job.id] = job
        self._worker.submit(self._run, job, work)
        return job

    def if_idle(self, look: Callable[[], T]) -> T | None:
        """For a page's look at the store. It never waits for a job."""
        while not self.unfinished():
            if self._store.acquire(timeout=0.05):
                try:
                    return look()
                finally:
                    self._store.release()
        return None

    def close(self) -> None:
        self._worker.shutdown(cancel_futures=True)

    def _run(self, job: Job, work: Callable[[Job], None]) -> None:
        try:
            with self._store:
                work(job)
        except Exception as error:
            job.faults.append(explained(error))
        finally:
            job.done.set()


def explained(error: Exception) -> Text:
    if isinstance(error, InputError):
        return error.message
    if isinstance(error, OSError):
        return tr(
            "A file cannot be read or written ({detail}). Close it in other programs, or free some disk space.",
            detail=str(error),
        )
    logging.getLogger(__name__).error("Unforeseen failure", exc_info=error)
    return tr(
        "The program failed ({detail}). What was stored is safe. Try again, and report this if it repeats.",
        detail=f"{type(error).__name__}: {error}",
    )
