"""The simulated ICH M10 study, from its plan to a passing report."""

import runpy
import shutil
from pathlib import Path

ROOT = Path(__file__).parents[2]
SHIPPED = ROOT / "sample_data" / "ich-m10"


def test_from_plan_to_pass(cli, tmp_path):
    (tmp_path / "specs").mkdir()
    spec, data = shutil.copy(ROOT / "specs" / "ich-m10.yaml", tmp_path / "specs"), tmp_path / "sample_data" / "ich-m10"
    planned = cli("plan", spec, "-o", "plan.csv")
    assert (planned.code, planned.stderr) == (0, "")

    data.mkdir(parents=True)
    runpy.run_path(str(SHIPPED / "simulate.py"))["simulate"](tmp_path / "plan.csv", data)
    for name in ("day1.csv", "day2.csv", "day3.csv"):
        assert (data / name).read_text() == (SHIPPED / name).read_text()

    run = cli("run", spec, "--json", "--reports", "json")
    assert (run.code, run.json["status"]) == (0, "pass")
    assert "simulated" in run.json["title"]
    for analyte in run.json["analytes"]:
        passed = {check["id"] for check in analyte["checks"] if check["verdict"] == "pass"}
        assert passed >= {"qc.bias", "matrix_effect", "selectivity", "carryover", "stability", "dilution", "design"}
        assert (len(analyte["stability"]), len(analyte["dilution"]), len(analyte["lots"])) == (4 * 2, 1, 6 * 2)
