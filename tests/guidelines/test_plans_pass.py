"""Simulated data on the plan of each preset, and of each kind of design, pass under spec version 2."""

import csv
import io
import random
from collections import Counter

import pytest

from valcli.spec.guidelines import preset_names

SPEC = """version: 2
unit: µg/kg
analytes: {Drug: {internal_standard: Drug-d5}}
calibration: {model: linear, weight: 1/x^2}
data: peaks.csv
"""
LEVELS = "levels: [1, 2, 5, 20, 50, 200, 400, 500]\n"
OWN_LIMITS = {
    "eu-2021-808": "legal_limit: {mrl: 100}\n",
    "ich-q2": "acceptance: {bias: 10, cv: 10}\n",
    "eurachem": "acceptance: {bias: 10, cv: 10}\n",
}


def simulate(folder, rows):
    """Only names, data files and signals are exported, so the names must say the rest."""
    noise = random.Random(1)
    with (folder / "peaks.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["sample", "injection", "compound", "area", "rt"])
        for number, row in enumerate(rows):
            in_vial = float(row.get("nominal") or 0) / float(row.get("dilution") or 1)
            standard = 1e5 * noise.gauss(1, 0.03) * ("without internal standard" not in row["comment"])
            for compound, area in (("Drug", in_vial * standard * noise.gauss(0.02, 0.0004)), ("Drug-d5", standard)):
                peak = [area, noise.gauss(4, 0.002)] if area else ["", ""]
                writer.writerow([row["sample"], row.get("injection") or number, compound, *peak])


@pytest.fixture
def planned(cli, tmp_path):
    def plan_and_run(spec):
        (tmp_path / "study.yaml").write_text(SPEC + spec, "utf-8")
        plan = cli("plan", "study.yaml")
        assert plan.code == 0, plan.stderr
        rows = list(csv.DictReader(io.StringIO(plan.stdout)))
        simulate(tmp_path, rows)
        run = cli("run", "study.yaml", "--json")
        checks = [check for analyte in run.json["analytes"] for check in analyte["checks"]]
        assert [check["message"] for check in checks if check["verdict"] in ("fail", "incomplete")] == []
        assert run.code == 0
        return rows, run.json

    return plan_and_run


@pytest.mark.parametrize("qc_levels", ["", "qc_levels: {mid: 150}\n"])
@pytest.mark.parametrize("guideline", preset_names())
def test_every_preset(planned, guideline, qc_levels):
    _, result = planned(f"guideline: {guideline}\n{LEVELS}{qc_levels}{OWN_LIMITS.get(guideline, '')}")
    of_design = [row for row in result["requirements"] if any(name.startswith("design") for name in row["checks"])]
    assert {row["status"] for row in of_design} <= {"met"}


@pytest.mark.parametrize(
    ("legal_limit", "nominals"), [("{mrl: 30}", {5, 30, 45}), ("{rpa: 8}", {5, 8, 12}), ("{banned: true}", {1, 2, 3})]
)
def test_qcs_lie_around_the_legal_limit(planned, legal_limit, nominals):
    rows, _ = planned(f"guideline: eu-2021-808\n{LEVELS}legal_limit: {legal_limit}\n")
    assert {float(row["nominal"]) for row in rows if row["role"] == "qc"} == nominals


@pytest.mark.parametrize("levels", ["[10, 20, 30, 40, 50, 60]", "[0.05, 0.1, 1, 10, 100, 1000]"])
@pytest.mark.parametrize("guideline", ["ich-m10", "asb-036"])
def test_narrow_and_wide_ranges(planned, guideline, levels):
    planned(f"guideline: {guideline}\nlevels: {levels}\n")


def test_runs_within_days_count_as_runs(planned):
    rows, result = planned(f"guideline: ich-m10\n{LEVELS}design: {{days: 2, runs: 2}}\n")
    assert {(row["day"], row["run"]) for row in rows} == {("1", "1"), ("1", "2"), ("2", "1"), ("2", "2")}
    assert len(result["analytes"][0]["calibration"]["runs"]) == 4


def test_each_matrix_gets_the_whole_plan(planned):
    rows, result = planned(f"guideline: ich-m10\n{LEVELS}plan: {{matrix: [urine, whole blood]}}\n")
    assert len(set(Counter(row["matrix"] for row in rows).values())) == 1
    assert [analyte["group"] for analyte in result["analytes"]] == [{"matrix": "urine"}, {"matrix": "whole-blood"}]


def test_other_factors_take_turns(planned):
    rows, result = planned(f"{LEVELS}plan: {{instrument: [A, B], analyst: [one, two]}}\n")
    assert len({(row["day"], row["instrument"], row["analyst"]) for row in rows}) == 4
    assert {value["factor"] for value in result["analytes"][0]["factors"]} == {"instrument", "analyst"}


def test_repeat_injections_are_one_result(planned):
    _, result = planned(f"guideline: ich-m10\n{LEVELS}plan: {{injections: 2}}\n")
    assert {(level["n"], level["injection_cv"] > 0) for level in result["analytes"][0]["levels"]} == {(15, True)}


def test_a_set_that_another_role_serves_as_is_not_planned(planned):
    rows, result = planned(f"{LEVELS}qc_levels: [3, 40, 300]\nmatrix_sets: {{pre_spike: qc}}\n")
    assert "pre_spike" not in {row["role"] for row in rows}
    assert [level["nominal"] for level in result["analytes"][0]["matrix"] if level["recovery"]] == [3, 40, 300]


def test_stability_against_the_start_has_samples_at_time_0(planned):
    _, result = planned(f"{LEVELS}stability: {{against: initial}}\nplan: {{stability: [frozen]}}\n")
    assert {group["against"] for group in result["analytes"][0]["stability"]} == {"itself", "time 0"}


def test_levels_beyond_the_range_are_not_planned(planned):
    rows, _ = planned(f"guideline: ich-m10\n{LEVELS}range: [2, 400]\ndesign: {{days: 3}}\n")
    nominals = {float(row["nominal"]) for row in rows if row["role"] in ("calibrator", "qc")}
    assert (min(nominals), max(nominals)) == (2, 400)


@pytest.mark.parametrize(
    ("legal_limit", "lacks_limit", "extrapolates"),
    [("", True, False), ("legal_limit: {mrl: 400}", False, True), ("legal_limit: {mrl: 300}", False, False)],
)
def test_a_plan_that_cannot_serve_the_legal_limit_says_so(cli, tmp_path, legal_limit, lacks_limit, extrapolates):
    (tmp_path / "study.yaml").write_text(f"{SPEC}guideline: eu-2021-808\n{LEVELS}{legal_limit}\n", "utf-8")
    said = " ".join(cli("plan", "study.yaml").stderr.split())
    assert ("Write legal_limit" in said, "600 lie above the top calibrator" in said) == (lacks_limit, extrapolates)
