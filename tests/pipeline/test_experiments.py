"""Matrix effect, recovery and stability, against sums by hand."""

from statistics import fmean, stdev

import pytest

from tests.studies import changed, spiked, validated, verdicts
from valcli.errors import InputError


def injections(role, areas, nominal=10, day=1, **more):
    names = "".join(str(value) for value in more.values())
    shared = {"role": role, "day": day, "nominal": nominal, "compound": "A", **more}
    return [{"sample": f"{role}{names}_{nominal}_{n}", "area": area} | shared for n, area in enumerate(areas)]


def test_each_ratio_uses_the_runs_that_hold_both_its_sets(tmp_path):
    rows = injections("neat", [1000, 1020]) + injections("post_spike", [800, 816])
    rows += injections("post_spike", [400, 420], day=2) + injections("pre_spike", [369, 369], day=2)
    result = validated(tmp_path, rows)
    assert (result.matrix[0].matrix_effect, result.matrix[0].recovery) == pytest.approx((80, 90))
    (pooled,) = (warning for warning in result.warnings if "No run holds" in warning)
    assert "the process efficiency compares different runs" in pooled


def test_sets_of_different_runs_are_pooled_with_a_warning(tmp_path):
    result = validated(tmp_path, injections("neat", [1000, 1000]) + injections("post_spike", [900, 900], day=2))
    assert result.matrix[0].matrix_effect == pytest.approx(90)
    assert sum("No run holds both the post_spike and the neat set" in warning for warning in result.warnings) == 1


def test_a_lot_is_held_against_its_own_neat_samples(tmp_path):
    lots = {"a": (1000, 900), "b": (500, 400), "c": (2000, 2100)}
    rows = [
        row
        for lot, areas in lots.items()
        for role, area in zip(("neat", "post_spike"), areas, strict=True)
        for row in injections(role, [area], lot=lot)
    ]
    (level,), effects = validated(tmp_path, rows).matrix, [0.9, 0.8, 1.05]
    assert (level.lots, level.lot_cv) == (3, pytest.approx(100 * stdev(effects) / fmean(effects)))


def test_a_lot_is_held_against_the_neat_samples_of_its_run(tmp_path):
    rows = injections("neat", [1000]) + injections("post_spike", [900], lot="a")
    rows += injections("neat", [500], day=2) + injections("post_spike", [450], day=2, lot="b")
    assert validated(tmp_path, rows).matrix[0].lot_cv == 0


def test_calibrators_that_are_the_neat_set_do_not_stand_in_for_recovery(tmp_path):
    rows = spiked(days=1, noise=0) + injections("post_spike", [700, 740])
    (level,) = validated(tmp_path, rows, matrix_sets={"neat": "calibrator"}).matrix
    assert (level.matrix_effect, level.recovery) == (pytest.approx(72), None)


def test_qcs_serve_as_the_set_spiked_before_extraction(tmp_path):
    rows = spiked(days=1, noise=0) + injections("post_spike", [1000, 1000]) + injections("qc", [640, 660])
    (level,) = validated(tmp_path, rows, matrix_sets={"pre_spike": "qc"}).matrix
    assert (level.recovery, level.before_extraction) == (pytest.approx(65), "qc")


def test_one_role_cannot_serve_as_two_sets(tmp_path):
    with pytest.raises(InputError, match="two sets"):
        validated(tmp_path, spiked(), matrix_sets={"neat": "calibrator", "pre_spike": "calibrator"})


def test_sets_that_were_weighed_apart_are_compared_for_each_unit_of_nominal(tmp_path):
    rows = injections("neat", [1000, 1000]) + injections("post_spike", [927, 927], nominal=10.3)
    assert validated(tmp_path, rows).matrix[0].matrix_effect == pytest.approx(90)


def stored(condition, areas, **more):
    return injections("stability", areas, condition=condition, **more)


def biases(result):
    return {(group.label, group.against): group.bias for group in result.stability}


def test_stability_against_time_0_or_else_the_runs_qcs(tmp_path):
    rows = spiked(days=2, noise=0) + stored("bench 0 h", [800, 800]) + stored("bench 24 h", [760, 760])
    rows += stored("frozen", [630, 630], day=2) + injections("qc", [900, 900], day=2) + injections("qc", [1000, 1000])
    result = validated(tmp_path, rows, stability={"against": "initial"})
    assert biases(result) == {
        ("bench 0 h", "itself"): None,
        ("bench 24 h", "time 0"): pytest.approx(-5),
        ("frozen", "QCs"): pytest.approx(-30),
    }
    assert verdicts(result, "stability") == ["pass", "fail"]
    assert result.stability_trends[0].slope == pytest.approx(-5 / 24)


def test_fresh_samples_at_time_0_are_the_start_of_every_condition(tmp_path):
    rows = stored("fresh", [500, 500], time=0) + stored("bench", [450, 450], time=6)
    result = validated(tmp_path, changed(rows, {}, nominal=""), stability={"against": "initial"})
    assert biases(result)["bench", "time 0"] == pytest.approx(-10)
    assert [group.mean for group in result.stability] == [None, None]


def test_stored_samples_with_no_nominal_are_told_the_key(tmp_path):
    rows = changed(stored("bench", [500, 500], time=0) + stored("bench", [450, 450], time=6), {}, nominal="")
    checks = [check for check in validated(tmp_path, rows).checks if check.id == "stability"]
    assert {check.verdict for check in checks} == {"not_run"}
    assert "against: initial" in checks[0].message
