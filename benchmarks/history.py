"""Time `valcli quantify` with a history of 250 simulated runs, beside the same command with none.

    python benchmarks/history.py [--analytes N] [--repeats N] [--keep FOLDER] [--cpu]

It prints rows for the table of docs/speed.md. With --cpu it takes the CPU time, for a shared machine.
The exit code is 1 if the target is missed.
"""

import argparse
import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from pathlib import Path

RUNS, UNKNOWNS, MOST_SECONDS = 250, 30, 10
CALIBRATORS, QCS = (1, 2, 5, 20, 50, 200, 400, 500), (3, 200, 400)
HEADINGS = "sample,role,acquired,nominal,compound,area,is_area\n"
SPEC = """title: A year of routine runs (simulated data)
guideline: ich-m10
unit: ng/mL
data: [study.csv]
calibration: {model: linear, weight: 1/x^2}
"""

Injection = tuple[str, str, float]  # its name, its role and what it holds


def rows(day: int, injections: list[Injection], analytes: int) -> Iterator[str]:
    """One run, with a slope and an error of its QCs' stock that are its own."""
    draw, start = random.Random(day), datetime(2026, 1, 1, 8) + timedelta(days=day)
    slopes, stock = [draw.gauss(4000, 200) for _ in range(analytes)], draw.gauss(1, 0.01)
    for position, (sample, role, level) in enumerate(injections):
        acquired, standard = start + timedelta(minutes=6 * position), draw.gauss(1, 0.04)
        nominal = level if role in ("calibrator", "qc") else ""
        is_area = "" if role == "blank" else round(2e5 * standard)
        for analyte, slope in enumerate(slopes, 1):
            area = round(slope * level * standard * draw.gauss(stock if role == "qc" else 1, 0.03)) or ""
            yield f"{sample},{role},{acquired.isoformat()},{nominal},Drug {analyte},{area},{is_area}\n"


def routine_run(day: int) -> list[Injection]:
    draw = random.Random(-day)
    unknowns = [(f"S{day:03}-{number:02}", "sample", 400 ** draw.random()) for number in range(1, UNKNOWNS + 1)]
    return [*calibration(), *controls(QCS, 1), *unknowns, *controls(QCS, 2)]


def calibration() -> list[Injection]:
    return [("Blank", "blank", 0), ("Zero", "zero", 0), *((f"STD {x}", "calibrator", x) for x in CALIBRATORS)]


def controls(levels: tuple[int, ...], replicate: int) -> list[Injection]:
    return [(f"QC {level}-{replicate}", "qc", level) for level in levels]


def simulate(folder: Path, analytes: int) -> None:
    """The study, today's run, and the history: as an export for each run, and as one export of them all."""
    validation_run = [*calibration(), *(qc for replicate in range(1, 6) for qc in controls((1, *QCS), replicate))]
    (folder / "runs").mkdir(parents=True, exist_ok=True)
    (folder / "study.yaml").write_text(SPEC)
    study = (row for day in range(5) for row in rows(day, validation_run, analytes))
    (folder / "study.csv").write_text(HEADINGS + "".join(study))
    *earlier, today = ("".join(rows(day, routine_run(day), analytes)) for day in range(10, 11 + RUNS))
    for number, run in enumerate(earlier, 1):
        (folder / "runs" / f"run-{number}.csv").write_text(HEADINGS + run)
    (folder / "year.csv").write_text(HEADINGS + "".join(earlier))
    (folder / "today.csv").write_text(HEADINGS + today)


def cpu_time() -> float:
    """Of the commands that have ended."""
    return os.times().children_user + os.times().children_system


def seconds(folder: Path, history: str | None, clock: Callable[[], float]) -> float:
    """The time of the whole command. Its charts must hold every QC."""
    command = [sys.executable, "-m", "valcli", "quantify", "study.yaml", "today.csv", "-o", "out"]
    command += ["--history", history] if history else []
    # As after an ordinary installation, every module is compiled once and not on each start.
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder / "pyc")}
    start = clock()
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True)
    taken = clock() - start
    if done.returncode not in (0, 1, 3):
        sys.exit(done.stderr.decode())
    analytes = json.loads((folder / "out" / "report.json").read_bytes())["analytes"]
    counts = {len(chart["points"]) for analyte in analytes for chart in analyte["control_charts"]}
    if counts != {2 * (RUNS + 1) if history else 2}:
        sys.exit(f"The charts hold {sorted(counts)} QCs.")
    return taken


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--analytes", type=int, default=18)
    parser.add_argument("--repeats", type=int, default=3, help="runs of each command (default: 3)")
    parser.add_argument("--keep", type=Path, help="a folder to leave the files and the reports in")
    parser.add_argument("--cpu", action="store_true", help="take the CPU time, not the wall time")
    options = parser.parse_args()
    clock = cpu_time if options.cpu else time.perf_counter
    histories = {"no history": None, "one export": "year.csv", f"{RUNS} exports": "runs/*.csv"}
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        simulate(folder, options.analytes)
        seconds(folder, None, clock)  # compiles the modules, and is not timed
        rounds = [[seconds(folder, each, clock) for each in histories.values()] for _ in range(max(1, options.repeats))]
    alone, *times = map(statistics.median, zip(*rounds, strict=True))
    for name, taken in zip([*histories][1:], times, strict=True):
        work = f"`quantify` of {options.analytes} analytes, with {RUNS} earlier runs in {name}"
        cells = (work, f"{taken:.1f} s", f"no history: {alone:.1f} s", f"{taken / alone:.1f} times the time")
        print(f"| {' | '.join(cells)} | at most {MOST_SECONDS} s | {'yes' if taken <= MOST_SECONDS else 'NO'} |")
    return int(max(times) > MOST_SECONDS)


if __name__ == "__main__":
    sys.exit(main())
