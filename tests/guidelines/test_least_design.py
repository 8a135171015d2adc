"""A study of just a preset's least design passes, and one that is smaller in any way is incomplete."""

import pytest

LEAST = {
    "ich-m10": {"levels": 6, "days": 3, "qc_levels": 4, "qc_replicates": 5, "qc_days": 3},
    "asb-036": {"levels": 6, "days": 5, "qc_levels": 3, "qc_replicates": 3, "qc_days": 5},
    "sante-2021": {"levels": 5, "qc_levels": 2, "qc_replicates": 5},
}


def of_size(bench, levels, qc_levels, qc_replicates, days=1, qc_days=1):
    bench.calibrate(days=days, levels=(1, 2, 10, 20, 50, 100)[-levels:])
    for nominal in (3, 90, 40, 1)[:qc_levels]:
        bench.controls(nominal, [bench.scatter(2, qc_replicates)] * qc_days)
    return bench


@pytest.mark.parametrize("guideline", LEAST)
def test_the_least_design_passes(bench, guideline):
    assert of_size(bench, **LEAST[guideline]).judge(guideline).status == "pass"


@pytest.mark.parametrize(("guideline", "size"), [(name, size) for name, sizes in LEAST.items() for size in sizes])
def test_one_less_is_incomplete(bench, guideline, size):
    result = of_size(bench, **LEAST[guideline] | {size: LEAST[guideline][size] - 1}).judge(guideline)
    assert result.status == "incomplete"
    assert {check.id for check in result.checks if check.verdict == "incomplete"} == {"design"}


@pytest.mark.parametrize("guideline", ["alladio-2020", "eurachem"])
def test_some_presets_have_no_least_design(bench, guideline):
    assert of_size(bench, 3, 1, 2).verdict(guideline, "design") is None


def test_eurachem_judges_only_the_curve_until_the_spec_sets_limits(bench):
    bench.calibrate()
    bench.controls(10, [[40, 41]] * 3)
    assert {check.id for check in bench.judge("eurachem").checks} == {"calibration.fit"}
    assert bench.verdict("eurachem", "qc.bias", "acceptance: {bias: 40.5}") == "pass"
    assert bench.verdict("eurachem", "qc.bias", "acceptance: {bias: 40.4}") == "fail"


def test_figures_with_no_limit_are_incomplete_until_the_spec_sets_one(cli, bench):
    bench.controls(10, [[0] * 3], role="neat")
    bench.controls(10, [[-10] * 3], role="post_spike")
    assert bench.judge("eurachem", "acceptance: {matrix_effect: [80, 120]}").status == "pass"
    bench.judge("eurachem")
    run = cli("run", bench.folder / "study.yaml")
    assert (run.code, "limits under acceptance" in " ".join(run.stdout.split())) == (3, True)
