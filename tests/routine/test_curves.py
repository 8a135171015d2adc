"""Which curve a run is read off, against statsmodels."""

import statistics

import numpy as np
import pytest

from tests.routine.runs import LINE, exact, fitted, of_role, qc, quantified, read_back, study_rows, unknown, values
from tests.studies import LEVELS, changed, spiked, with_day_effects, without

STUDY = with_day_effects(spiked(), (0.9, 1.0, 1.1))


def of_day(rows, *days):
    return [row for row in rows if row["day"] in days]


def new_calibrators(days=1, replicates=1, slope=130, **more):
    return spiked(days=days, replicates=replicates, signal=lambda x: slope * x, seed=7, **more)


def test_day_labels_are_not_matched_with_the_studys(tmp_path):
    result = quantified(tmp_path, [unknown(3000, day=1), unknown(3000, day=3)], STUDY)
    assert values(result) == pytest.approx([read_back(fitted(STUDY), 3000)] * 2)
    assert {curve.source for curve in result.analytes[0].curves} == {"study"}


@pytest.mark.parametrize(("window", "days"), [(1, [3]), (2, [2, 3]), (3, [1, 2, 3]), (9, [1, 2, 3])])
def test_the_window_keeps_the_latest_days(tmp_path, window, days):
    result = quantified(tmp_path, [unknown(3000)], STUDY, calibration=LINE | {"window": window})
    assert values(result) == pytest.approx([read_back(fitted(of_day(STUDY, *days)), 3000)])


def test_a_day_with_no_calibrators_takes_no_place_in_the_window(tmp_path):
    later_qcs = changed(spiked("qc", days=1), {}, day=4)
    result = quantified(tmp_path, [unknown(3000)], STUDY + later_qcs, calibration=LINE | {"window": 1})
    assert values(result) == pytest.approx([read_back(fitted(of_day(STUDY, 3)), 3000)])


def test_each_day_has_its_own_curve_and_a_day_with_none_the_runs(tmp_path):
    calibrators = with_day_effects(new_calibrators(days=2), (1.0, 1.2))
    result = quantified(tmp_path, calibrators + [unknown(3000, day=day) for day in (1, 2, 3)], STUDY)
    curves = [fitted(of_day(calibrators, *days)) for days in ([1], [2], [1, 2])]
    assert values(result) == pytest.approx([read_back(curve, 3000) for curve in curves])
    assert [curve.source for curve in result.analytes[0].curves] == ["day", "day", "run"]
    assert any("own run has none: S (day 3)" in warning for warning in result.warnings)


def test_a_pooled_scope_pools_the_runs_calibrators(tmp_path):
    calibrators = with_day_effects(new_calibrators(days=2), (1.0, 1.2))
    result = quantified(tmp_path, [*calibrators, unknown(3000, day=1)], STUDY, calibration=LINE | {"scope": "pooled"})
    assert values(result) == pytest.approx([read_back(fitted(calibrators), 3000)])


def test_the_run_keeps_the_model_and_the_weight_that_the_study_chose(tmp_path):
    bent = spiked(signal=lambda x: 100 * x - 0.2 * x**2)
    straight = new_calibrators()
    result = quantified(tmp_path, [*straight, unknown(3000, day=1)], bent, calibration={})
    assert (result.analytes[0].model, result.analytes[0].weight) == ("quadratic", "1/x^2")
    assert values(result) == pytest.approx([read_back(fitted(straight, degree=2), 3000)])


@pytest.mark.parametrize("replicates", [1, 3])
def test_weights_by_variance_are_the_runs_if_it_has_replicates_and_else_the_studys(tmp_path, replicates):
    calibrators = new_calibrators(replicates=replicates)
    source = calibrators if replicates > 1 else STUDY
    variance = {x: statistics.variance(row["area"] for row in source if row["nominal"] == x) for x in LEVELS}
    curve = fitted(calibrators, lambda x: np.array([1 / variance[level] for level in x]))
    result = quantified(tmp_path, [*calibrators, unknown(3000, day=1)], STUDY, calibration=LINE | {"weight": "1/s^2"})
    assert values(result) == pytest.approx([read_back(curve, 3000)])


def test_one_check_calibrator_leaves_the_run_on_the_studys_curve(tmp_path):
    result = quantified(tmp_path, [*new_calibrators(levels=[25]), unknown(3000, day=1)], STUDY)
    assert values(result) == pytest.approx([read_back(fitted(STUDY), 3000)])
    assert any("too few for a curve" in warning for warning in result.warnings)
    assert result.analytes[0].response_changed


@pytest.mark.parametrize(("slope", "has_changed"), [(100, False), (130, True)])
def test_new_calibrators_are_held_against_the_prediction_interval(tmp_path, slope, has_changed):
    result = quantified(tmp_path, [*new_calibrators(slope=slope), unknown(3000, day=1)], STUDY)
    x = np.array(LEVELS, float)
    interval = fitted(STUDY).get_prediction(np.vander(x, 2, increasing=True), weights=x**-2).conf_int(obs=True)
    analyte = result.analytes[0]
    assert np.array([[one.lower, one.upper] for one in analyte.calibrators]) == pytest.approx(interval)
    assert [one.inside for one in analyte.calibrators] == [not has_changed] * 6
    assert analyte.response_changed is has_changed
    assert any("prediction interval" in warning for warning in result.warnings) is has_changed


def test_a_falling_curve_gives_no_result_and_fails(tmp_path):
    falling = spiked(days=1, replicates=1, signal=lambda x: 20000 - 100 * x)
    result = quantified(tmp_path, [*falling, unknown(15000, day=1)])
    assert [(one.value, one.flag) for one in result.results] == [(None, "not_quantified")]
    assert result.status == "fail"


def test_a_result_over_the_runs_calibrators_is_above_range_and_one_under_them_says_so(tmp_path):
    result = quantified(tmp_path, [*exact(levels=[5, 10, 25], days=1), unknown(2501, day=1), unknown(300, "T", day=1)])
    assert [(one.flag, one.notes) for one in result.results] == [
        ("above_range", []),
        (None, ["The result lies outside the calibrators of its curve."]),
    ]


def test_files_with_no_days_are_one_day_unless_told_apart(tmp_path):
    files = {
        f"{name}.csv": without([*exact(days=1, replicates=1, signal=lambda x, k=k: k * x), unknown(3000)], "day")
        for name, k in (("mon", 100), ("tue", 200))
    }
    files = {name: without(rows, "replicate") for name, rows in files.items()}
    together = quantified(tmp_path, files)
    assert values(together) == pytest.approx([20, 20])
    assert any("--day-per-file" in warning for warning in together.warnings)
    apart = quantified(tmp_path, files, options={"day_per_file": True})
    assert [(one.day, one.value) for one in apart.results] == [("mon", pytest.approx(30)), ("tue", pytest.approx(15))]


def test_a_run_divides_by_the_standard_that_the_studys_export_named(tmp_path):
    study = changed(exact(), {}, internal_standard="IS", is_area=1000)
    run = [unknown(1500), unknown(500, compound="IS")]
    assert values(quantified(tmp_path, run, study)) == pytest.approx([30])


def test_a_run_does_not_divide_where_the_study_did_not(tmp_path):
    assert values(quantified(tmp_path, [unknown(1500, internal_standard="IS", is_area=500)])) == pytest.approx([15])


def test_areas_against_a_curve_of_ratios_get_a_warning(tmp_path):
    study = without([row | {"response": row["area"] / 1000} for row in exact()], "area")
    result = quantified(tmp_path, [unknown(1500)], study)
    assert any("The run has bare areas" in warning for warning in result.warnings)


SURROGATE = {"compound": "D", "nominal": 20}


@pytest.mark.parametrize(
    "cells_at",
    [lambda x: {"area": 50 * x}, lambda x: {"area": 1000, "nominal": 20}, lambda x: {"area": 1000, "nominal": None}],
    ids=["a curve", "one level", "no nominal"],
)
@pytest.mark.parametrize("own_calibrators", [False, True])
def test_the_surrogate_is_read_like_the_analyte(tmp_path, cells_at, own_calibrators):
    def with_surrogate(rows, scale):
        both = rows + [row | {"compound": "D"} | cells_at(row["nominal"]) for row in rows]
        return changed(both, {}, area=lambda area: area * scale)

    scale = 3 if own_calibrators else 1
    run = [unknown(1500 * scale, day=1), unknown(800 * scale, day=1, compound="D")]
    run += with_surrogate(exact(days=1, replicates=1), scale) if own_calibrators else []
    [result] = of_role(quantified(tmp_path, run, with_surrogate(exact(), 1), surrogate=SURROGATE))
    assert (result.value, result.surrogate_recovery) == pytest.approx((15 / 0.8, 80))


@pytest.mark.parametrize("model", ["origin", "mean-rf", "log-log"])
def test_the_other_models_on_a_runs_own_calibrators(tmp_path, model):
    calibrators = new_calibrators()
    x, y = np.array([(row["nominal"], row["area"]) for row in calibrators]).T
    power, log_factor = np.polyfit(np.log(x), np.log(y), 1)
    expected = {
        "origin": 3000 * x.sum() / y.sum(),
        "mean-rf": 3000 / (y / x).mean(),
        "log-log": (3000 / np.exp(log_factor)) ** (1 / power),
    }
    calibration = {"model": model} | ({"weight": "1/x"} if model == "origin" else {})
    result = quantified(tmp_path, [*calibrators, unknown(3000, day=1)], STUDY, calibration=calibration)
    assert values(result) == pytest.approx([expected[model]])


def test_weights_by_response(tmp_path):
    calibrators = new_calibrators()
    curve = fitted(calibrators, lambda _: np.array([row["area"] ** -2.0 for row in calibrators]))
    result = quantified(tmp_path, [*calibrators, unknown(3000, day=1)], STUDY, calibration=LINE | {"weight": "1/y^2"})
    assert values(result) == pytest.approx([read_back(curve, 3000)])


def test_a_single_point_calibration_has_the_studys_range(tmp_path):
    run = [*exact(levels=[2], days=1, replicates=1), unknown(5000, day=1), unknown(13000, "T", day=1)]
    result = quantified(tmp_path, [*run, qc(100)], study_rows(), calibration={"model": "mean-rf"})
    assert [(one.value, one.flag, one.holds) for one in of_role(result)] == [
        (pytest.approx(50), None, ()),
        (pytest.approx(130), "above_range", ()),
    ]


def test_a_native_level_that_only_the_study_shows_is_passed_on(tmp_path):
    study = spiked(levels=(0, *LEVELS), signal=lambda x: 100 * (x + 4))
    warnings = quantified(tmp_path, [unknown(1200)], study).warnings
    assert sum("From the study: " in warning and "background: calibrators" in warning for warning in warnings) == 1
