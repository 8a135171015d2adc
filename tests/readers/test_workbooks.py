"""Merged cells, hidden rows and the dialects of workbooks."""

import io
import zipfile

import pytest
import xlsxwriter
import xlwt

from valcli.errors import InputError

ROWS = [["Sample", "Dilution", "A"], ["s1", 10, 100], ["s2", None, 200], ["s3", 1, 300]]


def marked_xlsx():
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Run")
        for number, row in enumerate(ROWS):
            sheet.write_row(number, 0, row, book.add_format({"font_strikeout": number == 3}))
        sheet.merge_range("B2:B3", 10)
        sheet.set_row(2, options={"hidden": True})
    return stream.getvalue()


def marked_xls():
    book, stream = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Run", cell_overwrite_ok=True)
    for number, row in enumerate(ROWS):
        for at, cell in enumerate(row):
            sheet.write(number, at, cell, xlwt.easyxf(f"font: struck_out {'on' if number == 3 else 'off'}"))
    sheet.write_merge(1, 2, 1, 1, 10)
    sheet.row(2).hidden = True
    book.save(stream)
    return stream.getvalue()


def ods(*rows):
    style = '<style:style style:name="s"><style:text-properties style:text-line-through-style="solid"/></style:style>'
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        table = f'<table:table table:name="Run">{"".join(rows)}</table:table>'
        archive.writestr("content.xml", f"<office:document-content>{style}{table}</office:document-content>")
    return stream.getvalue()


def ods_row(*cells, tag=""):
    return f"<table:table-row {tag}>{''.join(cells)}</table:table-row>"


def ods_cell(value, tag=""):
    stored = "" if isinstance(value, str) else f'office:value="{value}"'
    return f"<table:table-cell {stored} {tag}><text:p>{value}</text:p></table:table-cell>"


ODS_HEADINGS = ods_row(*map(ods_cell, ROWS[0]))


def marked_ods():
    return ods(
        ODS_HEADINGS,
        ods_row(ods_cell("s1"), ods_cell(10, 'table:number-rows-spanned="2"'), ods_cell(100)),
        ods_row(ods_cell("s2"), "<table:covered-table-cell/>", ods_cell(200), tag='table:visibility="collapse"'),
        ods_row(ods_cell("s3", 'table:style-name="s"'), ods_cell(1), ods_cell(300)),
        ods_row('<table:table-cell table:number-columns-repeated="16384"/>', tag='table:number-rows-repeated="999999"'),
    )


def rewritten(raw, *changes):
    edited = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(raw)) as before, zipfile.ZipFile(edited, "w") as after:
        parts = {name: before.read(name) for name in before.namelist()}
        for old, new in changes:
            assert any(old in part for part in parts.values())
            parts = {name: part.replace(old, new) for name, part in parts.items()}
        for name, part in parts.items():
            after.writestr(name, part)
    return edited.getvalue()


def strict_xlsx():
    usual, strict = b"http://schemas.openxmlformats.org/", b"http://purl.oclc.org/ooxml/"
    names = (b"spreadsheetml/2006/main", b"officeDocument/2006/relationships")
    return rewritten(marked_xlsx(), *((usual + name, strict + name.replace(b"2006/", b"")) for name in names))


def xlsx_with_an_empty_fill():
    return rewritten(marked_xlsx(), (b'<fill><patternFill patternType="none"/></fill>', b"<fill/>"))


@pytest.mark.parametrize("content", [marked_xlsx, marked_xls, marked_ods, strict_xlsx, xlsx_with_an_empty_fill])
def test_a_merged_cell_holds_for_its_rows_and_marked_rows_are_named(read, content):
    peaks = read(content())
    assert (peaks["dilution"], peaks["area"]) == ([10, 10, 1], [100, 200, 300])
    assert "hidden, and were read like the others: 3." in peaks.warnings
    assert "struck through, and were read like the others: 4." in peaks.warnings


def test_an_escaped_line_break_in_a_heading(read, workbook):
    peaks = read(workbook(Peaks=[["Sample", "Nominal\r\n(ng/mL)", "A"], ["s", 2, 5]]))
    assert (peaks["nominal"], peaks.table.unit) == ([2], "ng/mL")


def test_an_error_in_an_ods_cell_is_not_taken_for_no_peak(read):
    with pytest.raises(InputError, match=r"cell C2.*#REF!"):
        read(ods(ODS_HEADINGS, ods_row(ods_cell("s"), ods_cell(1), ods_cell("#REF!", 'calcext:value-type="error"'))))


def test_an_ods_that_repeats_its_cells_past_the_limit(read):
    wide = ods_cell(1, 'table:number-columns-repeated="16000"')
    with pytest.raises(InputError, match="limit"):
        read(ods(ods_row(wide, tag='table:number-rows-repeated="1000000"')))


@pytest.mark.parametrize(
    "text",
    ["<html><body><table><tr><td>Sample</td>", '<?xml version="1.0"?>\n<Workbook xmlns="urn:x:office:spreadsheet">'],
)
def test_markup_under_a_workbooks_name(read, text):
    with pytest.raises(InputError, match="save it as XLSX"):
        read(text)
