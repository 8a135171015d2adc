"""What makes a study run again. These call the worker's own function, which spares starting a process."""

import os
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from valcli.batch import receipts
from valcli.batch.job import Job, do_job
from valcli.pipeline.validation import validate as pipeline
from valcli.spec.study import load_spec
from valcli.study import build

GUIDELINE = "name: our-sop\nacceptance: {bias: 15}\n"


@pytest.fixture
def job(lab):
    """A study that has been run once."""
    lab.write("specs/sop.yaml", GUIDELINE)
    job = Job(lab.study("specs/a.yaml", "guideline: sop.yaml\n"), lab.root / "out/a", ("json",), force=False)
    assert do_job(job).status == "pass"
    return job


def test_an_unchanged_study_gives_the_same_record_and_its_report_is_not_touched(job):
    first = do_job(replace(job, force=True))
    written = (job.folder / "report.json").stat()
    for file in job.spec.parent.iterdir():
        os.utime(file, (0, 0))

    assert not first.reused
    assert do_job(job) == replace(first, reused=True)
    assert (job.folder / "report.json").stat().st_mtime_ns == written.st_mtime_ns


def test_specs_and_reports_can_be_moved(job, tmp_path_factory, tmp_path):
    moved = shutil.copytree(tmp_path, tmp_path_factory.mktemp("elsewhere") / "lab")
    assert do_job(replace(job, spec=moved / "specs/a.yaml", folder=moved / "out/a")).reused


def change_data_but_not_its_size_or_date(lab):
    before = (lab.root / "specs/a-day1.csv").stat()
    file = lab.day("specs/a.yaml", 1, slope=1001)
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))


CHANGES = {
    "spec": lambda lab: lab.study("specs/a.yaml", "guideline: sop.yaml\ntitle: New\n"),
    "data": change_data_but_not_its_size_or_date,
    "one more file matches": lambda lab: lab.day("specs/a.yaml", 3),
    "one file fewer matches": lambda lab: (lab.root / "specs/a-day2.csv").unlink(),
    "guideline": lambda lab: lab.write("specs/sop.yaml", GUIDELINE.replace("15", "10")),
    "report cut short": lambda lab: os.truncate(lab.root / "out/a/report.json", 100),
    "report deleted": lambda lab: (lab.root / "out/a/report.json").unlink(),
    "receipt damaged": lambda lab: lab.write("out/a/.valcli-receipt.json", "[]"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_runs_the_study_once_more(job, lab, change):
    CHANGES[change](lab)
    assert [do_job(job).reused, do_job(job).reused] == [False, True]


def test_a_folder_of_injections_counts_by_its_reports(lab):
    report = (Path(__file__).parents[1] / "readers/samples/chemstation-quant.txt").read_bytes()
    run = lab.write("runs/cal1.D/data.ms", "raw").parent
    (run / "epatemp.txt").write_bytes(report)
    spec = load_spec(lab.write("a.yaml", "version: 1\ndata: [runs]\n"))
    before = receipts.sources_of(spec)

    lab.write("runs/cal1.D/data.ms", "not read")
    assert receipts.sources_of(spec) == before
    (run / "epatemp.txt").write_bytes(report + b"\n")
    edited = receipts.sources_of(spec)
    (lab.root / "runs/cal2.D").mkdir()
    assert before != edited != receipts.sources_of(spec)


def test_other_code_of_the_same_version_runs_it_again(job, monkeypatch):
    monkeypatch.setattr(receipts, "code_checksum", lambda: "0" * 64)
    assert not do_job(job).reused


def test_more_formats_run_it_again_and_fewer_do_not(job):
    more = do_job(replace(job, formats=("html",)))
    assert (more.reused, more.reports, more.outdated) == (False, ["report.json", "report.html"], [])
    assert do_job(job) == replace(more, reused=True)


def test_a_format_that_is_left_behind_by_a_change_is_out_of_date(job, lab):
    lab.day("specs/a.yaml", 3)
    record = do_job(replace(job, formats=("html",)))
    assert (record.reports, record.outdated) == (["report.html"], ["report.json"])

    record = do_job(job)
    assert (record.reused, record.outdated) == (False, [])
    assert not (job.folder / "OUT-OF-DATE.txt").exists()


def test_the_reports_of_a_study_that_now_errs_are_kept_and_marked(job, lab):
    before = (job.folder / "report.json").read_bytes()
    lab.write("specs/a-day1.csv", "")

    record = do_job(job)

    assert (record.status, record.exit_code, record.analytes) == ("error", 2, [])
    assert (record.reports, record.outdated) == ([], ["report.json"])
    assert record.message in (job.folder / "OUT-OF-DATE.txt").read_text(encoding="utf-8")
    assert (job.folder / "report.json").read_bytes() == before

    lab.day("specs/a.yaml", 1)
    assert do_job(job).reports == ["report.json"]
    assert not (job.folder / "OUT-OF-DATE.txt").exists()


def test_data_that_change_during_a_run_are_not_vouched_for(job, lab, monkeypatch):
    def read_after_a_change(*arguments, read=build.read_study):
        lab.day("specs/a.yaml", 1, slope=1001)
        return read(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(build, "read_study", read_after_a_change)
        do_job(replace(job, force=True))
    lab.day("specs/a.yaml", 1)
    assert not do_job(job).reused


def test_a_crash_is_a_bug_with_its_cause(job, monkeypatch):
    monkeypatch.setattr(pipeline, "validate", lambda study: 1 / 0)
    record = do_job(replace(job, force=True))
    assert (record.status, record.exit_code) == ("error", 70)
    assert "ZeroDivisionError" in record.message


def test_an_edited_sample_sheet_is_another_source(lab):
    lab.write("sheet.csv", "sample,dilution\nCAL1_1,1\n")
    spec = load_spec(lab.study("b.yaml", "sample_sheet: sheet.csv\n"))
    before = receipts.sources_of(spec)
    lab.write("sheet.csv", "sample,dilution\nCAL1_1,2\n")
    assert receipts.sources_of(spec) != before
