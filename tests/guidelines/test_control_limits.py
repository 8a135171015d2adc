"""Each preset's rules for QCs, stability and dilution, on their limit and just past it."""

import pytest

LOWEST, HIGHER = 1, 50


def with_qcs(bench, level, errors_by_day):
    bench.calibrate(days=len(errors_by_day))
    for nominal in (LOWEST, HIGHER):
        bench.controls(nominal, errors_by_day if nominal == level else [[0, 0]] * len(errors_by_day))
    return bench


def each_side(*rules):
    """For (..., limit): a pass on the limit, and a failure a tenth past it."""
    return [
        (*rule[:-1], rule[-1] + step * (1 if rule[-1] > 0 else -1), verdict)
        for rule in rules
        for step, verdict in ((0, "pass"), (0.1, "fail"))
    ]


@pytest.mark.parametrize(
    ("guideline", "level", "bias", "verdict"),
    [
        *(("alladio-2020", HIGHER, *case) for case in [(15, "pass"), (15.1, "warn"), (-20, "warn"), (-20.1, "fail")]),
        *each_side(
            ("ich-m10", HIGHER, 15), ("ich-m10", HIGHER, -15), ("ich-m10", LOWEST, 20), ("ich-m10", LOWEST, -20)
        ),
        *each_side(("asb-036", HIGHER, 20), ("asb-036", LOWEST, -20)),
        *each_side(("sante-2021", HIGHER, 20), ("sante-2021", HIGHER, -30)),
    ],
)
def test_qc_bias(bench, guideline, level, bias, verdict):
    assert with_qcs(bench, level, [[bias - 1, bias + 1]] * 3).verdict(guideline, "qc.bias") == verdict


@pytest.mark.parametrize(
    ("guideline", "level", "bias", "verdict"),
    [
        *(("ich-m10", *case) for case in [(HIGHER, 15, "pass"), (HIGHER, 15.1, "warn"), (LOWEST, 20, "pass")]),
        ("asb-036", HIGHER, 30, "warn"),
    ],
)
def test_qc_bias_of_a_single_run(bench, guideline, level, bias, verdict):
    assert with_qcs(bench, level, [[0, 0], [bias, bias], [0, 0]]).verdict(guideline, "qc.bias") == verdict


@pytest.mark.parametrize(
    ("guideline", "level", "cv", "verdict"),
    each_side(
        ("alladio-2020", LOWEST, 15),
        ("ich-m10", HIGHER, 15),
        ("ich-m10", LOWEST, 20),
        ("asb-036", HIGHER, 20),
        ("sante-2021", HIGHER, 20),
    ),
)
def test_repeatability(bench, guideline, level, cv, verdict):
    assert with_qcs(bench, level, [bench.scatter(cv)] * 3).verdict(guideline, "qc.repeatability") == verdict


@pytest.mark.parametrize(("guideline", "cv", "verdict"), [*each_side(("asb-036", 20)), ("sante-2021", 20.1, "warn")])
def test_only_asb_counts_the_worst_run(bench, guideline, cv, verdict):
    runs = [bench.scatter(2), bench.scatter(cv), bench.scatter(2)]
    assert with_qcs(bench, HIGHER, runs).verdict(guideline, "qc.repeatability") == verdict


@pytest.mark.parametrize(("guideline", "rsd", "verdict"), each_side(("alladio-2020", 15), ("sante-2021", 20)))
def test_intermediate_precision(bench, guideline, rsd, verdict):
    runs = [[error] * 3 for error in bench.scatter(rsd)]  # with no scatter within days, it is the SD of their means
    assert with_qcs(bench, HIGHER, runs).verdict(guideline, "qc.intermediate") == verdict


@pytest.mark.parametrize(
    ("guideline", "level", "cv", "verdict"),
    each_side(("ich-m10", HIGHER, 15), ("ich-m10", LOWEST, 20), ("asb-036", HIGHER, 20)),
)
def test_between_runs_is_the_plain_cv_of_all_results(bench, guideline, level, cv, verdict):
    errors = bench.scatter(cv, 9)  # the variance components give more than this
    runs = [errors[:3], errors[3:6], errors[6:]]
    assert with_qcs(bench, level, runs).verdict(guideline, "qc.intermediate") == verdict


@pytest.mark.parametrize(("expanded", "verdict"), each_side((50,)))
def test_sante_expanded_uncertainty(bench, expanded, verdict):
    bias = 100 / (1 + expanded / 100 / 2) - 100  # bias alone: U = 2 |bias|, in % of the mean
    assert with_qcs(bench, HIGHER, [[bias] * 3] * 3).verdict("sante-2021", "uncertainty") == verdict


@pytest.mark.parametrize(
    ("check", "nominal", "columns"),
    [("stability", LOWEST, {"condition": "freeze-thaw"}), ("dilution", 500, {"dilution": 10})],
)
@pytest.mark.parametrize(
    ("guideline", "bias", "verdict"),
    [
        *(("alladio-2020", *case) for case in [(-15, "pass"), (-15.1, "warn"), (20, "warn"), (20.1, "fail")]),
        *each_side(("ich-m10", 15), ("ich-m10", -15), ("asb-036", 20), ("asb-036", -20)),
        ("sante-2021", -60, None),
    ],
)
def test_stability_and_dilution_bias(bench, check, nominal, columns, guideline, bias, verdict):
    bench.calibrate()
    bench.controls(nominal, [[bias - 1, bias, bias + 1]], role=check, **columns)
    assert bench.verdict(guideline, check) == verdict


@pytest.mark.parametrize(
    ("guideline", "cv", "verdict"), each_side(("alladio-2020", 15), ("ich-m10", 15), ("asb-036", 20))
)
def test_dilution_cv(bench, guideline, cv, verdict):
    bench.calibrate()
    bench.controls(500, [bench.scatter(cv, 5)], role="dilution", dilution=10)
    assert bench.verdict(guideline, "dilution") == verdict


def test_storage_conditions_do_not_make_up_for_each_other(bench):
    bench.calibrate()
    for condition, bias in (("bench top", 16), ("frozen", -16)):
        bench.controls(HIGHER, [[bias] * 3], role="stability", condition=condition)
    assert bench.verdict("ich-m10", "stability") == "fail"


@pytest.mark.parametrize(("check", "error", "verdict"), each_side(("qc.bias", 15), ("qc.repeatability", 15)))
def test_qcs_in_lots_do_not_hide_the_other_qcs(bench, check, error, verdict):
    with_qcs(bench, HIGHER, [[error] * 3] * 3 if check == "qc.bias" else [bench.scatter(error)] * 3)
    for lot in range(6):
        bench.controls(HIGHER, [[-1, 0, 1]], lot=f"P{lot}")
    assert bench.verdict("ich-m10", check) == verdict
    level = bench.judge("ich-m10").levels[1]
    assert (level.n, level.bias if check == "qc.bias" else level.rsd_r) == (9, pytest.approx(error))
