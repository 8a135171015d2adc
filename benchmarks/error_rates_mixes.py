"""Simulated pairs of standard mixes with a known difference, and how often `compare_standards` passes them."""

from __future__ import annotations

import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from valcli.pipeline.standards.compare import compare_standards
from valcli.stats.arrays import Bools

CV = 0.02
LIMIT = 10  # %
REPLICATES = 5  # of each mix, in one sequence
SEQUENCES = 10  # of each mix, with two injections in each


@dataclass(frozen=True)
class MixSetting:
    """The truth behind some comparisons. `difference` is in %; `day_effect` is that between sequences."""

    method: str
    difference: int
    day_effect: int


def simulate_mixes(setting: MixSetting, studies: int, rng: np.random.Generator) -> dict[str, Bools]:
    """Each study is one analyte of a table that is written to disk and read as an export would be."""
    days, repeats = (SEQUENCES, 2) if setting.method == "pairs" else (1, REPLICATES)
    rows = ["sample," + ",".join(f"Study {study}" for study in range(studies))]
    for mix, mean in (("NEW", 1), ("OLD", 1 + setting.difference / 100)):
        for day in range(days):
            shift = setting.day_effect * rng.standard_normal(studies)
            for repeat in range(repeats):
                areas = 1e5 * mean * (1 + CV * (shift + rng.standard_normal(studies)))
                rows.append(f"{mix}_{day + 1}_{repeat + 1}," + ",".join(f"{area:.2f}" for area in areas))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "areas.csv").write_text("\n".join(rows) + "\n", encoding="utf-8")
        spec = Path(folder, "mixes.yaml")
        mixes = "reference: 'NEW_{day}_*', test: 'OLD_{day}_*'"
        settings = f"standards: {{{mixes}, limit: {LIMIT}, method: {setting.method}}}"
        spec.write_text(f"data: areas.csv\n{settings}\n", encoding="utf-8")
        analytes = compare_standards(spec).analytes
    passed, narrow = np.array([[one.status == "pass", one.narrow_pass] for one in analytes]).T
    return {"pass": passed, "pass, no warning": passed & ~narrow}
