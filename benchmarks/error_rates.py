"""Measure how often valcli's 95% claims hold in simulated studies, and print the tables of docs/error-rates.md.

python benchmarks/error_rates.py [--studies 5000] [--seed 1] [--jobs N] [--csv FILE]
"""

from __future__ import annotations

import argparse
import csv
import gc
import itertools
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass, field
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the settings run side by side

import numpy as np
from error_rates_mixes import LIMIT, MixSetting, simulate_mixes
from error_rates_studies import NOISE_LAWS, Setting, simulate

DESIGNS = ((3, 3), (5, 2))
DAY_EFFECTS = (0, 1, 2, 4)
STUDIES_AT_ONCE = 1000
MIX_FACTOR = 4  # telling 5.5% from 5% takes more studies

SETTINGS: list[Setting | MixSetting] = [
    *(
        Setting(*design, noise, bent, day_effect)
        for design, noise, bent, day_effect in itertools.product(DESIGNS, NOISE_LAWS, (False, True), DAY_EFFECTS)
    ),
    *(
        MixSetting(method, difference, day_effect)
        for method, day_effects in (("replicates", (0,)), ("pairs", DAY_EFFECTS))
        for day_effect in day_effects
        for difference in (-LIMIT, 0, LIMIT)
    ),
]

Rates = dict[Setting | MixSetting, dict[str, float]]  # in %, for each event


@dataclass(frozen=True)
class Row:
    """One event, in the settings whose fields have one of the values in `where`. `expected` is its range in %."""

    label: str
    event: str
    expected: tuple[float, float] = (0, 100)
    where: dict[str, tuple[object, ...]] = field(default_factory=dict)


_USES = {"QCs": "QCs", "corrected": "corrected QCs", "no QCs": "no QCs"}
_NOISY_BLANK = {"noise": ("constant", "over a floor")}
_QUIET_BLANK = {"noise": ("square root", "proportional")}

STUDY_ROWS = (
    *(
        Row(f"Uncertainty holds the true value: {label}", f"uncertainty, {use}", (92, 100))
        for use, label in _USES.items()
    ),
    Row("Profile holds a new result: QCs, corrected or not", "profile, QCs", (92, 98)),
    Row("Profile holds a new result: no QCs", "profile, no QCs", (92, 98)),
    *(Row(f"*Warned of few days: {_USES[use]}*", f"few days, {use}") for use in ("corrected", "no QCs")),
    Row("Uncertainty holds the true value: QCs, then the standing curve", "uncertainty, standing curve", (92, 100)),
    Row("*Warned of an uncounted drift*", "uncounted drift"),
    Row("Blank over the decision limit: fresh curve", "blank, fresh curve", (0, 7)),
    Row("Sample at the LOD missed: fresh curve", "missed, fresh curve", (0, 7)),
    *(
        row
        for blank, where in (("noisy blank", _NOISY_BLANK), ("quiet blank", _QUIET_BLANK))
        for row in (
            Row(f"Blank over the decision limit: standing curve, {blank}", "blank, standing curve", (0, 7), where),
            Row(f"Sample at the LOD missed: standing curve, {blank}", "missed, standing curve", (0, 7), where),
            Row(f"*Warned of a shifting intercept: {blank}*", "shifting baseline", where=where),
        )
    ),
    Row("True weight chosen: `likelihood`", "weight, likelihood", (99, 100)),
    Row("True weight chosen: `auto`, if it is 1", "weight, protocol", where={"noise": ("constant",)}),
    Row("True weight chosen: `auto`, if it is 1/x", "weight, protocol", where={"noise": ("square root",)}),
    Row("True weight chosen: `auto`, if it is 1/x²", "weight, protocol", where={"noise": ("proportional",)}),
    Row("True model chosen: straight", "model", where={"bent": (False,)}),
    Row("True model chosen: bent", "model", where={"bent": (True,)}),
)
MIX_ROWS = tuple(
    Row(f"`{method}`, {label}: {wording}", event, expected, {"method": (method,), "difference": (difference,)})
    for method in ("replicates", "pairs")
    for label, difference, expected in (
        (f"{LIMIT}% weaker", -LIMIT, (0, 5.5)),
        (f"{LIMIT}% stronger", LIMIT, (0, 5.5)),
        ("equal", 0, (0, 100)),
    )
    for wording, event in (("passes", "pass"), ("passes with no warning", "pass, no warning"))
)


def measure(position: int, studies: int, seed: int) -> dict[str, float]:
    """The rates of one setting. It has its own stream of random numbers, so `--jobs` changes nothing."""
    setting, rng = SETTINGS[position], np.random.default_rng([seed, position])
    is_mix = isinstance(setting, MixSetting)
    studies *= MIX_FACTOR if is_mix else 1
    sizes = [min(STUDIES_AT_ONCE, studies - done) for done in range(0, studies, STUDIES_AT_ONCE)]
    gc.set_threshold(100_000)  # the many young records of a result are no garbage: do not keep searching them
    parts = [(simulate_mixes if is_mix else simulate)(setting, size, rng) for size in sizes]
    return {event: 100 * float(np.concatenate([part[event] for part in parts]).mean()) for event in parts[0]}


def cell(row: Row, rates: Rates, day_effect: int) -> str:
    """The lowest and the highest rate among the row's settings, in bold if one is outside what is expected."""
    where = row.where | {"day_effect": (day_effect,)}
    found = [
        round(events[row.event], 1)
        for setting, events in rates.items()
        if row.event in events and all(getattr(setting, name) in values for name, values in where.items())
    ]
    if not found:
        return ""
    text = "–".join(dict.fromkeys(f"{rate:.1f}" for rate in (min(found), max(found))))
    return text if row.expected[0] <= min(found) and max(found) <= row.expected[1] else f"**{text}**"


def table(title: str, rows: Sequence[Row], rates: Rates) -> Iterator[str]:
    """The lines of a Markdown table with a column for each day effect."""
    yield f"### {title}\n"
    yield "| % of trials | Expected | " + " | ".join(f"Day effect {effect}" for effect in DAY_EFFECTS) + " |"
    yield "| --- " * (2 + len(DAY_EFFECTS)) + "|"
    for row in rows:
        least, most = row.expected
        expected = f"{least}–{most}" if least and most < 100 else f"≥ {least}" if least else f"≤ {most}" * (most < 100)
        yield f"| {row.label} | {expected} | " + " | ".join(cell(row, rates, effect) for effect in DAY_EFFECTS) + " |"
    yield ""


def tables(rates: Rates) -> Iterator[str]:
    for days, replicates in DESIGNS:
        own = {setting: rates[setting] for setting in rates if isinstance(setting, Setting) and setting.days == days}
        yield from table(f"{days} days x {replicates} replicates", STUDY_ROWS, own)
    yield from table("Standard mixes", MIX_ROWS, rates)


def write_csv(path: Path, rates: Rates) -> None:
    rows = [asdict(setting) | events for setting, events in rates.items()]
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(name for row in rows for name in row)))
        writer.writeheader()
        writer.writerows(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--studies", type=int, default=5000, help="for each setting")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, help="processes; by default one for each core")
    parser.add_argument("--csv", type=Path, metavar="FILE", help="also write each setting's own rates")
    options = parser.parse_args()
    with ProcessPoolExecutor(options.jobs) as pool:
        jobs = [pool.submit(measure, at, options.studies, options.seed) for at in range(len(SETTINGS))]
        rates = {setting: job.result() for setting, job in zip(SETTINGS, jobs, strict=True)}
    print("\n".join(tables(rates)))
    if options.csv:
        write_csv(options.csv, rates)


if __name__ == "__main__":
    main()
