import os
import subprocess
import sys

import pytest

NOMINALS = (1, 2, 5, 10, 20, 50)
SPEC = "version: 1\nunit: ng/mL\ndata: [{data}]\n"
# Tests that run as a background job inherit a deaf ear for Ctrl-C.
AS_IN_A_TERMINAL = (
    "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); from valcli.cli.main import main; main()"
)


def calibrators(day, slope=1000):
    """One simulated day: three sequences of six levels, each within 1.5% of a line."""
    rows = [
        f"CAL{level}_{replicate},Caffeine,calibrator,{day},{replicate},{nominal},"
        f"{slope * nominal * (1 + 0.005 * ((day + 2 * level + 3 * replicate) % 7 - 3)):.1f}"
        for replicate in (1, 2, 3)
        for level, nominal in enumerate(NOMINALS, 1)
    ]
    return "\n".join(["sample,compound,role,day,replicate,nominal,area", *rows, ""])


class Lab:
    """Studies in the working folder. Each passes unless its `extra` lines say otherwise."""

    FAILS = "acceptance: {cv: 0.01}\n"
    INCOMPLETE = "require: [matrix_effect]\n"

    def __init__(self, root):
        self.root = root

    def write(self, name, text):
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    def day(self, spec, day, slope=1000):
        return self.write(f"{os.path.splitext(spec)[0]}-day{day}.csv", calibrators(day, slope))

    def study(self, spec, extra="", slope=1000):
        first, _ = (self.day(spec, day, slope) for day in (1, 2))
        return self.write(spec, SPEC.format(data=first.name.replace("day1", "day*")) + extra)

    def stuck_study(self, spec):
        """A study that waits for its data, from a named pipe. Opening that to write waits for the worker."""
        pipe = self.write(spec, SPEC.format(data="pipe.csv")).with_name("pipe.csv")
        os.mkfifo(pipe)
        return pipe


@pytest.fixture
def lab(tmp_path):
    return Lab(tmp_path)


@pytest.fixture
def start(tmp_path):
    """Start `valcli` as a process of its own, and at the head of its own group."""
    started = []

    def run(*arguments, stderr=subprocess.PIPE):
        command = [sys.executable, "-c", AS_IN_A_TERMINAL, *arguments]
        options = {"cwd": tmp_path, "text": True, "start_new_session": True}
        started.append(subprocess.Popen(command, stdout=subprocess.PIPE, stderr=stderr, **options))
        return started[-1]

    yield run
    for process in started:
        with process:
            process.kill()
