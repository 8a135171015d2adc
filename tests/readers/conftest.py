import io
import math

import pytest
import xlsxwriter

from valcli.readers.files import read_peak_bytes
from valcli.readers.peak_table import ReadOptions


class Read:
    """A peak table whose columns come as plain lists, with None for an empty cell."""

    def __init__(self, table):
        self.table = table
        self.warnings = " ".join(table.warnings)

    def __getitem__(self, name):
        if name == "injection_number":
            return self.table.injection_number.tolist()
        if name in self.table.numbers:
            return [None if math.isnan(value) else value for value in self.table.numbers[name].tolist()]
        return [cell or None for cell in self.table.text_column(name)]


@pytest.fixture
def read():
    """Read text or bytes as the file `peaks.csv`."""

    def run(content, **options):
        raw = content.encode() if isinstance(content, str) else content
        return Read(read_peak_bytes(raw, "peaks.csv", ReadOptions(**options)))

    return run


@pytest.fixture
def workbook():
    """The bytes of a workbook with these sheets, each a list of rows. A name that starts with `_` is hidden."""

    def build(**sheets):
        stream = io.BytesIO()
        with xlsxwriter.Workbook(stream, {"in_memory": True, "default_date_format": "yyyy-mm-dd hh:mm"}) as book:
            for name, rows in sheets.items():
                sheet = book.add_worksheet(name)
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)
                if name.startswith("_"):
                    sheet.hide()
        return stream.getvalue()

    return build
