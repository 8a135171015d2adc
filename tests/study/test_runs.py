"""Runs, days and repeat injections."""

from zlib import crc32

import pytest

from tests.studies import LEVELS, changed, spiked, studied, without

ONE_SET = without(spiked(days=1, replicates=1), "day", "replicate")
QCS = without(spiked("qc", (6,), days=1, replicates=2), "day", "replicate")


def marked(rows, tag, **cells):
    own = crc32(str(cells).encode()) / 2**32  # so that no set is another's copy
    return [row | {"sample": f"{row['sample']} {tag}", "area": row["area"] + own} | cells for row in rows]


def runs_of(study):
    return [run.name for run in study.runs]


def warnings_of(study):
    return [*study.warnings, *study.targets.analytes[0].warnings]


def test_runs_lie_within_their_days_and_count_their_own_replicates(tmp_path):
    rows = [row for day in (1, 2) for run in (1, 2) for row in marked(ONE_SET + QCS, "", day=day, batch=run)]
    study = studied(tmp_path, rows)
    assert runs_of(study) == ["day 1, run 1", "day 1, run 2", "day 2, run 1", "day 2, run 2"]
    assert study.targets.peaks.run.tolist() == sorted([0, 1, 2, 3] * 8)
    assert [injection.replicate for injection in study.injections if injection.role == "qc"] == [1, 2] * 4
    assert warnings_of(study) == []


def test_runs_with_no_days_count_as_days(tmp_path):
    rows = marked(ONE_SET, "A") + marked(ONE_SET, "B")
    study = studied(tmp_path, rows, samples=[{"match": "* {run}"}])
    assert (study.days, runs_of(study)) == (["A", "B"], ["run A", "run B"])


def test_a_column_that_counts_the_injections_is_no_run(tmp_path):
    rows = [row | {"run": at % 18 + 1} for at, row in enumerate(spiked())]
    study = studied(tmp_path, rows)
    assert runs_of(study) == ["day 1", "day 2", "day 3"]
    assert "not taken for runs" in study.notes[0]


def test_each_instrument_has_runs_of_its_own(tmp_path):
    files = {"a.csv": ONE_SET, "b.csv": marked(ONE_SET, "b")}
    data = [{"file": "a.csv", "instrument": "GC1"}, {"file": "b.csv", "instrument": "GC2"}]
    assert runs_of(studied(tmp_path, files, data=data)) == ["day 1, GC1", "day 1, GC2"]


def test_named_runs_belong_to_the_date_on_which_they_start(tmp_path):
    def batch(name, day, hours):
        times = [f"2024-03-{day + hour // 24:02} {hour % 24:02}:00" for hour in hours]
        return [row | {"acquired": time} for row, time in zip(marked(ONE_SET, name, batch=name), times, strict=True)]

    study = studied(
        tmp_path, batch("A", 13, range(8, 14)) + batch("B", 13, range(21, 27)) + batch("C", 14, range(4, 10))
    )
    assert runs_of(study) == ["day 1, run A", "day 1, run B", "day 2, run C"]


FIRST, NEXT, LATER = ({"acquired": f"2024-03-{day}"} for day in (13, 14, 20))
DATED = {
    "QCs after midnight": (marked(ONE_SET, "a", **FIRST) + marked(QCS, "b", **NEXT), 1, "14 as part of the run"),
    "half the calibrators": (marked(ONE_SET[:3], "a", **FIRST) + marked(ONE_SET[3:], "b", **NEXT), 1, "14 as part"),
    "a full set": (marked(ONE_SET, "a", **FIRST) + marked(ONE_SET, "b", **NEXT), 2, "14 as a new day"),
    "one batch": (marked(ONE_SET, "a", batch="X", **FIRST) + marked(ONE_SET, "b", batch="X", **NEXT), 1, "14 as part"),
    "no calibrators at all": (marked(QCS, "a", **FIRST) + marked(QCS, "b", **NEXT), 2, "14 as a new day"),
    "a batch on each": (marked(ONE_SET, "a", batch="X", **FIRST) + marked(ONE_SET, "b", batch="Y", **NEXT), 2, None),
    "a week apart": (marked(ONE_SET, "a", **FIRST) + marked(QCS, "b", **LATER), 2, None),
    "days that are set": (marked(ONE_SET, "a", day=1, **FIRST) + marked(QCS, "b", day=2, **NEXT), 2, None),
}


@pytest.mark.parametrize(("rows", "days", "words"), DATED.values(), ids=DATED)
def test_dates_with_no_times(tmp_path, rows, days, words):
    study = studied(tmp_path, rows)
    assert (len(study.days), len(study.runs)) == (days, days)
    assert [words in warning for warning in study.warnings if "midnight" in warning] == ([True] if words else [])


def test_qcs_with_no_run_beside_two_runs_are_named(tmp_path):
    rows = marked(ONE_SET, "a", day=1, run="A") + marked(ONE_SET, "b", day=1, run="B") + marked(QCS, "c", day=1)
    assert "have no run, though others of their day do" in warnings_of(studied(tmp_path, rows))[0]


@pytest.mark.parametrize(("replicate", "preparations"), [({"replicate": 1}, 1), ({}, 3)])
def test_repeat_injections_need_a_stated_replicate(tmp_path, replicate, preparations):
    repeats = [QCS[0] | {"injection": f"q{at}.d", "area": 600 + at, "day": 1} | replicate for at in range(3)]
    study = studied(tmp_path, marked(ONE_SET, "", day=1) + repeats)
    assert len(set(study.targets.peaks.preparation.tolist())) == len(LEVELS) + preparations
    assert warnings_of(study) == []


def test_undated_files_with_the_same_names_are_not_taken_for_repeat_injections(tmp_path):
    files = {
        f"{name}.csv": [row | {"replicate": 1, "injection": f"{name}{at}.d"} for at, row in enumerate(rows)]
        for name, rows in (("a", ONE_SET), ("b", changed(ONE_SET, {}, area=lambda area: area + 1)))
    }
    study = studied(tmp_path, files)
    assert len(set(study.targets.peaks.preparation.tolist())) == 2 * len(LEVELS)
    assert "give each its day" in study.warnings[0]


def test_one_name_at_several_nominals_is_no_repeat_injection(tmp_path):
    rows = [row | {"sample": "CAL", "day": 1, "replicate": 1, "injection": f"{at}.d"} for at, row in enumerate(ONE_SET)]
    study = studied(tmp_path, changed(rows, {}, compound="Mirex", nominal=50) + rows, internal_standard="Mirex")
    assert study.targets.peaks.preparation.tolist() == list(range(len(LEVELS)))
