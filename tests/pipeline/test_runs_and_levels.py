"""Runs within days, levels weighed anew, repeat injections and factors, against statsmodels, scipy and sums by hand."""

import random
from statistics import fmean, stdev, variance

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.stats.anova import anova_lm

from tests.studies import changed, spiked, studied, validated, verdicts, without
from valcli.pipeline.validation.validate import validate

LINE = {"model": "linear", "weight": "1/x^2"}


def quantified_qcs(sizes, seed=3):
    """`sizes` has, for each day, the count of results in each of its runs."""
    rng, rows = random.Random(seed), []
    for day, runs in enumerate(sizes, 1):
        of_day = rng.gauss(0, 6)
        for run, count in zip("AB", runs, strict=False):
            of_run = rng.gauss(0, 4)
            rows += [
                {"sample": f"QC{n}", "role": "qc", "day": day, "run": run, "nominal": 100, "compound": "A"}
                | {"concentration": 100 + of_day + of_run + rng.gauss(0, 1)}
                for n in range(count)
            ]
    return rows


def components_by_quadratic_forms(frame):
    """Henderson's method I: each sum of squares y'Ay has the expectation sum(variance x trace(Z'AZ))."""
    y, designs = frame.concentration.to_numpy(), [np.ones((len(frame), 1))]
    designs += [pd.get_dummies(key).to_numpy(float) for key in (frame.day, frame.day.astype(str) + frame.run)]
    designs.append(np.eye(len(frame)))
    hats = [z @ np.linalg.pinv(z) for z in designs]
    forms = [hats[at + 1] - hats[at] for at in range(3)]
    return np.linalg.solve([[np.trace(z.T @ a @ z) for z in designs[1:]] for a in forms], [y @ a @ y for a in forms])


@pytest.mark.parametrize("sizes", [[(2, 2)] * 6, [(3, 2), (2,), (1, 4), (2, 2), (5, 3)]], ids=["balanced", "not"])
def test_nested_anova(tmp_path, sizes):
    rows = quantified_qcs(sizes)
    frame = pd.DataFrame(rows)
    of_days, of_runs, within = components_by_quadratic_forms(frame)
    assert min(of_days, of_runs) > 0
    (level,) = validated(tmp_path, rows).levels
    expected = 100 * np.sqrt([within, of_runs, within + of_runs + of_days]) / frame.concentration.mean()
    assert [level.rsd_r, level.rsd_run, level.rsd_ip] == pytest.approx(expected)
    assert [(run.day, run.run) for run in level.days][:2] == [(1, "A"), (1, "B")]


def test_the_profile_and_the_budget_hold_the_runs_variance(tmp_path):
    rows = quantified_qcs([(2, 2)] * 6)
    frame = pd.DataFrame(rows)
    days, runs, within = anova_lm(smf.ols("concentration ~ C(day) / C(run)", frame).fit()).mean_sq
    shares, mean = [days / 4, runs / 4, within / 2], frame.concentration.mean()
    df = sum(shares) ** 2 / sum(share**2 / freedom for share, freedom in zip(shares, (5, 6, 12), strict=True))
    (level,) = validated(tmp_path, rows).levels
    assert level.profile.upper == pytest.approx(mean + stats.t.ppf(0.975, df) * np.sqrt(sum(shares) + days / 24) - 100)
    assert level.uncertainty.standard == pytest.approx(
        100 * np.sqrt(sum(shares) + days / 24 + (mean - 100) ** 2) / mean
    )


def test_each_run_of_a_day_has_its_own_curve(tmp_path):
    rows = []
    for run, slope in (("A", 100), ("B", 60)):
        for role, levels in (("calibrator", (2, 10, 50)), ("qc", (20,))):
            rows += spiked(role, levels, days=2, replicates=2, signal=lambda x, b=slope: b * x, noise=0, run=run)
    result = validated(tmp_path, rows, calibration=LINE)
    assert [(curve.day, curve.run) for curve in result.calibration.runs] == [(1, "A"), (1, "B"), (2, "A"), (2, "B")]
    assert [curve.coefficients[1] for curve in result.calibration.runs] == pytest.approx([100, 60, 100, 60])
    assert [run.mean for run in result.levels[0].days] == pytest.approx([20] * 4)


def weighed_anew(rows, factors):
    scale = [factors[row["day"] - 1] for row in rows]
    return [
        row | {"nominal": row["nominal"] * by, "area": row["area"] * by} for row, by in zip(rows, scale, strict=True)
    ]


def test_weighed_points_are_fitted_at_their_own_nominals_and_scaled_to_their_level(tmp_path):
    rows = weighed_anew(spiked() + spiked("qc", (20,)), [1, 1.1, 0.93])
    frame = pd.DataFrame(rows)
    calibrators, qcs = frame[frame.role == "calibrator"], frame[frame.role == "qc"]

    def line(points):
        return smf.wls("area ~ nominal", points, weights=points.nominal**-2.0).fit().params

    daily = {day: line(points) for day, points in calibrators.groupby("day")}
    shares = [(qc.area - daily[qc.day].Intercept) / daily[qc.day].nominal / qc.nominal for qc in qcs.itertuples()]
    result = validated(tmp_path, rows, calibration=LINE)
    assert result.calibration.coefficients == pytest.approx(line(calibrators).tolist())
    (level,) = result.levels
    assert (len(result.calibrators), level.nominal) == (6, pytest.approx(20.2))
    assert (level.bias, level.cv) == pytest.approx((100 * (fmean(shares) - 1), 100 * stdev(shares) / fmean(shares)))


def test_the_fall_back_weight_is_judged_on_each_runs_own_line(tmp_path):
    rows = spiked(levels=(1, 3, 10, 30, 100), replicates=1, noise=0.03)
    rows = [row | {"area": row["area"] * row["day"] ** 2} for row in rows if row["nominal"] < 100 or row["day"] == 1]
    errors = dict.fromkeys([0, 1, 2], 0.0)
    for _, run in pd.DataFrame(rows).groupby("day"):
        for power in errors:
            b0, b1 = smf.wls("area ~ nominal", run, weights=run.nominal ** -float(power)).fit().params
            errors[power] += abs((run.area - b0) / b1 / run.nominal - 1).sum()
    curve = validated(tmp_path, rows).calibration
    assert (curve.weight_basis, curve.weight) == ("backcalc_errors", ["1", "1/x", "1/x^2"][min(errors, key=errors.get)])


def test_repeat_injections_are_one_result(tmp_path):
    preparations = [[9.0, 9.2], [10.5, 10.1, 10.3], [11.6, 11.9]]
    rows = [
        {"sample": "QC", "injection": f"{replicate}-{n}.d", "role": "qc", "day": 1, "replicate": replicate}
        | {"nominal": 10, "compound": "A", "concentration": value}
        for replicate, values in enumerate(preparations, 1)
        for n, value in enumerate(values)
    ]
    (level,), means = validated(tmp_path, rows).levels, [fmean(values) for values in preparations]
    pooled = sum((len(values) - 1) * variance(values) for values in preparations) / 4
    assert (level.n, level.rsd_r) == (3, pytest.approx(100 * stdev(means) / fmean(means)))
    assert level.injection_cv == pytest.approx(100 * pooled**0.5 / fmean(row["concentration"] for row in rows))


def test_a_pool_has_a_precision_and_no_bias(tmp_path):
    areas = [5120, 4980, 5040, 5210]
    rows = [{"sample": f"pool{n}", "role": "qc", "compound": "A", "area": area} for n, area in enumerate(areas)]
    result = validated(tmp_path, rows)
    (level,) = result.levels
    assert (level.nominal, level.mean, level.bias) == (None, None, None)
    assert level.cv == pytest.approx(100 * stdev(areas) / fmean(areas))
    assert (verdicts(result, "qc.repeatability"), verdicts(result, "qc.bias")) == (["pass"], ["not_run"])


def test_a_lost_point_fails_only_what_the_design_could_give(tmp_path):
    rows = spiked(days=1, replicates=1) + spiked("qc", (20,), days=1, replicates=1)
    rows = changed(changed(rows, {"nominal": 2}, area=""), {"role": "qc"}, area="")
    assert validated(tmp_path, rows).failed == ["calibration.backcalc", "qc.bias"]


def test_a_factor_that_is_not_split_is_compared_by_its_runs(tmp_path):
    rows = [row | {"analyst": "Y" if row["day"] > 3 else "X"} for row in quantified_qcs([(3,)] * 7)]
    frame = pd.DataFrame(without(rows, "run"))
    means = frame.groupby(["analyst", "day"]).concentration.mean()
    interval = stats.ttest_ind(means["Y"], means["X"], equal_var=False).confidence_interval()
    first, second = validated(tmp_path, without(rows, "run")).factors
    of_y = frame.concentration[frame.analyst == "Y"]
    assert (first.value, first.against, second.against, second.basis) == ("X", None, "X", "runs")
    assert (second.bias, second.cv) == pytest.approx((of_y.mean() - 100, 100 * of_y.std() / of_y.mean()))
    assert (second.lower, second.upper) == pytest.approx(tuple(interval))


def test_every_report_shows_the_parts_of_a_split_study(tmp_path, cli):
    low = spiked("qc", (20,), signal=lambda x: 70 * x, matrix="urine")
    rows = spiked() + spiked("qc", (20,), matrix="plasma") + changed(low, {}, sample=lambda name: f"U{name}")
    result = validate(studied(tmp_path, rows), ["A"])
    assert [(part.title, part.status) for part in result.analytes] == [("A (plasma)", "pass"), ("A (urine)", "fail")]
    outcome = cli("run", tmp_path / "study.yaml", "-o", tmp_path / "out")
    assert "A (urine): The QCs' bias" in outcome.stdout
    assert "A (urine)" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
