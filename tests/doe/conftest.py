import csv
import io
from pathlib import Path

import pytest
import yaml

from tests.studies import write_rows

ROOT = Path(__file__).parents[2]


class Bench:
    """Writes a spec, and plays the chemist who makes its runs."""

    def __init__(self, cli, folder):
        self.cli, self.folder = cli, folder

    def spec(self, factors=3, data=("runs.csv",), top=None, **doe):
        if isinstance(factors, int):
            factors = {f"x{n}": {"low": -1, "high": 1} for n in range(1, factors + 1)}
        doe = {"factors": factors, **({} if "responses" in doe else {"response": "y"}), **doe}
        spec = {"version": 1, "data": list(data), **(top or {}), "doe": doe}
        self.write("spec.yaml", yaml.safe_dump(spec, sort_keys=False))

    def write(self, name, text, encoding="utf-8"):
        (self.folder / name).write_text(text, encoding=encoding)

    def design(self, *options):
        return self.cli("doe", "design", "spec.yaml", *options)

    def rows(self):
        outcome = self.design()
        assert outcome.code == 0, outcome.stderr
        return list(csv.DictReader(io.StringIO(outcome.stdout)))

    def make_runs(self, **responses):
        """Each response is a function of the row's numbers."""
        rows = self.rows()
        for row in rows:
            numbers = {name: float(cell) for name, cell in row.items() if cell and name != "sample"}
            row |= {name: response(**numbers) for name, response in responses.items()}
        self.save(rows)
        return rows

    def save(self, rows, name="runs.csv"):
        write_rows(self.folder / name, rows)

    def fit(self, *options):
        return self.cli("doe", "fit", "spec.yaml", *(options or ("--json", "--reports", "json")))

    def thesis(self, step, **changes):
        """Copy out a step of the thesis, and return its rows."""
        doe = yaml.safe_load((ROOT / "specs" / f"doe-{step}.yaml").read_text(encoding="utf-8"))["doe"]
        self.spec(**doe | changes)
        rows = list(csv.DictReader((ROOT / "sample_data" / "doe" / f"{step}.csv").read_text().splitlines()))
        self.save(rows)
        return rows


@pytest.fixture
def bench(cli, tmp_path):
    return Bench(cli, tmp_path)
