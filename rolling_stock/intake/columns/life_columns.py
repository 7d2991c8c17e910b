"""Which columns of a table of lives to read. A table that reads in two ways is refused."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from rolling_stock.domain.codes import fold
from rolling_stock.domain.names import field_name
from rolling_stock.intake.columns.life_rules import meaning_of
from rolling_stock.intake.text.numbers import read_number
from rolling_stock.intake.text.samples import Sample
from rolling_stock.intake.text.vocabulary import concepts_in
from rolling_stock.language.doors import for_commands
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Text, tr

FIELDS = ("time", "left", "right", "failed", "censored", "entry", "count", "group", "mode")
HELPERS = ("since", "survived")
"""The meter's reading when a life began, and the lives of survivors in a column of their own."""
NUMBERS = ("time", "left", "right", "entry", "count", *HELPERS)
# So many numbers with no two alike look more like the units' own numbers than like counts.
_MANY_DISTINCT = 8

_PLAINEST = tr(
    'Keep just two columns: "Life", and "Failure" with 1 for a failure and 0 for a life that goes on.'
)


@dataclass(frozen=True)
class Source:
    """The table as its messages name it."""

    name: Text
    option: Callable[[str, str], str]
    """How this caller gives a field's header."""


def check_fields(named: Mapping[str, object]) -> None:
    for field in named:
        if field not in FIELDS:
            raise InputError(tr('"{key}" must be one of: {known}.', key=str(field), known=FIELDS))


def choose_columns(
    headers: Sequence[str], samples: Sequence[Sample], given: Mapping[str, int | None], source: Source
) -> dict[str, int]:
    """Each field's column. In `given`, None says that the table has none."""
    choice = _Choice(headers, samples, given, source)
    for step in (
        choice.two_columns,
        choice.plain_fields,
        choice.two_ages,
        choice.one_age,
        choice.doubtful_fields,
        choice.check_rest,
    ):
        step()
    return {field: choice.found[field] for field in (*FIELDS, *HELPERS) if field in choice.found}


def lacking(source: Source, name: str, headers: Sequence[str]) -> Text:
    return tr(
        '{table} needs a column "{name}". It has: {found}.',
        table=source.name,
        name=field_name(name),
        found=[header[:40] for header in headers if header][:30],
    )


class _Choice:
    def __init__(
        self,
        headers: Sequence[str],
        samples: Sequence[Sample],
        given: Mapping[str, int | None],
        source: Source,
    ) -> None:
        self._headers, self._samples, self._source, self._settled = headers, samples, source, set(given)
        self.found = {field: index for field, index in given.items() if index is not None}
        if len(set(self.found.values())) < len(self.found):
            raise InputError(tr("One column is named for two things. Give each its own."))

    def two_columns(self) -> None:
        """A life is the difference of two readings, or the failures and the survivors stand apart."""
        if "time" in self._settled:
            return
        fitted, removed = self._numeric("FITTED"), self._numeric("REMOVED")
        has_life = bool(self._numeric("LIFE", "TIME"))
        if fitted and removed and not has_life:
            self._take("since", fitted)
            self._take("time", removed)
        survivors = self._numeric("SURVIVED", "censored")
        survivors = [
            at for at in survivors if max(self._numbers(at)) > 2 and not self._free("STATUS", "FLAG")
        ]
        failures = [at for at in self._numeric("failed", "EVENT", "LIFE") if max(self._numbers(at)) > 2]
        are_lives = [at for at in failures if "failure" in concepts_in(self._headers[at])]
        # Beside a column of ages, two such columns count the units.
        if (
            survivors
            and are_lives
            and failures == are_lives
            and not self._numeric("TIME", "UNIT", "AGE", "STOP")
        ):
            self._take("survived", survivors)
            self._take("time", are_lives)
            self._settled |= {"failed", "censored"}

    def plain_fields(self) -> None:
        for field in ("entry", "count", "group", "censored"):
            self._take(field, self._free(field))
        # Modes only add fits, so a second such column is no reason to refuse.
        self._take(
            "mode", sorted(self._free("mode"), key=lambda at: "cause" in concepts_in(self._headers[at]))[:1]
        )
        if "censored" not in self._settled & self.found.keys():
            self._take("failed", self._free("failed") or self._free("STATUS") or self._free("EVENT"))
        if not self._has_flags:
            self._take("failed", self._free("FLAG"))

    def two_ages(self) -> None:
        """A failure between two ages, or a life watched from one to the other."""
        if "time" in self.found:
            return
        pairs = [("left", "right"), ("INSPECTED", "right"), *[("FROM", "TO")] * (not self._has_flags)]
        for first, second in pairs:
            lefts, rights = self._free(first), self._free(second)
            if (lefts or "left" in self.found) and (rights or "right" in self.found):
                self._take("left", lefts)
                self._take("right", rights)
        starts, stops = self._numeric("START", "FROM"), self._numeric("STOP", "TO")
        if "right" in self.found or not (starts and stops) or self._settled & {"entry", "left"}:
            return
        if not self._has_flags or meaning_of(self._headers[starts[0]]) == "FROM":
            cause = tr(
                '"{first}" and "{second}" may be the ages between which each failure lies, or those between which '
                "each unit was watched",
                first=self._headers[starts[0]],
                second=self._headers[stops[0]],
            )
            one, other = (
                " ".join([self._option(first, starts[0]), self._option(second, stops[0])])
                for first, second in (("left", "right"), ("entry", "time"))
            )
            raise self._two_ways(cause, one, other)

    def one_age(self) -> None:
        if "right" in self.found:
            if "time" in self.found or "left" not in self.found:
                raise InputError(tr('"right" goes with "left", and in place of "time".'))
            if (ages := self._numeric("LIFE", "UNIT", "TIME")) and not self._settled & {
                "time",
                "left",
                "right",
            }:
                cause = tr("it gives both one age and two")
                raise self._two_ways(cause, self._option("time", ages[0]), self._option("time", None))
            return
        exact = [at for at in self._free("LIFE") if fold(self._headers[at]) == "TIME"]
        self._take("time", exact or self._possible_lives())
        if "time" not in self.found:
            remedy = tr(
                "If one of them holds the lives, name it with {option}.",
                option=self._source.option("time", "…"),
            )
            raise InputError(for_commands(lacking(self._source, "time", self._headers), remedy, _PLAINEST))
        self._take("left", self._free("INSPECTED"))
        for at in self._numeric("START") if self._is_open("entry") else ():
            if meaning_of(self._headers[self.found["time"]]) == "STOP":
                self._take("entry", [at])
            elif all(start <= time for start, time in self._beside_time(at)):
                raise self._may_be("entry", at)

    def doubtful_fields(self) -> None:
        for at in self._free("C") if not self._has_flags and self._is_open("censored") else ():
            if fold(self._headers[self.found.get("time", self.found.get("left", at))]) not in ("X", "XL"):
                cause = tr(
                    '1 in "{header}" may be a failure, or a life that went on', header=self._headers[at]
                )
                raise self._two_ways(cause, self._option("failed", at), self._option("censored", at))
            self._take("censored", [at])
        if not self._has_flags:
            self._take("count", self._free("FAILURE_COUNT"))
        for at in self._numeric("N", "WEIGHT") if self._is_open("count") else ():
            numbers = self._numbers(at)
            if any(number % 1 for number in numbers) or self._numbers_rows(at):
                continue
            is_varied = len(set(numbers)) == len(numbers) >= _MANY_DISTINCT and not self._has("C")
            if is_varied or meaning_of(self._headers[at]) == "WEIGHT":
                raise self._may_be("count", at)
            self._take("count", [at])

    def check_rest(self) -> None:
        """A column that is passed over may not be one that would change the answer."""
        for at in self._free("RIGHT_TRUNCATION"):
            if self._numbers(at) and self._has("C"):
                cause = tr(
                    '"{header}" is right truncation, which cannot be fitted.', header=self._headers[at]
                )
                raise InputError(tr("{place}: {cause}", place=self._source.name, cause=cause))
        if self._has_flags or self._settled & {"failed", "censored"}:
            return
        for at in self._unread():
            meaning, header = meaning_of(self._headers[at]), self._headers[at]
            harmless = "right" in self.found or meaning in ("LABEL", "N", "group", "FITTED", "REMOVED")
            if not harmless or "censored" in concepts_in(header):
                cause = tr('no column says which lives failed, and "{header}" might', header=header)
                raise self._two_ways(cause, self._option("failed", at), self._option("failed", None))

    def _possible_lives(self) -> list[int]:
        named = self._numeric("TIME", "STOP") or self._numeric("AGE")
        named = sorted([*named, *self._numeric("LIFE", "UNIT", "FROM", "TO", "SURVIVED")])
        named = named or self._numeric("REMOVED")
        unknown = self._numeric(None)
        # "age" or "km" may only describe the unit, where a column of numbers with an unknown name comes first.
        if named and unknown and unknown[0] < named[0] and not self._numeric("LIFE", "STOP", "TIME"):
            return [unknown[0], *named]
        cycles = [at for at in self._numeric("N") if not self._numbers_rows(at)]
        # A named column that holds text is still taken, so that the message can name its row.
        return named or unknown or self._free("LIFE", "UNIT", "TIME", "AGE") or cycles

    def _take(self, field: str, columns: Sequence[int]) -> None:
        if not (columns and self._is_open(field)):
            return
        columns = [at for at in columns if fold(self._headers[at]) == fold(field)] or columns
        if len(columns) > 1:
            cause = tr(
                'columns {numbers} ({headers}) could each be "{field}"',
                numbers=[at + 1 for at in columns[:10]],
                headers=[self._headers[at][:40] for at in columns[:10]],
                field=field_name(field),
            )
            raise self._two_ways(cause, self._option(field, columns[0]), self._option(field, columns[1]))
        self.found[field] = columns[0]

    def _is_open(self, field: str) -> bool:
        return field not in self._settled and field not in self.found

    @property
    def _has_flags(self) -> bool:
        return bool(self.found.keys() & {"failed", "censored"})

    def _unread(self) -> list[int]:
        return [at for at, header in enumerate(self._headers) if header and at not in self.found.values()]

    def _free(self, *meanings: str | None) -> list[int]:
        return [at for at in self._unread() if meaning_of(self._headers[at]) in meanings]

    def _has(self, meaning: str) -> bool:
        return meaning in map(meaning_of, self._headers)

    def _numeric(self, *meanings: str | None) -> list[int]:
        return [at for at in self._free(*meanings) if 2 * len(self._numbers(at)) > len(self._samples[at])]

    def _numbers(self, at: int) -> list[float]:
        numbers = (read_number(cell, ",") or read_number(cell, ".") for cell in self._samples[at])
        return [number for number in numbers if number is not None]

    def _numbers_rows(self, at: int) -> bool:
        numbers = sorted(self._numbers(at))
        if len(numbers) < 2 or numbers != list(range(1, len(numbers) + 1)):
            return False
        if len(numbers) < 4 and "time" in self.found:
            raise self._may_be("count", at)
        return True

    def _beside_time(self, at: int) -> list[tuple[float, float]]:
        """The samples leave blanks out, so only those of equal length line up."""
        own, times = self._numbers(at), self._numbers(self.found["time"])
        return list(zip(own, times, strict=True)) if len(own) == len(times) else []

    def _option(self, field: str, at: int | None) -> str:
        header = "" if at is None else self._headers[at]
        return self._source.option(
            field, str(at + 1) if at is not None and self._headers.count(header) > 1 else header
        )

    def _may_be(self, field: str, at: int) -> InputError:
        cause = tr(
            '"{header}" may be "{field}", or something else',
            header=self._headers[at],
            field=field_name(field),
        )
        return self._two_ways(cause, self._option(field, at), self._option(field, None))

    def _two_ways(self, cause: Text, one: str, other: str) -> InputError:
        found = tr("{table} reads in two ways: {cause}.", table=self._source.name, cause=cause)
        remedy = tr("Choose with {one}, or with {other}.", one=one, other=other)
        return InputError(for_commands(found, remedy, _PLAINEST))
