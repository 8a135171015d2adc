"""The reports as `valcli run` delivers them."""

import os
import subprocess
import sys

from tests.reports.reading import files_in
from tests.reports.simulated_study import FAULTS, write_study


def run_apart(folder, *arguments, python=(), **environment):
    command = [sys.executable, *python, "-m", "valcli", "run", "study.yaml", *arguments]
    return subprocess.run(command, cwd=folder, env=os.environ | environment, capture_output=True, check=False)


def test_the_summary_has_a_row_for_each_analyte_and_then_each_failure(cli, tmp_path):
    long_name = "5α-Androstane-3α,17β-diol 17-glucuronide, sodium salt"
    outcome = cli("run", write_study(tmp_path, {"Sound": FAULTS["Sound"], long_name: FAULTS["Biased"]}))
    lines, text = outcome.stdout.splitlines(), " ".join(outcome.stdout.split())
    sound = next(line.split() for line in lines if line.startswith("Sound"))
    assert outcome.code == 1
    assert max(map(len, lines)) <= 80
    assert (sound[1:3], sound[4:6], sound[-1]) == (["lin", "1/x^2"], ["2", "125"], "pass")
    assert f"- {long_name}: The QCs' bias at 2 ng/mL is +" in text
    assert f"FAIL. 1 of 2 analytes fails: {long_name}." in text


def test_the_summary_names_what_is_incomplete_and_what_did_not_run(cli, tmp_path):
    outcome = cli("run", write_study(tmp_path, roles={"calibrator"}, require=["recovery"]), "--reports", "json")
    text = " ".join(outcome.stdout.split())
    assert outcome.code == 3
    assert text.count("All analytes: The recovery was not judged") == 1
    assert "Not run: QC bias," in text
    assert "INCOMPLETE. No check failed. All 3 analytes are incomplete." in text


def test_the_verdict_on_some_analytes_says_that_it_leaves_others_out(cli, tmp_path):
    spec = write_study(tmp_path, analytes=list(FAULTS))
    outcome = cli("run", spec, "--analyte", "Sound", "--reports", "json")
    assert "This covers only 1 of the study's 3 analytes." in " ".join(outcome.stdout.split())


def test_a_report_from_an_earlier_run_is_kept_and_named(cli, tmp_path):
    spec = write_study(tmp_path, roles={"calibrator"})
    cli("run", spec, "--reports", "html", "-o", "out")
    assert "report.html is from an earlier run" in cli("run", spec, "--reports", "json", "-o", "out").stderr
    assert set(files_in(tmp_path / "out")) == {"report.html", "report.json"}


def test_the_same_input_gives_the_same_bytes(tmp_path):
    write_study(tmp_path)
    for seed, zone in (("1", "UTC"), ("2", "Asia/Tokyo")):
        run_apart(tmp_path, "-o", seed, SOURCE_DATE_EPOCH="1700000000", PYTHONHASHSEED=seed, TZ=zone)
    assert len(files_in(tmp_path / "1")) == 3
    assert files_in(tmp_path / "1") == files_in(tmp_path / "2")


def test_json_alone_on_an_ascii_console_loads_no_other_format(tmp_path):
    write_study(tmp_path)
    done = run_apart(tmp_path, "--reports", "json", python=["-X", "importtime"], PYTHONIOENCODING="ascii")
    assert b"outside +/-20%" in b" ".join(done.stdout.split())
    assert b"valcli.reports.validation.summary" in done.stderr
    assert [name for name in (b"xlsxwriter", b"page.writer", b"validation.contents") if name in done.stderr] == []
