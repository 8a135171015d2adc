import io
import os
import sys
import threading

import pytest

from valcli.cli.progress import Progress


class Screen(io.StringIO):
    """Stderr, which tells when it is first written to."""

    def __init__(self, terminal):
        super().__init__()
        self.isatty = lambda: terminal
        self.written = threading.Event()

    def flush(self):
        if "Validating" in self.getvalue():
            self.written.set()


def set_intervals(monkeypatch, seconds):
    for name in ("DRAWS", "LINES"):
        monkeypatch.setattr(f"valcli.cli.progress.SECONDS_BETWEEN_{name}", seconds)


def shown(monkeypatch, terminal):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", screen := Screen(terminal))
    set_intervals(monkeypatch, 0.01)
    progress = Progress()
    progress.step("Validating [red]\x1b[2J", 1, 4)
    with progress:
        assert screen.written.wait(30)
    return screen.getvalue()


def test_a_terminal_gets_a_bar_that_is_wiped_at_the_end(monkeypatch):
    text = shown(monkeypatch, terminal=True)
    assert "1/4  Validating [red]\\x1b[2J" in text
    assert text.endswith("\x1b[2K")  # erase the line


def test_a_log_gets_plain_lines(monkeypatch):
    assert shown(monkeypatch, terminal=False) == "Validating [red]\\x1b[2J: 1 of 4\n"


def test_short_work_shows_nothing(capsys, monkeypatch):
    set_intervals(monkeypatch, 60)
    with Progress() as progress:
        progress.step("Reading")
    assert capsys.readouterr() == ("", "")


@pytest.mark.skipif(os.name == "nt", reason="needs a named pipe")
def test_a_long_run_says_what_it_is_doing(lab, start):
    pipe = lab.stuck_study("slow.yaml")
    run = start("run", "slow.yaml", "--json", "--reports", "json")

    assert run.stderr.readline() == "Reading slow.yaml and its data\n"
    pipe.write_bytes(lab.day("slow.yaml", 1).read_bytes())
    assert run.communicate(timeout=60)[0].startswith("{")
