"""Each preset's rules for matrix effect and recovery, on their limit and just past it."""

import pytest


def with_sets(bench, effects, recovery=100):
    """One lot for each matrix effect."""
    bench.calibrate()
    bench.controls(10, [[0, 0, 0]], role="neat")
    for lot, effect in enumerate(effects):
        bench.inject("post_spike", 10, effect - 100, lot=f"P{lot}")
        bench.inject("pre_spike", 10, effect * recovery / 100 - 100, lot=f"P{lot}")
    return bench


@pytest.mark.parametrize(
    ("guideline", "on", "past", "verdict"),
    [
        ("alladio-2020", 85, 84.9, "fail"),
        ("alladio-2020", 115, 115.1, "fail"),
        ("asb-036", 75, 74.9, "incomplete"),
        ("asb-036", 125, 125.1, "incomplete"),
        ("sante-2021", 80, 79.9, "warn"),
        ("sante-2021", 120, 120.1, "warn"),
    ],
)
@pytest.mark.parametrize("is_past", [False, True])
def test_matrix_effect(bench, guideline, on, past, verdict, is_past):
    with_sets(bench, [past if is_past else on] * 3)
    assert bench.verdict(guideline, "matrix_effect") == (verdict if is_past else "pass")


@pytest.mark.parametrize(("cv", "verdict"), [(20, "pass"), (20.1, "incomplete")])
def test_asb_cv_between_lots(bench, cv, verdict):
    with_sets(bench, [100 + error for error in bench.scatter(cv, 10)])
    assert bench.verdict("asb-036", "matrix_effect") == verdict


@pytest.mark.parametrize(("recovery", "verdict"), [(85, "pass"), (84.9, "fail"), (115, "pass"), (115.1, "fail")])
def test_alladio_recovery(bench, recovery, verdict):
    assert with_sets(bench, [90] * 3, recovery).verdict("alladio-2020", "recovery") == verdict


@pytest.mark.parametrize("guideline", ["ich-m10", "asb-036", "sante-2021"])
def test_recovery_is_reported_only(bench, guideline):
    assert with_sets(bench, [100] * 3, 30).verdict(guideline, "recovery") is None
    assert bench.judge(guideline).matrix[0].recovery == pytest.approx(30)


def with_lots(bench, last_lot, lots=6):
    bench.calibrate()
    for lot in range(lots):
        for nominal in (2, 100):
            bench.controls(nominal, [last_lot if (lot, nominal) == (lots - 1, 2) else [-1, 0, 1]], lot=f"P{lot}")
    return bench


@pytest.mark.parametrize(("bias", "verdict"), [(15, "pass"), (15.1, "fail"), (-15, "pass"), (-15.1, "fail")])
def test_ich_bias_in_each_lot(bench, bias, verdict):
    assert with_lots(bench, [bias] * 3).verdict("ich-m10", "matrix_effect") == verdict


@pytest.mark.parametrize(("cv", "verdict"), [(15, "pass"), (15.1, "fail")])
def test_ich_cv_in_each_lot(bench, cv, verdict):
    assert with_lots(bench, bench.scatter(cv)).verdict("ich-m10", "matrix_effect") == verdict


@pytest.mark.parametrize(("lots", "verdict"), [(6, "pass"), (5, "incomplete")])
def test_ich_needs_six_lots(bench, lots, verdict):
    assert with_lots(bench, [0, 0, 0], lots).verdict("ich-m10", "matrix_effect") == verdict


def test_ich_lots_with_one_qc_each_have_no_cv_and_do_not_pass(bench):
    bench.calibrate()
    for lot in range(6):
        bench.inject("qc", 2, lot=f"P{lot}")
    assert bench.verdict("ich-m10", "matrix_effect", "require: [matrix_effect]") == "incomplete"


def test_ich_does_not_judge_ion_suppression_itself(bench):
    assert with_sets(bench, [40] * 3).verdict("ich-m10", "matrix_effect") == "not_run"
