"""Data past a stated limit is refused before it is held in memory."""

import io
import struct
import tracemalloc
import zipfile
from contextlib import contextmanager

import pytest

from valcli.errors import InputError
from valcli.readers import source
from valcli.readers.files import read_peak_table

SHEET = "xl/worksheets/sheet1.xml"
ROWS = [["sample", "A"], ["c1", 5]]


@contextmanager
def refused_in_little_memory(words):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=words):
            yield
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()


def with_sheet_edited(raw, old, new):
    edited = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(raw)) as before, zipfile.ZipFile(edited, "w") as after:
        assert old in before.read(SHEET)
        for name in before.namelist():
            after.writestr(name, before.read(name).replace(old, new) if name == SHEET else before.read(name))
    return edited.getvalue()


def test_a_file_over_1_gb(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(1024**3 + 1)
    with refused_in_little_memory("1 GB"):
        read_peak_table(tmp_path / "huge.csv")


def test_a_stream_over_the_limit(monkeypatch):
    monkeypatch.setattr(source, "MAX_FILE_BYTES", 1000)
    with refused_in_little_memory("1 GB"):
        source.load_stream(io.BytesIO(bytes(1001)), "stdin")


def test_a_workbook_that_unpacks_past_2_gb(read, workbook):
    raw = bytearray(workbook(Peaks=ROWS))
    struct.pack_into("<I", raw, raw.rindex(b"PK\x01\x02") + 24, 2 * 1024**3 + 1)  # the last part's unpacked size
    with refused_in_little_memory("2 GB"):
        read(bytes(raw))


def test_a_sheet_that_claims_a_vast_range(read, workbook):
    raw = with_sheet_edited(workbook(Peaks=ROWS), b'ref="A1:B2"', b'ref="A1:XFD1048576"')
    with refused_in_little_memory("1,048,576 rows by 16,384 columns"):
        read(raw)


def test_a_vast_range_that_the_sheet_does_not_declare(read, workbook):
    far = b'<row r="3"><c r="XFD3"><v>1</v></c></row><row r="900000"><c r="A900000"><v>1</v></c></row></sheetData>'
    with refused_in_little_memory("16,384 columns"):
        read(with_sheet_edited(workbook(Peaks=ROWS), b"</sheetData>", far))


def test_a_range_that_is_declared_too_small_cuts_nothing(read, workbook):
    assert read(with_sheet_edited(workbook(Peaks=ROWS), b'ref="A1:B2"', b'ref="A1"'))["area"] == [5]


def test_text_whose_headings_claim_a_vast_range(read):
    with refused_in_little_memory("10,002 columns"):
        read("sample,A" + "," * 10_000 + "\n" + "c1,5\n" * 6_000)
