"""What the shells and the file system of Windows do differently, simulated."""

import errno
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import valcli
from valcli.reports.saving.locks import HeldByAnother, locked
from valcli.shipped import examples_folder

SPEC = examples_folder() / "specs" / "standards.yaml"


@pytest.fixture
def home(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.mark.parametrize("output", [["-o", "~\\x"], ["-o", "~/x"], ["--output=~/x"]])
def test_a_tilde_is_the_home_folder(cli, home, output):
    cli("standards", SPEC, "--reports", "json", *output)
    assert (home / "x" / "report.json").is_file()
    assert not Path("~").exists()


def test_a_tilde_is_the_home_folder_in_python_too(home):
    assert valcli.write_reports(valcli.compare_standards(SPEC), "~\\x", reports="json") == [home / "x" / "report.json"]


@pytest.mark.parametrize(("specs", "cause"), [([], "No file matches"), (["a.yaml"], "Name one of a.yaml")])
def test_a_pattern_is_not_called_an_invalid_argument(cli, monkeypatch, specs, cause):
    def refuse(*_):
        raise OSError(errno.EINVAL, "Invalid argument")

    for name in specs:
        Path(name).touch()
    monkeypatch.setattr(Path, "open", refuse)
    outcome = cli("check", "*.yaml")
    assert (outcome.code, cause in outcome.stderr) == (2, True)


def test_a_missing_drive_is_named(cli, monkeypatch):
    monkeypatch.setattr(os.path, "exists", lambda _: False)
    outcome = cli("standards", SPEC, "-o", Path("/reports/urine"))
    assert (outcome.code, "The drive or network share" in outcome.stderr) == (2, True)


@pytest.mark.parametrize(("number", "is_held"), [(errno.EACCES, True), (0, True), (errno.EINVAL, False)])
def test_a_lock_is_held_unless_the_drive_says_that_it_has_none(tmp_path, monkeypatch, number, is_held):
    """Wine refuses a lock with no error number."""

    def locking(*_):
        raise OSError(number, "refused")

    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(locking=locking, LK_NBLCK=2))
    monkeypatch.setattr("valcli.reports.saving.locks.sys", SimpleNamespace(platform="win32"))
    try:
        with locked(tmp_path / "lock"):
            was_held = False
    except HeldByAnother:
        was_held = True
    assert was_held == is_held


def test_a_pattern_of_exports_with_no_match_is_named(cli):
    assert "No file matches this pattern" in cli("convert", "day*.csv").stderr
