"""Every model and weight on a simulated study, against statsmodels and sums by hand."""

import math

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from tests.studies import changed, spiked, studied, validated, with_day_effects
from valcli.errors import InputError
from valcli.pipeline.curves import fit_curves
from valcli.pipeline.panel import Panel
from valcli.stats.models import MODELS, model_named

ROWS = with_day_effects(spiked(signal=lambda x: 20 + 100 * x**0.97), (1, 1.02, 0.97))
DATA = pd.DataFrame(ROWS).rename(columns={"nominal": "x", "area": "y"})
WEIGHTS = {"1": DATA.x**0.0, "1/x": 1 / DATA.x, "1/x^2": DATA.x**-2.0, "1/y": 1 / DATA.y, "1/y^2": DATA.y**-2.0}
FORMULAS = {"linear": "y ~ x", "quadratic": "y ~ x + I(x**2)", "origin": "y ~ 0 + x"}


def calibrated(folder, rows=ROWS, **settings):
    return validated(folder, rows, guideline="eurachem", calibration=settings)


def curves_of(folder, **settings):
    study = studied(folder, ROWS, calibration=settings)
    panel = Panel.of(study, study.targets, [0])
    return fit_curves(panel.peaks, panel.method.calibration)


@pytest.mark.parametrize("weight", WEIGHTS)
@pytest.mark.parametrize("model", FORMULAS)
def test_weighted_least_squares(tmp_path, model, weight):
    result, fit = (
        calibrated(tmp_path, model=model, weight=weight),
        smf.wls(FORMULAS[model], DATA, weights=WEIGHTS[weight]).fit(),
    )
    curve, fixed = result.calibration, model == "origin"
    assert curve.coefficients == pytest.approx([0] * fixed + fit.params.tolist())
    assert curve.standard_errors == pytest.approx([None] * fixed + fit.bse.tolist())
    assert (curve.r2, curve.residual_sd) == pytest.approx((fit.rsquared, fit.scale**0.5))
    assert result.points.residual == pytest.approx(fit.wresid / fit.scale**0.5)
    saturated = smf.wls("y ~ C(x)", DATA, weights=WEIGHTS[weight]).fit()
    assert curve.tests["lack_of_fit"].statistic == pytest.approx(saturated.compare_f_test(fit)[0])
    assert [(one.model, one.weight) for one in curve.candidates].count((model, weight)) == 1


def test_the_mean_response_factor_has_an_rse_that_is_the_factors_rsd(tmp_path):
    curve, factors = calibrated(tmp_path, model="mean-rf").calibration, DATA.y / DATA.x
    assert curve.coefficients == pytest.approx([0, factors.mean()])
    assert curve.standard_errors == [None, pytest.approx(factors.sem())]
    assert [curve.rse, curve.rf_rsd] == pytest.approx([100 * factors.std() / factors.mean()] * 2)
    assert curve.reasons["standard_errors"] == "this model fixes b0 at 0"


def test_log_log_is_fitted_and_tested_on_logarithms(tmp_path):
    result, fit = calibrated(tmp_path, model="log-log"), smf.ols("np.log(y) ~ np.log(x)", DATA).fit()
    curve, bent = result.calibration, smf.ols("np.log(y) ~ np.log(x) + I(np.log(x)**2)", DATA).fit()
    found = np.exp((np.log(DATA.y) - fit.params.iloc[0]) / fit.params.iloc[1])
    assert (curve.weight, curve.range) == ("1", [2, 125])
    assert curve.coefficients == pytest.approx(fit.params.tolist())
    assert curve.tests["quadratic_term"].p == pytest.approx(bent.compare_f_test(fit)[1])
    assert curve.rse == pytest.approx(100 * math.sqrt(((found / DATA.x - 1) ** 2).sum() / 52))
    assert result.points.residual == pytest.approx(fit.resid / fit.scale**0.5)
    assert result.detection.lod == calibrated(tmp_path, model="linear").detection.lod


def test_prediction_limits(tmp_path):
    new, at = pd.DataFrame({"x": [3.0, 80]}), np.array([[3.0, 80]])
    power = smf.ols("np.log(y) ~ np.log(x)", DATA).fit().get_prediction(new).conf_int(obs=True)
    assert pytest.approx(np.exp(power)) == np.vstack(curves_of(tmp_path, model="log-log").prediction_limits(at)).T
    line = smf.wls("y ~ 0 + x", DATA, weights=WEIGHTS["1/y^2"]).fit()
    expected = line.get_prediction(new, weights=line.predict(new).to_numpy() ** -2).conf_int(obs=True)
    limits = curves_of(tmp_path, model="origin", weight="1/y^2").prediction_limits(at)
    assert pytest.approx(expected) == np.vstack(limits).T


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_the_spreadsheet_formula_undoes_the_curve(tmp_path, model):
    coefficients = calibrated(tmp_path, model=model.name).calibration.coefficients
    cells = {name: f"({value!r})" for name, value in zip(("b0", "b1", "b2"), coefficients, strict=False)}
    formula = model.inverse_formula.format(y=model.responses(coefficients, [37.0])[0], **cells).replace("^", "**")
    assert eval(formula, {"SQRT": math.sqrt, "EXP": math.exp, "LN": math.log}) == pytest.approx(37)


def test_the_candidates_hold_every_model(tmp_path):
    assert {model_named(one.model) for one in calibrated(tmp_path).calibration.candidates} == set(MODELS)


def test_single_point_calibration_reads_qcs_off_their_own_run(tmp_path):
    standards = with_day_effects(spiked(levels=[50], replicates=1, noise=0), (1, 2, 3))
    qcs = with_day_effects(spiked("qc", [10, 80], noise=0, signal=lambda x: 103 * x), (1, 2, 3))
    result = calibrated(tmp_path, standards + qcs, model="mean-rf")
    assert [run.coefficients for run in result.calibration.runs] == [pytest.approx([0, b]) for b in (100, 200, 300)]
    assert [level.bias for level in result.levels] == pytest.approx([3, 3])
    assert "detection.method: blanks" in result.detection.reasons["lod"]
    assert "mean-rf" in calibrated(tmp_path, standards + qcs).reasons["calibration"]


@pytest.mark.parametrize("model", ["log-log", "mean-rf"])
def test_a_zero_level_is_refused_where_it_cannot_be_fitted(tmp_path, model):
    with pytest.raises(InputError, match=f"include_zero cannot go with the model {model}"):
        calibrated(tmp_path, model=model, include_zero=True)


def test_a_response_under_0_has_no_weight_and_no_logarithm(tmp_path):
    rows = [{**{k: v for k, v in row.items() if k != "area"}, "response": row["area"]} for row in ROWS]
    rows = changed(rows, {"sample": "calibrator1_1", "day": 1}, response=-5)
    assert "every response to be above 0" in calibrated(tmp_path, rows, weight="1/y").reasons["calibration"]
    result = calibrated(tmp_path, rows, model="log-log")
    assert (result.calibration.n, result.calibration.rse, result.calibrators[0].lost) == (53, None, 1)


def test_a_weight_that_the_model_cannot_take_is_named(tmp_path):
    assert any("takes no weight" in text for text in calibrated(tmp_path, model="log-log", weight="1/x").warnings)
