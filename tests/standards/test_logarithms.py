"""With `statistics: by-run`, mixes are compared on logarithms. The expected values are statsmodels' and scipy's."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from tests.studies import write_rows
from valcli.pipeline.standards.compare import compare_standards

IN_TURN, IN_BLOCKS = [0, 1] * 5, [0] * 6 + [1] * 4


def compared(folder, is_test, responses, top="version: 2", method="replicates"):
    rows = [
        {"sample": f"{'old' if test else 'new'}_{at // 2}_{at}", "compound": "A", "response": response}
        for at, (test, response) in enumerate(zip(is_test, responses, strict=True))
    ]
    write_rows(folder / "mixes.csv", rows)
    patterns = "reference: 'new_{day}_*', test: 'old_{day}_*'"
    (folder / "mixes.yaml").write_text(f"{top}\ndata: mixes.csv\nstandards: {{{patterns}, method: {method}}}")
    return compare_standards(folder / "mixes.yaml")


def drifting(is_test, difference=-0.05):
    noise = np.random.default_rng(1).normal(0, 0.01, len(is_test))
    return 100 * np.exp(difference * np.array(is_test) + 0.005 * np.arange(len(is_test)) + noise)


def interval(analyte):
    return analyte.difference, analyte.lower, analyte.upper, analyte.df


def regressed(logarithms, *regressors):
    fit = sm.OLS(logarithms, sm.add_constant(np.column_stack(regressors)), missing="drop").fit()
    return pytest.approx((*100 * np.expm1([fit.params[1], *fit.conf_int(0.10)[1]]), fit.df_resid))


def test_mixes_in_turn_are_regressed_on_the_mix_alone(tmp_path):
    responses = drifting(IN_TURN)
    result = compared(tmp_path, IN_TURN, responses)
    assert interval(result.analytes[0]) == regressed(np.log(responses), IN_TURN)
    assert (result.statistics, result.warnings) == ("by-run", [])


def test_mixes_in_blocks_are_regressed_on_the_order_too(tmp_path):
    responses = drifting(IN_BLOCKS)
    result = compared(tmp_path, IN_BLOCKS, [*responses[:2], "", *responses[3:]])
    responses[2] = np.nan
    assert interval(result.analytes[0]) == regressed(np.log(responses), IN_BLOCKS, range(10))


def test_the_published_test_warns_of_blocks_and_stands_beside_the_other(tmp_path):
    responses = drifting(IN_BLOCKS)
    published = compared(tmp_path, IN_BLOCKS, responses, "version: 2\nstatistics: published")
    assert ["statistics: by-run" in warning for warning in published.warnings] == [True]
    beside = compared(tmp_path, IN_BLOCKS, responses).analytes[0].published
    ends = 100 * np.array(stats.ttest_ind(responses[6:], responses[:6]).confidence_interval(0.9)) / responses[:6].mean()
    assert [beside.lower, beside.upper] == pytest.approx(ends) == list(interval(published.analytes[0])[1:3])


def test_each_sequence_of_pairs_is_one_point(tmp_path):
    is_test = [0] * 20 + [1] * 22
    responses = drifting(is_test)
    analyte = compared(tmp_path, is_test, responses, method="pairs").analytes[0]
    assert interval(analyte) == regressed(np.log(responses).reshape(-1, 2).mean(axis=1), is_test[::2])


def test_the_injections_needed_are_the_fewest_that_decide(tmp_path):
    analyte = compared(tmp_path, IN_TURN, drifting(IN_TURN, -0.1)).analytes[0]
    n, room = np.arange(2, 1001), abs(np.log((100 + analyte.difference) / 90))
    deciding = n[stats.t.ppf(0.95, 2 * n - 2) * np.sqrt(2 / n) * analyte.pooled_cv / 100 <= room]
    assert analyte.injections_needed == deciding[0]


def test_a_response_with_no_logarithm_is_named(tmp_path):
    result = compared(tmp_path, IN_TURN, [-1, *drifting(IN_TURN)[1:]])
    assert result.analytes[0].df == 7
    assert ["new_0_0" in warning for warning in result.warnings] == [True]
