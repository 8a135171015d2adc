"""`calibration.reject` on simulated calibrators, against refits with numpy."""

import numpy as np
import pytest

from tests.studies import changed, spiked, studied, validated
from valcli.pipeline.curves import fit_curves
from valcli.pipeline.panel import Panel
from valcli.pipeline.rejection import rejection_limits

LEVELS = (1, 2, 5, 10, 20, 50, 100, 200)
ROWS = spiked(levels=LEVELS, replicates=1, noise=0.005)
LINE = {"model": "linear", "weight": "1/x^2"}


def off(rows, level, factor, day=2):
    return changed(rows, {"nominal": level, "day": day}, area=lambda area: area * factor)


def under_m10(folder, rows, calibration=LINE, **spec):
    return validated(folder, rows, guideline="ich-m10", calibration=calibration, **spec)


def rejected(result):
    points = result.points
    return [(day + 1, x) for day, x in zip(points.day[points.rejected], points.nominal[points.rejected], strict=True)]


def line_through(rows):
    x, y = np.array([(row["nominal"], row["area"]) for row in rows]).T
    return np.polyfit(x, y, 1, w=1 / x)[::-1]


def test_the_worst_goes_first_so_that_those_it_dragged_out_stay(tmp_path):
    rows = off(off(ROWS, 10, 3), 100, 0.8)
    result = under_m10(tmp_path, rows)
    kept = [row for row in rows if row["day"] != 2 or row["nominal"] not in (10, 100)]
    b0, b1 = line_through([row for row in kept if row["day"] == 2])
    assert [run.rejected for run in result.calibration.runs] == [[], ["calibrator4_1", "calibrator7_1"], []]
    assert result.calibration.runs[1].coefficients == pytest.approx([b0, b1])
    assert result.calibration.coefficients == pytest.approx(line_through(kept))
    points = result.points
    on_final_curve = 100 * ((points.response - b0) / b1 / points.nominal - 1)
    assert points.bias_in_run[points.rejected] == pytest.approx(on_final_curve[points.rejected])
    assert points.judged.all()
    assert (result.calibrators[3].n, result.calibrators[3].injected, result.levels[3].n) == (2, 3, 2)
    assert result.detection.lod == pytest.approx(under_m10(tmp_path, kept).detection.lod)


def test_a_spec_overrules_its_preset(tmp_path):
    assert rejected(under_m10(tmp_path, off(ROWS, 10, 3), LINE | {"reject": False})) == []
    assert rejected(validated(tmp_path, off(ROWS, 10, 3), calibration=LINE | {"reject": True})) == [(2, 10)]


def test_the_allowance_is_for_the_lowest_level_and_is_not_inherited(tmp_path):
    replicated = spiked(levels=LEVELS, days=1, replicates=12, noise=0)

    def with_one_high(level, **spec):
        rows = changed(replicated, {"nominal": level, "replicate": 1}, area=lambda area: area * 1.195)
        return rejected(under_m10(tmp_path, rows, **spec))

    assert with_one_high(1) == []
    assert with_one_high(2) == [(1, 2)]
    assert with_one_high(2, exclude=[{"sample": "calibrator1_*", "reason": "spilled"}]) == [(1, 2)]
    assert with_one_high(2, range=[2, 200]) == []


def test_a_limit_with_two_ends(tmp_path):
    rows = off(off(ROWS, 10, 0.75), 50, 1.25, day=3)
    study = studied(tmp_path, rows, calibration=LINE | {"reject": True}, acceptance={"bias": [-30, 15]})
    panel = Panel.of(study, study.targets, [0])
    curves = fit_curves(panel.peaks, panel.method.calibration, limits=rejection_limits(panel))
    assert panel.peaks.nominal[curves.rejected].tolist() == [50]


def test_a_pooled_scope_rejects_on_the_curve_of_all_runs(tmp_path):
    rows = ROWS + [row | {"day": 4, "area": row["area"] * 1.5} for row in ROWS if row["day"] == 1]
    assert rejected(under_m10(tmp_path, rows)) == []
    result = under_m10(tmp_path, rows, LINE | {"scope": "pooled"})
    assert rejected(result) == [(4, level) for level in LEVELS]
    assert any("over a quarter" in warning for warning in result.warnings)


def test_a_curve_keeps_more_points_than_coefficients(tmp_path):
    result = under_m10(tmp_path, off(spiked(levels=(1, 10, 100), replicates=1), 10, 2))
    assert (rejected(result), result.status) == ([], "fail")


def test_weights_by_variance_outlive_the_loss_of_a_replicate(tmp_path):
    rows = changed(spiked(levels=LEVELS, days=1, replicates=2), {"sample": "calibrator4_1"}, area=3000)
    result = under_m10(tmp_path, rows, {"model": "linear", "weight": "1/s^2"})
    assert (rejected(result), result.calibration.n) == ([(1, 10)], 15)


def test_a_wild_point_that_sways_the_weight_costs_no_sound_point_its_place(tmp_path):
    rows = changed(spiked(levels=LEVELS, replicates=2), {"sample": "calibrator1_1", "day": 2}, area=1500)
    assert under_m10(tmp_path, rows, {"reject": False}).calibration.weight == "1"
    result = under_m10(tmp_path, rows, {})
    assert (rejected(result), result.calibration.weight) == ([(2, 1)], "1/x^2")
