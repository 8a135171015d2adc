import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.weightstats import ttost_ind

from valcli.stats.equivalence import compare, injections_to_decide, summarise_pairs, summarise_replicates


def simulated(analytes, injections, mean, seed):
    random = np.random.default_rng(seed)
    responses = random.normal(mean, 40, size=(analytes, injections))
    responses[::3, 0] = np.nan
    return responses


def test_the_interval_and_the_verdict_agree_with_scipy_and_statsmodels_at_unequal_n():
    reference, test = simulated(30, 6, 1000, 1), simulated(30, 4, 950, 2)
    found = compare(summarise_replicates(reference), summarise_replicates(test), 0.05)
    for row in range(30):
        new, old = (values[np.isfinite(values)] for values in (reference[row], test[row]))
        expected = stats.ttest_ind(old, new)
        interval = 100 * np.array(expected.confidence_interval(0.90)) / new.mean()
        assert (found.lower[row], found.upper[row], found.df[row]) == pytest.approx((*interval, expected.df))
        equivalent = ttost_ind(old, new, -0.1 * new.mean(), 0.1 * new.mean())[0] < 0.05
        assert equivalent == (found.lower[row] > -10 and found.upper[row] < 10)


def test_pairs_give_the_mean_relative_range_over_d2():
    mix = summarise_pairs(np.array([[99.0, 190, 50]]), np.array([[101.0, 210, np.nan]]))
    assert (mix.n[0], mix.df[0], mix.mean[0]) == (4, 2, 150)
    assert mix.sd[0] == pytest.approx(150 * (0.02 + 0.10) / 2 / 1.128)


def test_a_mix_with_one_response_or_none_gives_no_interval():
    test = np.array([[1.0, np.nan, np.nan], [np.nan] * 3])
    found = compare(summarise_replicates(np.array([[1.0, 2, 3]] * 2)), summarise_replicates(test), 0.05)
    assert np.isnan(found.lower).all()
    assert np.isnan(injections_to_decide(found, 10, 0.05, paired=False)).all()


@pytest.mark.parametrize("paired", [False, True])
def test_the_injections_needed_are_the_fewest_that_decide(paired):
    found = compare(
        summarise_replicates(simulated(40, 4, 1000, 3)), summarise_replicates(simulated(40, 4, 900, 4)), 0.05
    )
    n = np.arange(2, 1001, 2 if paired else 1)
    margins = stats.t.ppf(0.95, n if paired else 2 * n - 2) * np.sqrt(2 / n)
    for row, needed in enumerate(injections_to_decide(found, 10, 0.05, paired)):
        deciding = n[margins * found.pooled_cv[row] <= abs(10 - abs(found.difference[row]))]
        assert needed == deciding[0] if deciding.size else np.isnan(needed)
