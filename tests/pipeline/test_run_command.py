from pathlib import Path

import pytest

from tests.studies import beside, changed, spiked, write_study

SPECS = Path(__file__).parents[2] / "specs"


def test_the_androgen_example_passes(cli, tmp_path):
    outcome = cli("run", SPECS / "androgens.yaml")
    assert outcome.code == 0
    assert max(map(len, outcome.stdout.splitlines())) <= 80
    assert sorted(path.name for path in (tmp_path / "androgens-report").iterdir()) == [
        "report.html",
        "report.json",
        "report.xlsx",
    ]


def test_in_breviks_study_only_9_ohphn_fails(cli):
    outcome = cli("run", SPECS / "brevik.yaml", "--json", "--reports", "json")
    assert outcome.code == 1
    assert {one["name"]: one["failed"] for one in outcome.json["analytes"] if one["failed"]} == {"9-OHPHN": ["horrat"]}


def test_analytes_can_be_picked_by_name(cli, tmp_path):
    rows = spiked()
    spec = write_study(tmp_path, rows + beside(rows, "Flat", area=1))
    assert cli("run", spec, "--reports", "json").code == 1
    assert cli("run", spec, "--reports", "json", "--analyte", "a").code == 0
    refused = cli("run", spec, "--analyte", "Flatt")
    assert (refused.code, 'Did you mean "Flat"?' in refused.stderr) == (2, True)


@pytest.mark.parametrize(("cells", "words"), [({"area": "12O45"}, "12O45"), ({"nominal": -2}, "negative")])
def test_bad_data_name_their_line_and_leave_the_old_report(cli, tmp_path, cells, words):
    cli("run", write_study(tmp_path, spiked()), "--reports", "json")
    report = tmp_path / "study-report" / "report.json"
    before = report.read_bytes()
    outcome = cli("run", write_study(tmp_path, changed(spiked(), {"sample": "calibrator3_1"}, **cells)))
    assert (outcome.code, outcome.stdout, report.read_bytes()) == (2, "", before)
    assert all(part in outcome.stderr for part in ("peaks.csv, line 4", words, "Fix:"))


def test_a_bug_is_never_shown_as_a_failed_check(cli, tmp_path, monkeypatch):
    monkeypatch.delenv("VALCLI_DEBUG")
    monkeypatch.setattr("valcli.pipeline.validation.stages.validation_curves", lambda *_: 1 / 0)
    outcome = cli("run", write_study(tmp_path, spiked()))
    assert (outcome.code, "Traceback" in outcome.stderr, (tmp_path / "study-report").exists()) == (70, False, False)
