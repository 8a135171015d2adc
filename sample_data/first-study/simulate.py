"""Write the simulated study of docs/first-validation.md: three days, three drugs and one bad vial.

python sample_data/first-study/simulate.py
"""

import csv
import random
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

SLOPES = {"Diazepam": 0.010, "Nordiazepam": 0.008, "Oxazepam": 0.005}  # area ratio for each ng/mL
STANDARD, STANDARD_AREA = "Diazepam-d5", 400_000
LEVELS = (10, 20, 50, 100, 250, 500)
QC_LEVELS = {"low": 30, "mid": 150, "high": 400}
DAYS = (datetime(2026, 3, 2, 8), datetime(2026, 3, 4, 8), datetime(2026, 3, 6, 8))
BAD_VIAL, ITS_SHARE_OF_THE_STANDARD = (2, "QC_mid_3"), 0.5
HEADINGS = ("Sample Name", "Sample Type", "Acquisition Time", "Compound", "Nominal (ng/mL)", "Area")


def sequence() -> Iterator[tuple[str, str, int | None]]:
    """The name, type and nominal of each injection of a day."""
    yield "Blank", "Blank", None
    for replicate in (1, 2, 3):
        yield from ((f"CAL{level}_{replicate}", "Cal", nominal) for level, nominal in enumerate(LEVELS, 1))
        yield from ((f"QC_{level}_{replicate}", "QC", nominal) for level, nominal in QC_LEVELS.items())


def rows(day: int, start: datetime, rng: random.Random) -> Iterator[tuple[object, ...]]:
    sensitivity = {drug: slope * rng.gauss(1, 0.015) for drug, slope in SLOPES.items()}
    for position, (name, kind, nominal) in enumerate(sequence()):
        injection = name, kind, f"{start + timedelta(minutes=12 * position):%Y-%m-%d %H:%M}"
        standard = STANDARD_AREA * rng.gauss(1, 0.05)
        for drug, slope in sensitivity.items():
            yield *injection, drug, nominal, nominal and round(standard * slope * nominal * rng.gauss(1, 0.025))
        yield (
            *injection,
            STANDARD,
            None,
            round(standard * (ITS_SHARE_OF_THE_STANDARD if (day, name) == BAD_VIAL else 1)),
        )


if __name__ == "__main__":
    rng = random.Random(1)
    for day, start in enumerate(DAYS, 1):
        with (Path(__file__).parent / f"day{day}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows([HEADINGS, *rows(day, start, rng)])
