"""The LOD methods on simulated studies, against statsmodels, scipy and sums by hand."""

from statistics import fmean, stdev

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import optimize, stats

from tests.studies import changed, spiked, validated, with_day_effects
from valcli.reports.validation.lod_advice import lod_above_loq_notes
from valcli.stats.detection import mdl_of_blanks

ROWS = with_day_effects(spiked(levels=(1, 2, 4, 6, 8, 10), replicates=2), (1, 0.7, 1.3))
DATA = pd.DataFrame(ROWS).rename(columns={"nominal": "x", "area": "y"})
SPIKES = [1.9, 2.3, 2.1, 1.7, 2.0, 2.4, 1.8]


def detected(folder, rows=ROWS, **settings):
    spec = {"calibration": {"model": "linear", "weight": "1"}, "detection": {"linear_segment": False} | settings}
    return validated(folder, rows, guideline="eurachem", **spec)


def quantified(role, concentrations, **cells):
    rows = [{"sample": f"{role}{at}", "concentration": found} for at, found in enumerate(concentrations)]
    return [row | {"role": role, "compound": "A"} | cells for row in rows]


def test_every_estimate_stands_beside_the_chosen_one(tmp_path):
    areas = [3, 8, 5, 11]
    blanks = [{"sample": f"B{area}", "role": "blank", "day": 1, "compound": "A", "area": area} for area in areas]
    detection, line = detected(tmp_path, ROWS + blanks, method="sigma").detection, smf.ols("y ~ x", DATA).fit()
    days = [smf.ols("y ~ x", day).fit().params for _, day in DATA.groupby("day")]
    slope, estimates = line.params.x, {one.method: (one.lod, one.loq) for one in detection.estimates}
    sigma, of_days = line.scale**0.5 / slope, stdev(day.Intercept for day in days) / fmean(day.x for day in days)

    def half_width(x):
        return np.diff(line.get_prediction(pd.DataFrame({"x": [x]})).conf_int(obs=True)[0])[0] / 2 / slope

    assert (detection.lod, detection.calculated_loq) == estimates["sigma"] == pytest.approx((3.3 * sigma, 10 * sigma))
    assert estimates["intercepts"] == pytest.approx((3.3 * of_days, 10 * of_days))
    assert estimates["blanks"] == pytest.approx(np.array([2 * stats.t.ppf(0.95, 3), 10]) * stdev(areas) / slope)
    assert estimates["hubaux-vos"][1] == pytest.approx(optimize.brentq(lambda x: x - 3 * half_width(x), 0, 50))
    assert "mdl" not in estimates
    assert detection.reasons["decision_limit"] == "the method sigma defines none"


def test_intercepts_need_three_runs(tmp_path):
    detection = detected(tmp_path, [row for row in ROWS if row["day"] < 3], method="intercepts").detection
    assert (detection.lod, detection.reasons["lod"]) == (None, "it needs the lines of 3 runs, and the data give 2")


def test_by_run_each_run_is_a_study_of_its_own(tmp_path):
    rows = changed(ROWS, {"day": 2, "nominal": 10}, area=lambda area: 0.7 * area)
    detection = detected(tmp_path, rows, scope="run", linear_segment=True).detection
    alone = [
        detected(tmp_path, [r for r in rows if r["day"] == day], linear_segment=True).detection for day in (1, 2, 3)
    ]
    assert [(run.day, run.levels_used) for run in detection.runs] == [(d, alone[d - 1].levels_used) for d in (1, 2, 3)]
    assert alone[1].levels_used < 6
    assert [run.lod for run in detection.runs] == pytest.approx([day.lod for day in alone])
    assert detection.lod == pytest.approx(fmean(day.lod for day in alone))
    assert detection.calculated_loq == pytest.approx(fmean(day.calculated_loq for day in alone))


def test_an_lod_above_the_loq_is_explained(tmp_path):
    spec = {"calibration": {"model": "linear", "weight": "1"}, "acceptance": {"bias": 15, "calibrators": "reported"}}
    rows = ROWS + with_day_effects(spiked("qc", (2, 8)), (1, 0.7, 1.3))
    pooled, by_run = (
        validated(tmp_path, rows, guideline="eurachem", **spec, detection={"scope": scope})
        for scope in ("pooled", "run")
    )
    (note,) = lod_above_loq_notes([pooled])
    assert f"detection.scope: run gives {by_run.detection.lod:.3f} ng/mL" in note
    assert not list(lod_above_loq_notes([by_run]))


@pytest.mark.parametrize(
    ("blanks", "mdl"),
    [
        ([None] * 7, 3.143 * stdev(SPIKES)),
        ([None, 0.1, None], 3.143 * stdev(SPIKES)),
        ([None, 0.4, 1.3, None], 1.3),
        ([0.5, 0.9, 0.2, 1.0, 0.4, 0.7, 0.5], 0.6 + 3.143 * stdev([0.5, 0.9, 0.2, 1.0, 0.4, 0.7, 0.5])),
        ([-0.5, -0.9, 0.2, -1.0, 0.4, -0.7, 0.5], 3.143 * stdev([-0.5, -0.9, 0.2, -1.0, 0.4, -0.7, 0.5])),
    ],
)
def test_the_mdl_is_the_larger_of_the_spikes_and_the_blanks(tmp_path, blanks, mdl):
    rows = quantified("lod", SPIKES, nominal=2) + quantified("blank", blanks)
    assert detected(tmp_path, rows, method="mdl").detection.lod == pytest.approx(mdl, rel=2e-4)


def test_from_100_blanks_the_mdl_takes_a_rank():
    """The example of 40 CFR 136, Appendix B, 2(d): of 164 blanks, the 162nd."""
    found = np.array([[10, 1.5, 5.0, 1.7, 1.9, *[np.nan] * 159]])
    assert mdl_of_blanks(found, np.ones(found.shape, bool)).tolist() == [1.9]


def test_the_mdl_reads_its_spikes_off_the_curve_and_leaves_the_other_methods_the_calibrators(tmp_path):
    spikes = [row | {"area": 100 * row.pop("concentration")} for row in quantified("lod", SPIKES, nominal=2, day=1)]
    result = detected(tmp_path, spiked(noise=0.001) + spikes, method="mdl")
    assert result.detection.lod == pytest.approx(3.143 * stdev(SPIKES), rel=2e-3)
    assert {"hubaux-vos", "mdl"} <= {one.method for one in result.detection.estimates}
    assert any("7 spikes and 0 blanks in 1 run" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        (changed(quantified("lod", SPIKES, nominal=2), {"sample": "lod0"}, nominal=5), "there are 2 levels"),
        (quantified("lod", [*SPIKES, None], nominal=2), "every lod sample must be detected"),
        (ROWS, "there are none"),
    ],
)
def test_data_that_give_no_mdl_say_why(tmp_path, rows, reason):
    detection = detected(tmp_path, rows, method="mdl").detection
    assert detection.lod is None
    assert reason in detection.reasons["lod"]
