"""Routine results under `statistics: by-run`: between the levels, as means, and on the standing curve."""

import numpy as np
import pytest
from scipy import stats

from tests.studies import spiked, with_day_effects, write_rows, write_study

DRIFT = (0.9, 1.0, 1.12)
SETTINGS = {"version": 2, "guideline": "eurachem", "calibration": {"model": "linear", "weight": "1/x^2"}}


@pytest.fixture
def quantify(cli, tmp_path):
    def run(study, rows, *options, **settings):
        write_rows(tmp_path / "run.csv", [{"role": "sample", "compound": "A"} | row for row in rows])
        return cli("quantify", write_study(tmp_path, study, **SETTINGS | settings), "run.csv", "--json", *options).json

    return run


def once_a_day(sds):
    """Quantified QCs on three days, with no bias and these SDs by their nominals."""
    return [
        {"sample": f"QC{nominal}", "role": "qc", "day": day, "nominal": nominal, "compound": "A"}
        | {"concentration": nominal + (day - 2) * sd}
        for nominal, sd in sds.items()
        for day in (1, 2, 3)
    ]


@pytest.mark.parametrize("power", [0, 0.5, 1])
def test_the_uncertainty_follows_the_law_of_the_noise_between_the_levels(quantify, power):
    study = once_a_day({nominal: 0.05 * nominal**power for nominal in (6, 30, 100)})
    values = np.array([3, 6, 13, 14, 70, 100, 150])
    results = quantify(study, [{"sample": f"S{value}", "concentration": value} for value in values])["results"]
    sd = 0.05 * np.clip(values, 6, 100) ** power * np.maximum(1, values / 100)
    assert [result["expanded"] for result in results] == pytest.approx(stats.t.ppf(0.975, 2) * sd * np.sqrt(4 / 3))


def test_a_mean_of_two_days_has_the_prediction_interval_of_such_a_mean(quantify):
    rows = [{"sample": "S", "day": day, "concentration": 30} for day in (1, 2)]
    (mean,) = quantify(once_a_day({30: 2}), rows, "--average")["averages"]
    assert mean["expanded"] == pytest.approx(stats.t.ppf(0.975, 2) * 2 * np.sqrt(1 / 2 + 1 / 3))


def test_a_run_with_no_calibrators_takes_the_standing_budget_and_the_standing_lod(cli, quantify):
    study = with_day_effects(spiked() + spiked("qc", (2, 25, 125)), DRIFT)
    samples = [{"sample": "Middle", "area": 2500}, {"sample": "Trace", "area": 70}]
    alone = quantify(study, samples)
    calibrated = quantify(study, [*spiked(days=1, replicates=1, noise=0), *(row | {"day": 1} for row in samples)])
    (validated,) = cli("run", "study.yaml", "--json").json["analytes"]
    detection, level = validated["detection"], validated["levels"][1]
    assert detection["lod"] < 0.6 < 0.8 < detection["standing"]["lod"]
    assert level["standing"]["expanded"] > 3 * level["uncertainty"]["expanded"]
    for run, budget, limits, flag in (
        (alone, level["standing"], detection["standing"], "below_lod"),
        (calibrated, level["uncertainty"], detection, "below_loq"),
    ):
        middle, trace = run["results"]
        assert 100 * middle["expanded"] / middle["value"] == pytest.approx(budget["expanded"], rel=0.01)
        assert (run["analytes"][0]["lod"], trace["flag"]) == (limits["lod"], flag)
        assert [warning for warning in run["warnings"] if "leaves that out" in warning] == []
