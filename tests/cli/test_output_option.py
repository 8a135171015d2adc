"""`-o` means the same to every command that writes one file."""

import os
import shutil
from pathlib import Path

import pytest

from tests.studies import spiked, write_study
from valcli.shipped import examples_folder


@pytest.fixture(autouse=True)
def _inputs(tmp_path):
    write_study(tmp_path, spiked(), levels=[2, 5, 10, 25, 50, 125])
    shutil.copy(examples_folder() / "specs" / "doe-screening.yaml", tmp_path)


@pytest.mark.parametrize(
    "command",
    ["convert peaks.csv", "init --force peaks.csv", "plan --force study.yaml", "doe design --force doe-screening.yaml"],
)
def test_an_input_is_never_replaced(cli, command):
    source = Path(command.split()[-1])
    before = source.read_bytes()
    outcome = cli(*command.split(), "-o", source)
    assert (outcome.code, source.read_bytes()) == (2, before)
    assert "would overwrite this input" in outcome.stderr


@pytest.mark.skipif(os.name == "nt", reason="needs a named pipe")
@pytest.mark.parametrize("command", ["convert peaks.csv -o", "init peaks.csv -o", "batch study.yaml --junit"])
def test_a_named_pipe_is_written_to_and_not_replaced(cli, command):
    os.mkfifo("pipe")
    with open(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        assert cli(*command.split(), "pipe").code == 0
        assert reader.read()
    assert Path("pipe").is_fifo()
