"""What must not pass in silence, and what must: a sound run gets no warning."""

import math

import pytest

from tests.routine.runs import QC_LEVELS, exact, of_role, qc, quantified, study_rows, unknown, values
from tests.studies import LEVELS, changed, spiked, without, write_study
from valcli import quantify

SCIEX = "Sample Name\tSample Type\tComponent Name\tActual Concentration\tCalculated Concentration\n"


def a_run(slope=100):
    rows = [*exact(days=1, replicates=1), qc(100), unknown(3000, day=1)]
    return changed(rows, {}, area=lambda area: area * slope / 100)


def warned(result, words):
    return [warning for warning in result.warnings if words in warning]


@pytest.mark.parametrize(
    ("slope", "window", "warns"), [(110, None, False), (85, None, False), (130, None, True), (110, 3, True)]
)
def test_a_run_with_its_own_curve_is_warned_only_of_a_large_change(tmp_path, slope, window, warns):
    calibration = {"model": "linear", "weight": "1/x^2", "window": window}
    result = quantified(tmp_path, a_run(slope), spiked() + spiked("qc", QC_LEVELS), calibration=calibration)
    assert result.analytes[0].response_changed
    assert len(result.warnings) == len(warned(result, "has changed")) == warns


@pytest.mark.parametrize("words", ["??", "#DIV/0!", "Out of range"])
def test_words_in_place_of_a_result_show_no_clean_sample(tmp_path, words):
    (tmp_path / "run.txt").write_text(f"{SCIEX}QC\tQuality Control\tA\t25\t25\nS\tUnknown\tA\tN/A\t{words}\n")
    result = quantify(write_study(tmp_path, study_rows()), tmp_path / "run.txt")
    assert [(each.flag, each.holds) for each in of_role(result)] == [("not_quantified", ("no result",))]


@pytest.mark.parametrize(("nominal", "holds"), [(0.025, ("unit in doubt",)), (25, ()), (25000, ("unit in doubt",))])
def test_qcs_far_outside_the_range_give_away_another_unit(tmp_path, nominal, holds):
    rows = [qc(100, nominal, area=None, concentration=nominal), unknown(None, day=1, concentration=nominal)]
    assert of_role(quantified(tmp_path, rows))[0].holds == holds


def test_more_internal_standard_is_expected_to_give_a_larger_peak(tmp_path):
    usual = changed(a_run()[:-1], {}, is_area=1, is_amount=50)
    rows = [unknown(3000, name, day=1, is_area=area, is_amount=150) for name, area in (("sound", 3), ("weak", 1))]
    result = quantified(tmp_path, usual + rows, changed(study_rows(), {}, is_area=1))
    assert values(result) == pytest.approx([30, 90])
    assert [each.cautions for each in of_role(result)] == [(), ("internal standard",)]


def test_an_amount_in_another_unit_and_a_missing_one_get_a_caution(tmp_path):
    rows = [unknown(3000, f"S{n}", amount=amount) for n, amount in enumerate((2.1, 1.9, 2000, None))]
    result = quantified(tmp_path, rows, preparation={"unit": "ng/g", "volume": 1, "amount": 2})
    assert [each.cautions for each in result.results] == [(), (), ("amount",), ("no amount",)]


def test_a_dilution_that_the_whole_study_had_does_not_raise_the_limits_again(tmp_path):
    def diluted(rows):
        return changed(rows, {}, dilution=5, area=lambda area: area / 5)

    rows = [unknown(300, "low"), unknown(3000, "mid"), unknown(150, "under")]
    plain, result = quantified(tmp_path, rows), quantified(tmp_path, diluted(rows), diluted(study_rows()))
    assert [(each.flag, each.loq) for each in result.results] == [(None, 2), (None, 2), ("below_loq", 2)]
    assert values(result) == pytest.approx([3, 30, 1.5])
    assert [each.expanded for each in result.results] == pytest.approx([each.expanded for each in plain.results])


def test_a_name_that_tells_of_a_dilution_is_not_passed_over(tmp_path):
    diluted, others = ["S1 1:10", "S2_10x", "S3 dil", "S4-DF20"], ["Diltiazem", "Box10", "S5 11:30", "24X117", "P_x2"]
    rows = [unknown(3000, name) for name in diluted + others] + [unknown(3000, "S6 10x", dilution=10)]
    (warning,) = warned(quantified(tmp_path, rows), "undiluted")
    assert f": {', '.join(diluted)}. " in warning


@pytest.mark.parametrize(("area", "warns"), [(39, False), (41, True)])
def test_a_blank_with_no_internal_standard_is_judged_by_its_area(tmp_path, area, warns):
    rows = [*changed(a_run(), {}, is_area=1), unknown(area, "After top", day=1, role="carryover")]
    result = quantified(tmp_path, rows, changed(study_rows(), {}, is_area=1))
    assert len(warned(result, "After top")) == warns


@pytest.mark.parametrize("error", [0.18, 0.19])
def test_a_runs_curve_is_held_to_the_relative_standard_error(tmp_path, error):
    # Each level lies off the line by +error and by -error, so the fit is the line itself.
    pairs = a_run(100 * (1 + error))[:-2] + a_run(100 * (1 - error))[:-2]
    pairs = [row | {"sample": f"C{n}"} for n, row in enumerate(pairs)]
    rse = 100 * error * math.sqrt(2 * len(LEVELS) / (2 * len(LEVELS) - 2))
    result = quantified(tmp_path, pairs + a_run()[-2:], guideline="epa-8000")
    assert of_role(result)[0].holds == (("curve failed",) if rse > 20 else ())


def test_a_qc_that_agrees_with_the_export_is_not_named_with_the_unknowns_that_do_not(tmp_path):
    rows = [qc(100, concentration=25), *(unknown(3000, f"S{n}", day=1, concentration=60) for n in range(4))]
    result = quantified(tmp_path, [*rows, unknown(3000, "T", day=1, concentration=30)])
    (warning,) = warned(result, "export's own result")
    assert "QC" not in warning
    assert "T (A: the export has 30.0 and valcli 30.0, though in the rest of the run their ratio is 2.00)" in warning


@pytest.mark.parametrize("apart", [False, True])
def test_two_whole_exports_of_one_day_are_not_pooled_in_silence(tmp_path, apart):
    runs = {name: without(a_run(slope), "day") for name, slope in (("a.csv", 100), ("b.csv", 90))}
    runs = {name: changed(rows, {}, acquired=f"2026-05-04 {8 + n}:00") for n, (name, rows) in enumerate(runs.items())}
    result = quantified(tmp_path, runs, options={"day_per_file": apart})
    assert values(result) == pytest.approx([30, 30] if apart else [3000 / 95, 2700 / 95])
    assert len(warned(result, "make one curve")) == (not apart)


def test_a_concentration_beside_a_bound_is_the_limit_and_no_result(tmp_path):
    rows = [unknown(None, bound, concentration=20, bound=bound) for bound in ("below", "above")]
    result = quantified(tmp_path, rows)
    assert [(each.value, each.reported) for each in result.results] == [(None, "< LOQ"), (None, "above range")]


def test_sound_top_calibrators_outlast_the_one_that_bent_the_parabola_away_from_them(tmp_path):
    def signal(x):
        return 700 * x - 1.2 * x**2

    levels = (0.5, 1, 5, 10, 25, 80, 160, 200)
    run = changed(exact(levels=levels, days=1, replicates=1, signal=signal), {"nominal": 10}, area=1.5 * signal(10))
    calibration = {"model": "quadratic", "weight": "1/x^2", "reject": True}
    study = spiked(levels=levels, signal=signal)
    result = quantified(tmp_path, [*run, unknown(signal(30), day=1)], study, calibration=calibration)
    assert result.analytes[0].curves[0].rejected == ["calibrator4_1"]
    assert values(result) == pytest.approx([30])
