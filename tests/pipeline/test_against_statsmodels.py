"""An unbalanced simulated study, computed again with statsmodels, scipy.stats and GTC."""

import math

import GTC
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import optimize, stats
from statsmodels.stats.anova import anova_lm

from tests.studies import spiked, validated, with_day_effects


def bent(nominal):
    return 5 + 100 * nominal - 0.12 * nominal**2


CALIBRATORS = [row for i, row in enumerate(spiked(signal=bent)) if i not in (7, 20, 33)]
QCS = with_day_effects(spiked("qc", (6, 40, 100), days=4, signal=bent)[:-2], (0.97, 1.0, 1.03, 1.06))
DATA = pd.DataFrame(CALIBRATORS).rename(columns={"nominal": "x", "area": "y"})
CURVE = "y ~ x + I(x**2)"


def fit(data, formula=CURVE):
    return smf.wls(formula, data, weights=data.x**-2.0).fit()


def read_off(curve, responses):
    b0, b1, b2 = curve.params
    return np.array([min(np.roots([b2, b1, b0 - y])) for y in responses])


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return validated(tmp_path_factory.mktemp("study"), CALIBRATORS + QCS)


@pytest.fixture(scope="module")
def qcs():
    table = pd.DataFrame(QCS)
    for day, own in table.groupby("day"):
        table.loc[own.index, "found"] = read_off(fit(DATA[DATA.day == day] if day < 4 else DATA), own.area)
    return table


def test_curve_and_its_tests(result):
    calibration, curve = result.calibration, fit(DATA)
    levels = [group.y for _, group in DATA.groupby("x")]
    ratio = levels[-1].var() / levels[0].var()
    expected = {
        "variance_ratio": (ratio, stats.f.sf(ratio, len(levels[-1]) - 1, len(levels[0]) - 1)),
        "levene": tuple(stats.levene(*levels, center="median")),
        "quadratic_term": curve.compare_f_test(fit(DATA, "y ~ x"))[:2],
        "lack_of_fit": fit(DATA, "y ~ C(x)").compare_f_test(curve)[:2],
    }
    assert (calibration.model, calibration.weight, calibration.n) == ("quadratic", "1/x^2", 51)
    assert calibration.coefficients == pytest.approx(curve.params.tolist())
    assert calibration.standard_errors == pytest.approx(curve.bse.tolist())
    assert calibration.r2 == pytest.approx(curve.rsquared)
    assert [point.standardised for point in calibration.residuals] == pytest.approx(curve.wresid.tolist())
    for name, test in calibration.tests.items():
        assert (test.statistic, test.p) == pytest.approx(expected[name], rel=1e-6, abs=0)


def test_candidates(result):
    line = smf.wls("y ~ x", DATA, weights=1 / DATA.x).fit()
    errors = 100 * ((DATA.y - line.params.iloc[0]) / line.params.iloc[1] / DATA.x - 1)
    candidate = next(one for one in result.calibration.candidates if (one.model, one.weight) == ("linear", "1/x"))
    assert len(result.calibration.candidates) == 11
    assert candidate.sum_error == pytest.approx(errors.abs().sum())
    assert candidate.worst_bias == pytest.approx(max(errors.groupby(DATA.x).mean(), key=abs))


def test_hubaux_vos_on_the_linear_segment(result):
    segment = DATA
    while segment.x.nunique() > 3 and fit(segment).compare_f_test(fit(segment, "y ~ x"))[1] < 0.05:
        segment = segment[segment.x < segment.x.max()]
    weights = segment.x**-2.0
    line = smf.wls("y ~ x", segment, weights=weights / weights.mean()).fit()

    def band(x):
        return line.get_prediction(pd.DataFrame({"x": [x]}), weights=[1]).conf_int(obs=True, alpha=0.1)[0]

    lod = optimize.brentq(lambda x: band(x)[0] - band(0)[1], 0, 100)
    assert result.detection.levels_used == segment.x.nunique() < 6
    assert result.detection.lod == pytest.approx(lod)
    assert result.detection.decision_limit == pytest.approx((band(0)[1] - line.params.iloc[0]) / line.params.iloc[1])
    assert [one.levels for one in result.detection.by_levels] == [6, 5, 4, 3]


def test_leave_out_accuracy_and_precision(result):
    found = DATA.assign(all=read_off(fit(DATA), DATA.y))
    for (day, replicate), own in DATA.groupby(["day", "replicate"]):
        today = DATA[DATA.day == day]
        parts = {"today": today, "sequences": today[today.replicate != replicate], "days": DATA[DATA.day != day]}
        for name, part in parts.items():
            found.loc[own.index, name] = read_off(fit(part), own.y)
    for level, (x, own) in zip(result.calibrators, found.groupby("x"), strict=True):
        biases = 100 * (own[["all", "sequences", "days"]].mean() / x - 1)
        by_day = own.groupby("day").today
        assert [level.backcalc_bias, level.intraday_bias, level.interday_bias] == pytest.approx(biases.tolist())
        assert level.intraday_cv == pytest.approx((100 * by_day.std() / by_day.mean()).max())
        assert level.interday_cv == pytest.approx(100 * own["all"].std() / own["all"].mean())


def test_trueness_line(result, qcs):
    line = smf.wls("found ~ nominal", qcs, weights=1 / qcs.groupby("nominal").found.transform("var")).fit()
    trueness = result.trueness
    assert [trueness.intercept, trueness.slope] == pytest.approx(line.params.tolist())
    assert [trueness.intercept_se, trueness.slope_se] == pytest.approx(line.bse.tolist())
    assert trueness.p_constant == pytest.approx(line.pvalues.iloc[0])
    assert trueness.p_proportional == pytest.approx(float(line.t_test("nominal = 1").pvalue))


def test_variance_components_uncertainty_and_profile(result, qcs):
    for level, (nominal, own) in zip(result.levels, qcs.groupby("nominal"), strict=True):
        ms_between, within = anova_lm(smf.ols("found ~ C(day)", own).fit()).mean_sq
        n, days, mean = len(own), own.day.nunique(), own.found.mean()
        per_day = (n - (own.day.value_counts() ** 2).sum() / n) / (days - 1)
        between = (ms_between - within) / per_day
        terms = [(within, n - days), (between, days - 1), (within / n + between / days, days - 1)]
        total = sum(GTC.ureal(0, math.sqrt(v), df) for v, df in [*terms, ((mean - nominal) ** 2, math.inf)])
        ratio = between / within
        df = (ratio + 1) ** 2 / ((ratio + 1 / per_day) ** 2 / (days - 1) + (1 - 1 / per_day) / (days * per_day))
        half = stats.t.ppf(0.975, df) * math.sqrt(1 + (per_day * ratio + 1) / ((ratio + 1) * days * per_day))

        assert level.rsd_r == pytest.approx(100 * math.sqrt(within) / mean)
        assert level.rsd_ip == pytest.approx(100 * math.sqrt(within + between) / mean)
        assert level.horrat_ip == pytest.approx(level.rsd_ip / (2 * (nominal * 1e-9) ** -0.15))
        assert level.uncertainty.df == pytest.approx(total.df)
        assert level.uncertainty.expanded == pytest.approx(100 * GTC.reporting.k_factor(total.df) * total.u / mean)
        assert level.profile.upper == pytest.approx(100 * ((mean + half * math.sqrt(within + between)) / nominal - 1))


def test_a_day_with_no_calibrators_is_named(result):
    assert any("own run has none: qc1_1 (day 4)" in warning for warning in result.warnings)


def test_lod_from_blanks(tmp_path):
    responses = [3, 0, 7, 4, 5]
    blanks = [{"sample": f"b{i}", "role": "blank", "compound": "A", "area": area} for i, area in enumerate(responses)]
    settings = {"method": "blanks", "linear_segment": False, "beta": 0.1}
    detection = validated(tmp_path, CALIBRATORS + blanks, detection=settings).detection
    sd = np.std(responses, ddof=1) / fit(DATA, "y ~ x").params.iloc[1]
    assert detection.lod == pytest.approx((stats.t.ppf(0.95, 4) + stats.t.ppf(0.9, 4)) * sd)


@pytest.mark.parametrize("factor", [1.02, 1.05, 1.08, 1.12, 1.5])
def test_outliers_are_those_of_the_bonferroni_test(tmp_path, factor):
    rows = spiked()
    rows[15]["area"] *= factor
    table = pd.DataFrame(rows).assign(ratio=lambda d: d.area / d.nominal, inverse=lambda d: 1 / d.nominal)
    flagged = smf.ols("ratio ~ inverse", table).fit().outlier_test()["bonf(p)"] < 0.05
    result = validated(tmp_path, rows, calibration={"model": "linear", "weight": "1/x^2"})
    assert [note == "possible outlier" for note in result.points.note] == flagged.tolist()
    assert result.calibration.n == len(rows)
