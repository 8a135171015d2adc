"""A closed pipe and a full disk, as real processes meet them."""

import os
import subprocess
import sys

import pytest

from tests.studies import spiked, write_study

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and a limit on the size of files")

RUN = ["run", "study.yaml", "--reports", "json"]
PRINTING = [["--help"], [*RUN, "--json"], ["check", "study.yaml"], ["convert", "peaks.csv"], ["schema", "spec"]]


@pytest.fixture
def valcli(tmp_path):
    """In a folder with a study that passes, and that has a warning."""
    write_study(tmp_path, [*spiked(), {"sample": "stray", "compound": "A", "day": 1, "area": 5}])

    def run(arguments, **options):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
        return subprocess.run([sys.executable, "-m", "valcli", *arguments], cwd=tmp_path, check=False, **streams)

    return run


@pytest.fixture
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


@pytest.fixture
def full_disk():
    with open("/dev/full", "wb") as stream:
        yield stream


@pytest.mark.parametrize("arguments", PRINTING, ids=lambda arguments: arguments[0])
def test_a_reader_that_leaves_is_no_error(valcli, closed_pipe, arguments):
    assert valcli(arguments, stdout=closed_pipe, stderr=closed_pipe).returncode == 0


def test_a_failure_outlives_the_reader(valcli, closed_pipe, tmp_path):
    write_study(tmp_path, spiked(), acceptance={"cv": 0.01})
    assert valcli(RUN, stdout=closed_pipe).returncode == 1


@pytest.mark.parametrize("arguments", PRINTING, ids=lambda arguments: arguments[0])
def test_output_that_is_lost_is_an_error(valcli, full_disk, arguments):
    done = valcli(arguments, stdout=full_disk)
    assert done.returncode == 2
    assert done.stderr.endswith(b"The output cannot be written: No space left on device.\nFix: Send it elsewhere.\n")


def test_lost_messages_leave_the_exit_code_alone(valcli, full_disk):
    assert b"Warning" in valcli(RUN).stderr
    assert valcli(RUN, stderr=full_disk).returncode == 0
    assert valcli(["run", "missing.yaml"], stderr=full_disk).returncode == 2


def test_a_command_needs_no_stdout(valcli):
    assert valcli(RUN, preexec_fn=lambda: os.close(1)).returncode == 0


@pytest.mark.parametrize("arguments", [RUN[:2], ["batch", "study.yaml"], ["convert", "peaks.csv", "--to", "xlsx"]])
def test_files_that_do_not_fit_are_an_error(valcli, arguments, monkeypatch):
    import resource

    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")  # or the limit would leave Python's own caches cut short
    done = valcli(arguments, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)))
    assert (done.returncode, b"Traceback" in done.stderr) == (2, False)
    assert b"File too large" in done.stderr


def test_an_error_on_a_screen_breaks_between_words(cli, tmp_path, monkeypatch):
    (tmp_path / "a.yaml").write_text("calibration: {weight: neither one thing nor the other}")
    in_a_log = cli("run", "a.yaml").stderr
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("NO_COLOR", "1")
    on_a_screen = cli("run", "a.yaml").stderr

    assert max(map(len, on_a_screen.splitlines())) <= 80 < max(map(len, in_a_log.splitlines()))
    assert on_a_screen.split() == in_a_log.split()
