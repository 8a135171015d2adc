"""A few of the rates of docs/error-rates.md, on seeded simulated studies. The bounds allow for their small count."""

import importlib
from pathlib import Path

import numpy as np
import pytest

REPOSITORY = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def benchmark():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(REPOSITORY / "benchmarks")
        return importlib.import_module("error_rates")


def rates(simulate, setting, studies):
    """Each event's rate in %, as published and by run."""
    published, by_run = (simulate(setting, way, studies, np.random.default_rng(1)) for way in ("published", "by-run"))
    return {event: (100 * published[event].mean(), 100 * by_run[event].mean()) for event in by_run}


def test_intervals_and_limits_hold_when_days_differ(benchmark):
    found = rates(benchmark.simulate, benchmark.Setting(3, 3, "constant", bent=False, day_effect=4), 500)
    for use in ("between levels", "corrected", "no QCs", "standing curve"):
        published, by_run = found[f"uncertainty, {use}"]
        assert published < 92 <= by_run <= 98, use
    published, by_run = found["blank, standing curve"]
    assert 2 <= by_run <= 8 < published


def test_single_curves_of_five_days_that_differ_show_a_bend(benchmark):
    setting = benchmark.Setting(5, 1, "proportional", bent=True, day_effect=4)
    published, by_run = rates(benchmark.simulate, setting, 100)["called bent"]
    assert published < 50 < 75 < by_run


def test_a_sound_method_seldom_fails(benchmark):
    published, by_run = rates(benchmark.simulate_verdicts, benchmark.MethodSetting(3, 3, cv=8, bias=0), 200)["fails"]
    assert by_run <= 7 < 30 < published


def test_a_mix_at_its_limit_seldom_passes_the_screen_by_pairs(benchmark):
    published, by_run = rates(benchmark.simulate_mixes, benchmark.MixSetting("pairs", -10, day_effect=2), 1000)[
        "passes"
    ]
    assert 3 <= by_run <= 7 < 20 < published


def test_the_manual_has_the_rows_that_the_benchmark_prints(benchmark):
    first = {}
    for position, setting in enumerate(benchmark.SETTINGS):
        first.setdefault(type(setting), position)
    events = {kind: benchmark.measure(position, "by-run", 2, 1) for kind, position in first.items()}
    counts = {(setting, way): events[type(setting)] for setting in benchmark.SETTINGS for way in benchmark.STATISTICS}
    manual = (REPOSITORY / "docs" / "error-rates.md").read_text(encoding="utf-8").partition("## The figures")[2]
    assert labels(manual.partition("## Method")[0].splitlines()) == labels(benchmark.tables(counts))


def labels(lines):
    return [line.split("|")[1] for line in lines if line.startswith("| ")]
