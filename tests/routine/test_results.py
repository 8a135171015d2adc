"""Values, uncertainties, flags and means, against GTC and by hand."""

import math
import statistics

import numpy as np
import pytest
import statsmodels.api as sm
from GTC import reporting, ureal

from tests.routine.runs import QC_LEVELS, exact, of_role, qc, quantified, study_rows, unknown, values
from tests.studies import beside, changed, spiked
from valcli.pipeline.routine.wording import reported

QCS = [row for row in study_rows() if row["role"] == "qc"]


def components(nominal):
    """The mean, s2_r and s2_b of three days of three QCs."""
    days = [[row["area"] / 100 for row in QCS if (row["nominal"], row["day"]) == (nominal, day)] for day in (1, 2, 3)]
    within, means = statistics.fmean(map(statistics.variance, days)), list(map(statistics.fmean, days))
    return statistics.fmean(means), within, max(0, statistics.variance(means) - within / 3)


def trueness_line():
    x, y = np.array([(row["nominal"], row["area"] / 100) for row in QCS]).T
    return sm.WLS(y, sm.add_constant(x), weights=[1 / y[x == level].var(ddof=1) for level in x]).fit()


def at_level(nominal, per_day=(1,), correct=False):
    """A level's mean result as an uncertain number, for a mean of so many replicates on each day."""
    mean, within, between = components(nominal)
    errors = [ureal(0, math.sqrt(within / sum(per_day)), 6)]
    errors.append(ureal(0, math.sqrt(between * sum(n**2 for n in per_day)) / sum(per_day), 2))
    if not correct:
        return mean + sum(errors) + ureal(0, math.sqrt(within / 9 + between / 3), 2) + ureal(0, abs(mean - nominal))
    line = trueness_line()
    intercept, slope = (ureal(value, se, line.df_resid) for value, se in zip(line.params, line.bse, strict=True))
    return (mean + sum(errors) - intercept) / slope


def figures(level, standard):
    k = reporting.k_factor(level.df, 95)
    return pytest.approx((standard, level.df, k, k * standard))


def uncertainty(result):
    return result.standard, result.df, result.k, result.expanded


@pytest.mark.parametrize(("value", "nominal"), [(2, 2), (7.0, 2), (7.1, 25), (55.8, 25), (56, 125), (200, 125)])
def test_the_nearest_level_on_a_log_scale_gives_the_relative_terms(tmp_path, value, nominal):
    [result], level = quantified(tmp_path, [unknown(100 * value, dilution=4)]).results, at_level(nominal)
    assert (result.value, result.level) == pytest.approx((4 * value, nominal))
    assert uncertainty(result) == figures(level, 4 * value * level.u / level.x)


def test_below_the_lowest_level_its_absolute_uncertainty_holds(tmp_path):
    [result], level = quantified(tmp_path, [unknown(50, dilution=4)]).results, at_level(2)
    assert uncertainty(result) == figures(level, 4 * level.u)


def test_a_level_that_failed_lends_no_uncertainty(tmp_path):
    study = changed(study_rows(), {"role": "qc", "nominal": 2}, area=lambda area: 1.5 * area)
    [result], level = quantified(tmp_path, [unknown(300)], study).results, at_level(25)
    assert uncertainty(result) == figures(level, level.u)
    assert (result.flag, result.validation) == ("below_loq", "fail")
    assert result.notes == ["The analyte failed validation (qc.bias)."]


def test_the_bias_is_corrected_after_the_amount_and_before_the_dilution(tmp_path):
    spec = {"preparation": {"unit": "ng/g", "volume": 2, "amount": 2}, "trueness": {"correct": True}}
    result = quantified(tmp_path, [unknown(1500, amount=1, dilution=10), qc(100, amount=1)], **spec)
    (intercept, slope), level = trueness_line().params, at_level(25, correct=True)
    [sample], [control] = of_role(result), of_role(result, "qc")
    assert (sample.value, control.value) == pytest.approx((10 * (30 - intercept) / slope, (25 - intercept) / slope))
    assert uncertainty(sample) == figures(level, sample.value * level.u / level.x)


def test_a_single_injection_is_not_taken_for_the_mean_that_the_spec_plans(tmp_path):
    [result] = quantified(tmp_path, [unknown(2500)], uncertainty={"replicates": 2, "days": 3}).results
    level = at_level(25)
    assert uncertainty(result) == figures(level, 25 * level.u / level.x)


def test_a_study_of_one_day_gives_values_with_no_uncertainty(tmp_path):
    result = quantified(tmp_path, [unknown(1234)], exact(days=1))
    assert (uncertainty(result.results[0]), result.results[0].reported) == ((None,) * 4, "12.3 ng/mL")
    assert any("no uncertainty" in warning for warning in result.warnings)


@pytest.mark.parametrize("per_day", [(1,), (3,), (1, 1), (2, 2, 2), (3, 1)])
def test_a_mean_has_the_smaller_uncertainty_that_is_due(tmp_path, per_day):
    days = [day for day, count in enumerate(per_day, 1) for _ in range(count)]
    areas = [2400 + 50 * position for position in range(len(days))]
    run = [unknown(area, day=day, dilution=2) for area, day in zip(areas, days, strict=True)]
    [mean], level = quantified(tmp_path, run, options={"average": True}).averages, at_level(25, per_day)
    assert (mean.value, mean.n, mean.days) == (pytest.approx(statistics.fmean(areas) / 50), len(days), len(per_day))
    assert uncertainty(mean) == figures(level, mean.value * level.u / level.x)


@pytest.mark.parametrize(
    ("replicates", "value", "flag", "note"),
    [
        ([(20000, 1), (2200, 10)], 220, None, "Left out"),
        ([(1000, 1), (110, 10)], 10, None, "Left out"),
        ([(20000, 1), (30, 1000)], 300, "below_loq", "Left out"),
        ([(30000, 1), (16000, 2)], 320, "above_range", "Left out"),
        ([(300, 1), (None, 1)], 3, None, "1 of 2 replicates"),
        ([(None, 1), (None, 1)], None, "not_detected", ""),
    ],
)
def test_which_replicates_count(tmp_path, replicates, value, flag, note):
    run = [unknown(area, f"S_{n}", dilution=dilution) for n, (area, dilution) in enumerate(replicates)]
    [mean] = quantified(tmp_path, run, options={"replicates": "{sample}_{replicate}"}).averages
    assert (mean.sample, mean.value, mean.flag) == ("S", pytest.approx(value), flag)
    assert note in " ".join(mean.notes)


def test_a_mean_carries_the_failed_qc_of_any_of_its_days(tmp_path):
    run = [unknown(2500, day=1), unknown(2500, day=2), qc(100, day=1), qc(50, day=2)]
    assert [mean.qc for mean in quantified(tmp_path, run, options={"average": True}).averages] == ["fail"]


def test_flags_come_in_their_order_are_judged_before_dilution_and_keep_the_value(tmp_path):
    study = spiked() + spiked("qc", QC_LEVELS)
    first = quantified(tmp_path, [unknown(1000)], study).analytes[0]
    b0, b1 = first.curves[0].coefficients
    wanted = {
        first.lod * 0.999: "below_lod",
        first.lod * 1.001: "below_loq",
        1.999: "below_loq",
        2: None,
        125: None,
        125.01: "above_range",
    }
    run = [unknown(b0 + b1 * x, f"S{x}", dilution=100) for x in wanted]
    result = quantified(tmp_path, [*run, unknown("N.D."), unknown(0, "zero")], study)
    assert [one.flag for one in result.results] == [*wanted.values(), "not_detected", "not_detected"]
    assert values(result) == pytest.approx([*(100 * x for x in wanted), None, None])
    assert result.results[2].reported == "< LOQ (200 ng/mL)"


def test_with_no_validated_range_the_lod_still_comes_first(tmp_path):
    study = spiked() + spiked("qc", QC_LEVELS, signal=lambda x: 150 * x)
    result = quantified(tmp_path, [unknown(5, "low"), unknown(3000), unknown(30000, "high"), qc(100, day=None)], study)
    assert [one.flag for one in of_role(result)] == ["below_lod", "unvalidated", "above_range"]
    assert result.results[1].reported.endswith("ng/mL (unvalidated)")
    assert result.status == "incomplete"


@pytest.mark.parametrize(
    ("curve", "area", "flag"),
    [(lambda x: 100 * x - 0.3 * x**2, 9000, "above_range"), (lambda x: 500 + 10 * x + x**2, 100, "below_lod")],
)
def test_a_response_that_a_parabola_never_reaches(tmp_path, curve, area, flag):
    result = quantified(tmp_path, [unknown(area)], exact(signal=curve), calibration={"model": "quadratic"})
    assert [(one.value, one.flag) for one in result.results] == [(None, flag)]


@pytest.mark.parametrize("area", [1500, None])
@pytest.mark.parametrize("lost", [None, 0])
@pytest.mark.parametrize(
    ("spec", "flag"),
    [
        ({"internal_standard": "D"}, "no_internal_standard"),
        ({"surrogate": {"compound": "D", "nominal": 1}}, "no_surrogate"),
    ],
)
def test_a_lost_standard_is_never_a_clean_sample(tmp_path, spec, flag, area, lost):
    study = exact() + beside(exact(), "D", area=1000, nominal=None)
    result = quantified(tmp_path, [unknown(area), unknown(lost, compound="D")], study, **spec)
    assert [(one.value, one.flag, one.reported) for one in result.results] == [(None, flag, "no result")]
    assert result.status == "incomplete"
    assert any(warning.endswith(": S.") for warning in result.warnings)


def test_a_lost_standard_is_seen_beside_exported_ratios(tmp_path):
    def with_ratio(row, is_area=1000):
        return row | {"internal_standard": "D", "is_area": is_area, "response": row["area"] and row["area"] / is_area}

    run = [with_ratio(unknown(1500)), with_ratio(unknown(None, "clean")), with_ratio(unknown(None, "lost"), 0)]
    result = quantified(tmp_path, run, list(map(with_ratio, exact())))
    assert [one.flag for one in result.results] == [None, "not_detected", "no_internal_standard"]


@pytest.mark.parametrize(
    ("value", "expanded", "text"),
    [
        (117.2, 51.8, "117 ± 52 ng/g"),
        (127.4, 196.8, "130 ± 200 ng/g"),
        (0.012345, 0.00123, "0.0123 ± 0.0012 ng/g"),
        (12.345, 0.997, "12.3 ± 1.0 ng/g"),
        (5, 0.1, "5.00 ± 0.10 ng/g"),
        (-0.2, 30, "0 ± 30 ng/g"),
        (53.464, None, "53.5 ng/g"),
    ],
)
def test_a_result_is_rounded_to_its_uncertainty(value, expanded, text):
    assert reported(value, expanded, None, "ng/g") == text
