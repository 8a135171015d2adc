"""The warnings for where a 95% claim is known to hold less often."""

import pytest

from tests.studies import changed, spiked, validated, write_rows, write_study
from valcli.pipeline.routine.quantify import quantify
from valcli.pipeline.validation.day_effects import FEW_DAYS, SHIFTING_BASELINE, UNCOUNTED_DRIFT

QC_LEVELS = (6, 30, 100)
SIGNS = (-1, 0, 1, -1, 1, 0)


def by_day(rows, area):
    """`area(old, sign)` moves the days apart."""
    for day, sign in enumerate(SIGNS, 1):
        rows = changed(rows, {"day": day}, area=lambda old, sign=sign: area(old, sign))
    return rows


def drifting(rows):
    return by_day(rows, lambda area, sign: area * (1 + 0.1 * sign))


def warnings_of(result, sentence):
    return [warning for warning in result.warnings if sentence in warning]


@pytest.mark.parametrize(
    ("days", "correct", "advice"),
    [
        (2, False, "3 days or more"),
        (3, False, None),
        (5, True, "6 days or more, or on 3 or more with statistics: by-run"),
        (6, True, None),
    ],
)
def test_qcs_that_differ_between_few_days_are_warned_of(tmp_path, days, correct, advice):
    rows = spiked(days=days) + drifting(spiked("qc", QC_LEVELS, days))
    result = validated(tmp_path, rows, trueness={"correct": correct})
    assert warnings_of(result, FEW_DAYS) == ([f"{FEW_DAYS} Validate on {advice}."] if advice else [])


def test_without_qcs_the_calibrators_days_count(tmp_path):
    assert warnings_of(validated(tmp_path, drifting(spiked(days=5))), FEW_DAYS)


def test_a_drift_that_each_days_curve_takes_out_is_no_cause_for_a_warning(tmp_path):
    result = validated(tmp_path, drifting(spiked() + spiked("qc", QC_LEVELS)))
    assert not warnings_of(result, FEW_DAYS) + warnings_of(result, SHIFTING_BASELINE)


def test_a_baseline_that_shifts_between_days_is_warned_of(tmp_path):
    result = validated(tmp_path, by_day(spiked(), lambda area, sign: area + 30 * sign))
    assert warnings_of(result, SHIFTING_BASELINE)


@pytest.mark.parametrize("design", [{}, {"days": 1}, {"replicates": 1}])
def test_days_that_agree_are_not(tmp_path, design):
    result = validated(tmp_path, spiked(**design))
    assert not warnings_of(result, FEW_DAYS) + warnings_of(result, SHIFTING_BASELINE)


@pytest.mark.parametrize(
    ("drifts", "scope", "has_calibrators", "warned"),
    [
        (True, "daily", False, True),
        (True, "daily", True, False),
        (True, "pooled", False, False),
        (False, "daily", False, False),
    ],
)
def test_a_run_on_the_standing_curve_is_warned_of_the_drift_that_its_uncertainty_lacks(
    tmp_path, drifts, scope, has_calibrators, warned
):
    rows = spiked() + spiked("qc", QC_LEVELS)
    spec = write_study(tmp_path, drifting(rows) if drifts else rows, calibration={"scope": scope})
    write_rows(tmp_path / "run.csv", spiked("qc", QC_LEVELS, 1, 1) + spiked(days=1, replicates=1) * has_calibrators)
    assert bool(warnings_of(quantify(spec, tmp_path / "run.csv"), UNCOUNTED_DRIFT)) == warned
