"""Checks, the validated range and the status."""

import pytest

from tests.studies import beside, changed, checks_of, spiked, validated, verdicts, without

CALIBRATOR_CHECKS = ["accuracy.interday", "accuracy.intraday", "calibration.backcalc"]
CALIBRATOR_CHECKS += ["precision.interday", "precision.intraday"]


def quantified(biases, spread=1):
    """QCs at 10, 20, 30... whose means have these biases, on three days."""
    return [
        {"sample": f"q{level}{sign}", "role": "qc", "day": day, "nominal": 10 * level, "compound": "A"}
        | {"concentration": level * (100 + bias + sign * spread) / 10}
        for level, bias in enumerate(biases, 1)
        for day in (1, 2, 3)
        for sign in (-1, 1)
    ]


def unspiked(role, **cells):
    return [{"sample": role, "role": role, "day": 1, "compound": "A", **cells}]


@pytest.mark.parametrize(("bias", "verdict"), [(15, "pass"), (15.01, "warn"), (-20, "warn"), (-20.04, "fail")])
def test_a_value_on_its_limit_passes(tmp_path, bias, verdict):
    (check,) = checks_of(validated(tmp_path, quantified([bias])), "qc.bias")
    assert check.verdict == verdict
    assert f"at 10 ng/mL is {bias:+g}" in check.message


def test_the_allowance_holds_at_the_lowest_level_only(tmp_path):
    limits = {"bias": 15, "lowest_level": {"bias": 20}}
    assert verdicts(validated(tmp_path, quantified([18, 18]), guideline="eurachem", acceptance=limits), "qc.bias") == [
        "pass",
        "fail",
    ]


@pytest.mark.parametrize(
    ("biases", "validated_range"),
    [([0, 30, 0, 0, 0], [30, 50]), ([0, 0, 30, 0, 0], [10, 20]), ([17, 0], [10, 20]), ([30, 30], None)],
)
def test_the_range_is_the_longest_passing_run_and_the_lower_on_a_tie(tmp_path, biases, validated_range):
    assert validated(tmp_path, quantified(biases)).detection.validated_range == validated_range


@pytest.mark.parametrize(("biases", "verdict"), [([30, 0], "pass"), ([30, 30, 0], "fail"), ([30], "fail")])
def test_the_loq_must_be_fit_for_purpose(tmp_path, biases, verdict):
    assert verdicts(validated(tmp_path, quantified(biases), acceptance={"loq": 20}), "loq") == [verdict]


def test_with_no_limits_the_range_starts_at_the_lod(tmp_path):
    detection = validated(tmp_path, spiked(noise=0.03), guideline="eurachem", calibration={"weight": 1}).detection
    assert 2 < detection.lod <= detection.loq
    assert (detection.loq, detection.range_basis) == (min(x for x in (5, 10, 25) if x >= detection.lod), "no_limits")


def test_the_profile_crosses_its_limit_on_a_straight_line_in_concentration(tmp_path):
    result = validated(tmp_path, quantified([40, 0], spread=0), guideline="eurachem", acceptance={"profile": 20})
    assert result.detection.profile_crossings == [pytest.approx(40 / 3)]  # 14 + 0.6 (x - 10) = 1.2 x


@pytest.mark.parametrize(("lost", "failed"), [(2, []), (3, CALIBRATOR_CHECKS)])
def test_a_level_that_loses_over_a_quarter_is_not_judged_on_the_survivors(tmp_path, lost, failed):
    rows = spiked(days=2, replicates=4)
    for row in [row for row in rows if row["nominal"] == 2][:: 8 // lost][:lost]:
        row["area"] = "N.D."
    result = validated(tmp_path, rows)
    assert (result.failed, result.detection.loq, result.calibration.n) == (failed, 5 if failed else 2, 48 - lost)


def test_opposite_days_cancel_in_the_mean_but_warn(tmp_path):
    rows = spiked(days=2, noise=0.001)
    for day, factor in ((1, 1.25), (2, 0.75)):
        rows = changed(rows, {"day": day, "nominal": 25}, area=2500 * factor)
    check = checks_of(validated(tmp_path, rows, calibration={"weight": "1/x^2"}), "accuracy.interday")[3]
    assert (check.verdict, abs(check.value) < 5, "alone is past the limit" in check.message) == ("warn", True, True)


@pytest.mark.parametrize(
    ("cells", "verdict"),
    [
        ({"area": ""}, "pass"),
        ({"area": 150, "sn": 2.9}, "pass"),
        ({"area": 1, "sn": 3.1}, "fail"),
        ({"area": 39}, "pass"),
        ({"area": 41}, "fail"),
    ],
)
@pytest.mark.parametrize(("role", "check_id"), [("blank", "selectivity"), ("carryover", "carryover")])
def test_blanks_go_by_signal_to_noise_or_else_by_area(tmp_path, role, check_id, cells, verdict):
    assert verdicts(validated(tmp_path, spiked(noise=0) + unspiked(role, **cells)), check_id) == [verdict]


@pytest.mark.parametrize(
    ("cells", "verdict"), [({"area": 9, "sn": 3.2}, "pass"), ({"area": 9, "sn": 2}, "fail"), ({}, "fail")]
)
def test_the_lod_is_confirmed_by_signal_to_noise(tmp_path, cells, verdict):
    rows = spiked() + unspiked("lod_check", nominal=0.3, **cells)
    assert verdicts(validated(tmp_path, rows), "lod.confirmed") == [verdict]


def test_an_lod_check_needs_no_nominal(tmp_path):
    assert verdicts(validated(tmp_path, spiked() + unspiked("lod_check", area=9, sn=2)), "lod.confirmed") == ["fail"]


@pytest.mark.parametrize(
    ("cells", "failed"),
    [
        ({"rt": 20.19, "ion_ratio_1": 59}, []),
        ({"rt": 20.21}, ["retention_time"]),
        ({"ion_ratio_1": 39}, ["ion_ratio"]),
        ({"ion_ratio_1": ""}, ["ion_ratio"]),
    ],
)
def test_identity_is_held_against_the_days_calibrators(tmp_path, cells, failed):
    calibrators = changed(spiked(rt=10, ion_ratio_1=50), {"day": 2}, rt=20)
    qc = changed(spiked("qc", (10,), replicates=1, days=2, rt=10, ion_ratio_1=50), {"day": 2}, **{"rt": 20} | cells)
    assert validated(tmp_path, calibrators + qc).failed == failed


def test_missing_injections_make_the_study_incomplete_and_are_named(tmp_path):
    result = validated(tmp_path, spiked()[:-1], design={"days": 3, "replicates": 3})
    assert result.status == "incomplete"
    assert "1 at 125 ng/mL on day 3" in checks_of(result, "design")[0].message


def test_a_level_of_the_spec_that_was_never_injected_is_missing(tmp_path):
    result = validated(tmp_path, spiked(levels=(1, 2, 4)), design={"days": 3, "replicates": 3}, levels=[1, 2, 4, 8])
    assert [(check.value, check.limit) for check in checks_of(result, "design")] == [(27, 36)]


@pytest.mark.parametrize("guideline", ["alladio-2020", "eurachem"])
def test_a_required_check_that_cannot_run_makes_the_study_incomplete(tmp_path, guideline):
    assert validated(tmp_path, spiked(), guideline=guideline).status == "pass"
    assert validated(tmp_path, spiked(), guideline=guideline, require=["recovery"]).status == "incomplete"


def test_a_study_in_which_no_check_ran_is_incomplete(tmp_path):
    assert validated(tmp_path, quantified([0]), guideline="eurachem").status == "incomplete"
    assert validated(tmp_path, without(spiked(), "role")).status == "incomplete"


def test_a_lost_internal_standard_is_not_the_analytes_loss(tmp_path):
    rows = spiked()
    standard = changed(beside(rows, "IS", area=1), {"nominal": 2, "day": 1}, area="")
    result = validated(tmp_path, rows + standard, internal_standard="IS")
    assert (result.status, result.calibrators[0].n, result.calibrators[0].lost) == ("pass", 6, 0)
    assert any("internal standard is missing" in warning for warning in result.warnings)


def test_calibrators_that_are_already_quantified_leave_the_verdict_to_the_qcs(tmp_path):
    result = validated(tmp_path, without(spiked(concentration=5), "area") + quantified([0]))
    assert (result.calibration, verdicts(result, "calibration.fit"), result.status) == (None, ["not_run"], "pass")


@pytest.mark.parametrize(("limits", "expected"), [({}, []), ({"bias": 10}, ["fail"])])
def test_a_specs_own_bias_judges_stability_under_any_preset(tmp_path, limits, expected):
    rows = spiked() + spiked("stability", (10,), signal=lambda _: 800)
    assert verdicts(validated(tmp_path, rows, guideline="sante-2021", acceptance=limits), "stability") == expected
