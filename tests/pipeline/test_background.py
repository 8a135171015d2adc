"""Analyte in the blank, on simulated studies whose truth is known."""

import pytest

from tests.studies import spiked, validated
from valcli.errors import InputError

LINE = {"guideline": "eurachem", "calibration": {"model": "linear", "weight": "1/x^2"}}


def blanks(*areas, day=1, role="blank", **cells):
    rows = [{"sample": f"Unspiked{day}_{at}", "area": area} for at, area in enumerate(areas)]
    return [row | {"role": role, "day": day, "compound": "A"} | cells for row in rows]


def holding(native, role, levels=(2, 5, 10, 25, 50, 125), share=1.0, days=1, noise=0):
    return spiked(role, levels, days, signal=lambda x: 100 * (share * x + native), noise=noise)


def about_background(result):
    return [warning for warning in result.warnings if "background" in warning]


def test_each_runs_blanks_come_off_its_qcs_and_no_peak_counts_as_0(tmp_path):
    qcs = [row | {"area": row["area"] + 100 * (4, 1, 2.5)[row["day"] - 1]} for row in holding(0, "qc", [10], days=3)]
    rows = holding(0, "calibrator", days=3) + qcs + blanks(300, 500) + blanks(200, None, day=2)
    result = validated(tmp_path, rows, background="blanks", **LINE)
    assert [day.mean for day in result.levels[0].days] == pytest.approx([10, 10, 10])
    assert [run.level for run in result.background.runs] == pytest.approx([4, 1])
    assert any("mean of the other runs' blanks" in warning and "(day 3)" in warning for warning in result.warnings)


def test_a_zero_calibrator_does_not_dilute_the_procedural_blanks(tmp_path):
    rows = holding(0, "calibrator") + blanks(400) + blanks(None, role="calibrator", nominal=0, sample="Zero")
    assert validated(tmp_path, rows, background="blanks", **LINE).background.level == pytest.approx(4)


@pytest.mark.parametrize("source", ["blanks", "calibrators"])
def test_matrix_effect_and_recovery_are_net_of_the_unspiked_matrix(tmp_path, source):
    sets = holding(0, "neat", [10]) + holding(3, "post_spike", [10], 0.7) + holding(3, "pre_spike", [10], 0.56)
    (level,) = validated(tmp_path, holding(0, "calibrator") + sets + blanks(300), background=source, **LINE).matrix
    assert (level.matrix_effect, level.recovery) == pytest.approx((70, 80))


def test_the_native_level_is_reported_and_qcs_are_judged_on_what_was_added(tmp_path):
    result = validated(tmp_path, holding(4, "calibrator") + holding(4, "qc", [10]), background="calibrators", **LINE)
    assert (result.background.level, result.levels[0].mean) == pytest.approx((4, 10))
    assert not about_background(result)


def test_a_model_with_no_intercept_has_no_native_level(tmp_path):
    with pytest.raises(InputError, match="native level"):
        validated(tmp_path, holding(4, "calibrator"), background="calibrators", calibration={"model": "origin"})


@pytest.mark.parametrize(("native", "fix"), [(0, "background: blanks"), (4, "background: calibrators")])
def test_without_the_key_the_blanks_are_named_with_the_key_that_suits(tmp_path, native, fix):
    result = validated(tmp_path, holding(native, "calibrator", noise=0.01) + blanks(400, 10), **LINE)
    (warning,) = about_background(result)
    assert fix in warning
    assert "Unspiked1_0" in warning
    assert "Unspiked1_1" not in warning


def test_the_key_with_no_blank_says_that_nothing_was_taken_off(tmp_path):
    result = validated(tmp_path, holding(0, "calibrator") + holding(4, "qc", [10]), background="blanks", **LINE)
    assert (result.background.level, result.levels[0].mean) == (None, pytest.approx(14))
    assert "nothing is taken off" in about_background(result)[0]
