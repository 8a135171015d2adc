import io
import multiprocessing
import os
import sys
import time

import pytest

from valcli.cli.commands import run
from valcli.reports.saving.second_core import written_ahead

forks = pytest.mark.skipif(sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2, reason="needs Linux, two cores")


def written(write):
    stream = io.BytesIO()
    with written_ahead(write) as copy:
        copy(stream)
    return stream.getvalue()


def test_the_reports_are_the_same_on_one_core_and_on_two(cli, lab, tmp_path, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "0")
    lab.study("a.yaml")
    assert cli("run", "a.yaml", "-o", "one").code == 0
    monkeypatch.setattr(run, "ANALYTES_WORTH_TWO_CORES", 1)
    assert cli("run", "a.yaml", "-o", "two").code == 0

    for name in ("report.html", "report.xlsx", "report.json"):
        assert (tmp_path / "one" / name).read_bytes() == (tmp_path / "two" / name).read_bytes()


@forks
def test_another_process_writes():
    assert int(written(lambda stream: stream.write(b"%d" % os.getpid()))) != os.getpid()


def test_if_it_dies_halfway_the_file_is_written_in_turn():
    parent = os.getpid()

    def write(stream):
        stream.write(b"half")
        stream.flush()
        if os.getpid() != parent:
            os._exit(9)
        stream.write(b" and half")

    assert written(write) == b"half and half"


def test_an_error_is_raised_in_the_caller_alone(capfd):
    with pytest.raises(ZeroDivisionError):
        written(lambda stream: 1 / 0)
    assert capfd.readouterr() == ("", "")


@forks
def test_it_is_stopped_when_the_file_is_no_longer_needed():
    with written_ahead(lambda stream: time.sleep(600)):
        (helper,) = multiprocessing.active_children()
    assert not helper.is_alive()
