"""QC verdicts on each side of every preset's limits, control charts, and the identity of unknowns."""

import math
import statistics

import pytest

from tests.routine.runs import exact, of_role, qc, quantified, study_rows, unknown
from tests.studies import beside, changed

ANY_DESIGN = {"routine": {"own_curve": False, "bracketed": False, "qc_levels": 1, "qc_replicates": 1}}
LIMITS = {"alladio-2020": 20, "asb-036": 20, "ich-m10": 15, "sante-2021": 40}


def day_verdict(folder, qcs, **spec):
    return quantified(folder, [unknown(2500, day=1), *qcs], **spec).analytes[0].qc_days[0].verdict


@pytest.mark.parametrize(("guideline", "limit"), LIMITS.items())
@pytest.mark.parametrize("nominal", [2, 25])
def test_each_side_of_each_presets_limit(tmp_path, guideline, limit, nominal):
    biases = (-limit - 0.01, -limit, limit, limit + 0.01)
    run = [row for day, bias in enumerate(biases, 1) for row in (qc(100 + bias, nominal, day), unknown(2500, day=day))]
    result = quantified(tmp_path, run, guideline=guideline, acceptance=ANY_DESIGN)
    for role in ("qc", "sample"):
        assert [one.qc for one in of_role(result, role)] == ["fail", "pass", "pass", "fail"]
    assert result.status == "fail"


@pytest.mark.parametrize(
    ("guideline", "acceptance"),
    [
        ("sante-2021", {"bias": 10}),
        ("sante-2021", {"routine": {"bias": 10}}),
        ("ich-m10", {"routine": {"recovery": [90, 110]}}),
        ("eurachem", {"qc_recovery": [90, 110]}),
    ],
)
def test_the_specs_own_limit_overrules_the_presets(tmp_path, guideline, acceptance):
    result = quantified(tmp_path, [qc(110), qc(110.1)], guideline=guideline, acceptance=acceptance)
    assert [one.qc for one in result.results] == ["pass", "fail"]


@pytest.mark.parametrize(
    ("failing", "verdict"),
    [((), "pass"), ((0, 2), "warn"), ((0, 2, 4), "fail"), ((0, 1), "fail")],
    ids=["all pass", "four of six", "three of six", "none at one level"],
)
def test_ich_needs_two_thirds_and_half_at_each_level(tmp_path, failing, verdict):
    qcs = [qc(70 if at in failing else 100, nominal) for at, nominal in enumerate((2, 2, 25, 25, 125, 125))]
    result = quantified(tmp_path, [unknown(2500, day=1), *qcs], guideline="ich-m10", acceptance=ANY_DESIGN)
    assert result.analytes[0].qc_days[0].verdict == verdict
    assert of_role(result)[0].qc == result.status == ("fail" if verdict == "fail" else "pass")
    assert [one.qc == "fail" for one in of_role(result, "qc")] == [at in failing for at in range(6)]


@pytest.mark.parametrize("guideline", ["alladio-2020", "asb-036", "sante-2021"])
def test_elsewhere_one_failed_qc_fails_the_day(tmp_path, guideline):
    assert day_verdict(tmp_path, [qc(50), *[qc(100)] * 5], guideline=guideline) == "fail"


def test_with_no_limit_the_interval_must_hold_the_nominal(tmp_path):
    [centre] = quantified(tmp_path, [qc(100)], guideline="eurachem").results
    edges = [100 / (1 + sign * centre.expanded / centre.value) for sign in (1, -1)]
    run = [qc(edge + step) for edge in edges for step in (-0.01, 0.01)]
    assert [one.qc for one in quantified(tmp_path, run, guideline="eurachem").results] == [
        "fail",
        "pass",
        "pass",
        "fail",
    ]


def test_a_failed_qc_marks_only_its_day_and_its_analyte(tmp_path):
    run = [qc(100), unknown(2500, day=1), qc(100, day=2), unknown(2500, day=2)]
    run += changed(beside(run, "B"), {"role": "qc", "day": 2}, area=1000)
    result = quantified(tmp_path, run, study_rows() + beside(study_rows(), "B"))
    assert [(one.day, one.analyte, one.notes) for one in of_role(result) if one.qc != "pass"] == [
        (2, "B", ["The QCs of day 2 failed."])
    ]


def test_a_qc_with_no_peak_fails(tmp_path):
    assert day_verdict(tmp_path, [qc(100, area=None)]) == "fail"


def test_a_day_that_hangs_on_a_lost_qc_is_incomplete(tmp_path):
    study = changed(study_rows(), {}, is_area=1)
    result = quantified(tmp_path, [unknown(2500, day=1, is_area=1), qc(100, is_area=0)], study)
    assert [(one.qc, one.day_qc) for one in result.results] == [(None, "incomplete")] * 2
    assert result.status == "incomplete"


def test_a_qc_with_no_nominal_has_a_value_and_no_verdict(tmp_path):
    result = quantified(tmp_path, [qc(100) | {"nominal": None}])
    assert [(one.role, one.value, one.qc) for one in result.results] == [("qc", pytest.approx(25), None)]
    assert result.status == "incomplete"


def test_the_control_chart_has_the_studys_centre_and_intermediate_precision(tmp_path):
    at_25 = [row for row in study_rows() if row["role"] == "qc" and row["nominal"] == 25]
    days = [[row["area"] / 100 for row in at_25 if row["day"] == day] for day in (1, 2, 3)]
    means, within = list(map(statistics.fmean, days)), statistics.fmean(map(statistics.variance, days))
    centre, sd = statistics.fmean(means), math.sqrt(statistics.variance(means) + within * 2 / 3)
    steps = (1.99, 2.01, -2.01, 2.5, 0, 0, 2.99, 0, 0, -3.01)
    result = quantified(tmp_path, [qc(4 * (centre + z * sd), day=day) for day, z in enumerate(steps, 1)])
    [chart] = result.analytes[0].control_charts
    assert (chart.centre, chart.sd, chart.basis) == (pytest.approx(centre), pytest.approx(sd), "study_qcs")
    assert {point.day: point.signal for point in chart.points if point.signal} == {
        2: "beyond_2s",
        3: "beyond_2s",
        4: "two_of_three",
        7: "beyond_2s",
        10: "beyond_3s",
    }
    assert any("out of control at QC (day 4), QC (day 10)" in warning for warning in result.warnings)


@pytest.mark.parametrize(("count", "basis"), [(10, None), (11, "run_qcs")])
def test_with_no_intermediate_precision_enough_qcs_give_their_own_lines(tmp_path, count, basis):
    recoveries = [95 + day for day in range(count)]
    result = quantified(tmp_path, [qc(one, day=day) for day, one in enumerate(recoveries, 1)], exact(days=1))
    [chart] = result.analytes[0].control_charts
    assert (chart.basis, chart.sd) == (basis, basis and pytest.approx(statistics.stdev(recoveries) / 4))


IDENTIFIED = changed(study_rows(), {}, rt=5, ion_ratio_1=50)


@pytest.mark.parametrize(
    ("guideline", "column", "inside", "outside"),
    [
        ("alladio-2020", "rt", (4.95, 5.05), (4.949, 5.051)),
        ("alladio-2020", "ion_ratio_1", (40, 60), (39.9, 60.1, None)),
        ("sante-2021", "rt", (4.9, 5.1), (4.899, 5.101)),
        ("sante-2021", "ion_ratio_1", (35, 65), (34.9, 65.1, 0)),
    ],
)
def test_each_side_of_the_identity_limits(tmp_path, guideline, column, inside, outside):
    run = [unknown(2500, rt=5, ion_ratio_1=50) | {column: value} for value in inside + outside]
    result = quantified(tmp_path, run, IDENTIFIED, guideline=guideline)
    assert [one.identity for one in result.results] == ["pass"] * len(inside) + ["fail"] * len(outside)
    assert result.status == "fail"


def test_identity_goes_by_the_days_calibrators_before_the_studys(tmp_path):
    run = [*exact(days=1, rt=6), unknown(2500, day=1, rt=6), unknown(2500, day=1, rt=5), unknown(None, day=1, rt=5)]
    assert [one.identity for one in quantified(tmp_path, run, IDENTIFIED).results] == ["pass", "fail", None]


def test_a_blank_over_the_limits_and_a_weak_standard_get_warnings(tmp_path):
    run = [*exact(days=1), unknown(500, "Blank", role="blank", day=1), unknown(300, "Wash", role="carryover", day=1)]
    run = [*changed(run, {}, is_area=1), unknown(1000, day=1, is_area=0.4)]
    warnings = " ".join(quantified(tmp_path, run, changed(study_rows(), {}, is_area=1)).warnings)
    assert "The analyte is in Blank, over the LOD" in warnings
    assert "blanks read over the LOD or the LOQ: Wash" in warnings
    assert "outside 50-150% of the calibrators': S" in warnings
