"""The 90 % interval score of next month's forecast, beside statsforecast's AutoETS and AutoTheta. Lower is better.

python benchmarks/forecasts.py [--tuning] [FOLDER_OF_LOGS]

`--tuning` takes other seeds, and Cincinnati's early months. Without it, the cases are for measuring only.
"""

import sys
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from statsforecast.models import AutoETS, AutoTheta

from rolling_stock_plugins.failure_forecast.counts import Floats
from rolling_stock_plugins.failure_forecast.forecasting import forecast

LOGS = Path(__file__).parents[2] / "shared" / "data" / "logs"
MISS_RATE = 0.1
HISTORY_MONTHS = 120
Case = tuple[pd.Series, float]


def seasonal(seed: int, count: int = 240) -> Iterator[Case]:
    """Poisson counts, three times as many in January as in July, after three to six years."""
    rng = np.random.default_rng(seed)
    for mean in np.resize([6, 20, 80], count):
        months = pd.period_range("2019-01", periods=rng.integers(37, 73), freq="M")
        wave = 1 + 0.5 * np.cos(2 * np.pi * (months.month.to_numpy() - 1) / 12)
        counts = pd.Series(rng.poisson(mean * wave * months.days_in_month.to_numpy() / 30.4), months, float)
        yield counts.iloc[:-1], counts.iloc[-1]


def cincinnati(logs: Path, *, tuning: bool) -> Iterator[Case]:
    """Repairs by reason, for the reasons with one a month or more. The last 36 whole months are for measuring."""
    with zipfile.ZipFile(logs / "cincinnati-work-orders.zip") as bundle:
        orders = pd.read_csv(bundle.open(bundle.namelist()[0]), sep=";", usecols=["date_id", "job_type_id"])
    orders = orders.merge(pd.read_csv(logs / "cincinnati-job-types.csv", sep=";")).query(
        "job_type == 'REPAIR'"
    )
    month = pd.to_datetime(orders["date_id"], format="%Y%m%d").dt.to_period("M")
    table = pd.crosstab(month, orders["repair_reason_desc"])
    busy = table.index[table.sum(axis=1) > table.sum(axis=1).median() / 4]
    table = table.reindex(pd.period_range(busy[0], busy[-1])[1:-1], fill_value=0).astype(float)
    split = len(table) - 36
    origins = range(36, split, 5) if tuning else range(split, len(table))
    print(f"Cincinnati: {table.index[origins[0]]} to {table.index[origins[-1]]}")
    for origin in origins:
        past = table.iloc[max(0, origin - HISTORY_MONTHS) : origin]
        for reason in past.columns[past.tail(36).mean() >= 1]:
            yield past[reason], table[reason].iloc[origin]


def ours(past: pd.Series) -> tuple[float, float]:
    days = pd.period_range(past.index[0], periods=len(past) + 3).days_in_month.to_numpy()
    counts = past.to_numpy()[np.newaxis]
    [one] = forecast(counts, np.ones_like(counts), days * 24 / 730, 0.95)
    return one.month.low, one.month.high


def theirs(model: type, past: pd.Series) -> tuple[float, float]:
    """A count cannot be negative, so their ranges are cut at 0."""
    answer = model(season_length=12).forecast(past.to_numpy(), h=1, level=[90])
    return max(0, np.asarray(answer["lo-90"])[0]), max(0, np.asarray(answer["hi-90"])[0])


def score(ranges: Floats, actual: Floats) -> Floats:
    low, high = ranges.T
    return high - low + 2 / MISS_RATE * (np.maximum(low - actual, 0) + np.maximum(actual - high, 0))


def compare(name: str, cases: list[Case]) -> None:
    actual = np.array([count for _, count in cases])
    ranges = {"rolling-stock": np.array([ours(past) for past, _ in cases])}
    for model in (AutoETS, AutoTheta):
        ranges[model.__name__] = np.array([theirs(model, past) for past, _ in cases])
    scores = {label: score(one, actual) for label, one in ranges.items()}
    print(f"{name}, {len(cases)} forecasts")
    for label, one in ranges.items():
        held = np.mean((one[:, 0] <= actual) & (actual <= one[:, 1]))
        print(f"  {label}: score {scores[label].mean():.2f}, held {held:.1%}")
    own, *others = scores.values()
    best = min(others, key=np.mean)
    error = (own - best).std() / len(own) ** 0.5 / best.mean()
    print(f"  ours over the better: {own.mean() / best.mean():.3f} ± {error:.3f}", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    is_tuning = "--tuning" in sys.argv
    logs = next((Path(one) for one in sys.argv[1:] if one != "--tuning"), LOGS)
    compare("Seasonal counts", list(seasonal(0 if is_tuning else 1000)))
    if logs.exists():
        compare("Cincinnati by reason", list(cincinnati(logs, tuning=is_tuning)))
    else:
        print(f"Cincinnati is skipped: there is no {logs}")
