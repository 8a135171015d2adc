"""What accepts a run besides its QCs: its curve, its design, its dilution QCs and its range (ICH M10, 3.3.1-2)."""

import pytest

from tests.routine.runs import LINE, exact, fitted, of_role, qc, quantified, read_back, unknown
from tests.studies import changed, spiked, validated, with_day_effects

CALIBRATORS = (1, 2, 5, 20, 50, 200, 400, 500)
QCS = (3, 200, 400)
STUDY = exact(levels=CALIBRATORS) + with_day_effects(spiked("qc", (1, *QCS), replicates=5), (0.98, 1, 1.02))


def calibrators(off=None, levels=CALIBRATORS, copy=""):
    """`off` has a factor on the area of some levels, or None for no peak."""
    factors = dict.fromkeys(levels, 1) | (off or {})
    return [
        {"sample": f"STD{x}{copy}", "role": "calibrator", "day": 1, "nominal": x, "compound": "A"}
        | {"area": factor and 100 * x * factor}
        for x, factor in factors.items()
    ]


def run(standards=None, unknowns=(3000,), qcs=QCS, more=()):
    samples = [row if isinstance(row, dict) else unknown(row, f"U{row}", day=1) for row in unknowns]
    controls = [qc(100, level) for level in qcs]
    blank = unknown(None, "Blank", role="blank", day=1)
    return [blank, *(calibrators() if standards is None else standards), *controls, *samples, *controls, *more]


def m10(folder, rows, **spec):
    return quantified(folder, rows, STUDY, **{"guideline": "ich-m10"} | spec)


def holds(result):
    return [each.holds for each in of_role(result)]


def test_a_sound_run_passes_with_no_word(tmp_path):
    result = m10(tmp_path, run(unknowns=(101, 3000, 49900)))
    assert (result.status, result.warnings, holds(result)) == ("pass", [], [()] * 3)
    assert [(each.flag, each.qc) for each in of_role(result)] == [(None, "pass")] * 3


def test_a_failing_calibrator_is_rejected_listed_and_the_rest_fitted_again(tmp_path):
    standards = calibrators({50: 1.5, 2: 1.04, 400: 0.95})
    result = m10(tmp_path, run(standards))
    curve = fitted([row for row in standards if row["nominal"] != 50])
    assert (result.status, of_role(result)[0].value) == ("pass", pytest.approx(read_back(curve, 3000)))
    assert result.analytes[0].curves[0].rejected == ["STD50"]
    assert any("Rejected, and the curve fitted again: STD50" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("off", "excluded", "status"),
    [
        ({5: 1.5, 200: 0.6}, [], "pass"),
        ({5: 1.5, 50: 1.6, 200: 0.6}, [], "fail"),
        ({5: 1.5, 200: 0.6}, ["STD20"], "fail"),
        ({5: None, 50: None, 200: None}, [], "fail"),
    ],
    ids=["six of eight", "five of eight", "an exclusion counts", "so does a lost peak"],
)
def test_three_quarters_of_the_calibrators_must_pass(tmp_path, off, excluded, status):
    exclude = [{"sample": name, "reason": "air bubble"} for name in excluded]
    result = m10(tmp_path, run(calibrators(off)), exclude=exclude)
    assert (result.status, of_role(result)[0].qc) == (status, status)
    assert [each.sample for each in result.exclusions] == excluded


def test_they_must_pass_at_six_levels(tmp_path):
    result = m10(tmp_path, run(calibrators({20: 1.5}, (1, 5, 20, 200, 400, 500))))
    assert holds(result) == [("curve failed",)]
    assert "5 levels, and 6 are needed" in result.analytes[0].reasons[0]


@pytest.mark.parametrize(
    ("guideline", "off", "status"),
    [
        ("alladio-2020", {20: 1.4, 200: 0.7}, "pass"),
        ("alladio-2020", {5: 1.4, 20: 1.4, 200: 0.6}, "fail"),
        ("sante-2021", {20: 1.4}, "fail"),
        ("asb-036", {5: 1.4, 20: 1.4, 200: 0.6}, "pass"),
    ],
)
def test_other_guidelines_judge_the_curve_and_drop_nothing(tmp_path, guideline, off, status):
    result = m10(tmp_path, run(calibrators(off)), guideline=guideline)
    assert (result.status, result.analytes[0].curves[0].n) == (status, 8)
    assert any("still in the curve: STD" in warning for warning in result.warnings)


def test_where_every_calibrator_must_pass_one_can_still_be_excluded(tmp_path):
    exclude = [{"sample": "STD20", "in": "routine", "reason": "wrong vial"}]
    result = m10(tmp_path, run(calibrators({20: 1.4})), guideline="sante-2021", exclude=exclude)
    assert (result.status, of_role(result)[0].value) == ("pass", pytest.approx(30))


def test_a_check_calibrator_judges_the_studys_curve(tmp_path):
    result = m10(tmp_path, run(calibrators({50: 1.3}, [50])), guideline="alladio-2020")
    assert (result.analytes[0].curves[0].source, holds(result)) == ("study", [("curve failed",)])


def test_calibrators_beyond_the_range_do_not_count(tmp_path):
    result = m10(tmp_path, run(calibrators({1000: 0.6, 2000: 0.4, 4000: 0.3}), (3000, 60000)), range=[1, 500])
    assert (result.status, [each.flag for each in of_role(result)]) == ("pass", [None, "above_range"])


@pytest.mark.parametrize(
    ("off", "area", "flag", "limit"),
    [({1: None}, 150, "below_loq", 2), ({1: None}, None, "not_detected", 2), ({500: 0.5}, 45000, "above_range", 400)],
)
def test_a_lost_end_shrinks_the_range_and_what_lies_beyond_is_repeated(tmp_path, off, area, flag, limit):
    result = m10(tmp_path, run(calibrators(off), (area, 3000)))
    outside, inside = of_role(result)
    assert (outside.flag, outside.holds, inside.holds) == (flag, ("outside the run's range",), ())
    assert (outside.uloq if flag == "above_range" else outside.loq) == pytest.approx(limit)
    assert result.status == "incomplete"


def test_one_failing_replicate_of_two_changes_nothing(tmp_path):
    result = m10(tmp_path, run(calibrators({1: 2.5}) + calibrators(copy="b"), (150,)))
    assert (result.status, of_role(result)[0].flag) == ("pass", None)


def test_the_shrunken_range_must_hold_three_levels_of_qcs(tmp_path):
    result = m10(tmp_path, run(calibrators({1: None, 2: None})))
    assert (result.status, holds(result)) == ("fail", [("range too short",)])


@pytest.mark.parametrize(
    ("rows", "hold"),
    [
        (run([]), "too few calibrators"),
        (run(calibrators(levels=(1, 5, 50, 400, 500))), "too few calibrators"),
        (run(qcs=(3, 400)), "too few QCs"),
        (run()[:-1], "too few QCs"),
        (run(unknowns=range(1000, 1121)), "too few QCs"),
        (run(qcs=()), "no QC"),
    ],
    ids=["no calibrators", "five levels", "two levels of QCs", "one QC at a level", "under 5%", "no QCs"],
)
def test_a_run_that_lacks_calibrators_or_qcs_is_incomplete(tmp_path, rows, hold):
    result = m10(tmp_path, rows)
    assert (result.status, set(holds(result)), of_role(result)[0].qc) == ("incomplete", {(hold,)}, None)


def test_six_qcs_serve_120_unknowns(tmp_path):
    assert m10(tmp_path, run(unknowns=range(1000, 1120))).status == "pass"


def test_only_the_unknown_after_the_last_qc_is_held(tmp_path):
    assert holds(m10(tmp_path, run(more=[unknown(900, "Late", day=1)]))) == [(), ("not between QCs",)]


def test_a_missing_blank_or_zero_is_named(tmp_path):
    rows = changed(run(), {}, is_area=1)
    result = quantified(tmp_path, rows, changed(STUDY, {}, is_area=1), guideline="ich-m10")
    assert result.warnings == ["A: Day 1: The run has no blank."]


def dilution_qcs(factor, recovery, role="dilution"):
    return [qc(recovery / factor, 100 * factor, role=role, dilution=factor, sample=f"D{factor}-{n}") for n in (1, 2)]


@pytest.mark.parametrize("role", ["dilution", "qc"])
@pytest.mark.parametrize(
    ("recoveries", "verdicts"),
    [
        ({10: 100, 100: 100}, ["pass", "pass", "pass", "pass"]),
        ({10: 100, 100: 80}, ["pass", "pass", "fail", "fail"]),
        ({10: 100}, ["pass", "pass", None, None]),
        ({}, ["pass", None, None, None]),
    ],
)
def test_dilution_qcs_decide_on_the_diluted_unknowns_alone(tmp_path, role, recoveries, verdicts):
    unknowns = [unknown(3000, f"U{factor}", day=1, dilution=factor) for factor in (1, 10, 50, 100)]
    checks = [row for factor, recovery in recoveries.items() for row in dilution_qcs(factor, recovery, role)]
    assert [each.qc for each in of_role(m10(tmp_path, run(unknowns=unknowns, more=checks)))] == verdicts


@pytest.mark.parametrize(("area", "warns"), [(1900, False), (2100, True)])
def test_dilution_qcs_should_lie_above_the_range_or_the_unknowns(tmp_path, area, warns):
    result = m10(tmp_path, run(unknowns=[unknown(area * 5, day=1, dilution=2)], more=dilution_qcs(2, 100)))
    assert (result.status, bool(result.warnings)) == ("pass", warns)


def test_a_laboratory_can_ask_for_any_of_these_rules(tmp_path):
    rows = run(more=[unknown(900, "Late", day=1)])
    assert m10(tmp_path, rows, guideline="sante-2021").status == "pass"
    assert (
        m10(tmp_path, rows, guideline="sante-2021", acceptance={"routine": {"bracketed": True}}).status == "incomplete"
    )


def test_each_run_of_a_day_has_its_own_verdict(tmp_path):
    rows = [
        row | {"run": name} for name, recovery in (("A", 100), ("B", 70)) for row in (qc(recovery), unknown(900, day=1))
    ]
    result = quantified(tmp_path, rows)
    assert [(each.run, each.qc) for each in of_role(result)] == [("A", "pass"), ("B", "fail")]


def test_qcs_are_summed_up_over_the_accepted_runs(tmp_path):
    result = quantified(tmp_path, [qc(recovery, day=day) for day, recovery in enumerate((90, 100, 116, 50), 1)])
    [level] = result.analytes[0].qc_summary
    assert (level.n, level.runs, level.bias, level.cv) == (3, 3, pytest.approx(2), pytest.approx(100 * 172**0.5 / 102))


def test_a_limit_that_varies_with_the_level_holds_for_qcs(tmp_path):
    acceptance = {"bias": [{"up_to": 5, "limit": [-50, 20]}, {"limit": 20}]}
    result = quantified(tmp_path, [qc(55, 2), qc(125, 2), qc(55, 25)], acceptance=acceptance)
    assert [each.qc for each in result.results] == ["pass", "fail", "fail"]


@pytest.mark.parametrize(
    ("guideline", "factor", "top"), [("asb-036", 1, 500), ("asb-036", 0.7, 400), ("alladio-2020", 1, 400)]
)
def test_the_validated_range_reaches_the_top_calibrator_that_passes(tmp_path, guideline, factor, top):
    rows = changed(STUDY, {"role": "calibrator", "nominal": 500}, area=lambda area: area * factor)
    assert validated(tmp_path, rows, guideline=guideline, calibration=LINE).detection.validated_range == [1, top]


def test_it_does_not_where_the_highest_qc_fails(tmp_path):
    rows = changed(STUDY, {"role": "qc", "nominal": 400}, area=lambda area: area * 0.7)
    assert validated(tmp_path, rows, guideline="asb-036", calibration=LINE).detection.validated_range == [1, 200]
