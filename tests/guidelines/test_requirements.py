"""The table of a guideline's requirements, and that each verdict stands beside the figure that it judged."""

from pathlib import Path

import openpyxl
import pytest

from valcli.pipeline.validation.validate import validate
from valcli.reports.document import Judged
from valcli.reports.validation.stages import SHEET_TABLES
from valcli.spec.guidelines import preset_names
from valcli.study.build import load_study

PROJECT = Path(__file__).parents[2]


def statuses(cli, bench, more=""):
    bench.judge("ich-m10", more)
    result = cli("run", bench.folder / "study.yaml", "--json").json
    return {name: row for row in result["requirements"] for name in row["checks"] or [row["section"]]}, result


@pytest.fixture
def biased(bench):
    bench.calibrate()
    bench.controls(50, [[19, 20, 21]] * 3)
    return bench


def test_each_requirement_is_met_failed_not_done_or_beyond_valcli(cli, biased):
    rows, result = statuses(cli, biased)
    found = [rows[name]["status"] for name in ("qc.repeatability", "qc.bias", "stability", "design/qcs", "3.2.9")]
    assert found == ["met", "failed", "not_done", "not_done", "not_judged"]
    assert rows["qc.bias"]["failed"] == ["X"]
    cited = {(check["id"], check["section"], check["checked"]) for check in result["analytes"][0]["checks"]}
    assert {("qc.bias", "3.2.5.2", "official"), ("design", "3.2.5.1", "official")} <= cited


def test_a_limit_of_the_specs_own_is_not_passed_off_as_the_guidelines(cli, biased):
    rows, _ = statuses(cli, biased, "acceptance: {bias: 25}")
    assert (rows["qc.bias"]["status"], "bias" in rows["qc.bias"]["own_limits"]) == ("met", True)
    assert rows["qc.repeatability"]["own_limits"] == []
    cli("run", biased.folder / "study.yaml", "-o", "out")
    assert "met, by own limit" in Path("out/report.html").read_text("utf-8")
    assert openpyxl.load_workbook("out/report.xlsx").sheetnames[:2] == ["Summary", "Requirements"]


def test_an_own_preset_must_name_checks_that_exist(cli, tmp_path):
    text = "name: ours\nrequirements: [{section: 1, rule: Unbiased., checks: qc.bais}]"
    (tmp_path / "ours.yaml").write_text(text, "utf-8")
    refused = cli("guidelines", "ours.yaml")
    assert (refused.code, 'Did you mean "qc.bias"?' in refused.stderr) == (2, True)


@pytest.mark.parametrize("guideline", preset_names())
def test_a_table_shows_each_figure_that_was_judged(tmp_path, guideline):
    text = (PROJECT / "specs/ich-m10.yaml").read_text("utf-8").replace("../", f"{PROJECT.as_posix()}/")
    text = text.replace("guideline: ich-m10", f"guideline: {guideline}\nlegal_limit: {{rpa: 3, stc: 1}}")
    own = "{bias: 15, cv: 15, blank_area: 20, reporting_limit: 2, r2: 0.99}"
    (tmp_path / "study.yaml").write_text(text + f"\nacceptance: {own}" * (guideline in ("ich-q2", "epa-8000")), "utf-8")
    analyte = validate(load_study(tmp_path / "study.yaml")).analytes[0]
    cells = (cell for table in SHEET_TABLES for row in table.of_one(analyte).rows for cell in row)
    shown = {(cell.value, cell.verdict) for cell in cells if isinstance(cell, Judged)}
    judged = [check for check in analyte.checks if check.value is not None and check.id != "design"]
    assert [check.message for check in judged if (check.value, check.verdict) not in shown] == []


def test_no_code_tests_a_presets_name():
    code = "".join(path.read_text("utf-8") for path in (PROJECT / "valcli").rglob("*.py"))
    code = code.replace('DEFAULT_GUIDELINE = "alladio-2020"', "")
    assert [name for name in preset_names() if f'"{name}"' in code] == []
