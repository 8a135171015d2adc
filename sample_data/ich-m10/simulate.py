"""Simulate the exports of specs/ich-m10.yaml from its plan. The same plan always gives the same files.

valcli plan specs/ich-m10.yaml -o plan.csv
python sample_data/ich-m10/simulate.py plan.csv sample_data/ich-m10
"""

import csv
import random
import sys
from pathlib import Path
from statistics import NormalDist

SEED = 10
COMPOUNDS = {  # its internal standard, its response for 1 ng/mL, and its retention time
    "Drug": ("Drug-d5", 0.021, 3.42),
    "Metabolite": ("Metabolite-d3", 0.008, 2.76),
}
STANDARD_AREA = 250_000
REPEATABILITY, BETWEEN_DAYS, BETWEEN_LOTS, INJECTION = 0.03, 0.015, 0.02, 0.05  # relative SDs
NOISE_FLOOR = 0.03  # ng/mL
CARRIED_OVER = 0.08  # ng/mL
LEFT_AFTER_STORAGE = 0.96
ION_SUPPRESSION, RECOVERY = 0.93, 0.85  # the internal standard shares both


class Instrument:
    """Areas with proportional noise over a floor, and an effect of each day and each lot of matrix."""

    def __init__(self) -> None:
        self.random = random.Random(SEED)
        self.effects: dict[tuple[str, ...], float] = {}

    def around(self, mean: float, sd: float) -> float:
        return NormalDist(mean, sd).inv_cdf(self.random.random())  # random() is the same in every Python

    def effect(self, sd: float, *of: str) -> float:
        if of not in self.effects:
            self.effects[of] = self.around(1, sd)
        return self.effects[of]

    def concentration(self, injection: dict[str, str], compound: str) -> float:
        """What the vial really holds."""
        role = injection["role"]
        if role in ("blank", "zero", "carryover"):
            return self.around(CARRIED_OVER, 0.01) if role == "carryover" else 0
        true = float(injection["nominal"]) / float(injection.get("dilution") or 1)
        if role != "calibrator":
            true *= self.effect(BETWEEN_DAYS, compound, "day", injection["day"])
        if injection.get("lot"):
            true *= self.effect(BETWEEN_LOTS, compound, "lot", injection["lot"])
        if role == "stability":
            true *= LEFT_AFTER_STORAGE
        return true * self.around(1, REPEATABILITY) + self.around(0, NOISE_FLOOR)

    def rows(self, injection: dict[str, str]) -> list[list[object]]:
        kept = {"neat": 1, "post_spike": ION_SUPPRESSION}.get(injection["role"], ION_SUPPRESSION * RECOVERY)
        has_standard = "without internal standard" not in injection["comment"]
        rows: list[list[object]] = []
        for compound, (standard, slope, time) in COMPOUNDS.items():
            standard_area = STANDARD_AREA * kept * self.around(1, INJECTION)
            area = slope * self.concentration(injection, compound) * standard_area
            rt = f"{self.around(time, 0.004):.3f}"
            for name, size in ((compound, area), (standard, standard_area if has_standard else 0)):
                rows.append([injection["sample"], name, *([round(size), rt] if size > 0 else ["", ""])])
        return rows


def simulate(plan: Path, folder: Path) -> None:
    """Write day1.csv, day2.csv... with nothing but names, areas and retention times."""
    instrument, days = Instrument(), {}
    with plan.open(encoding="utf-8-sig", newline="") as file:
        for injection in csv.DictReader(file):
            days.setdefault(injection["day"], []).extend(instrument.rows(injection))
    for day, rows in days.items():
        with (folder / f"day{day}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([["Sample Name", "Compound", "Area", "RT"], *rows])


if __name__ == "__main__":
    simulate(*map(Path, sys.argv[1:]))
