"""Run every benchmark and study, or those named: python benchmarks/run.py [NAME...]"""

import os
import platform
import subprocess
import sys
from pathlib import Path

NAMES = (
    "fit_speed",
    "ingest_speed",
    "month_speed",
    "report_speed",
    "scale",
    "clerks",
    "coverage",
    "decisions",
    "alerts",
    "diagnosis",
    "programme",
    "planned_work",
    "forecasts",
    "strategy",
)

if __name__ == "__main__":
    chosen = sys.argv[1:] or NAMES
    if not set(chosen) <= set(NAMES):
        sys.exit(f"Choose from: {', '.join(NAMES)}")
    print(
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"
    )
    failed = []
    for name in chosen:
        print(f"\n== {name}", flush=True)
        if subprocess.call([sys.executable, Path(__file__).with_name(f"{name}.py")]):
            failed.append(name)
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)
