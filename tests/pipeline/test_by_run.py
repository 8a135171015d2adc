"""`statistics: by-run` on an unbalanced simulated study, against statsmodels, scipy and matrices written in full."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import optimize, stats

from tests.studies import LEVELS, checks_of, spiked, validated, with_day_effects
from valcli.pipeline.validation.day_effects import HIDDEN_BEND, ONE_DAY, RUNS_OF_A_DAY

QC_LEVELS = (6, 30, 100)
FACTORS = (0.9, 1.0, 1.15, 0.95, 1.05)
BY_RUN = {"version": 2, "guideline": "eurachem"}
LINE = {"model": "linear", "weight": "1/x^2"}


def study(days=3, bend=0.0, replicates=3):
    calibrators = spiked(days=days, replicates=replicates, signal=lambda x: 300 + 100 * x * (1 - bend * x / 125))
    qcs = with_day_effects(spiked("qc", QC_LEVELS, days, signal=lambda x: 300 + 100 * x), (1.03, 0.98, 1, 1.02, 0.97))
    return with_day_effects(calibrators[replicates > 1 :] + qcs[4:], FACTORS)


def table(rows, role):
    return pd.DataFrame(rows).query("role == @role").rename(columns={"nominal": "x", "area": "y"})


def fitted(formula, points):
    return smf.wls(formula, points, weights=points.x**-2.0).fit()


def read_off(calibrators, points):
    intercept, slope = fitted("y ~ x", calibrators).params
    return points.assign(found=(points.y - intercept) / slope)


def on_own_curves(rows, role):
    calibrators = table(rows, "calibrator")
    return pd.concat(
        read_off(calibrators[calibrators.day == day], points) for day, points in table(rows, role).groupby("day")
    )


def anova(level):
    """s2_r, s2_b, J and h."""
    n, fit = level.groupby("day").size(), smf.ols("found ~ C(day)", level).fit()
    per_day = (n.sum() - (n**2).sum() / n.sum()) / (len(n) - 1)
    return fit.mse_resid, max(0, (fit.mse_model - fit.mse_resid) / per_day), per_day, (n**2).sum() / n.sum() ** 2


def predicted(level):
    """The mean, the df, H and U of a single result."""
    (within, between, per_day, h), n, days, mean = anova(level), len(level), level.day.nunique(), level.found.mean()
    within = within if between else level.found.var()
    of_mean = within / n + h * between
    total = within + between + of_mean
    df = np.clip((days - 1) * total / ((1 + h) * (between + within / per_day)), days - 1, n - 1) if between else n - 1
    half = stats.t.ppf(0.975, df) * np.sqrt(total)
    return mean, df, half, np.sqrt(half**2 + 4 * max(0, (mean - level.x.iloc[0]) ** 2 - of_mean))


def test_three_runs_that_bend_alike_share_one_quadratic_term(tmp_path):
    rows = study(bend=0.1)
    curve = validated(tmp_path, rows, calibration={"weight": "1/x^2"}, **BY_RUN).calibration
    lines, common, apart = (
        fitted(f"y ~ {terms}", table(rows, "calibrator"))
        for terms in ("C(day) * x", "C(day) * x + I(x**2)", "C(day) * (x + I(x**2))")
    )
    assert (curve.model, curve.curvature_test) == ("quadratic", "common")
    assert curve.tests["quadratic_term"].p == pytest.approx(common.compare_f_test(lines)[1])
    assert curve.tests["runs_bend_differently"].p == pytest.approx(apart.compare_f_test(common)[1])
    assert curve.tests["mandel"].p == pytest.approx(
        fitted("y ~ x + I(x**2)", table(rows, "calibrator")).pvalues.iloc[2]
    )


def test_five_single_curves_show_a_bend_that_mandels_test_misses(tmp_path):
    rows, settings = study(days=5, bend=0.15, replicates=1), {"calibration": {"weight": "1/x^2"}}
    curve = validated(tmp_path, rows, **settings, **BY_RUN).calibration
    terms = [fitted("y ~ x + I(x**2)", day).params.iloc[2] for _, day in table(rows, "calibrator").groupby("day")]
    assert (curve.model, curve.tests["quadratic_term"].p) == (
        "quadratic",
        pytest.approx(stats.ttest_1samp(terms, 0)[1]),
    )
    strong = with_day_effects(rows, (0.8, 1, 1.2, 0.9, 1.1))
    published = validated(tmp_path, strong, **settings)
    assert (published.calibration.model, HIDDEN_BEND in published.warnings) == ("linear", True)


@pytest.mark.parametrize(("days", "settings"), [(1, {}), (3, {"scope": "pooled"})])
def test_one_curve_keeps_mandels_test(tmp_path, days, settings):
    assert validated(tmp_path, study(days), calibration=settings, **BY_RUN).calibration.curvature_test == "mandel"


def test_the_profile_and_the_standing_budget_are_prediction_intervals(tmp_path):
    rows = study()
    result = validated(tmp_path, rows, calibration=LINE, **BY_RUN)
    own, standing = on_own_curves(rows, "qc"), read_off(table(rows, "calibrator"), table(rows, "qc"))
    for level in result.levels:
        mean, _, half, _ = predicted(own[own.x == level.nominal])
        ends = 100 * ((mean + np.array([-half, half])) / level.nominal - 1)
        assert [level.profile.lower, level.profile.upper] == pytest.approx(ends)
        mean, df, _, expanded = predicted(standing[standing.x == level.nominal])
        assert (level.standing.df, level.standing.expanded) == pytest.approx((df, 100 * expanded / mean))


def test_independent_qcs_keep_the_budget_with_the_variance_of_an_unbalanced_mean(tmp_path):
    rows = study()
    uncertainty = validated(tmp_path, rows, calibration=LINE, **BY_RUN).levels[0].uncertainty
    level = on_own_curves(rows, "qc").query("x == 6")
    within, between, _, h = anova(level)
    variance = within + between + within / len(level) + h * between + (level.found.mean() - 6) ** 2
    assert (uncertainty.basis, between > 0, h > 1 / 3) == ("budget", True, True)
    assert uncertainty.standard == pytest.approx(100 * np.sqrt(variance) / level.found.mean())


@pytest.mark.parametrize(("days", "correct"), [(2, False), (3, True)])
def test_two_days_or_a_correction_give_a_prediction_interval(tmp_path, days, correct):
    rows = study(days)
    result = validated(tmp_path, rows, calibration=LINE, trueness={"correct": correct, "weight": "1/x"}, **BY_RUN)
    qcs = on_own_curves(rows, "qc")
    if correct:
        intercept, slope = smf.wls("found ~ x", qcs, weights=1 / qcs.x).fit().params
        qcs["found"] = (qcs.found - intercept) / slope
    for level in result.levels:
        mean, df, _, expanded = predicted(qcs[qcs.x == level.nominal])
        assert (level.uncertainty.df, level.uncertainty.expanded) == pytest.approx((df, 100 * expanded / mean))


def test_trueness_is_tested_on_each_runs_line_and_the_cv_is_pooled(tmp_path):
    rows = study()
    result = validated(tmp_path, rows, calibration=LINE, trueness={"weight": "1/x^2"}, **BY_RUN)
    lines = np.array([fitted("found ~ x", day).params for _, day in on_own_curves(rows, "qc").groupby("day")])
    assert (result.trueness.p_constant, result.trueness.p_proportional) == pytest.approx(
        stats.ttest_1samp(lines - [0, 1], 0)[1]
    )
    days = on_own_curves(rows, "calibrator").query("x == 2").groupby("day").found
    pooled = np.sqrt(np.average((100 * days.std() / days.mean()) ** 2, weights=days.size() - 1))
    assert result.calibrators[0].intraday_cv == pytest.approx(pooled)


def variance_function_limits(calibrators, powers):
    """The decision limit and the LOD on a run's own curve, and on the standing curve."""
    days = [(day.x.to_numpy(float), day.y.to_numpy()) for _, day in calibrators.groupby("day")]
    count, df_within = len(days), len(calibrators) - len(powers) * len(days)

    def design(x):
        return np.power.outer(np.asarray(x, float), powers)

    def shape(x, c):
        return (c**2 + x**2) / (c**2 + 4)

    def projector(x, c):
        weighted = design(x) / shape(x, c)[:, None]
        return np.diag(1 / shape(x, c)) - weighted @ np.linalg.solve(design(x).T @ weighted, weighted.T)

    def squares(c):
        return sum(y @ projector(x, c) @ y for x, y in days)

    def reml(c):
        information = (design(x).T @ (design(x) / shape(x, c)[:, None]) for x, _ in days)
        logs = sum(np.log(shape(x, c)).sum() for x, _ in days) + sum(np.linalg.slogdet(m)[1] for m in information)
        return df_within * np.log(squares(c)) + logs

    c = min([0, 1, 2, 4, 8, 16, 32, 64, 128, 1e9], key=reml)
    parts = [(projector(x, c), projector(x, c) @ np.diag((x / 2) ** 2)) for x, _ in days]
    traces = sum(np.array([[np.trace(a @ b) for b in pair] for a in pair]) for pair in parts)
    df, s2 = np.clip(1 / np.linalg.inv(traces).sum(), count - 1, df_within), squares(c) / df_within
    estimators = [np.linalg.pinv(design(x) / x[:, None]) / x for x, _ in days]
    curves = np.array([estimator @ y for estimator, (_, y) in zip(estimators, days, strict=True)])
    slope = curves[:, powers.index(1)].mean()

    def of_curve(at):
        return np.mean([(design(at) @ m) ** 2 @ (s2 * shape(x, c)) for m, (x, _) in zip(estimators, days, strict=True)])

    def own(at):
        return stats.t.ppf(0.95, df) * np.sqrt(s2 * shape(max(at, 2), c) + of_curve(at)) / slope

    def standing(at):
        among = (1 + 1 / count) * np.var(curves @ design(z := max(at, 2)), ddof=1)
        total = s2 * shape(z, c) + of_curve(at) / count + max(0, among - (1 + 1 / count) * of_curve(z))
        return stats.t.ppf(0.95, np.clip((count - 1) * total / among, count - 1, df)) * np.sqrt(total) / slope

    return [limit for d in (own, standing) for limit in (d(0), optimize.brentq(lambda x, d=d: d(0) + d(x) - x, 0, 125))]


@pytest.mark.parametrize(
    ("model", "powers"), [("linear", [0, 1]), ("quadratic", [0, 1, 2]), ("origin", [1]), ("mean-rf", [1])]
)
def test_the_limits_from_a_variance_function(tmp_path, model, powers):
    rows = study() if 0 in powers else with_day_effects(spiked()[1:], FACTORS)
    calibration = {"model": model} | ({} if model == "mean-rf" else {"weight": "1/x^2"})
    detection = validated(tmp_path, rows, calibration=calibration, **BY_RUN).detection
    assert detection.method == "variance-function"
    found = [detection.decision_limit, detection.lod, detection.standing.decision_limit, detection.standing.lod]
    assert found == pytest.approx(variance_function_limits(table(rows, "calibrator"), powers))


def test_runs_that_bend_differently_keep_the_higher_published_limits(tmp_path):
    rows = [row | {"area": row["area"] * (1 + (row["day"] - 2) * row["nominal"] / 500)} for row in study()]
    detection = validated(tmp_path, rows, calibration=LINE, **BY_RUN).detection
    assert detection.variance_function.runs_bend_differently
    assert detection.lod == validated(tmp_path, rows, calibration=LINE).detection.lod


@pytest.mark.parametrize(
    ("rows", "settings"),
    [
        (study(2), {}),
        (study(), {"calibration": {"model": "log-log"}}),
        (study() + spiked("lod", (0.5, 1, 2)), {}),
        (study(), {"detection": {"scope": "run"}}),
        (study(), {"detection": {"method": "hubaux-vos"}}),
    ],
)
def test_where_the_lod_stays_that_of_hubaux_and_vos(tmp_path, rows, settings):
    detection = validated(tmp_path, rows, **settings, **BY_RUN).detection
    assert (detection.method, detection.standing) == ("hubaux-vos", None)
    assert detection.lod == validated(tmp_path, rows, **settings).detection.lod > 0


@pytest.mark.parametrize(
    ("rows", "model", "reason"),
    [(study(), "log-log", "log-log"), (spiked(noise=0), "linear", "scatter"), (spiked("qc", LEVELS), "auto", "curve")],
)
def test_a_variance_function_that_cannot_be_fitted_says_why(tmp_path, rows, model, reason):
    detection = validated(
        tmp_path, rows, calibration={"model": model}, detection={"method": "variance-function"}
    ).detection
    assert detection.lod is None
    assert reason in detection.reasons["lod"]


def test_the_published_figures_stand_beside_those_by_run(tmp_path):
    rows = study()
    by_run = validated(tmp_path, rows, calibration=LINE, **BY_RUN)
    published = validated(tmp_path, rows, calibration=LINE, statistics="published", **BY_RUN)
    assert by_run.detection.published.lod == published.detection.lod
    assert by_run.trueness.published.p_proportional == published.trueness.p_proportional
    assert by_run.calibrators[0].published.intraday_cv == published.calibrators[0].intraday_cv
    beside, level = by_run.levels[0].published, published.levels[0]
    assert (beside.profile, beside.expanded) == (level.profile, pytest.approx(level.uncertainty.expanded))
    assert level.published is level.standing is published.detection.standing is None


def test_runs_of_one_day_count_as_runs_with_a_warning(tmp_path):
    rows = study()
    on_three_days = validated(tmp_path, rows, **BY_RUN)
    on_one_day = validated(tmp_path, [row | {"run": row["day"], "day": 1} for row in rows], **BY_RUN)
    assert on_one_day.levels[0].uncertainty == on_three_days.levels[0].uncertainty
    assert on_one_day.detection.standing == on_three_days.detection.standing
    assert (ONE_DAY in on_one_day.warnings, ONE_DAY in on_three_days.warnings) == (True, False)


@pytest.mark.parametrize(("factors", "warned"), [((0.9, 0.9, 1, 1, 1.1, 1.1), True), ((0.9, 1.1) * 3, False)])
def test_runs_that_share_their_days_effect_are_warned_of(tmp_path, factors, warned):
    rows = spiked(days=6) + with_day_effects(spiked("qc", QC_LEVELS, 6), factors)
    rows = [row | {"run": row["day"], "day": (row["day"] + 1) // 2} for row in rows]
    assert (RUNS_OF_A_DAY in validated(tmp_path, rows, **BY_RUN).warnings) == warned


@pytest.mark.parametrize(("version", "verdict"), [(1, "fail"), (2, "warn")])
def test_one_run_past_the_limit_of_the_cv_warns_where_the_pooled_cv_passes(tmp_path, version, verdict):
    rows = [
        row | {"area": row["area"] * (0.64 + 0.18 * row["replicate"])}
        if (row["day"], row["nominal"]) == (1, 25)
        else row
        for row in spiked(noise=0.001)
    ]
    checks = checks_of(validated(tmp_path, rows, calibration=LINE, version=version), "precision.intraday")
    assert [check.verdict for check in checks] == ["pass"] * 3 + [verdict] + ["pass"] * 2
    assert ("statistics: by-run" in checks[3].message) == (version == 1)


@pytest.mark.parametrize("biases", [(35, 4), (3, -41)])
def test_the_profile_crosses_its_limit_where_its_end_meets_it_in_concentration(tmp_path, biases):
    rows = [
        {"sample": f"QC{nominal}", "role": "qc", "day": day, "nominal": nominal, "compound": "A"}
        | {"concentration": nominal * (1 + (bias + day - 2) / 100)}
        for nominal, bias in zip((7, 45), biases, strict=True)
        for day in (1, 2, 3)
    ]
    result = validated(tmp_path, rows, acceptance={"profile": 15}, **BY_RUN)
    side, half = np.sign(sum(biases)), stats.t.ppf(0.975, 2) * np.sqrt(4 / 3)  # the results have an SD of 1%
    ends = np.array([7, 45]) * (100 + np.array(biases) + side * half) / 100
    crossing = optimize.brentq(lambda x: np.interp(x, (7, 45), ends) - (1 + side * 0.15) * x, 7, 45)
    assert result.detection.profile_crossings == [pytest.approx(crossing)]
