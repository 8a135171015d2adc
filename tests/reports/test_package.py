"""The workbook's archive, which is joined from pieces that were compressed apart."""

import io
import random
import zipfile

from valcli.reports.renderers.workbook.package import SheetRows, compressed, write_package


def test_zipfile_reads_back_each_part_and_agrees_with_its_checksum():
    pieces = [random.Random(size).randbytes(size) for size in (0, 1, 255, 256, 70_001, 0, 1_234_567)]
    with zipfile.ZipFile(outline := io.BytesIO(), "w") as archive:
        archive.writestr("xl/worksheets/sheet1.xml", '<dimension ref="A1"/><sheetData/><end/>')
        archive.writestr("empty", "")
    write_package(outline, {1: SheetRows("C7", list(map(compressed, pieces)))}, stream := io.BytesIO())
    with zipfile.ZipFile(stream) as archive:
        assert {name: archive.read(name) for name in archive.namelist()} == {
            "xl/worksheets/sheet1.xml": b'<dimension ref="A1:C7"/><sheetData>%b</sheetData><end/>' % b"".join(pieces),
            "empty": b"",
        }
