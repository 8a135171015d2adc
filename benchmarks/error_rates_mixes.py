"""Simulated pairs of standard mixes with a known difference, and how often `compare_standards` passes them."""

from __future__ import annotations

import itertools
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from valcli.pipeline.standards.compare import compare_standards
from valcli.stats.arrays import Bools

CV = 0.02
LIMIT = 10  # %
REPLICATES = 5  # of each mix, in one sequence
DRIFT = 0.005  # the share of the signal that is gained with each injection of the blocks
SEQUENCES = 10  # of each mix, with two injections in each


@dataclass(frozen=True)
class MixSetting:
    """The truth behind some comparisons. `difference` is in %; `day_effect` is that between sequences.

    Replicates are injected in turn or, with `blocks`, one mix after the other while the instrument drifts.
    """

    method: str
    difference: int
    day_effect: int = 0
    blocks: bool = False


def simulate_mixes(setting: MixSetting, statistics: str, studies: int, rng: np.random.Generator) -> dict[str, Bools]:
    """Each study is one analyte of a table that is written to disk and read as an export would be."""
    days, repeats = (SEQUENCES, 2) if setting.method == "pairs" else (1, REPLICATES)
    shifts = setting.day_effect * rng.standard_normal((2, days, studies))
    injections = list(itertools.product(range(2), range(days), range(repeats)))
    rows = ["sample," + ",".join(f"Study {study}" for study in range(studies))]
    for position, (mix, day, repeat) in enumerate(injections if setting.blocks else sorted(injections, key=_in_turn)):
        mean = 1e5 * (1 + mix * setting.difference / 100) * (1 + setting.blocks * DRIFT * position)
        areas = mean * (1 + CV * (shifts[mix, day] + rng.standard_normal(studies)))
        rows.append(f"{('NEW', 'OLD')[mix]}_{day + 1}_{repeat + 1}," + ",".join(f"{area:.2f}" for area in areas))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "areas.csv").write_text("\n".join(rows) + "\n", encoding="utf-8")
        spec = Path(folder, "mixes.yaml")
        mixes = "reference: 'NEW_{day}_*', test: 'OLD_{day}_*'"
        settings = f"standards: {{{mixes}, limit: {LIMIT}, method: {setting.method}}}"
        spec.write_text(f"data: areas.csv\nstatistics: {statistics}\n{settings}\n", encoding="utf-8")
        analytes = compare_standards(spec).analytes
    return {"passes": np.array([[analyte.status == "pass"] for analyte in analytes])}


def _in_turn(injection: tuple[int, int, int]) -> tuple[int, int, int]:
    mix, day, repeat = injection
    return day, repeat, mix
