import errno
import os
import threading

import pytest

from tests.reports.reading import files_in
from valcli.errors import InputError
from valcli.reports.saving.files import write_file, write_files


def raising(error):
    def write(stream):
        stream.write(b"half")
        raise error

    return write


@pytest.fixture
def old(tmp_path):
    for name in ("report.json", "report.xlsx"):
        (tmp_path / name).write_bytes(b"old")
    return files_in(tmp_path)


def write_both(folder, workbook=None):
    write_files({folder / "report.json": b"new", folder / "report.xlsx": workbook or b"new"})


@pytest.mark.usefixtures("old")
def test_all_files_are_replaced_and_nothing_else_is_left(tmp_path):
    (tmp_path / ".report.xlsx.123.new.valcli-tmp").write_bytes(b"from a killed run")
    write_both(tmp_path)
    assert files_in(tmp_path) == {"report.json": b"new", "report.xlsx": b"new"}


def test_an_interrupt_leaves_the_old_reports(tmp_path, old):
    with pytest.raises(KeyboardInterrupt):
        write_both(tmp_path, raising(KeyboardInterrupt()))
    assert files_in(tmp_path) == old


def test_a_full_disk_is_named_and_no_folder_is_left(tmp_path):
    with pytest.raises(InputError, match="The disk is full"):
        write_both(tmp_path / "a" / "b", raising(OSError(errno.ENOSPC, "No space left on device")))
    assert files_in(tmp_path) == {}


@pytest.mark.skipif(os.name == "nt", reason="Windows locks the file itself")
@pytest.mark.parametrize("marker", ["~$report.xlsx", ".~lock.report.xlsx#"])
def test_a_workbook_that_is_open_is_not_replaced(tmp_path, old, marker):
    (tmp_path / marker).write_bytes(b"")
    with pytest.raises(InputError, match=r"(?s)report\.xlsx: This file is open in Excel.*Close it"):
        write_both(tmp_path)
    assert files_in(tmp_path) == {**old, marker: b""}


def test_a_lock_met_while_renaming_brings_the_old_reports_back(tmp_path, old, monkeypatch):
    replace = os.replace

    def as_on_windows(source, target):
        if target.name == "report.xlsx":
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", as_on_windows)
    with pytest.raises(InputError, match="open in Excel"):
        write_both(tmp_path)
    assert files_in(tmp_path) == old


def test_a_folder_that_cannot_be_written_is_named(tmp_path, old, monkeypatch):
    monkeypatch.setattr(os, "access", lambda path, mode: False)  # permissions do not bind root or Windows
    with pytest.raises(InputError, match="This folder cannot be written to") as raised:
        write_both(tmp_path)
    assert raised.value.file == str(tmp_path)
    assert files_in(tmp_path) == old


@pytest.mark.usefixtures("old")
def test_a_file_in_place_of_the_folder_is_named(tmp_path):
    with pytest.raises(InputError, match="This is a file, and a folder is needed"):
        write_file(tmp_path / "report.json" / "peaks.csv", b"new")


def test_two_runs_into_one_folder_take_turns(tmp_path):
    second = threading.Thread(target=write_files, args=[{tmp_path / "a": b"second", tmp_path / "b": b"second"}])

    def while_the_second_starts(stream):
        second.start()
        second.join(0.3)
        stream.write(b"first")

    write_files({tmp_path / "b": b"first", tmp_path / "a": while_the_second_starts})
    second.join()
    assert files_in(tmp_path) == {"a": b"second", "b": b"second"}


def test_a_run_that_never_ends_is_not_waited_for_for_ever(tmp_path, monkeypatch):
    monkeypatch.setattr("valcli.reports.saving.files.SECONDS_TO_WAIT", 0)
    with pytest.raises(InputError, match="Another valcli is writing"):
        write_files({tmp_path / "a": lambda _: write_files({tmp_path / "a": b""})})
