"""Designs that laboratories have and the papers lack. The data are exact, so each figure is known beforehand."""

from datetime import datetime, timedelta

import pytest

from tests.studies import LEVELS, beside, changed, spiked, studied, validated, with_day_effects, without
from valcli.errors import InputError
from valcli.pipeline.validation.validate import validate

LINE = {"model": "linear", "weight": "1/x^2"}
FROM_THE_START = {"against": "initial"}


def exact(role, share=1.0, levels=(10,), days=1, replicates=3, **more):
    return spiked(role, levels, days, replicates, lambda nominal: 100 * share * nominal, noise=0, **more)


def warned(result, words):
    return [warning for warning in result.warnings if words in warning]


def weighed(rows, factors):
    def scaled(row):
        return row | {column: row[column] * factors[row["day"] - 1] for column in ("nominal", "area")}

    return list(map(scaled, rows))


def test_sets_in_unequal_numbers_do_not_carry_their_runs_sensitivity_into_the_ratio(tmp_path):
    first = exact("neat") + exact("post_spike", 0.8, replicates=1)
    second = exact("neat", 2, replicates=1, day=2) + exact("post_spike", 1.6, day=2)
    (level,) = validated(tmp_path, first + second).matrix
    assert (level.matrix_effect, level.matrix_effect_sd) == pytest.approx((80, 0))


def test_runs_that_hold_the_sets_alike_give_the_ratio_of_the_means(tmp_path):
    rows = exact("neat") + exact("post_spike", 0.7) + exact("neat", 2, day=2) + exact("post_spike", 1.8, day=2)
    (level,) = validated(tmp_path, rows).matrix
    assert level.matrix_effect == pytest.approx(100 * (0.7 + 1.8) / (1 + 2))
    assert level.matrix_effect_sd == pytest.approx(level.matrix_effect * (0.06 / 5) ** 0.5 / 0.8)


@pytest.mark.parametrize(
    ("rows", "spec", "words"),
    [
        (exact("neat") + exact("post_spike", levels=(11,)), {}, "share no level: 11 against 10"),
        (exact("post_spike") + exact("pre_spike", dilution=2), {}, "do not apply the dilution of pre_spike1_1"),
        (spiked(), {"matrix_sets": {"neat": "calibrator"}}, "nothing to compare with"),
        (without(exact("qc", levels=(3, 30)), "nominal"), {}, "count as one level"),
        (exact("stability", time=24), {"stability": FROM_THE_START}, "There is no start"),
        (spiked(), {"detection": {"method": "mdl"}}, "There is no LOD by the method mdl"),
    ],
)
def test_a_design_that_cannot_give_its_figure_says_so(tmp_path, rows, spec, words):
    assert len(warned(validated(tmp_path, rows, **spec), words)) == 1


def test_sound_sets_get_no_warning(tmp_path):
    rows = exact("neat", dilution=2) + exact("post_spike", dilution=2) + exact("pre_spike", dilution=2)
    assert validated(tmp_path, without(rows, "nominal")).warnings == []


@pytest.mark.parametrize(
    "storages",
    [
        [{"condition": "bench", "time": time} for time in ("0 h", "24 h", "48 h")],
        [{"time": time} for time in ("T0", "T24", "T48")],
        [{"condition": condition} for condition in ("T0", "FT1", "FT3")],
        [{"condition": "freezer", "time": time} for time in ("initial", "1 week", "1 month")],
    ],
)
def test_times_of_storage_in_words(tmp_path, storages):
    rows = [
        row | {"sample": f"{share} {row['sample']}"}
        for share, storage in zip((1, 0.9, 0.7), storages, strict=True)
        for row in exact("stability", share, **storage)
    ]
    groups = validated(tmp_path, rows, stability=FROM_THE_START).stability
    assert [group.bias for group in groups] == [None, pytest.approx(-10), pytest.approx(-30)]


def test_stored_samples_are_held_against_the_fresh_ones_of_their_own_run(tmp_path):
    def stored(day, time, share):
        return [row | {"sample": f"{time} {row['sample']}"} for row in exact("stability", share, day=day, time=time)]

    rows = stored(1, 0, 1) + stored(1, 24, 0.9) + stored(2, 0, 2) + stored(2, 48, 1.6)
    result = validated(tmp_path, without(rows + stored(3, 72, 1), "nominal"), stability=FROM_THE_START)
    assert [group.bias for group in result.stability[1:3]] == pytest.approx([-10, -20])
    (warning,) = warned(result, "responses of another run")
    assert "72 stability1_1" in warning
    assert "48 stability" not in warning


def test_a_run_with_no_calibrators_is_read_off_its_days_only_curve(tmp_path):
    rows = exact("calibrator", levels=LEVELS, days=3, run="A") + exact("qc", 1.05, days=3, run="B")
    result = validated(tmp_path, with_day_effects(rows, (1, 1.4, 0.7)), calibration=LINE)
    assert [run.bias for run in result.levels[0].days] == pytest.approx([5, 5, 5])
    assert not warned(result, "curve of all runs")


def test_with_two_curves_on_its_day_it_is_read_off_that_of_all_runs(tmp_path):
    rows = exact("calibrator", 1, LEVELS, run="A") + exact("calibrator", 3, LEVELS, run="B") + exact("qc", 2, run="C")
    result = validated(tmp_path, rows, calibration=LINE)
    assert result.levels[0].bias == pytest.approx(0, abs=1e-9)
    assert warned(result, "curve of all runs")


@pytest.mark.parametrize(("minutes", "warnings"), [(20, 0), (60, 1)])
def test_days_of_calibrators_with_no_pause_between_them(tmp_path, minutes, warnings):
    rows = [
        row | {"sample": f"S{at}", "acquired": (datetime(2026, 3, 2, 9) + timedelta(minutes=minutes * at)).isoformat()}
        for at, row in enumerate(without(spiked(), "day", "replicate"))
    ]
    assert len(warned(studied(tmp_path, rows), "count as one day with one curve")) == warnings


@pytest.mark.parametrize("samples", [[], [{"match": "calibrator{level}_*", "role": "calibrator"}]])
def test_standards_weighed_anew_beside_the_planned_levels(tmp_path, samples):
    rows = weighed(exact("calibrator", levels=LEVELS, days=3), (1.005, 1.08, 0.96))
    result = validated(tmp_path, rows, levels=list(LEVELS), samples=samples, calibration=LINE)
    assert result.calibration.coefficients == pytest.approx([0, 100], abs=1e-9)
    assert [level.nominal for level in result.calibrators] == pytest.approx([1.015 * level for level in LEVELS])
    assert not warned(result, "No injection is at")


def test_one_mistyped_nominal_is_no_weighing(tmp_path):
    with pytest.raises(InputError, match="The nominal 12 "):
        studied(tmp_path, changed(spiked(), {"day": 2, "nominal": 10}, nominal=12), levels=list(LEVELS))


def test_a_surrogates_curve_rejects_its_calibrators_too(tmp_path):
    calibrators, qcs = exact("calibrator", levels=LEVELS, replicates=1), exact("qc")
    surrogate = changed(beside(calibrators, "S"), {"nominal": 25}, area=4000) + beside(qcs, "S", nominal=None)
    spec = {"analytes": ["A"], "surrogate": {"compound": "S", "nominal": 10}, "calibration": LINE | {"reject": True}}
    result = validate(studied(tmp_path, calibrators + qcs + surrogate, **spec))
    assert result.analytes[0].levels[0].bias == pytest.approx(0, abs=1e-9)
    assert warned(result, "S: These calibrators read back past their bias limit")


def test_an_lod_that_the_runs_differences_raise_names_the_remedy(tmp_path):
    result = validated(tmp_path, with_day_effects(spiked(), (0.6, 1, 1.5)), calibration={"weight": 1})
    assert len(warned(result, "LOD lies above")) == len(warned(result, "set detection.scope: run")) == 1


@pytest.mark.parametrize(("share", "split_by", "warnings"), [(1.1, [], 0), (2, [], 1), (2, ["instrument"], 0)])
def test_instruments_of_unlike_sensitivity(tmp_path, share, split_by, warnings):
    rows = exact("calibrator", 1, LEVELS, instrument="LC1") + exact("calibrator", share, LEVELS, instrument="LC2")
    assert len(warned(validated(tmp_path, rows, split_by=split_by), "add instrument to split_by")) == warnings


def test_a_sound_study_with_one_curve_a_day_gets_no_warning_of_its_weight(tmp_path):
    result = validated(tmp_path, spiked(replicates=1))
    assert result.calibration.tests["variance_ratio"].p < 0.05 < result.calibration.tests["levene"].p
    assert not warned(result, "Levene")


def test_calibrators_that_were_exported_with_two_batches(tmp_path):
    rows = spiked(days=2, replicates=1)
    assert not warned(validated(tmp_path, rows), "very same areas")
    copied = rows + [row | {"day": 3} for row in rows if row["day"] == 2]
    assert warned(validated(tmp_path, copied), "very same areas in day 2, day 3.")
