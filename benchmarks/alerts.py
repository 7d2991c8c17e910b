"""Alerts on simulated depots whose truth is known: python benchmarks/alerts.py [DEPOTS] [FIRST_SEED]

The method was tuned on seeds below 1,000.
"""

import math
import sys
import tempfile
from datetime import date
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from rolling_stock import make_report
from rolling_stock.analysis.diagnosis.alerts import find_alerts
from rolling_stock.domain.series import Catalog
from rolling_stock.report.sections.alerts import alerts_data
from rolling_stock.simulation.planted import Planted
from support.simulated_depot import CATALOG, analyse_month, analyse_simulated

DEPOTS = int(sys.argv[1]) if len(sys.argv) > 1 else 100
FIRST_SEED = int(sys.argv[2]) if len(sys.argv) > 2 else 10_000
SHUNTERS = Catalog([CATALOG["ChME3"]])
# The brakes of so many shunters fail six times a month.
UNITS_FOR_SIX = 114
REPORTS_RUN = DEPOTS // 20


def alerts(analysis):
    return alerts_data(find_alerts(analysis))


def tell(trial, outcomes, target=None, at_most=False):
    share = np.mean(outcomes)
    met = target is not None and (share <= target if at_most else share >= target)
    verdict = "" if target is None else f"target {target:.0%}: {'met' if met else 'MISSED'}"
    print(f"{trial:66}{sum(outcomes):4} of {len(outcomes):<4}{share:7.1%}  {verdict}", flush=True)


def rise(folder, seeds):
    planted = Planted(component="brakes", component_factor=2.5, since=date(2025, 11, 1))
    found, dated, first, usual = [], [], [], []
    for seed in seeds:
        truth, analysis = analyse_simulated(folder, UNITS_FOR_SIX, 6, seed, SHUNTERS, planted=planted)
        own = [one for one in alerts(analysis) if (one["kind"], one["component"]) == ("rise", "brakes")]
        found.append(bool(own))
        dated += [one["since"] == "2025-11" for one in own]
        months = analysis.monthly_indicators("component").query("component == 'brakes'")
        usual.append(months["failures"][:-2].mean())
        if own and len(first) < REPORTS_RUN:
            first.append(first_action(truth).startswith("“brakes”"))
    tell(f"{np.mean(usual):.1f} failures a month rise 2.5 times for two months: found", found, 0.8)
    tell("  and dated to the right month", dated)
    tell("  and the first action of the whole report", first, 1)


def first_action(truth):
    with tempfile.TemporaryDirectory() as name:
        files = {"db": Path(name, "depot.duckdb"), "out": Path(name, "report.html")}
        return make_report(truth.log, fleet=truth.fleet, lang="en", **files).data["actions"][0]["text"]


def after_repair(folder, seeds, label, catalog):
    planted = Planted(after_kind="PR-3", after_factor=2.5)
    found, covered, others, errors = [], [], [], []
    for seed in seeds:
        truth, analysis = analyse_simulated(folder, 60, 6, seed, catalog, planted=planted)
        kinds = [one["repair_kind"] for one in alerts(analysis) if one["kind"] == "after-repair"]
        found.append("PR-3" in kinds)
        others.append(bool(set(kinds) - {"PR-3"}))
        row = analysis.failures_after_repairs().set_index(["series", "kind"]).loc["ChME3", "PR-3"]
        excess = truth.series["ChME3"].excess_failures_a_visit
        covered.append(bool(row["excess_low"] <= excess <= row["excess_high"]))
        errors.append(math.exp(-row["excess_a_visit"]) - math.exp(-excess))
    tell(f"2.5 times for 30 days after PR-3, {label}: found", found, 0.9)
    tell(f"  b's 95 % interval covers the truth (mean error {np.mean(errors):+.3f})", covered)
    tell("  another kind is blamed", others)


def nothing(folder, seeds, label, planted):
    """Three reports of each depot, in different seasons."""
    alarms, falls = [], []
    for seed in seeds:
        units, years, catalog = ((60, 6, SHUNTERS), (120, 3, CATALOG))[seed % 2]
        month = f"2025-{seed // 2 % 4 + 1:02d}"
        truth, analysis = analyse_simulated(folder, units, years, seed, catalog, month, planted=planted)
        for one in (analysis, *(analyse_month(truth, analysis.month.shifted(n), catalog) for n in (4, 8))):
            kinds = {alert["kind"] for alert in alerts(one)}
            alarms.append(bool(kinds - {"fall"}))
            falls.append("fall" in kinds)
    tell(f"Nothing planted, {label}: a rise or after a repair", alarms, 0.05, at_most=True)
    tell("  a fall", falls)


if __name__ == "__main__":
    seeds = range(FIRST_SEED, FIRST_SEED + DEPOTS)
    half = len(seeds) // 2
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        rise(folder, seeds)
        after_repair(folder, seeds[:half], "60 shunters", SHUNTERS)
        after_repair(folder, seeds[half:], "60 mixed units", CATALOG)
        nothing(folder, seeds[:half], "steady", Planted())
        nothing(folder, seeds[half:], "winter 3 times summer", Planted(winter_ratio=3))
