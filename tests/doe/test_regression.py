import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from valcli.stats.doe import regression
from valcli.stats.doe.designs import axial_points
from valcli.stats.doe.fractions import Fraction
from valcli.stats.doe.models import model_matrix, model_terms
from valcli.stats.doe.regression import fit_model

# Montgomery, Design and Analysis of Experiments, example 6.2: an unreplicated 2^4 on a filtration rate.
FILTRATION = np.array([45, 71, 48, 65, 68, 60, 80, 65, 43, 100, 45, 104, 75, 86, 70, 96.0])
FILTRATION_EFFECTS = [21.625, 3.125, 9.875, 14.625, 0.125, -18.125, 16.625, 2.375, -0.375, -1.125]
FILTRATION_HIGHER_EFFECTS = [1.875, 4.125, -1.625, -2.625, 1.375]


def uneven_experiment(seed):
    """A central composite design that lost two runs."""
    random = np.random.default_rng(seed)
    points = np.vstack([Fraction(3).points(), axial_points(3, 1.7), np.zeros((4, 3))])
    points = np.delete(points, [seed, 9], axis=0)
    return points, 100 + points @ [5, -3, 1] - 4 * points[:, 0] ** 2 + random.normal(size=len(points))


@pytest.mark.parametrize("model", ["linear", "interactions", "quadratic"])
@pytest.mark.parametrize("seed", range(3))
def test_the_fit_agrees_with_statsmodels(model, seed):
    points, observed = uneven_experiment(seed)
    terms = model_terms(model, 3)
    columns = np.column_stack([points[:, list(term)].prod(axis=1) for term in terms])
    ours, theirs = fit_model(points, observed, terms), sm.OLS(observed, columns).fit()
    assert ours.estimates == pytest.approx(theirs.params)
    assert ours.standard_errors() == pytest.approx(theirs.bse)
    assert ours.p_values() == pytest.approx(theirs.pvalues)
    assert (ours.r2, ours.r2_adjusted) == pytest.approx((theirs.rsquared, theirs.rsquared_adj))

    row = model_matrix(np.array([[0.3, -1, 0.8]]), terms)
    lower, upper = theirs.get_prediction(row).conf_int(obs=True)[0]
    assert ours.margin(row, 0.05, new_run=True)[0] == pytest.approx((upper - lower) / 2)

    settings = np.unique(points, axis=0)
    cell_means = sm.OLS(observed, (points[:, None] == settings).all(axis=2).astype(float)).fit()
    test = regression.lack_of_fit(ours)
    assert (test.statistic, test.p, test.df1) == pytest.approx(cell_means.compare_f_test(theirs))


def test_curvature_is_that_of_montgomerys_example_6_7():
    points = np.vstack([Fraction(4).points(), np.zeros((4, 4))])
    fit = fit_model(points, np.append(FILTRATION, [73, 75, 66, 69]), model_terms("interactions", 4))
    test = regression.curvature(fit)
    assert (test.df1, test.df2) == (1, 3)
    assert test.statistic == pytest.approx(1.5125 / 16.25)
    assert test.p == pytest.approx(0.78, abs=0.005)


def test_one_centre_point_tests_curvature_against_the_residuals():
    points, observed = np.vstack([Fraction(4).points(), np.zeros(4)]), np.append(FILTRATION, 95)
    with_centre = sm.OLS(observed, np.column_stack([np.ones(17), points, np.arange(17) == 16])).fit()
    fit = fit_model(points, observed, model_terms("linear", 4))
    assert regression.curvature(fit).p == pytest.approx(with_centre.pvalues[-1])
    assert regression.lack_of_fit(fit) is None


def test_there_is_no_curvature_test_without_a_third_level():
    assert regression.curvature(fit_model(Fraction(4).points(), FILTRATION, model_terms("linear", 4))) is None


def test_lenths_margins_are_those_of_montgomerys_section_6_5():
    error = regression.pseudo_standard_error(np.array(FILTRATION_EFFECTS + FILTRATION_HIGHER_EFFECTS))
    assert error == 2.625
    assert regression.lenth_margins(error, 15, 0.05) == pytest.approx((6.75, 13.70), abs=0.005)


def test_a_saturated_model_is_judged_by_lenths_method():
    base = Fraction(4).points()
    columns = [base[:, [bit for bit in range(4) if word >> bit & 1]].prod(axis=1) for word in range(1, 16)]
    fit = fit_model(np.column_stack(columns), FILTRATION, model_terms("linear", 15))
    assert (fit.noise.method, fit.noise.df, fit.r2_adjusted) == ("lenth", 5, None)
    assert fit.standard_errors()[1:] == pytest.approx(2.625 / 2)  # a coefficient is half an effect
    assert fit.p_values()[1] == pytest.approx(2 * stats.t.sf(21.625 / 2.625, 5))


@pytest.mark.parametrize("scale", [1e-9, 1, 1e12])
def test_an_exact_fit_has_no_tests(scale):
    points = np.vstack([Fraction(3).points(), np.zeros((2, 3))])
    fit = fit_model(points, scale * (0.7 + 0.1 * points[:, 0]), model_terms("linear", 3))
    assert fit.estimates / scale == pytest.approx([0.7, 0.1, 0, 0])
    assert fit.noise is None
    assert regression.lack_of_fit(fit) is None
    assert regression.curvature(fit) is None


def test_a_response_that_never_changes_has_no_r2():
    assert fit_model(Fraction(3).points(), np.full(8, 0.1), model_terms("linear", 3)).r2 is None


def test_half_normal_quantiles_follow_the_ranks():
    expected = stats.halfnorm.ppf(np.array([2.5, 0.5, 1.5]) / 3)
    assert regression.half_normal_quantiles(np.array([9.0, 1, 4])) == pytest.approx(expected)
