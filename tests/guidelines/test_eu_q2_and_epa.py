"""Limits in bands, CCα and CCβ, confidence intervals, and the limits of a curve."""

import math
import re
from statistics import fmean, stdev

import pytest
from scipy import stats

from valcli.errors import InputError

EU, UNIT = "eu-2021-808", "unit: µg/kg\n"
RUNS = [[-4, 1, 2, 6], [3, 8, 5, 11], [-7, -2, 0, -5]]


@pytest.mark.parametrize(("nominal", "lowest"), [(1, -50), (1.01, -30), (9.99, -30), (10, -20)])
@pytest.mark.parametrize(("unit", "scale"), [("µg/kg", 1), ("mg/kg", 1e-3), ("ng/L", 1e3)])
def test_eu_bias_by_concentration_in_any_unit(bench, unit, scale, nominal, lowest):
    bench.calibrate()
    bench.controls(round(nominal * scale, 9), [[0, 0]])
    assert [check.limit for check in bench.judge(EU, f"unit: {unit}").checks if check.id == "qc.bias"] == [
        [lowest, 20] if lowest < -20 else 20
    ]


@pytest.mark.parametrize(("bias", "verdict"), [(-30, "pass"), (-30.1, "fail"), (20, "pass"), (20.1, "fail")])
def test_a_limit_with_two_ends(bench, bias, verdict):
    bench.calibrate()
    bench.controls(5, [[bias] * 2] * 2)
    assert (
        bench.verdict(EU, "qc.bias", UNIT)
        == bench.verdict("eurachem", "qc.bias", "acceptance: {bias: [-30, 20]}")
        == verdict
    )


@pytest.mark.parametrize(("nominal", "limit"), [(9, 30), (10, 25), (120, 25), (121, 22), (1000, 22), (1001, 16)])
def test_eu_cv_by_concentration(bench, nominal, limit):
    bench.calibrate()
    bench.controls(nominal, [bench.scatter(0.7 * limit)] * 3)
    checks = {check.id: check for check in bench.judge(EU, UNIT).checks}
    assert (checks["qc.intermediate"].limit, checks["qc.repeatability"].verdict) == (limit, "warn")


@pytest.mark.parametrize(
    ("guideline", "spec", "words"),
    [
        (EU, "unit: nmol/L", "cannot be converted"),
        (EU, "", "have no unit"),
        (EU, UNIT + "legal_limit: {mrl: 5, banned: true}", "Keep one"),
        ("eurachem", "acceptance: {bias: [{up_to: 1, limit: 30}]}", "no limit above 1"),
        ("eurachem", "acceptance: {bias: [{up_to: 1, limit: 30}, {from: 5, limit: 20}]}", "a gap"),
        ("eurachem", "acceptance: {cv: [{up_to: 9, limit: 3}, {up_to: 1, limit: 2}, {limit: 1}]}", "rising order"),
        (EU, UNIT + "legal_limit: 100", "which kind of limit"),
        ("eurachem", "acceptance: {bias: [70, 120]}", "qc_recovery"),
        ("eurachem", "acceptance: {cv: [-5, 5]}", "one limit"),
    ],
)
def test_limits_that_cannot_be_applied_are_refused(bench, guideline, spec, words):
    bench.calibrate()
    bench.controls(5, [[0, 0]])
    with pytest.raises(InputError, match=re.escape(words)):
        bench.judge(guideline, spec)


def at_two_levels(bench):
    bench.calibrate()
    for nominal in (10, 100):
        bench.controls(nominal, RUNS)
    return [1 + error / 100 for run in RUNS for error in run]


def test_cc_alpha_and_cc_beta(bench):
    shares = at_two_levels(bench)
    sd, u = stdev(shares), math.hypot(stdev(shares), fmean(shares) - 1)
    authorised = bench.judge(EU, UNIT + "legal_limit: {mrl: 100}").decision
    assert (authorised.cc_alpha, authorised.cc_beta) == pytest.approx((100 + 1.64 * 100 * sd, 10 + 1.64 * 10 * u))
    own = "legal_limit: {mrl: 100}\nanalytes: {X: {legal_limit: {banned: true}}}"
    assert bench.judge(EU, UNIT + own).decision.cc_alpha == pytest.approx(10 + 2.33 * 10 * u)


@pytest.mark.parametrize(
    ("legal_limit", "verdict", "words"),
    [
        ("{rpa: 12}", "pass", "against the RPA"),
        ("{rpa: 11}", "fail", "against the RPA"),
        ("{mrl: 100, stc: 100}", "fail", "CCβ, against the MRL"),
        ("{mrl: 50}", "incomplete", "spike blank matrix at that level"),
        ("null", "incomplete", "write legal_limit"),
    ],
)
def test_decision_against_the_legal_limit(bench, legal_limit, verdict, words):
    at_two_levels(bench)
    checks = [check for check in bench.judge(EU, f"{UNIT}legal_limit: {legal_limit}").checks if check.id == "decision"]
    assert (checks[-1].verdict, words in checks[-1].message) == (verdict, True)


@pytest.mark.parametrize(
    ("usual", "shift", "verdict"), [(5, 0.1, "pass"), (5, 0.11, "fail"), (1, 0.05, "pass"), (1, 0.06, "fail")]
)
def test_eu_retention_time(bench, usual, shift, verdict):
    bench.calibrate()
    for row in bench.rows:
        row["rt"] = usual
    bench.inject("qc", 10, rt=usual + shift)
    assert bench.verdict(EU, "retention_time", UNIT) == verdict


@pytest.mark.parametrize(("standard", "verdict"), [(5.08, "pass"), (5, "fail")])
def test_eu_retention_time_relative_to_the_standard(bench, standard, verdict):
    bench.calibrate()
    bench.inject("qc", 10, rt=5.08)
    bench.rows += [
        row | {"compound": "IS", "area": 1000, "rt": standard if row["role"] == "qc" else 5} for row in bench.rows
    ]
    assert bench.verdict(EU, "retention_time", UNIT + "internal_standard: IS") == verdict


@pytest.mark.parametrize(("sn", "verdict"), [(3, "pass"), (2.9, "fail")])
def test_eu_signal_to_noise(bench, sn, verdict):
    bench.calibrate()
    bench.inject("qc", 1, sn=sn)
    assert bench.verdict(EU, "peak_sn", UNIT) == verdict


def test_confidence_intervals_by_the_textbook(bench):
    shares = at_two_levels(bench)
    level, mean = bench.judge("ich-q2").levels[0], fmean(shares)
    within = fmean(stdev(run) ** 2 for run in RUNS) / 1e4
    between = 4 * stdev(map(fmean, RUNS)) ** 2 / 1e4
    both = between / 4 + 3 * within / 4
    df = both**2 / ((between / 4) ** 2 / 2 + (3 * within / 4) ** 2 / 9)

    def of_rsd(variance, df):
        return [100 * math.sqrt(variance * df / stats.chi2.ppf(q, df)) / mean for q in (0.975, 0.025)]

    found = [
        end
        for interval in (level.bias_interval, level.rsd_r_interval, level.rsd_ip_interval)
        for end in vars(interval).values()
    ]
    of_bias = [100 * (end - 1) for end in stats.t.interval(0.95, 11, mean, stats.sem(shares))]
    assert found == pytest.approx([*of_bias, *of_rsd(within, 9), *of_rsd(both, df)])


def test_with_runs_in_days_the_interval_has_three_mean_squares(bench):
    runs = {(1, "A"): [0, 2], (1, "B"): [5, 6], (2, "A"): [-9, -12], (2, "B"): [-4, -5]}
    for (day, run), errors in runs.items():
        for nominal in (1, 100):
            bench.inject("calibrator", nominal, day=day, run=run)
        for error in errors:
            bench.inject("qc", 10, error, day, run=run)
    squares = [(4 * stdev([3.25, -7.5]) ** 2 / 4, 1), ((4.5**2 + 6**2) / 2 / 4, 2), ((2 + 0.5 + 4.5 + 0.5) / 4 / 2, 4)]
    variance = sum(term for term, _ in squares)
    df = variance**2 / sum(term**2 / df for term, df in squares)
    upper = 100 * math.sqrt(variance * df / stats.chi2.ppf(0.025, df)) / (100 - 2.125)
    assert bench.judge("ich-q2").levels[0].rsd_ip_interval.upper == pytest.approx(upper)


@pytest.mark.parametrize(
    ("check", "limit"), [("qc.bias", "bias: 3"), ("qc.repeatability", "cv: 5"), ("qc.intermediate", "cv: 8")]
)
def test_q2_holds_the_interval_against_the_limit(bench, check, limit):
    at_two_levels(bench)
    spec = f"acceptance: {{{limit}}}"
    assert bench.verdict("eurachem", check, spec) in ("pass", "warn")
    assert bench.verdict("ich-q2", check, spec) == "fail"


@pytest.mark.parametrize(("needed", "verdict"), [("[10, 100]", "pass"), ("[8, 100]", "fail"), ("[10, 120]", "fail")])
def test_the_validated_range_covers_the_one_that_is_needed(bench, needed, verdict):
    at_two_levels(bench)
    assert bench.verdict("ich-q2", "range", f"acceptance: {{bias: 10, range_covers: {needed}}}") == verdict


@pytest.mark.parametrize(("rse", "verdict"), [(20, "pass"), (20.1, "fail")])
def test_epa_relative_standard_error(bench, rse, verdict):
    error = rse * math.sqrt(14 / 2)  # two of 16 points are off, and a line has two coefficients
    bench.calibrate(days=1, replicates=2, errors={10: [error, -error]})
    assert bench.verdict("epa-8000", "calibration.rse") == verdict


@pytest.mark.parametrize(
    ("level", "error", "verdict"), [(1, 50, "pass"), (1, 50.1, "fail"), (2, 30, "pass"), (2, 30.1, "fail")]
)
def test_epa_calibrators(bench, level, error, verdict):
    bench.calibrate(days=1, replicates=2, errors={level: [error, -error]})
    assert bench.verdict("epa-8000", "calibration.backcalc") == verdict


@pytest.mark.parametrize(
    ("spec", "verdict"), [("", None), ("acceptance: {r2: 0.95}", "pass"), ("acceptance: {r2: 0.99}", "fail")]
)
def test_r2_is_an_option(bench, spec, verdict):
    bench.calibrate(days=1, replicates=2, errors={200: [15, -15]})  # R² = 1 - 1800 / 70778
    assert bench.verdict("epa-8000", "calibration.r2", spec) == verdict


def test_a_recovery_is_judged_before_it_is_corrected(bench):
    bench.calibrate()
    for nominal in (5, 20, 100):
        bench.controls(nominal, [[-86, -85, -84]] * 2)
    checks = [check for check in bench.judge("sante-2021", "trueness: {correct: true}").checks if check.id == "qc.bias"]
    assert [(check.verdict, check.value) for check in checks] == [("fail", pytest.approx(15))] * 3


@pytest.mark.parametrize(("change", "verdict"), [(-7.9, "pass"), (-8.1, "warn"), (25, "warn"), (25.1, "fail")])
def test_eu_stability_against_the_methods_own_cv_and_its_limit(bench, change, verdict):
    bench.calibrate()
    bench.controls(2, [bench.scatter(20, 6)])
    bench.controls(50, [bench.scatter(8, 6)])
    bench.controls(50, [[change] * 5], role="stability", condition="frozen")
    assert bench.verdict("eu-2021-808", "stability", "unit: µg/kg") == verdict
