"""Write a simulated study of 3 days, 3 sequences and 6 levels. Nothing in it was measured.

    python benchmarks/simulate.py DIR [ANALYTES [SEED]]

DIR gets peaks.csv with study.yaml, and the same injections as three MassHunter batch tables with masshunter.yaml.

Adapted from simulate.py, the simulator that accompanies the reference implementation protocol.R. For the same count
and seed it writes the same files. The design is that of Alladio et al. (2020), MethodsX 7, 100919.
"""

import argparse
import csv
import math
import random
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

Row = dict[str, Any]

LEVELS = [2, 5, 10, 25, 50, 125]
STANDARD, STANDARD_RT = "Testosterone-D3", 10.82
DAYS = {1: datetime(2026, 3, 2, 8), 2: datetime(2026, 3, 6, 8), 3: datetime(2026, 3, 13, 8)}
MATRIX_EFFECT, RECOVERY = 0.98, 0.96
MEASURES = ["area", "rt", "sn", "ion_ratio_1", "ion_ratio_2"]
COLUMNS = ["sample", "injection", "role", "day", "replicate", "level", "nominal", "compound", *MEASURES]
MASSHUNTER_RULES = """samples:
  - {match: "Carry*", role: carryover}
  - {match: "POST{level}_{replicate}", role: post_spike}
  - {match: "NEAT{level}_{replicate}", role: neat}
"""


@dataclass
class Analyte:
    name: str
    power: float  # the SD grows as x**power: 0, 0.5 and 1 call for the weights 1, 1/x and 1/x^2
    rt: float
    slope: float  # the response at the fourth level, before curvature
    bend: float  # the share of the response that is lost at the top level
    noise: float  # the relative SD at the lowest level
    day_effects: dict = field(default_factory=dict)


def random_analyte(name: str, rng: random.Random) -> Analyte:
    return Analyte(
        name,
        power=rng.choice([0, 0.5, 1, 1, 1]),
        rt=round(rng.uniform(4, 16), 2),
        slope=math.exp(rng.gauss(0, 0.5)),
        bend=rng.choice([0, 0.08, 0.15]),
        noise=rng.uniform(0.02, 0.05),
    )


def injections() -> Iterator[tuple[str, str, int, int, int]]:
    """The name, role, day, replicate and level of each injection, in run order. Level 0 is a blank."""
    for day in DAYS:
        yield f"Blank_D{day}", "blank", day, 1, 0
        for replicate in (1, 2, 3):
            for level in range(1, len(LEVELS) + 1):
                yield f"CAL{level}_{replicate}", "calibrator", day, replicate, level
            yield f"Carry_D{day}_{replicate}", "carryover", day, replicate, 0
    for prefix, role in (("POST", "post_spike"), ("NEAT", "neat")):
        for level in (1, 3, 6):
            for replicate in (1, 2, 3):
                yield f"{prefix}{level}_{replicate}", role, 3, replicate, level


def peak(analyte: Analyte, role: str, day: int, level: int, standard_area: int, rng: random.Random) -> Row:
    """The measures of one peak. A tenth of the blanks show a trace, and the others have none."""
    lowest = analyte.slope * LEVELS[0] / LEVELS[3]
    rt = rng.gauss(analyte.rt, 0.004)
    ratios = [round(rng.gauss(mean, 0.025 * mean), 1) for mean in (42, 17)]
    if level:
        nominal = LEVELS[level - 1]
        mean = analyte.slope * nominal / LEVELS[3] * (1 - analyte.bend * nominal / LEVELS[-1])
        mean *= analyte.day_effects[day]
        if role != "calibrator":
            mean /= RECOVERY * (MATRIX_EFFECT if role == "neat" else 1)
        response = rng.gauss(mean, analyte.noise * lowest * (nominal / LEVELS[0]) ** analyte.power)
        sn = 30 * response / lowest
    elif rng.random() < 0.1:
        response, sn = 0.05 * lowest, 1.5
    else:
        return {}
    return dict(zip(MEASURES, [round(response * standard_area), round(rt, 3), round(sn, 2), *ratios], strict=True))


def simulate(analytes: list[Analyte], rng: random.Random) -> Iterator[list[Row]]:
    """For each injection, its rows of the peak table: the internal standard's, then the analytes'."""
    for analyte in analytes:
        analyte.day_effects = {day: rng.gauss(1, 0.25 * analyte.noise * analyte.power) for day in DAYS}
    for count, (sample, role, day, replicate, level) in enumerate(injections(), 1):
        shared = dict(zip(COLUMNS, [sample, f"D{day}_{count:03}.D", role, day, replicate, level or ""], strict=False))
        area, rt = round(rng.gauss(8e5, 7e4)), round(rng.gauss(STANDARD_RT, 0.004), 3)
        nominal = LEVELS[level - 1] if level else ""
        yield [
            {**shared, "compound": STANDARD, "area": area, "rt": rt},
            *(
                {**shared, "compound": a.name, "nominal": nominal, **peak(a, role, day, level, area, rng)}
                for a in analytes
            ),
        ]


def masshunter_lines(analytes: list[Analyte], table: list[list[Row]]) -> Iterator[list[Any]]:
    labels = ["Sample", "", "", "", "", "", ""]
    fields = ["", "", "Name", "Data File", "Type", "Level", "Acq. Date-Time"]
    for analyte in analytes:
        labels += [f"{analyte.name} Results", "", "", "Qualifier (417.0) Results", "Qualifier (327.0) Results"]
        labels += [f"{STANDARD} (ISTD) Results", ""]
        fields += ["RT", "Area", "S/N", "Ratio", "Ratio", "RT", "Area"]
    yield from (labels, fields)
    for count, (standard, *rows) in enumerate(table):
        kind = {"calibrator": "Cal", "blank": "Blank"}.get(standard["role"], "Sample")
        when = DAYS[standard["day"]] + timedelta(minutes=20 * count)
        stamp = f"{when.month}/{when.day}/{when.year} {when.hour % 12 or 12}:{when:%M %p}"
        line = [
            "",
            "",
            standard["sample"],
            standard["injection"],
            kind,
            standard["level"] if kind == "Cal" else "",
            stamp,
        ]
        for row in rows:
            line += [row.get(key, "") for key in ("rt", "area", "sn", "ion_ratio_1", "ion_ratio_2")]
            line += [standard["rt"], standard["area"]]
        yield line


def write_specs(folder: Path, analytes: list[Analyte]) -> None:
    head = (
        f"version: 1\ntitle: Simulated panel of {len(analytes)} analytes\nunit: ng/mL\n"
        f"design: {{days: 3, replicates: 3}}\nlevels:\n  mix1: {LEVELS}\ninternal_standard: {STANDARD}\nanalytes:\n"
    ) + "".join(f"  {analyte.name}: {{levels: mix1}}\n" for analyte in analytes)
    exports = "".join(f"  - {{file: day{day}.csv, day: {day}}}\n" for day in DAYS)
    (folder / "study.yaml").write_text(f"{head}data: [peaks.csv]\n", encoding="utf-8")
    (folder / "masshunter.yaml").write_text(f"{head}data:\n{exports}{MASSHUNTER_RULES}", encoding="utf-8")


def write_study(folder: Path, count: int, seed: int = 1) -> None:
    rng = random.Random(seed)
    analytes = [random_analyte(f"Analyte {number:04}", rng) for number in range(1, count + 1)]
    table = list(simulate(analytes, rng))
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "peaks.csv").open("w", newline="", encoding="utf-8") as stream:
        writer = csv.DictWriter(stream, COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows(row for rows in table for row in rows)
    for day in DAYS:
        with (folder / f"day{day}.csv").open("w", newline="", encoding="utf-8") as stream:
            csv.writer(stream).writerows(masshunter_lines(analytes, [rows for rows in table if rows[0]["day"] == day]))
    write_specs(folder, analytes)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("analytes", type=int, nargs="?", default=18)
    parser.add_argument("seed", type=int, nargs="?", default=1)
    options = parser.parse_args()
    write_study(options.folder, options.analytes, options.seed)
