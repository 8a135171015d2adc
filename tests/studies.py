"""Small simulated studies, written to disk as a user would write them."""

import csv
import random
from pathlib import Path

import yaml

from valcli.pipeline.validation.validate import validate
from valcli.study.build import load_study

LEVELS = (2, 5, 10, 25, 50, 125)


def spiked(
    role="calibrator", levels=LEVELS, days=3, replicates=3, signal=None, compound="A", noise=0.02, seed=1, **more
):
    """Rows of a peak table. The area is `signal(nominal)`, by default 100 x nominal, with proportional noise."""
    rng = random.Random(f"{seed} {role} {compound}")
    return [
        {
            "sample": f"{role}{position}_{replicate}",
            "role": role,
            "day": day,
            "replicate": replicate,
            "nominal": nominal,
            "compound": compound,
            "area": (signal(nominal) if signal else 100 * nominal) * rng.gauss(1, noise),
            **more,
        }
        for day in range(1, days + 1)
        for replicate in range(1, replicates + 1)
        for position, nominal in enumerate(levels, 1)
    ]


def beside(rows, compound, **cells):
    """Rows of another compound in the same injections."""
    return [row | {"compound": compound} | cells for row in rows]


def changed(rows, where, **cells):
    """The rows, with these cells in those that have all the values of `where`. A function gets the old value."""

    def new(row):
        return row | {name: cell(row[name]) if callable(cell) else cell for name, cell in cells.items()}

    return [new(row) if where.items() <= row.items() else row for row in rows]


def with_day_effects(rows, factors):
    """The rows, with the areas of day 1, 2... multiplied by these factors."""
    return [row | {"area": row["area"] * factors[row["day"] - 1]} for row in rows]


def without(rows, *columns):
    return [{name: cell for name, cell in row.items() if name not in columns} for row in rows]


def write_rows(path, rows):
    with Path(path).open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(name for row in rows for name in row)))
        writer.writeheader()
        writer.writerows(rows)


def write_tables(folder, rows, usual_name):
    """`rows` is one peak table, or several by their file names. Returns the names."""
    tables = rows if isinstance(rows, dict) else {usual_name: rows}
    for name, table in tables.items():
        write_rows(folder / name, table)
    return list(tables)


def write_study(folder, rows, **spec):
    """Returns the spec's path."""
    files = write_tables(folder, rows, "peaks.csv")
    path = folder / "study.yaml"
    spec = {"version": 1, "unit": "ng/mL", "data": files} | spec
    path.write_text(yaml.safe_dump(spec, allow_unicode=True, sort_keys=False), encoding="utf-8")
    return path


def studied(folder, rows, **spec):
    return load_study(write_study(folder, rows, **spec))


def validated(folder, rows, **spec):
    """The result of the first analyte."""
    return validate(studied(folder, rows, **spec)).analytes[0]


def checks_of(result, check_id):
    return [check for check in result.checks if check.id == check_id]


def verdicts(result, check_id):
    return [check.verdict for check in checks_of(result, check_id)]
