"""What a study leaves out: by `exclude`, by a rule that ignores, and by `range`."""

import pytest

from tests.studies import LEVELS, beside, changed, spiked, studied, write_rows
from valcli.errors import InputError
from valcli.readers.peak_table import ReadOptions
from valcli.spec.data import DataSource
from valcli.spec.study import load_spec
from valcli.study.build import build_study, study_sources
from valcli.study.sample_sheets import read_with_sample_sheets
from valcli.study.sources import Source

ROWS = [row | {"level": LEVELS.index(row["nominal"]) + 1} for row in spiked(days=2, replicates=1)]
PANEL = ROWS + beside(ROWS, "B") + beside(ROWS, "C")


def listed(study):
    return [(each.sample, each.day, each.analyte, each.by) for each in study.exclusions]


def test_each_key_takes_a_list(tmp_path):
    study = studied(tmp_path, PANEL, exclude=[{"level": ["L5", 6], "day": 2, "analyte": ["A", "c"], "reason": "flat"}])
    assert listed(study) == [(f"calibrator{at}_1", 2, name, "exclude") for at in (5, 6) for name in "AC"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"sample": ["calibrator1_1", "calibrater2_1"]}, 'the sample "calibrater2_1"'),
        ({"sample": "calibrator1_1", "day": [1, 7]}, 'the day "7"'),
        ({"run": "B"}, "The data name no run"),
        ({"sample": []}, "The list is empty"),
    ],
)
def test_each_value_must_match(tmp_path, keys, words):
    with pytest.raises(InputError, match=words):
        studied(tmp_path, ROWS, exclude=[keys | {"reason": "flat"}])


def routine_run(tmp_path, exclusion):
    studied(tmp_path, ROWS)
    path = tmp_path / "study.yaml"
    path.write_text(path.read_text() + f"exclude: [{{{exclusion}, reason: bubble}}]\n")
    write_rows(tmp_path / "run.csv", changed(ROWS[:6], {"level": 6}, sample="Top"))
    spec, (table,) = load_spec(path), read_with_sample_sheets([(tmp_path / "run.csv", ReadOptions())], [])
    study = build_study(spec, study_sources(spec), before_routine=True)
    return study, build_study(spec, [Source(DataSource(file="run.csv"), table)], routine=True, validated=study)


@pytest.mark.parametrize(
    ("exclusion", "in_study", "in_run", "warnings"),
    [
        ("sample: Top", 0, 1, 0),
        ("sample: calibrator6_1", 2, 0, 0),
        ("sample: [Top, calibrator6_1]", 2, 1, 1),
        ("sample: calibrator1_1, in: routine", 0, 1, 0),
        ("sample: calibrator1_1, in: study", 2, 0, 0),
        ("sample: of last week, in: routine", 0, 0, 0),
    ],
)
def test_exclusions_hold_for_routine_runs(tmp_path, exclusion, in_study, in_run, warnings):
    study, run = routine_run(tmp_path, exclusion)
    assert (len(study.exclusions), len(run.exclusions), len(run.warnings)) == (in_study, in_run, warnings)


@pytest.mark.parametrize("exclusion", ["sample: nowhere", "sample: [Top, nowhere]", "sample: Top, in: study"])
def test_an_exclusion_must_match_in_the_study_or_the_run(tmp_path, exclusion):
    with pytest.raises(InputError, match="Nothing to exclude"):
        routine_run(tmp_path, exclusion)


def test_an_ignored_calibrator_is_listed_and_named_unless_it_has_a_reason(tmp_path):
    samples = [{"match": "calibrator6_1", "role": "ignore"}]
    study = studied(tmp_path, ROWS, samples=samples, exclude=[{"sample": "calibrator6_1", "day": 1, "reason": "flat"}])
    assert listed(study) == [("calibrator6_1", 1, None, "exclude"), ("calibrator6_1", 2, None, "ignore")]
    assert "ignores them: calibrator6_1 (day 2)." in study.warnings[0]


def test_a_rule_that_ignores_cannot_set_a_day(tmp_path):
    with pytest.raises(InputError, match="under exclude"):
        studied(tmp_path, ROWS, samples=[{"match": "calibrator6_1", "day": 2, "role": "ignore"}])


def test_the_range_lists_an_injection_once_if_all_analytes_share_it(tmp_path):
    study = studied(tmp_path, PANEL, range=[2, 50], analytes={"A": {}, "B": {}, "C": {"range": [5, 50]}})
    assert listed(study) == [
        (sample, day, analyte, "range")
        for day in (1, 2)
        for sample, analyte in (("calibrator1_1", "C"), ("calibrator6_1", None))
    ]
    assert study.targets.peaks.of_role("calibrator").sum() == 2 * (5 + 5 + 4)


def test_the_range_keeps_a_weighed_level_whole_and_a_qc_that_was_diluted_into_it(tmp_path):
    rows = changed(ROWS, {"level": 5, "day": 2}, nominal=53) + spiked("qc", (400,), days=1, replicates=1, dilution=10)
    assert {each.sample for each in studied(tmp_path, rows, range=[2, 50]).exclusions} == {"calibrator6_1"}


def test_a_range_that_leaves_nothing_is_refused(tmp_path):
    with pytest.raises(InputError, match="No calibrator or QC of A lies in the range 2000 to 5000"):
        studied(tmp_path, ROWS, range=[2000, 5000])


def test_a_study_can_be_built_without_its_exclusions(tmp_path):
    left_out = {"samples": [{"match": "calibrator2_1", "role": "ignore"}], "exclude": [{"level": 3, "reason": "flat"}]}
    study = studied(tmp_path, ROWS, range=[2, 50], **left_out)
    whole = study.without_exclusions()
    assert [each.targets.peaks.of_role("calibrator").sum() for each in (study, whole)] == [6, 10]
    assert whole.without_exclusions is None
