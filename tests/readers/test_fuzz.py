"""A short run of the fuzzer, and what longer ones have found."""

import io
import zipfile

import pytest

from benchmarks.fuzz import fuzz
from valcli.errors import InputError


@pytest.mark.parametrize("target", ["readers", "spec"])
def test_every_mutant_is_read_or_refused(target, tmp_path):
    assert fuzz(target, 1, iter(range(150)), tmp_path).keys() == {"read", "refused"}


def test_a_workbook_with_a_broken_style_prints_nothing(read, workbook, capsys):
    damaged = io.BytesIO()
    raw = workbook(Peaks=[["sample", "A"], ["c1", 5]])
    with zipfile.ZipFile(io.BytesIO(raw)) as whole, zipfile.ZipFile(damaged, "w") as copy:
        for name in whole.namelist():
            copy.writestr(name, whole.read(name).replace(b'<xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>', b""))
    assert len(read(damaged.getvalue()).table) == 1
    assert not capsys.readouterr().out


def test_an_export_with_no_measure_at_all_converts_to_valid_input(cli, tmp_path):
    (tmp_path / "export.txt").write_text(
        "Sample Name\tComponent Name\tCalculated Concentration\nc1\tA\tN/A\n", encoding="utf-8"
    )
    assert cli("convert", "export.txt", "-o", "peaks.csv").code == 0
    assert cli("convert", "peaks.csv", "--to", "json").json[0]["compound"] == "A"


def test_two_ditto_marks_do_not_give_one_sample_the_values_of_the_next(read):
    with pytest.raises(InputError, match=r"line 3.*quotation mark"):
        read(b'sample,note,compound,area\nc1,x,A,10\nc2,",A,20\nc3,",A,50\n')


def test_a_note_may_still_run_over_two_lines(read):
    assert read(b'sample,note,compound,area\nc1,"late,\nbut whole",A,10\n')["area"] == [10]
