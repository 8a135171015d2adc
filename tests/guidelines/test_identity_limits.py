"""Each preset's rules for blanks, ion ratios and retention times, on their limit and just past it."""

import pytest

blanks = pytest.mark.parametrize(("role", "check"), [("blank", "selectivity"), ("carryover", "carryover")])
LOWEST_AREA = STANDARD_AREA = 1000


@blanks
@pytest.mark.parametrize(("sn", "verdict"), [(2.99, "pass"), (3, "pass"), (3.01, "fail")])
def test_alladio_signal_to_noise(bench, role, check, sn, verdict):
    bench.calibrate()
    bench.inject(role, None, area=900, sn=sn)
    assert bench.verdict("alladio-2020", check) == verdict


@blanks
@pytest.mark.parametrize(
    ("guideline", "more", "percent", "verdict"),
    [
        ("alladio-2020", "", 20, "pass"),  # with no S/N in the export
        ("alladio-2020", "", 20.1, "fail"),
        ("ich-m10", "", 20, "pass"),
        ("ich-m10", "", 20.1, "fail"),
        ("sante-2021", "", 30, "pass"),
        ("sante-2021", "", 30.1, "fail"),
        ("sante-2021", "acceptance: {reporting_limit: 2}", 60, "pass"),
        ("sante-2021", "acceptance: {reporting_limit: 2}", 60.1, "fail"),
        ("asb-036", "", 100, "pass"),
        ("asb-036", "", 100.1, "fail"),
        ("asb-036", "acceptance: {blank_area: 10}", 10, "pass"),
        ("asb-036", "acceptance: {blank_area: 10}", 10.1, "fail"),
    ],
)
def test_area_against_the_lowest_calibrator(bench, role, check, guideline, more, percent, verdict):
    bench.calibrate()
    bench.inject(role, None, area=LOWEST_AREA * percent / 100)
    assert bench.verdict(guideline, check, more) == verdict


@pytest.mark.parametrize(("limit", "verdict"), [("10", "fail"), ("null", None)])
def test_a_signal_to_noise_limit_leaves_the_area_rule_in_force(bench, limit, verdict):
    bench.calibrate()
    bench.inject("blank", None, area=300, sn=1)
    assert bench.verdict("ich-m10", "selectivity", f"acceptance: {{signal_to_noise: {limit}}}") == verdict


def test_ich_goes_by_area_whatever_the_signal_to_noise(bench):
    bench.calibrate()
    bench.inject("blank", None, area=100, sn=50)
    bench.inject("carryover", None, area=300, sn=1)
    assert (bench.verdict("ich-m10", "selectivity"), bench.verdict("ich-m10", "carryover")) == ("pass", "fail")


@blanks
@pytest.mark.parametrize(("percent", "verdict"), [(5, "pass"), (5.1, "fail"), (100, "pass")])  # 100: a zero sample
def test_ich_internal_standard_in_a_blank(bench, role, check, percent, verdict):
    bench.calibrate()
    bench.inject(role, None, is_area=STANDARD_AREA * percent / 100)
    assert bench.verdict("ich-m10", check) == verdict


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("guideline", "deviation", "verdict"),
    [
        ("alladio-2020", 20, "pass"),
        ("alladio-2020", 20.1, "fail"),
        ("sante-2021", 30, "pass"),
        ("sante-2021", 30.1, "fail"),
        ("ich-m10", 60, None),
        ("asb-036", 60, None),
    ],
)
def test_ion_ratio(bench, sign, guideline, deviation, verdict):
    bench.calibrate()
    bench.inject("qc", 10, ion_ratio_1=50 * (1 + sign * deviation / 100))
    assert bench.verdict(guideline, "ion_ratio") == verdict


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("guideline", "minutes", "verdict"),
    [
        ("alladio-2020", 0.05, "pass"),  # 1% of 5 min
        ("alladio-2020", 0.051, "fail"),
        ("sante-2021", 0.1, "pass"),
        ("sante-2021", 0.101, "fail"),
        ("ich-m10", 1, None),
        ("asb-036", 1, None),
    ],
)
def test_retention_time(bench, sign, guideline, minutes, verdict):
    bench.calibrate()
    bench.inject("qc", 10, rt=5 + sign * minutes)
    assert bench.verdict(guideline, "retention_time") == verdict
