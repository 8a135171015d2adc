"""Measure how often valcli's 95% claims hold in simulated studies, and print the tables of docs/error-rates.md.

python benchmarks/error_rates.py [--studies 500] [--seed 1] [--jobs N] [--csv FILE]
"""

from __future__ import annotations

import argparse
import csv
import gc
import itertools
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the settings run side by side

import numpy as np
from error_rates_mixes import LIMIT, MixSetting, simulate_mixes
from error_rates_studies import NOISE_LAWS, MethodSetting, Setting, simulate, simulate_verdicts

AnySetting = Setting | MethodSetting | MixSetting
Where = dict[str, tuple[object, ...]]  # the settings whose fields each have one of these values
Counts = dict[
    tuple[AnySetting, str], dict[str, tuple[int, int]]
]  # by setting and statistics: each event's hits and trials

STATISTICS = ("published", "by-run")
STUDIES_AT_ONCE = 1000
SIMULATORS = {Setting: (simulate, 1), MethodSetting: (simulate_verdicts, 4), MixSetting: (simulate_mixes, 8)}

DESIGNS = {"3 days x 3 replicates": (3, 3), "5 days x 2 replicates": (5, 2), "One curve on each of 5 days": (5, 1)}
DAY_EFFECTS = (0, 2, 4)
TROUBLES = {
    "Long tails": (3, 3, 2, "long tails"),
    "Drift within a run": (3, 3, 0, "drift"),
    "Two days": (2, 3, 2, ""),
    "Two runs on each day": (3, 2, 2, "two runs"),
}
METHODS = {"CV 8%": (8, 0), "CV 12%": (12, 0), "CV 20%": (20, 0), "CV 8%, bias 25%": (8, 25)}
MIXES = {
    "`replicates`, in turn": ("replicates", 0, False),
    "`replicates`, in drifting blocks": ("replicates", 0, True),
    **{f"`pairs`, day effect {effect}": ("pairs", effect, False) for effect in DAY_EFFECTS},
}
_CONDITIONS = [(*design, effect, "") for design in DESIGNS.values() for effect in DAY_EFFECTS] + [*TROUBLES.values()]
SETTINGS: list[AnySetting] = [
    *(
        Setting(days, replicates, noise, bent, effect, trouble)
        for (days, replicates, effect, trouble), noise, bent in itertools.product(
            _CONDITIONS, NOISE_LAWS, (False, True)
        )
    ),
    *(MethodSetting(*design, *method) for design in ((3, 3), (5, 2)) for method in METHODS.values()),
    *(
        MixSetting(method, difference, effect, blocks)
        for method, effect, blocks in MIXES.values()
        for difference in (-LIMIT, 0, LIMIT)
    ),
]


@dataclass(frozen=True)
class Row:
    """One event, in some of the settings. `aim` is the range in % that its rate should lie in."""

    label: str
    event: str
    aim: tuple[float, float] = (0, 100)
    where: Where | None = None


def of_studies(days: int, replicates: int, *day_effects: int, trouble: str = "", **more: tuple[object, ...]) -> Where:
    return {"days": (days,), "replicates": (replicates,), "day_effect": day_effects, "trouble": (trouble,), **more}


HOLDS, RARE, OFTEN = (93, 98), (0, 7), (75, 100)
NOISY_BLANK, QUIET_BLANK = {"noise": ("constant", "over a floor")}, {"noise": ("square root", "proportional")}

CLAIMS = (
    Row(
        "U holds: between two QC levels (5 x 2, constant noise)",
        "uncertainty, between levels",
        HOLDS,
        of_studies(5, 2, *DAY_EFFECTS, noise=("constant",)),
    ),
    Row("U holds, with day effects: corrected QCs", "uncertainty, corrected", HOLDS, of_studies(3, 3, 2, 4)),
    Row("U holds, with day effects: no QCs", "uncertainty, no QCs", HOLDS, of_studies(3, 3, 2, 4)),
    Row("U holds, with day effects: standing curve", "uncertainty, standing curve", HOLDS, of_studies(3, 3, 2, 4)),
    Row(
        "A noisy blank is over the decision limit, with day effects: standing curve",
        "blank, standing curve",
        RARE,
        of_studies(3, 3, 2, 4, **NOISY_BLANK),
    ),
    Row(
        "A 10% bend is found: one curve on each of 5 days that differ, noise in proportion",
        "called bent",
        OFTEN,
        of_studies(5, 1, 2, 4, bent=(True,), noise=("proportional", "over a floor")),
    ),
    Row(
        "A sound method with a CV of 8% fails the default limits",
        "fails",
        RARE,
        {"days": (3,), "cv": (8,), "bias": (0,)},
    ),
    Row(
        f"A mix that is {LIMIT}% weaker passes the screen by pairs, with day effects",
        "passes",
        RARE,
        {"method": ("pairs",), "difference": (-LIMIT,), "day_effect": (2, 4)},
    ),
)
STUDY_ROWS = (
    Row("U holds: QCs", "uncertainty, QCs", HOLDS),
    Row("U holds: between the QC levels", "uncertainty, between levels", HOLDS),
    Row("U holds: corrected QCs", "uncertainty, corrected", HOLDS),
    Row("U holds: no QCs", "uncertainty, no QCs", HOLDS),
    Row("U holds: standing curve", "uncertainty, standing curve", HOLDS),
    Row("Profile holds a new result", "profile", HOLDS),
    *(
        Row(f"{label}: {curve}", f"{event}, {curve}", RARE, NOISY_BLANK)
        for curve in ("own curve", "standing curve")
        for label, event in (("Noisy blank detected", "blank"), ("LOD missed", "missed"))
    ),
    Row("Quiet blank detected: own curve", "blank, own curve", RARE, QUIET_BLANK),
    Row("10% bend found", "called bent", OFTEN, {"bent": (True,)}),
    Row("Straight line called bent", "called bent", RARE, {"bent": (False,)}),
    Row("Unbiased trueness slope significant", "slope significant", RARE, {"bent": (False,)}),
)
VERDICT_ROWS = tuple(
    Row(f"{label}: {event}", event, RARE, {"cv": (cv,), "bias": (bias,)})
    for label, (cv, bias) in METHODS.items()
    for event in ["fails" if cv < 15 and bias < 20 else "passes"]
)
MIX_ROWS = tuple(
    Row(label, "passes", where={"method": (method,), "day_effect": (effect,), "blocks": (blocks,)})
    for label, (method, effect, blocks) in MIXES.items()
)
WEIGHT_ROWS = tuple(Row(f"`{rule}`", f"weight, {rule}") for rule in ("auto", "likelihood"))


def measure(position: int, statistics: str, studies: int, seed: int) -> dict[str, tuple[int, int]]:
    """The counts of one setting. It has its own random numbers: the same for both statistics, whatever `--jobs` is."""
    setting, rng = SETTINGS[position], np.random.default_rng([seed, position])
    simulator, factor = SIMULATORS[type(setting)]
    sizes = [min(STUDIES_AT_ONCE, factor * studies - done) for done in range(0, factor * studies, STUDIES_AT_ONCE)]
    gc.set_threshold(100_000)  # the many young records of a result are no garbage: do not keep searching them
    parts = [simulator(setting, statistics, size, rng) for size in sizes]
    outcomes = {event: np.concatenate([part[event] for part in parts]) for event in parts[0]}
    return {event: (int(trials.sum()), trials.size) for event, trials in outcomes.items()}


def rate(counts: Counts, event: str, where: Where, statistics: str) -> float:
    """In %, over all the trials of these settings."""
    chosen = [
        events[event]
        for (setting, way), events in counts.items()
        if way == statistics and event in events
        if all(getattr(setting, name, None) in values for name, values in where.items())
    ]
    hits, trials = np.sum(chosen, axis=0)
    return round(100 * hits / max(trials, 1), 1)


def cell(counts: Counts, row: Row, where: Where, ways: Sequence[str] = STATISTICS) -> str:
    """The rate of each way, in bold if it misses the aim. An interval that holds too often is safe, and not bold."""
    least, most = row.aim
    rates = (rate(counts, row.event, (row.where or {}) | where, statistics) for statistics in ways)
    misses = (lambda percent: percent < least) if least else (lambda percent: percent > most)
    return " → ".join(f"**{percent:.1f}**" if misses(percent) else f"{percent:.1f}" for percent in rates)


def aim_of(row: Row) -> str:
    least, most = row.aim
    return f"{least}–{most}" if least and most < 100 else f"≥ {least}" if least else f"≤ {most}" * (most < 100)


def table(title: str, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
    yield f"### {title}\n"
    yield from (f"| {' | '.join(cells)} |" for cells in (headings, ["---"] * len(headings), *rows))
    yield ""


def crossed(
    counts: Counts, title: str, rows: Sequence[Row], columns: dict[str, Where], ways: Sequence[str] = STATISTICS
) -> Iterator[str]:
    """A table of events by settings, with a column of aims if the events have any."""
    aims = any(map(aim_of, rows))
    cells = [
        [row.label, *[aim_of(row)] * aims, *(cell(counts, row, where, ways) for where in columns.values())]
        for row in rows
    ]
    return table(title, ["% of trials", *["Aim"] * aims, *columns], cells)


def tables(counts: Counts) -> Iterator[str]:
    claims = [[row.label, aim_of(row), *(cell(counts, row, {}, [way]) for way in STATISTICS)] for row in CLAIMS]
    yield from table("Where the two ways differ most", ["% of trials", "Aim", "`published`", "`by-run`"], claims)
    for title, size in (("No day effect", DAY_EFFECTS[0]), ("Days that differ widely: day effect 4", DAY_EFFECTS[-1])):
        yield from crossed(counts, title, STUDY_ROWS, {name: of_studies(*own, size) for name, own in DESIGNS.items()})
    troubles = {name: of_studies(*design, trouble=trouble) for name, (*design, trouble) in TROUBLES.items()}
    yield from crossed(counts, "Harder cases", STUDY_ROWS, troubles)
    laws = {law.capitalize(): of_studies(3, 3, *DAY_EFFECTS, noise=(law,)) for law in NOISE_LAWS}
    yield from crossed(counts, "By the law of the noise (3 x 3)", [STUDY_ROWS[1], *STUDY_ROWS[-3:-1]], laws)
    designs = {f"{days} x {replicates}": {"days": (days,)} for days, replicates in ((3, 3), (5, 2))}
    yield from crossed(counts, "Sound methods that fail, and bad ones that pass", VERDICT_ROWS, designs)
    differences = {f"{LIMIT}% weaker": -LIMIT, f"{LIMIT}% stronger": LIMIT, "Equal": 0}
    yield from crossed(
        counts,
        "Standard mixes that pass",
        MIX_ROWS,
        {name: {"difference": (size,)} for name, size in differences.items()},
    )
    laws.pop("Over a floor")
    yield from crossed(counts, "The true weight is chosen (3 x 3, either way)", WEIGHT_ROWS, laws, ["by-run"])


def write_csv(path: Path, counts: Counts) -> None:
    rows = [
        asdict(setting) | {"statistics": way} | {event: 100 * hits / max(n, 1) for event, (hits, n) in events.items()}
        for (setting, way), events in counts.items()
    ]
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(name for row in rows for name in row)))
        writer.writeheader()
        writer.writerows(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--studies", type=int, default=500, help="for each setting")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, help="processes; by default one for each core")
    parser.add_argument("--csv", type=Path, metavar="FILE", help="also write each setting's own rates")
    options = parser.parse_args()
    with ProcessPoolExecutor(options.jobs) as pool:
        jobs = {
            (setting, statistics): pool.submit(measure, position, statistics, options.studies, options.seed)
            for (position, setting), statistics in itertools.product(enumerate(SETTINGS), STATISTICS)
        }
        counts = {key: job.result() for key, job in jobs.items()}
    if options.csv:
        write_csv(options.csv, counts)
    print("\n".join(tables(counts)))


if __name__ == "__main__":
    main()
