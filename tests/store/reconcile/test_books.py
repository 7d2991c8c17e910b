"""A year of a depot's saving, editing, re-reading and undoing, against a plain model of its books."""

import shutil
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import mkdtemp

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from rolling_stock.store import open_store
from rolling_stock.store.history import undo_import
from support.logs import column, load, registry, write

HEADER = "unit,kind,start,end,component,shop"
ONLY_SHOP_A = 'filters = [{ column = "shop", keep = "A" }]'
JOBS_A_MONTH, EDITS_A_MONTH = 9, 2
EDITS = {
    "unit": lambda job: replace(job, unit=job.unit + 50),
    "kind": lambda job: replace(job, kind="planned"),
    "start": lambda job: replace(job, start=job.start + timedelta(hours=1)),
    "end": lambda job: replace(job, end=job.end + timedelta(hours=1)),
    "component": lambda job: replace(job, component=None if job.component else "brakes"),
    "deleted": lambda job: None,
}


@dataclass(frozen=True)
class Job:
    unit: int
    start: datetime
    end: datetime | None
    kind: str = "unplanned"
    component: str | None = "diesel"
    shop: str = "A"

    @property
    def line(self):
        return f"{self.unit},{self.kind},{self.start},{self.end or ''},{self.component or ''},{self.shop}"


@dataclass(frozen=True)
class Saved:
    name: str
    months: tuple[tuple[int, tuple[Job, ...]], ...]
    carried: tuple[Job, ...]


class Books(RuleBasedStateMachine):
    """The last saved copy of each month is the truth, and a repair once closed stays closed."""

    @initialize(habit=st.sampled_from(["a name a month", "one name", "one growing file"]))
    def start(self, habit):
        self.habit, self.folder = habit, Path(mkdtemp(dir="."))
        self.months, self.edits, self.imports = {}, {}, {}
        self.next_month()

    def teardown(self):
        shutil.rmtree(getattr(self, "folder", "absent"), ignore_errors=True)

    @precondition(lambda self: len(self.months) < 12)
    @rule()
    def next_month(self):
        month = len(self.months) + 1
        starts = [datetime(2024, month, 1 + 3 * index, 8) for index in range(JOBS_A_MONTH)]
        jobs = [Job(1 + index % 4, start, start + timedelta(hours=5)) for index, start in enumerate(starts)]
        jobs[3] = replace(jobs[3], shop="B")
        self.months[month] = [*jobs, Job(9, datetime(2024, month, 28, 8), None)]
        self.edits[month] = 0
        self.save(month)

    @rule(data=st.data(), edit=st.sampled_from(sorted(EDITS)))
    def edit(self, data, edit):
        month = data.draw(st.sampled_from(sorted(self.months)))
        jobs = self.months[month]
        # So many edits that most of a month is new make another file, and not an edition.
        if self.edits[month] < EDITS_A_MONTH:
            self.edits[month] += 1
            index = data.draw(st.integers(1, len(jobs) - 2))
            jobs[index : index + 1] = filter(None, [EDITS[edit](jobs[index])])
            self.save(month)

    @precondition(lambda self: self.imports)
    @rule(data=st.data(), filtered=st.booleans())
    def read_again(self, data, filtered):
        self.read(self.imports[data.draw(st.sampled_from(sorted(self.imports)))][0], filtered)

    @precondition(lambda self: self.imports)
    @rule(data=st.data())
    def undo(self, data):
        number = data.draw(st.sampled_from(sorted(self.imports)))
        with open_store(self.folder / "db", write=True) as store, store.transaction():
            undo_import(store.connection, registry().catalog, number)
        del self.imports[number]

    def closed(self, month):
        return replace(self.months[month][-1], end=datetime(2024, month + 1, 2, 8))

    def save(self, month):
        if self.habit == "one growing file":
            last = len(self.months)
            months = {
                m: jobs if m == last else [*jobs[:-1], self.closed(m)] for m, jobs in self.months.items()
            }
            carried = ()
        else:
            months, carried = {month: self.months[month]}, (self.closed(month - 1),) if month > 1 else ()
        name = f"{month}.csv" if self.habit == "a name a month" else "log.csv"
        self.read(Saved(name, tuple((m, tuple(jobs)) for m, jobs in months.items()), carried), False)

    def read(self, saved, filtered):
        jobs = [*saved.carried, *(job for _, jobs in saved.months for job in jobs)]
        file = write(self.folder / saved.name, HEADER, *(job.line for job in jobs))
        result = load(file, mapping=ONLY_SHOP_A if filtered else None, db=self.folder / "db")
        for note in result.notes:
            if note.template.startswith("This is import"):
                self.imports[note.values["number"]] = saved, filtered

    @invariant()
    def the_store_equals_the_books(self):
        # A dict keeps a key's first place and its last value, as reading a file again does.
        months, carried = {}, []
        for saved, filtered in dict(self.imports.values()).items():
            months |= {
                m: [job for job in jobs if job.shop == "A" or not filtered] for m, jobs in saved.months
            }
            carried += saved.carried
        books = {
            (job.unit, job.start): job
            for job in (*(job for jobs in months.values() for job in jobs), *carried)
        }
        expected = [(str(job.unit), job.kind, job.start, job.end, job.component) for job in books.values()]
        stored = column("unit, kind, start, finish, component", self.folder / "db")
        assert sorted(stored, key=str) == sorted(expected, key=str)


TestBooks = Books.TestCase
TestBooks.settings = settings(max_examples=5, stateful_step_count=16)
