"""Roles, days, replicates and nominals."""

import numpy as np
import pytest

from tests.studies import beside, changed, spiked, studied, without
from valcli.errors import InputError

BY_NAME = [{"match": "calibrator{level}_{replicate}", "role": "calibrator"}]


def row(sample, **cells):
    return {"sample": sample, "role": "calibrator", "nominal": 1, "compound": "A", "area": 1} | cells


def nominals(study):
    return study.targets.panel([0]).nominal[0].tolist()


def test_the_spec_comes_before_the_files_columns(tmp_path):
    rows = [row("a", day=1), row("b", day=1), row("c", day=1)]
    rules = [{"match": "A", "role": "blank", "day": 9}, {"match": "a*", "role": "ignore"}]
    study = studied(tmp_path, rows, data=[{"file": "peaks.csv", "day": 5, "role": "qc"}], samples=rules)
    assert [(one.sample, one.role, one.day) for one in study.injections] == [
        ("b", "qc", 5),
        ("c", "qc", 5),
        ("a", "blank", 9),
    ]
    assert any('"a*"' in warning for warning in study.warnings)


def test_a_pause_of_over_six_hours_starts_a_day_and_midnight_does_not(tmp_path):
    times = ["2026-03-02T23:30", "2026-03-03T05:30", "2026-03-03T11:31", "2026-03-02T20:00"]
    study = studied(tmp_path, [row(f"s{i}", acquired=time) for i, time in enumerate(times)])
    assert [(one.sample, one.day, one.replicate) for one in study.injections] == [
        ("s3", 1, 1),
        ("s0", 1, 2),
        ("s1", 1, 3),
        ("s2", 2, 1),
    ]


def test_replicates_count_up_within_a_day_role_and_level(tmp_path):
    rows = spiked(days=2, levels=(1, 2)) + spiked("qc", days=2, levels=(1,))
    counted = studied(tmp_path, without(rows, "replicate")).targets.peaks.replicate
    assert counted.tolist() == [1, 1, 2, 2, 3, 3, 1, 2, 3] * 2


def test_levels_come_from_the_names(tmp_path):
    rows = without(spiked(days=1, replicates=1, levels=(7, 8, 9)), "nominal", "role")
    assert nominals(studied(tmp_path, rows, levels=[1, 20, 300], samples=BY_NAME)) == [1, 20, 300]


def test_a_nominal_given_once_holds_for_its_level_and_role_only(tmp_path):
    rows = [row("a", level="L1", nominal=4), row("b", level="1", nominal=""), row("q", role="qc", level=1, nominal="")]
    study = studied(tmp_path, rows)
    np.testing.assert_equal(nominals(study), [4, 4, np.nan])
    assert "only their precision is judged" in study.targets.analytes[0].warnings[0]


def test_a_level_means_nothing_on_a_blank(tmp_path):
    study = studied(tmp_path, [row("a", level=1), row("b", role="blank", level=7, nominal=99)], levels=[1, 2])
    np.testing.assert_equal(nominals(study), [1, np.nan])


def test_qcs_may_have_levels_of_their_own(tmp_path):
    rows = without([row("a", level=1), row("q", role="qc", level="QC1")], "nominal")
    assert nominals(studied(tmp_path, rows, levels=[1, 2], qc_levels=[1.5])) == [1, 1.5]


@pytest.mark.parametrize("level", [{"level": 2}, {}])
def test_spec_and_file_may_differ_by_one_percent_and_no_more(tmp_path, level):
    assert nominals(studied(tmp_path, [row("a", nominal=101, **level)], levels=[10, 100])) == [100]
    with pytest.raises(InputError, match=r"line 2.*101\.1"):
        studied(tmp_path, [row("a", nominal=101.1, **level)], levels=[10, 100])


@pytest.mark.parametrize(
    ("rows", "spec", "message"),
    [
        ([row("a", nominal="", level=1)], {}, "levels: "),
        ([row("a"), row("b", nominal="")], {}, 'line 3: The calibrator A in "b" has no nominal'),
        ([row("a", nominal="", level=3)], {"levels": [1, 2]}, 'level "3"'),
        ([row("a", nominal="", level=1)], {"levels": {"x": [1], "y": [2]}}, "which list"),
        ([row("a", level=1), row("b", level=1, nominal=2), row("c", level=1, nominal="")], {}, "both 1 and 2"),
        ([row("a", role="dilution")], {}, "no dilution factor"),
    ],
)
def test_a_calibrator_is_never_dropped_or_guessed_for_want_of_a_nominal(tmp_path, rows, spec, message):
    with pytest.raises(InputError, match=message):
        studied(tmp_path, rows, **spec)


def test_injections_with_no_role_are_named(tmp_path):
    assert "no part: stray" in studied(tmp_path, [row("a"), row("stray", role="")]).warnings[0]


def test_an_injection_in_two_files_is_refused(tmp_path):
    rows = spiked(days=1)
    with pytest.raises(InputError, match=r"second\.csv, line 2.*same injection as in .*first\.csv, line 19"):
        studied(tmp_path, {"first.csv": rows, "second.csv": rows[-1:]})


def test_files_that_were_not_told_apart_by_day_get_a_warning(tmp_path):
    files = {f"{day}.csv": without(spiked(days=1, seed=day), "day", "replicate") for day in (1, 2)}
    assert "give each its day" in studied(tmp_path, files, samples=BY_NAME).warnings[0]


def test_a_lost_row_gets_a_warning(tmp_path):
    rows = spiked(days=1)
    study = studied(tmp_path, rows + beside(rows[1:], "B"))
    assert study.targets.analytes[0].warnings == []
    assert "no row for it in calibrator1_1" in study.targets.analytes[1].warnings[0]


def test_an_exclusion_takes_only_what_it_names(tmp_path):
    rows = spiked(days=2)
    rule = {"sample": "CALIBRATOR3_2", "day": "Day 2", "analyte": "b", "reason": "vial ran dry"}
    study = studied(tmp_path, rows + beside(rows, "B"), exclude=[rule])
    assert (study.targets.panel([0, 1]).exclusion >= 0).sum(axis=1).tolist() == [0, 1]
    assert [(one.sample, one.day, one.analyte, one.line) for one in study.exclusions] == [("calibrator3_2", 2, "B", 28)]


def test_an_excluded_point_may_have_a_wrong_nominal(tmp_path):
    rows = changed(spiked(days=1, levels=(1, 2)), {"sample": "calibrator1_1"}, nominal=7)
    study = studied(tmp_path, rows, levels=[1, 2], exclude=[{"sample": "calibrator1_1", "reason": "wrong vial"}])
    assert study.targets.peaks.of_role("calibrator").sum() == 5


@pytest.mark.parametrize(
    ("rule", "message"),
    [({"sample": "calibrator9_1"}, "Did you mean"), ({"sample": "*", "day": 4}, "have day 1, 2, 3")],
)
def test_an_exclusion_of_nothing_is_an_error(tmp_path, rule, message):
    with pytest.raises(InputError, match=message):
        studied(tmp_path, spiked(), exclude=[rule | {"reason": "spilt"}])


def test_the_unit_comes_from_the_file_if_the_spec_has_none(tmp_path):
    rows = [{"sample": "a", "role": "calibrator", "Nominal (µg/L)": 1, "compound": "A", "area": 1}]
    assert studied(tmp_path, rows, unit=None).targets.analytes[0].method.unit == "µg/L"
    assert studied(tmp_path, rows, unit="ng/mL").targets.analytes[0].warnings == []
    assert "not converted" in studied(tmp_path, rows, unit="mg/L").targets.analytes[0].warnings[0]


def test_files_in_different_units_are_refused(tmp_path):
    files = {
        f"{unit[0]}.csv": [{"sample": unit, "role": "calibrator", f"Nominal ({unit})": 1, "compound": "A", "area": 1}]
        for unit in ("ng/mL", "mg/mL")
    }
    with pytest.raises(InputError, match="one unit"):
        studied(tmp_path, files)
