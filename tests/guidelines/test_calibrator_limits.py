"""Each preset's rules for calibrators, on their limit and just past it."""

import pytest

LEAVE_OUT = ("accuracy.intraday", "accuracy.interday", "precision.intraday", "precision.interday")


@pytest.mark.parametrize("check", ["calibration.backcalc", "accuracy.intraday", "accuracy.interday"])
@pytest.mark.parametrize(
    ("bias", "verdict"), [(15, "pass"), (15.1, "warn"), (20, "warn"), (20.1, "fail"), (-20, "warn"), (-20.1, "fail")]
)
def test_alladio_mean_bias(bench, check, bias, verdict):
    bench.calibrate_with_lowest_off([bias] * 3)
    assert bench.verdict("alladio-2020", check) == verdict


@pytest.mark.parametrize(("cv", "verdict"), [(15, "pass"), (15.1, "fail")])
def test_alladio_intraday_cv_is_that_of_the_worst_day(bench, cv, verdict):
    bench.calibrate(replicates=3, errors={5: bench.scatter(cv)})
    assert bench.verdict("alladio-2020", "precision.intraday") == verdict


@pytest.mark.parametrize(("cv", "verdict"), [(15, "pass"), (15.1, "fail")])
def test_alladio_interday_cv(bench, cv, verdict):
    day_effect = cv * (8 / 6) ** 0.5  # six of nine points are off by it
    bench.calibrate_with_lowest_off([-day_effect, 0, day_effect])
    assert bench.verdict("alladio-2020", "precision.interday") == verdict


@pytest.mark.parametrize("guideline", ["ich-m10", "asb-036", "sante-2021"])
def test_leave_out_figures_are_reported_only(bench, guideline):
    bench.calibrate_with_lowest_off([18, 18, 18])
    result = bench.judge(guideline)
    assert result.calibrators[0].interday_bias == pytest.approx(18)
    assert not [check for check in result.checks if check.id in LEAVE_OUT]


def test_asb_sets_no_percentage_for_calibrators(bench):
    bench.calibrate_with_lowest_off([40, 40, 40])
    assert bench.verdict("asb-036", "calibration.backcalc") is None


@pytest.mark.parametrize(
    ("guideline", "level", "bias", "verdict"),
    [
        ("ich-m10", 5, 15, "pass"),
        ("ich-m10", 5, 15.1, "warn"),  # the run can bear it
        ("ich-m10", 1, 20, "pass"),
        ("ich-m10", 1, 20.1, "warn"),
        ("sante-2021", 5, 20, "pass"),
        ("sante-2021", 5, 20.1, "fail"),
        ("sante-2021", 1, 20.1, "fail"),
    ],
)
def test_each_calibrator_counts_and_not_the_mean(bench, guideline, level, bias, verdict):
    bench.calibrate(replicates=2, errors={level: [-bias, bias]})
    assert bench.verdict(guideline, "calibration.backcalc") == verdict


@pytest.mark.parametrize(("at_top", "verdict"), [(2, "warn"), (1, "fail")])
def test_ich_needs_75_percent_of_a_runs_calibrators(bench, at_top, verdict):
    bench.calibrate(replicates=2, errors={2: [-30, 30], 5: [-30, 30], 200: [0] * at_top})  # 12 of 16, or 11 of 15
    assert bench.verdict("ich-m10", "calibration.backcalc") == verdict


@pytest.mark.parametrize(("levels", "verdict"), [(8, "warn"), (7, "fail")])
def test_ich_needs_six_levels_to_pass_in_a_run(bench, levels, verdict):
    bench.calibrate(replicates=4, levels=range(1, levels + 1), errors={2: [-30, 30], 5: [-30, 30]})
    assert bench.verdict("ich-m10", "calibration.backcalc") == verdict


@pytest.mark.parametrize(("passing", "verdict"), [(2, "warn"), (1, "fail")])
def test_ich_level_passes_with_half_of_its_calibrators(bench, passing, verdict):
    bench.calibrate(replicates=4, levels=range(1, 7), errors={3: [-30, 30] + [0] * passing})
    assert bench.verdict("ich-m10", "calibration.backcalc") == verdict


def test_ich_reads_each_run_off_its_own_curve(bench):
    for day, sensitivity in enumerate([-40, 0, 40], 1):
        for level in range(1, 7):
            bench.inject("calibrator", level, sensitivity, day)
    assert bench.verdict("ich-m10", "calibration.backcalc") == "pass"


@pytest.mark.parametrize(("lost", "verdict"), [((5,), "warn"), ((5, 10, 20), "fail")])
def test_ich_calibrator_with_no_peak_is_one_that_does_not_pass(bench, lost, verdict):
    bench.calibrate(days=4, errors={level: [-100] for level in lost})
    assert bench.verdict("ich-m10", "calibration.backcalc") == verdict


@pytest.mark.parametrize(("levels", "verdict"), [(7, "pass"), (6, "fail")])
def test_ich_excluding_a_calibrator_must_leave_its_run_six_levels(bench, levels, verdict):
    bench.calibrate(levels=range(1, levels + 1))
    assert bench.verdict("ich-m10", "calibration.backcalc", "exclude: [{sample: S2, reason: spilt}]") == verdict
