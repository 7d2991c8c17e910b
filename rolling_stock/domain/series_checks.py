"""What must hold between the keys of a series file."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import combinations, pairwise

from rolling_stock.domain.codes import fold
from rolling_stock.domain.norms import Interval, Kind
from rolling_stock.domain.validation import ParameterError
from rolling_stock.language.doors import for_commands
from rolling_stock.language.text import tr

# Most series share most of their spellings, and all are checked on every command.
_fold = lru_cache(maxsize=4096)(fold)


def check_known(key: str, values: Iterable[str | None], known: Collection[str]) -> None:
    for value in values:
        if value is not None and value not in known:
            raise ParameterError.not_among(key, value, known)


def check_spellings(prefix: str, spellings: Mapping[str, Iterable[str]]) -> None:
    owners: dict[str, str] = {}
    for name, texts in spellings.items():
        for text in texts:
            if not (key := _fold(text)):
                raise ParameterError(
                    prefix + name, tr('"{text}" cannot be a name. Use letters or digits.', text=text)
                )
            if (owner := owners.setdefault(key, name)) != name:
                cause = tr(
                    '"{name}" is already taken by {other}. Choose another name.', name=text, other=owner
                )
                raise ParameterError(prefix + name, cause)


def check_downtime(kinds: Mapping[str, Kind], code: str) -> None:
    if kinds[code].downtime_hours is None:
        cause = for_commands(
            tr("a scheduled kind needs a downtime. Add it."), tr("List it under assumed if no norm gives it.")
        )
        raise ParameterError(f"kinds.{code}.downtime_hours", cause)


def check_intervals(
    kinds: Mapping[str, Kind], whole_chain: Sequence[str], key: str, intervals: Mapping[str, Interval]
) -> None:
    chain = [code for code in whole_chain if code in intervals]
    planned = [code for code, kind in kinds.items() if kind.kind_class == "planned"]
    above = dict(pairwise(chain))
    for code, interval in intervals.items():
        check_known(f"{key}.{code}", [code], planned)
        check_known(f"{key}.{code}.km_after", interval.km_after, ["build", *filter(None, [above.get(code)])])
    for lower, higher in combinations(chain, 2):
        low, high = intervals[lower], intervals[higher]
        pairs = (low.time_hours, high.time_hours), (low.km, high.km), (low.engine_hours, high.engine_hours)
        if any(a and b and a >= b for a, b in pairs):
            cause = tr(
                "the intervals are out of order: {higher} is above {lower} in the chain, so its interval "
                "must be longer. Correct one of the two.",
                lower=lower,
                higher=higher,
            )
            raise ParameterError(f"{key}.{higher}", cause)
