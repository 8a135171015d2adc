"""Time valcli on simulated panels, side by side with its baselines, and print the table of docs/speed.md.

    python benchmarks/speed.py [--repeats N] [--only ROW...]

It runs on Linux and macOS, and against protocol.R if R is installed. The exit code is 1 if a target is missed.
"""

import argparse
import contextlib
import json
import math
import os
import platform
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from valcli.batch.pool import all_cores
from valcli.reports.provenance import software

Command = Sequence[str | Path]

VALCLI = [sys.executable, "-m", "valcli"]
SIMULATOR = [sys.executable, Path(__file__).with_name("simulate.py")]
PROTOCOL = Path(__file__).with_name("protocol.R")
VERDICT_CODES = (0, 1, 3)
LARGE_LIBRARIES = {"numpy", "pandas", "scipy"}
COMPLETION = {"_VALCLI_COMPLETE": "complete_bash", "COMP_WORDS": "valcli ba", "COMP_CWORD": "1"}
MOST_GIGABYTES = 1.5


@dataclass
class Cost:
    seconds: float
    gigabytes: float


@dataclass
class Row:
    work: str
    measured: str
    baseline: str
    result: str
    target: str
    met: bool | None  # None without R

    def __str__(self) -> str:
        verdict = {True: "yes", False: "NO", None: "-"}[self.met]
        return f"| {' | '.join([self.work, self.measured, self.baseline, self.result, self.target, verdict])} |"


class Bench:
    """Runs commands in a scratch folder, and makes the panels there when they are first needed."""

    def __init__(self, folder: Path, r_script: Path | None, repeats: int) -> None:
        self.folder, self.r_script, self.repeats = folder, r_script, repeats
        # As after an ordinary installation, every module is compiled once and not on each start.
        self.environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder / "pyc")}

    def panel(self, analytes: int, seed: int = 1) -> Path:
        """In a process of its own: a child's peak memory starts from its parent's, so this one must stay small."""
        folder = self.folder / f"panel-{analytes}-{seed}"
        if not folder.exists():
            subprocess.run([*SIMULATOR, folder, str(analytes), str(seed)], check=True)
        return folder

    def once(self, command: Command, codes: Sequence[int] = VERDICT_CODES) -> Cost:
        """The wall time and the peak memory of a whole process, which starts with no earlier reports."""
        shutil.rmtree(self.folder / "out", ignore_errors=True)
        with (self.folder / "stdout").open("wb") as stdout, (self.folder / "stderr").open("wb") as stderr:
            start = time.perf_counter()
            process = subprocess.Popen(command, cwd=self.folder, env=self.environment, stdout=stdout, stderr=stderr)
            with memory_watched(process.pid) as samples:
                _, status, usage = os.wait4(process.pid, 0)
                seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode not in codes:
            sys.exit(f"Exit code {process.returncode}: {(self.folder / 'stderr').read_text()}")
        return Cost(seconds, max(usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024), *samples) / 1e9)

    def in_turns(self, *commands: Command) -> list[Cost]:
        """The typical cost of each valcli command. They take turns, so a busy spell slows them alike."""
        rounds = [[self.once([*VALCLI, *command, "-o", "out"]) for command in commands] for _ in range(self.repeats)]
        return [typical(costs) for costs in zip(*rounds, strict=True)]

    def beside_r(self, spec: Path, command: Command) -> list[Cost]:
        """The typical costs of R and of a valcli command, in turns. R's figures must be valcli's."""
        self.once([*VALCLI, "run", spec, "--json", "--reports", "json", "-o", "out"])
        ours, rounds = self.printed_lods(), []
        for _ in range(self.repeats):
            baseline = self.once(["Rscript", self.r_script, spec], [0])
            if not all(math.isclose(a, b, rel_tol=1e-6) for a, b in zip(self.printed_lods(), ours, strict=True)):
                sys.exit(f"valcli and R disagree on an LOD of {spec.parent.name}.")
            rounds.append([baseline, self.once([*VALCLI, *command, "-o", "out"])])
        return [typical(costs) for costs in zip(*rounds, strict=True)]

    def printed_lods(self) -> list[float]:
        return [
            analyte["detection"]["lod"] for analyte in json.loads((self.folder / "stdout").read_bytes())["analytes"]
        ]


@contextlib.contextmanager
def memory_watched(pid: int) -> Iterator[list[int]]:
    """The bytes that a process and its children hold together, each second. What they share counts once."""
    samples, over = [0], threading.Event()

    def watch() -> None:
        while not over.wait(1):
            with contextlib.suppress(OSError, TypeError):  # one has just ended, or this is not Linux
                family = [pid, *Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]
                reports = [Path(f"/proc/{member}/smaps_rollup").read_text() for member in family]
                samples.append(sum(1024 * int(re.search(r"Pss: +(\d+)", report)[1]) for report in reports))

    threading.Thread(target=watch).start()
    try:
        yield samples
    finally:
        over.set()


def typical(costs: Sequence[Cost]) -> Cost:
    return Cost(statistics.median(cost.seconds for cost in costs), max(cost.gigabytes for cost in costs))


def against_r(bench: Bench, work: str, analytes: int, target: float, *options: str) -> Row:
    spec = bench.panel(analytes) / "study.yaml"
    command, wanted = ["run", spec, *options], f"{target} times"
    if not bench.r_script:
        return Row(work, f"{bench.in_turns(command)[0].seconds:.2f} s", "R: not run", "-", wanted, None)
    theirs, ours = bench.beside_r(spec, command)
    measured, ratio = f"{ours.seconds:.2f} s", theirs.seconds / ours.seconds
    return Row(work, measured, f"R: {theirs.seconds:.2f} s", f"{ratio:.1f} times as fast", wanted, ratio >= target)


def by_run(bench: Bench, work: str, *options: str) -> Row:
    spec = bench.panel(500) / "study.yaml"
    by_run_spec = spec.with_name("by-run.yaml")
    by_run_spec.write_text(f"{spec.read_text(encoding='utf-8')}statistics: by-run\n", encoding="utf-8")
    published, ours = bench.in_turns(["run", spec, *options], ["run", by_run_spec, *options])
    ratio = ours.seconds / published.seconds
    return Row(
        f"500 analytes with `statistics: by-run`, {work}",
        f"{ours.seconds:.2f} s",
        f"`published`: {published.seconds:.2f} s",
        f"{ratio:.2f} times the time",
        "at most 1.3 times",
        ratio <= 1.3,
    )


def scaling(bench: Bench) -> Row:
    small, large = bench.in_turns(*(["run", bench.panel(analytes) / "masshunter.yaml"] for analytes in (500, 5000)))
    ratio = large.seconds / small.seconds
    return Row(
        "5,000 analytes from MassHunter exports, all reports",
        f"{large.seconds:.1f} s",
        f"500 of them: {small.seconds:.2f} s",
        f"{ratio:.1f} times the time, in {large.gigabytes:.2f} GB",
        f"at most 11 times, under {MOST_GIGABYTES} GB",
        ratio <= 11 and large.gigabytes < MOST_GIGABYTES,
    )


def batch(bench: Bench) -> Row:
    specs = [bench.panel(18, seed) / "study.yaml" for seed in range(1, 41)]
    one, two = bench.in_turns(*(["batch", "--jobs", jobs, *specs] for jobs in "12"))
    ratio = one.seconds / two.seconds
    return Row(
        "`batch` of 40 studies of 18 analytes, `--jobs 2`",
        f"{two.seconds:.1f} s",
        f"`--jobs 1`: {one.seconds:.1f} s",
        f"{ratio:.2f} times as fast",
        "1.7 times",
        ratio >= 1.7,
    )


def light_start(bench: Bench) -> Row:
    imported = set()
    for arguments, extra in ((["--help"], {}), (["--version"], {}), ([], COMPLETION)):
        environment = bench.environment | extra | {"PYTHONPROFILEIMPORTTIME": "1"}
        done = subprocess.run([*VALCLI, *arguments], env=environment, capture_output=True, text=True, check=True)
        imported |= {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()} & LARGE_LIBRARIES
    cost = typical([bench.once([*VALCLI, "--help"], [0]) for _ in range(bench.repeats)])
    return Row(
        "`--help`, `--version`, shell completion",
        f"{cost.seconds:.2f} s (`--help`)",
        "-",
        f"{', '.join(sorted(imported)) or 'none'} imported",
        "no numpy, pandas or scipy",
        not imported,
    )


ROWS = {
    "18": lambda bench: against_r(bench, "18 analytes, all three reports", 18, 1.5),
    "500-json": lambda bench: against_r(bench, "500 analytes, `--reports json`", 500, 25, "--reports", "json"),
    "500": lambda bench: against_r(bench, "500 analytes, all three reports", 500, 12),
    "by-run-json": lambda bench: by_run(bench, "`--reports json`", "--reports", "json"),
    "by-run": lambda bench: by_run(bench, "all three reports"),
    "5000": scaling,
    "batch": batch,
    "start": light_start,
}


def processor() -> str:
    described = Path("/proc/cpuinfo")
    lines = described.read_text().splitlines() if described.exists() else []
    return next((line.partition(":")[2].strip() for line in lines if line.startswith("model name")), platform.machine())


def conditions(bench: Bench) -> str:
    versions = [f"{name} {software()[name]}" for name in ("valcli", "python", "numpy", "scipy")]
    if bench.r_script:
        asked = ["Rscript", "-e", "cat(format(getRversion()))"]
        versions.append(f"R {subprocess.run(asked, capture_output=True, text=True, check=True).stdout}")
    machine = f"{platform.system()}, {all_cores()} cores of {processor()}"
    return f"Runs for each median: {bench.repeats}. {machine}; {', '.join(versions)}."


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--r-script", type=Path, default=PROTOCOL, help="the baseline (default: protocol.R here)")
    parser.add_argument("--repeats", type=int, default=3, help="runs of each command (default: 3)")
    parser.add_argument("--only", nargs="+", choices=ROWS, default=list(ROWS), help="the rows to measure")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(
            Path(scratch), options.r_script.resolve() if shutil.which("Rscript") else None, max(1, options.repeats)
        )
        bench.once([*VALCLI, "batch", bench.panel(18), "-o", "out"])  # compiles the modules, and is not timed
        bench.once([*VALCLI, "run", bench.panel(18) / "study.yaml", "-o", "out"])
        print("| Work | Time | Baseline | Result | Target | Met |\n" + "| --- " * 6 + "|", flush=True)
        rows = []
        for name in options.only:
            rows.append(ROWS[name](bench))
            print(rows[-1], flush=True)
        print(f"\n{conditions(bench)}")
    return int(any(row.met is False for row in rows))


if __name__ == "__main__":
    sys.exit(main())
