import io
import re
import zipfile
from xml.etree import ElementTree

import pytest
from openpyxl.utils.escape import unescape

from tests.reports.reading import AWKWARD_TEXTS, cells_of, rendered, rows_of, text_of, workbook_of
from tests.reports.sample_report import everything, report_of, results
from valcli.reports.document import Column, Mark, Table
from valcli.reports.plots import Axis, Plot, Points
from valcli.reports.renderers.workbook import sheet as sheet_module


def test_numbers_are_unrounded_numbers_with_a_format():
    first, second, _ = cells_of(workbook_of(everything())["Summary"])
    shown = [(cell.value, cell.number_format) for cell in (first["Found (µg/L)"], second["Found (µg/L)"])]
    assert shown == [(2.876, "0.000"), (0.000012345678, "0.000E+00")]
    assert (first["Bias (%)"].value, first["Bias (%)"].number_format) == (15.04, "+0.00;-0.00;0.00")


def test_verdicts_are_in_words_and_in_colour():
    verdicts = [row["Verdict"] for row in cells_of(workbook_of(everything())["Summary"])]
    assert [cell.value for cell in verdicts] == ["FAIL", "pass", "not run"]
    assert len({cell.fill.fgColor.rgb for cell in verdicts}) == 3


def test_a_missing_figure_has_its_reason():
    sheet = workbook_of(everything())["Summary"]
    assert rows_of(sheet)[2]["Found (µg/L)"] == "n/a [1]"
    assert "[1] No peak was found." in text_of(sheet)


def test_headings_are_frozen_and_repeat_on_pages_one_sheet_wide():
    sheet = workbook_of(everything())["Summary"]
    row = cells_of(sheet)[0]["Analyte"].row - 1
    assert (sheet.freeze_panes, sheet.print_title_rows) == (f"B{row + 1}", f"${row}:${row}")
    assert sheet.sheet_properties.pageSetUpPr.fitToPage
    assert (sheet.page_setup.orientation, sheet.page_setup.fitToHeight) == ("landscape", 0)
    assert sheet.column_dimensions["A"].width > len("Theophylline")


@pytest.mark.parametrize("text", AWKWARD_TEXTS)
def test_users_text_stays_text(text):
    book = workbook_of(everything(text))
    assert unescape(rows_of(book["Summary"])[0]["Analyte"]) == text
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert all(re.fullmatch(r"[^][:*?/\\]{1,31}", name) for name in book.sheetnames)
    with zipfile.ZipFile(io.BytesIO(rendered(everything(text), "xlsx"))) as package:
        charts = [ElementTree.fromstring(package.read(part)) for part in package.namelist() if "charts/chart" in part]
    references = [formula.text for chart in charts for formula in chart.findall(".//{*}f")]
    assert len(charts) == 4
    assert all(reference.startswith("'Chart data'!") for reference in references)


def test_control_characters_are_spelt_out():
    assert rows_of(workbook_of(everything("a\x00\x1bb"))["Summary"])[0]["Analyte"] == "a\\x00\\x1bb"


def test_text_too_long_for_a_cell_is_cut_and_says_so():
    name = rows_of(workbook_of(report_of(results("x" * 40_000))).active)[0]["Analyte"]
    assert len(name) == 32_767
    assert name.endswith("[cut: too long for a cell]")


@pytest.mark.parametrize("kind", [str, lambda text: Mark("fail", text)], ids=["text", "verdict"])
def test_a_long_cell_wraps_in_a_row_that_is_high_enough(kind):
    text = "6.3 ± 1.0 µg/mL [QC failed, identity in doubt, failed validation]"
    sheet = workbook_of(report_of(Table([Column("Result")], [[kind(text)]]))).active
    cell = cells_of(sheet)[0]["Result"]
    assert cell.alignment.wrap_text
    assert sheet.row_dimensions[cell.row].height >= 2 * cell.font.size


@pytest.mark.parametrize(("count", "upright"), [(4, False), (30, True)])
def test_names_that_would_collide_on_a_chart_stand_upright(count, upright):
    x = Axis("Sample", categories=[f"P{number}" for number in range(count)])
    plot = Plot("Results", x, Axis("Result"), [Points(range(count), range(count))])
    with zipfile.ZipFile(io.BytesIO(rendered(report_of(plot), "xlsx"))) as package:
        labels = ElementTree.fromstring(package.read("xl/charts/chart1.xml")).findall(".//{*}dLbl//{*}bodyPr")
    assert [label.get("rot") == "-5400000" for label in labels] == [upright] * count


def test_a_table_too_long_for_a_sheet_carries_on(monkeypatch):
    monkeypatch.setattr(sheet_module, "MOST_ROWS", 40)
    book = workbook_of(report_of(Table([Column("Number")], [[number] for number in range(100)])))
    assert book.sheetnames == ["Results", "Results (2)", "Results (3)"]
    assert [row["Number"] for sheet in book for row in rows_of(sheet)] == list(range(100))
