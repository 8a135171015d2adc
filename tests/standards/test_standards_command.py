"""The expected numbers are the poster's, scipy's, or worked out from the responses given."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest
import yaml
from scipy import stats

POSTER = Path(__file__).parents[2] / "specs" / "standards.yaml"
STEADY = [100, 101, 99, 100.5, 99.5]


@pytest.fixture
def compare(cli, tmp_path):
    def run(rows, headings="sample,compound,area", top=None, options=("--json",), **standards):
        (tmp_path / "peaks.csv").write_text("\n".join([headings, *(",".join(map(str, row)) for row in rows)]) + "\n")
        spec = {"data": "peaks.csv", **(top or {}), "standards": {"reference": "NEW*", "test": "OLD*"} | standards}
        (tmp_path / "mixes.yaml").write_text(yaml.safe_dump(spec))
        return cli("standards", "mixes.yaml", *options)

    return run


def peaks(name, new, old):
    mixes = {"NEW": new, "OLD": old}
    return [(f"{mix}_{n}", name, area) for mix, areas in mixes.items() for n, area in enumerate(areas, 1)]


def scaled(factor):
    return [factor * area for area in STEADY]


def test_the_verdicts_of_the_poster(cli, tmp_path):
    outcome = cli("standards", POSTER, "--json")
    analytes = outcome.json["analytes"]
    assert (outcome.code, outcome.json["format"], outcome.json["status"]) == (1, 1, "fail")
    assert [each["status"] for each in analytes] == ["pass", "pass", "fail", "pass", "fail"]
    assert [each["difference"] for each in analytes] == pytest.approx([-5, -8, -8, -9, -11], abs=1e-4)
    assert [each["test"]["cv"] for each in analytes] == pytest.approx([1.9, 1.5, 5.5, 0.8, 7.5], abs=1e-3)
    assert [analytes[at]["finding"] for at in (2, 4)] == ["too_noisy", "probably_differ"]
    for each in analytes:
        boundary = each["cv_at_no_difference"] * (1 - abs(each["difference"]) / 10)
        assert (each["pooled_cv"] < boundary) == (each["status"] == "pass")
    needed, cv = analytes[2]["injections_needed"], analytes[2]["pooled_cv"]
    assert [stats.t.ppf(0.95, 2 * n - 2) * cv * (2 / n) ** 0.5 < 2 for n in (needed - 1, needed)] == [False, True]
    assert "CV against difference" in (tmp_path / "standards-report" / "report.html").read_text(encoding="utf-8")
    assert openpyxl.load_workbook(tmp_path / "standards-report" / "report.xlsx")["Responses"].max_row > 50


@pytest.mark.parametrize(("more", "code"), [(0, 0), (-1e-6, 1)])
def test_an_interval_that_ends_on_the_limit_passes(compare, more, code):
    edge = float(-stats.ttest_ind(scaled(0.95), STEADY).confidence_interval(0.9).low)
    assert compare(peaks("A", STEADY, scaled(0.95)), limit=edge + more).code == code


def test_each_failure_has_its_cause(compare):
    rows = peaks("Down", STEADY, scaled(0.8)) + peaks("Up", STEADY, scaled(1.2)) + peaks("Gone", STEADY, ["n.d."] * 5)
    rows += peaks("Once", STEADY, [100, 0, "", "", ""]) + peaks("Never", [""] * 5, [""] * 5)
    result = compare(rows).json
    assert [(each["name"], each["status"], each["finding"]) for each in result["analytes"]] == [
        ("Down", "fail", "differ"),
        ("Up", "fail", "differ"),
        ("Gone", "fail", "not_detected"),
        ("Once", "incomplete", "too_few"),
    ]
    assert "no peak in either mix: Never" in result["warnings"][0]
    assert compare(rows, analytes=["once"]).code == 3
    assert compare(rows, analytes={"Down": {"limit": 25}}).code == 0


@pytest.mark.parametrize("measure", ["area", "height", "response"])
@pytest.mark.parametrize("at_top", [False, True])
def test_an_internal_standard_takes_out_the_drift(compare, measure, at_top):
    rows = peaks("A", STEADY, scaled(0.7)) + peaks("TPP", [50] * 5, [35] * 4 + [""])
    setting = {"internal_standard": "tpp"}
    result = compare(rows, f"sample,compound,{measure}", **({"top": setting} if at_top else setting)).json
    (analyte,) = result["analytes"]
    assert (analyte["status"], analyte["df"], analyte["internal_standard"]) == ("pass", 7, "TPP")
    assert analyte["difference"] == pytest.approx(np.mean(STEADY[:4]) - 100)
    assert "(TPP) has no peak in OLD_5" in result["warnings"][0]


@pytest.mark.parametrize(("setting", "difference"), [(None, 0), ("none", -30)])
def test_the_exports_own_standard_applies_unless_the_spec_opts_out(compare, setting, difference):
    rows = [(*row, 50 if row[0] < "O" else 35) for row in peaks("A", STEADY, scaled(0.7))]
    result = compare(rows, "sample,compound,area,is_area", internal_standard=setting).json
    assert result["analytes"][0]["difference"] == pytest.approx(difference)


@pytest.mark.parametrize("days_from", ["column", "pattern", "times"])
def test_pairs_follow_the_posters_equation_4(compare, days_from):
    random = np.random.default_rng(1)
    mixes = {mix: random.normal(mean, 3, size=(10, 2)) for mix, mean in (("NEW", 100), ("OLD", 96))}
    rows = [
        (f"{mix}_{day}_{end}", "A", pairs[day, end], day + 1, f"2024-{month:02}-{day + 1:02}T{9 + end:02}:00:00")
        for end in (0, 1)
        for month, (mix, pairs) in enumerate(mixes.items(), 1)
        for day in range(10)
    ]
    extra = {"column": "day,note", "pattern": "note,comment", "times": "note,acquired"}[days_from]
    patterns = {"reference": "NEW_{day}_*", "test": "OLD_{day}_*"} if days_from == "pattern" else {}
    result = compare(rows, f"sample,compound,area,{extra}", method="pairs", **patterns).json
    sds = [np.mean(np.ptp(pairs, axis=1) / pairs.mean(axis=1)) / 1.128 * pairs.mean() for pairs in mixes.values()]
    margin = stats.t.ppf(0.95, 20) * np.sqrt(np.mean(np.square(sds)) * 2 / 20)
    new, old = (pairs.mean() for pairs in mixes.values())
    (analyte,) = result["analytes"]
    assert (analyte["df"], analyte["lower"]) == pytest.approx((20, 100 * (old - new - margin) / new))
    assert result["warnings"] == []


def test_an_exclusion_is_applied_and_listed(compare):
    rows = peaks("A", STEADY, [*STEADY[:4], 20]) + peaks("B", STEADY, STEADY)
    result = compare(rows, exclude={"sample": "OLD_5", "analyte": "a", "reason": "split peak"}).json
    assert [(each["status"], each["df"]) for each in result["analytes"]] == [("pass", 7), ("pass", 8)]
    assert result["exclusions"] == [{"sample": "OLD_5", "day": 1, "analyte": "A", "reason": "split peak"}]
    assert ["in blocks" in warning for warning in result["warnings"]] == [True]


def test_hundreds_of_analytes_give_a_short_summary(compare):
    rows = [row for n in range(300) for row in peaks(f"Pesticide with a long name {n}", STEADY, scaled(1 - n / 2000))]
    lines = compare(rows, options=("--reports", "html")).stdout.splitlines()
    assert len(lines) < 90
    assert max(map(len, lines)) <= 80


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"test": "AGED*"}, 'The pattern "AGED*" matches no injection'),
        ({"test": "OLD_1"}, "a single injection (OLD_1)"),
        ({"test": "*_*"}, "matches both"),
        ({"analytes": ["Atrazin"]}, 'Did you mean "Atrazine"'),
        ({"internal_standard": "TPP"}, 'no compound "TPP"'),
        ({"internal_standard": "Atrazine", "analytes": "Atrazine"}, "its own internal standard"),
        ({"method": "pairs"}, "two injections on each of several days"),
        ({"method": "t-test"}, "not a known choice"),
        ({"measure": "height"}, "No analyte has height"),
        ({"limit": 0}, "greater than 0"),
        ({"exclude": {"sample": "OLD_9", "reason": "dry"}}, "matches no injection of either mix"),
    ],
)
def test_bad_input_is_refused_with_its_cause(compare, tmp_path, settings, cause):
    outcome = compare(peaks("Atrazine", STEADY, STEADY), **settings)
    assert (outcome.code, outcome.stdout) == (2, "")
    assert cause in outcome.stderr
    assert not (tmp_path / "mixes-report").exists()
