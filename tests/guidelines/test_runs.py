"""When ICH M10 accepts a run of a validation (3.2.4, 3.2.5.2 and 3.2.6)."""

import pytest

QCS = (1, 3, 80, 160)


def full_runs(bench, days=3, **calibration):
    bench.calibrate(days=days, **calibration)
    for nominal in QCS:
        bench.controls(nominal, [bench.scatter(2, 5)] * days)
    return bench


def excluding(bench, day, *nominals):
    """The first calibrator of each of these levels."""
    rows = [row for row in bench.rows if (row["role"], row["day"], row["replicate"]) == ("calibrator", day, 1)]
    names = ", ".join(row["sample"] for row in rows if row["nominal"] in nominals)
    return f"exclude: [{{sample: [{names}], reason: spilt}}]"


@pytest.mark.parametrize(
    ("levels", "share", "verdict"), [((2, 5, 10, 20), 75, "pass"), ((2, 5, 10, 20, 50), 68.75, "fail")]
)
def test_excluded_calibrators_stay_in_the_count(bench, levels, share, verdict):
    result = full_runs(bench, replicates=2).judge("ich-m10", excluding(bench, 2, *levels))
    assert [count.calibrator_share for count in result.run_counts] == [100, share, 100]
    assert result.status == verdict


@pytest.mark.parametrize(("level", "status"), [(1, "fail"), (200, "fail"), (20, "pass")])
def test_a_run_may_lose_any_level_but_an_end(bench, level, status):
    assert full_runs(bench).judge("ich-m10", excluding(bench, 2, level)).status == status


def test_a_middle_standard_with_no_peak_costs_nothing(bench):
    full_runs(bench, errors={20: [-100]})
    assert bench.verdict("ich-m10", "calibration.backcalc") == "warn"


def test_levels_beyond_the_range_count_against_nothing(bench):
    result = full_runs(bench, levels=(0.2, 0.5, 1, 2, 5, 20, 100, 200)).judge("ich-m10", "range: [1, 200]")
    assert (result.status, [count.calibrators for count in result.run_counts]) == ("pass", [6, 6, 6])


@pytest.mark.parametrize(("days", "status"), [(4, "pass"), (3, "incomplete")])
def test_a_run_that_is_excluded_whole_is_no_run(bench, days, status):
    full_runs(bench, days, errors={1: [-100]})
    assert bench.judge("ich-m10", 'exclude: [{sample: "*", day: 1, reason: lost its LLOQ}]').status == status


@pytest.mark.parametrize(
    ("errors", "verdict"),
    [
        ([(0, 15), (0, 0), (0, 0)], "pass"),
        ([(0, 16), (0, -16), (0, 0)], "warn"),
        ([(0, 16), (0, 16), (0, 16)], "fail"),
        ([(16, 16), (0, 0), (0, 0)], "fail"),
    ],
)
def test_a_small_run_needs_two_thirds_and_half_at_each_level_and_is_not_pooled(bench, errors, verdict):
    full_runs(bench)
    for nominal in (1, 2, 5, 10, 20, 50, 100, 200):
        bench.inject("calibrator", nominal, day=4)
    for nominal, pair in zip(QCS[1:], errors, strict=True):
        for error in pair:
            bench.inject("qc", nominal, error, day=4)
    assert bench.verdict("ich-m10", "qc.run") == verdict
    assert [level.n for level in bench.judge("ich-m10").levels] == [15] * 4


@pytest.mark.parametrize(("nominal", "verdict"), [(1, "pass"), (3, "fail")])
def test_the_allowance_is_for_qcs_at_the_lowest_calibrator(bench, nominal, verdict):
    bench.calibrate()
    bench.controls(nominal, [[18, 18]] * 3)
    assert bench.verdict("ich-m10", "qc.bias") == verdict


@pytest.mark.parametrize(("percent", "verdict"), [(20, "pass"), (20.1, "fail")])
def test_a_blank_goes_by_its_own_runs_lowest_calibrator(bench, percent, verdict):
    bench.calibrate()
    for row in (row for row in bench.rows if row["day"] == 3):
        row["area"], row["is_area"] = row["area"] / 2, 500
    bench.inject("carryover", None, day=3, area=5 * percent, is_area=None)
    assert bench.verdict("ich-m10", "carryover") == verdict


@pytest.mark.parametrize(("role", "check"), [("carryover", "carryover"), ("blank", "selectivity")])
@pytest.mark.parametrize(("percent", "verdict"), [(5, "pass"), (6, "fail"), (60, "fail"), (100, "fail")])
def test_one_blank_with_internal_standard_is_no_zero_sample(bench, role, check, percent, verdict):
    bench.calibrate()
    for day, area in enumerate([None, 10 * percent, None], 1):
        bench.inject(role, None, day=day, is_area=area)
    assert bench.verdict("ich-m10", check) == verdict


@pytest.mark.parametrize("zero", [{"role": "zero"}, {"role": "blank"}, {"role": "blank", "sample": "Zero"}])
def test_each_runs_zero_sample_may_carry_the_standard_but_no_lot(bench, zero):
    bench.calibrate()
    for day in (1, 2, 3):
        bench.inject("blank", None, day=day, is_area=None)
        bench.inject(nominal=None, day=day, **zero)
    for lot in "ABCDEF":
        bench.inject("blank", None, lot=lot, is_area=None)
    assert bench.verdict("ich-m10", "selectivity") == "pass"
    bench.rows[-1]["is_area"] = 900
    assert bench.verdict("ich-m10", "selectivity") == "fail"
