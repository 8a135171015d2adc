import hashlib
import json
import shutil
from pathlib import Path

import openpyxl
import pytest

import valcli
from valcli.reports.checksums import result_checksum
from valcli.shipped import examples_folder

RELEASE_1 = Path(__file__).parents[1] / "fixtures" / "release-1"
NAMES = ["report.xlsx", "report.json", "report.html"]


@pytest.fixture
def out(cli, spec):
    cli("run", spec.name, "-o", "out")
    return Path("out")


def faults(folder):
    checked = valcli.verify(folder)
    return checked.status, {report.file: report.state for report in checked.reports if report.state != "unchanged"}


def replace_in(path, old, new):
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new, 1))


def test_untouched_reports_pass_from_any_folder(cli, out, monkeypatch):
    monkeypatch.chdir(out)
    outcome = cli("verify", ".", "--json")
    assert (outcome.code, outcome.json["reproduced"], len(outcome.json["reports"])) == (0, True, 3)
    assert "\nVERIFIED. " in cli("verify", "report.xlsx").stdout


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("harm", ["a bit", "an added line", "cut short", "emptied"])
def test_any_edit_is_found(out, name, harm):
    raw = (out / name).read_bytes()
    flipped = raw[:900] + bytes([raw[900] ^ 1]) + raw[901:]
    (out / name).write_bytes(
        {"a bit": flipped, "an added line": raw + b"\n", "cut short": raw[:-9], "emptied": b""}[harm]
    )
    assert faults(out) == ("fail", {name: "edited"})


def test_a_workbook_that_was_saved_again_is_found(cli, out):
    book = openpyxl.load_workbook(out / "report.xlsx")
    book.worksheets[0]["A3"] = "PASS"
    book.save(out / "report.xlsx")
    outcome = cli("verify", out)
    assert (outcome.code, "report.xlsx: EDITED" in outcome.stdout) == (1, True)


@pytest.mark.parametrize("name", NAMES)
def test_a_missing_report_is_found(out, name):
    (out / name).unlink()
    assert faults(out) == ("fail", {name: "missing"})


def test_reports_left_from_another_run_are_found(cli, spec, out, mend_vial):
    cli("run", spec.name, "-o", out, "--reports", "json")
    assert faults(out) == ("pass", {})
    mend_vial()
    cli("run", spec.name, "-o", out, "--reports", "json")
    assert faults(out) == ("fail", {"report.xlsx": "other_run", "report.html": "other_run"})


def test_a_json_with_a_new_seal_is_caught_by_its_inputs(out):
    replace_in(out / "report.json", b'"status": "fail"', b'"status": "pass"')
    body = (out / "report.json").read_bytes().rpartition(b'"sha256": "')[0] + b'"sha256": "'
    (out / "report.json").write_bytes(body + hashlib.sha256(body).hexdigest().encode() + b'"}\n}\n')
    assert (faults(out), valcli.verify(out).reproduced) == (("fail", {}), False)


@pytest.mark.parametrize("reports", ["json", "html"])
def test_changed_data_are_found(cli, spec, mend_vial, reports):
    cli("run", spec.name, "-o", "out", "--reports", reports, "--analyte", "Codeine")
    assert cli("verify", "out").code == 0
    mend_vial()
    assert cli("verify", "out").code == 1


def test_a_new_comment_in_the_spec_changes_no_result(spec, out):
    spec.write_text(spec.read_text() + "# read by the second analyst\n")
    checked = valcli.verify(out)
    assert (checked.status, [file.state for file in checked.inputs]) == ("pass", ["changed", "unchanged"])


def test_inputs_that_have_moved_are_no_fault_and_can_be_named(spec, out):
    Path("archive").mkdir()
    for name in ("study.yaml", "peaks.csv"):
        shutil.move(name, "archive")
    lost, named = valcli.verify(out), valcli.verify(out, spec="archive/study.yaml")
    assert [(one.status, one.reproduced) for one in (lost, named)] == [("pass", None), ("pass", True)]


def test_the_first_releases_report_is_computed_again_but_has_no_seal(cli):
    outcome = cli("verify", RELEASE_1, "--json")
    assert (outcome.code, outcome.json["reproduced"]) == (3, True)
    replace_in(shutil.copytree(RELEASE_1, Path("copy")) / "report.json", b'"lod": 0.315', b'"lod": 0.215')
    assert cli("verify", "copy").code == 1


def test_a_batch_is_checked_study_by_study(cli, spec):
    cli("batch", spec.name, "-o", "all", "--reports", "json,html")
    assert cli("verify", "all").code == 0
    Path("all/study/report.html").unlink()
    outcome = cli("verify", "all")
    assert (outcome.code, "report.html: MISSING" in outcome.stdout) == (1, True)


@pytest.mark.parametrize(
    ("command", "reproduced"),
    [
        ("standards specs/standards.yaml", True),
        ("doe fit specs/doe-screening.yaml", True),
        ("quantify specs/routine.yaml sample_data/routine/week1.csv", None),
    ],
)
def test_the_other_jobs(cli, command, reproduced):
    cli(*(examples_folder() / word if "/" in word else word for word in command.split()), "-o", "out")
    checked = valcli.verify("out")
    assert (checked.status, checked.reproduced) == ("pass", reproduced)
    assert {file.state for file in checked.inputs} == {"unchanged"}


def test_a_results_checksum_follows_its_figures_and_not_its_paths(spec, out, mend_vial):
    checksum = result_checksum(json.loads((out / "report.json").read_bytes()))
    assert result_checksum(valcli.run(spec.resolve())) == checksum == valcli.verify(out).result_sha256
    mend_vial()
    assert result_checksum(valcli.run(spec)) != checksum
