"""The manual's recipe for a check, followed to the letter in a copy of the package."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl

from tests.studies import spiked, write_study

PROJECT = Path(__file__).parents[2]


def test_one_file_and_a_spec_key_make_a_check_in_every_report(tmp_path):
    package = shutil.copytree(PROJECT / "valcli", tmp_path / "valcli")
    recipe = re.search(r"```python\n(.*?)```", (PROJECT / "docs/architecture.md").read_text(encoding="utf-8"), re.S)[1]
    (package / "pipeline/validation/checks/slope.py").write_text(recipe, encoding="utf-8")
    keys = package / "spec/acceptance.py"
    text = keys.read_text(encoding="utf-8").replace('    "design",\n', '    "design",\n    "trueness.slope",\n', 1)
    keys.write_text(text.replace("    horrat: ", "    slope_p: Limit = None\n    horrat: ", 1), encoding="utf-8")
    rows = spiked() + spiked("qc", (5, 25, 100), signal=lambda nominal: 90 * nominal)
    write_study(tmp_path, rows, acceptance={"slope_p": 0.05}, require=["trueness.slope"])

    command = [sys.executable, "-m", "valcli", "run", "study.yaml", "-o", "out"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, encoding="utf-8")

    assert (done.returncode, "The p of the slope" in done.stdout) == (1, True), done.stderr
    assert json.loads((tmp_path / "out/report.json").read_bytes())["analytes"][0]["failed"] == ["trueness.slope"]
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("Trueness slope", "at least 0.05", "Compare the stocks."))
    assert "Trueness slope" in next(
        row for row in openpyxl.load_workbook(tmp_path / "out/report.xlsx")["Failures"].values if row[0] == "A"
    )
