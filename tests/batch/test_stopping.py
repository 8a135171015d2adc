"""Batches that are killed or interrupted midway, as real processes."""

import json
import os
import signal
import sys
import time
import zipfile
from pathlib import Path

import pytest

from valcli.batch.worker import SECONDS_TO_TIDY_UP

posix = pytest.mark.skipif(os.name == "nt", reason="needs named pipes and signals")


def assert_whole(folder):
    for report in folder.glob("*/report.*"):
        if report.suffix == ".json":
            assert json.loads(report.read_bytes())["status"] == "pass"
        elif report.suffix == ".xlsx":
            with zipfile.ZipFile(report) as book:
                assert book.testzip() is None
        else:
            assert report.read_bytes().rstrip().endswith(b"</html>")


def assert_reader_goes(pipe):
    """Writing to a pipe fails once the worker that was reading it has ended."""

    def write_for_a_while():
        for _ in range(600):
            pipe.write(b"\n")
            time.sleep(0.05)

    with pytest.raises(BrokenPipeError):
        write_for_a_while()


def test_a_killed_batch_leaves_whole_reports_and_the_next_finishes_the_rest(cli, lab, start, tmp_path):
    for number in range(12):
        lab.study(f"specs/study{number}.yaml")
    batch = start("batch", "specs", "-o", "out", "--jobs", "2")
    ended = [next(line for line in batch.stderr if line.startswith(f"[{n}/12]")).split()[1][:-1] for n in (1, 2)]
    batch.kill()
    batch.wait()
    time.sleep(SECONDS_TO_TIDY_UP + 1)  # its workers outlive it, to remove their drafts

    assert_whole(tmp_path / "out")
    assert not (tmp_path / "out/summary.json").exists()
    outcome = cli("batch", "specs", "-o", "out", "--json")
    reused = {study["spec"] for study in outcome.json["studies"] if study["reused"]}
    assert outcome.code == 0
    assert set(ended) <= reused
    assert len(reused) < 12
    assert len(list(tmp_path.glob("out/*/report.*"))) == 36
    assert not list(tmp_path.rglob("*.valcli-tmp"))
    assert_whole(tmp_path / "out")


@posix
@pytest.mark.parametrize("stop", ["Ctrl-C", "SIGTERM", "SIGKILL"])
def test_a_stopped_batch_leaves_no_worker_and_marks_the_old_summary(cli, lab, start, tmp_path, stop):
    lab.study("specs/a.yaml")
    pipe = lab.stuck_study("specs/b.yaml")
    lab.write("out/summary.json", "{}")
    batch = start("batch", "specs", "-o", "out", "--jobs", "1", "--reports", "json")

    with pipe.open("wb", buffering=0) as writer:
        os.killpg(batch.pid, signal.SIGINT) if stop == "Ctrl-C" else batch.send_signal(signal.Signals[stop])
        assert_reader_goes(writer)
    stdout, stderr = batch.communicate(timeout=30)

    assert (batch.returncode, stdout) == (130 if stop == "Ctrl-C" else -signal.Signals[stop], "")
    assert "Traceback" not in stderr
    assert ("run the batch again" in stderr) == (stop == "Ctrl-C")
    assert "summary.json" in (tmp_path / "out/OUT-OF-DATE.txt").read_text()

    lab.study("specs/b.yaml")
    outcome = cli("batch", "specs", "-o", "out", "--reports", "json", "--json")
    assert [(study["status"], study["reused"]) for study in outcome.json["studies"]] == [
        ("pass", True),
        ("pass", False),
    ]
    assert not (tmp_path / "out/OUT-OF-DATE.txt").exists()


def children_of(pid):
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            if int(stat.read_text().rpartition(")")[2].split()[1]) == pid:
                yield int(stat.parent.name)
        except OSError:  # it has ended
            continue


@pytest.mark.skipif(sys.platform != "linux", reason="finds the worker in /proc")
def test_a_study_that_loses_its_worker_is_recorded_and_the_others_go_on(lab, start):
    lab.study("specs/a.yaml")
    pipe = lab.stuck_study("specs/b.yaml")
    lab.study("specs/c.yaml")
    batch = start("batch", "specs", "--jobs", "1", "--reports", "json", "--json")

    with pipe.open("wb"):
        (worker,) = children_of(batch.pid)
        os.kill(worker, signal.SIGKILL)
        studies = json.loads(batch.communicate(timeout=60)[0])["studies"]

    assert batch.returncode == 70
    assert [study["status"] for study in studies] == ["pass", "error", "pass"]
    assert "was killed by SIGKILL" in studies[1]["message"]
