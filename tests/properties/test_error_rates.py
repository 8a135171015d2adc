"""The command behind docs/error-rates.md still runs. Its figures need far more studies than a test can afford."""

import csv
import subprocess
import sys
from pathlib import Path

REPOSITORY = Path(__file__).parents[2]


def labels(markdown):
    return [line.split("|")[1:3] for line in markdown.splitlines() if line.startswith("| ") and line.count("|") == 7]


def test_it_prints_the_rows_of_the_manual_for_every_setting(tmp_path):
    command = [REPOSITORY / "benchmarks" / "error_rates.py", "--studies", "2", "--csv", tmp_path / "rates.csv"]
    printed = subprocess.run(
        [sys.executable, "-X", "utf8", *command], capture_output=True, encoding="utf-8", check=True
    )
    assert labels(printed.stdout) == labels((REPOSITORY / "docs" / "error-rates.md").read_text(encoding="utf-8"))
    with (tmp_path / "rates.csv").open(encoding="utf-8") as file:
        assert sum(bool(row["noise"]) for row in csv.DictReader(file)) == 2 * 4 * 2 * 4
