"""What the samples of the later formats do not show: other layouts, damage, and tables that must not pass for them."""

import io
from pathlib import Path

import openpyxl
import pytest

from valcli.errors import InputError
from valcli.readers.files import read_peak_bytes

SAMPLES = Path(__file__).parent / "samples"


def sample(name):
    return (SAMPLES / name).read_text(encoding="utf-8")


def edited(name, sheet, **cells):
    book = openpyxl.load_workbook(SAMPLES / name)
    for place, value in cells.items():
        book[sheet][place] = value
    book.save(stream := io.BytesIO())
    return stream.getvalue()


@pytest.mark.parametrize(
    ("xml", "words"),
    [
        ('<!DOCTYPE QUANDATASET [<!ENTITY a "aa">]><QUANDATASET name="&a;"/>', "DOCTYPE"),
        ('<QUANDATASET><SAMPLE name="&a;"/></QUANDATASET>', "undefined entity"),
        ("<QUANDATASET>" + "<a>" * 50, "limit of 50 levels"),
        ('<QUANDATASET><a b="' + "x" * 12_000_000 + '"/></QUANDATASET>', "limit of 10 MB"),
        (sample("targetlynx.xml")[:900], "cut short"),
        ('<?xml version="1.0"?><Batch><Sample area="1"/></Batch>', 'XML that starts with "Batch"'),
    ],
    ids=["entities", "undefined", "depth", "length", "cut", "unknown"],
)
def test_xml_past_a_limit_or_damaged_is_refused(read, xml, words):
    with pytest.raises(InputError, match=words):
        read(xml)


def test_a_heading_in_angle_brackets_is_not_xml(read):
    assert read("<no>,sample,compound,area\n1,c1,A,10\n")["area"] == [10]


def test_targetlynx_factors_are_not_passed_over_in_silence(read):
    diluted = sample("targetlynx.xml").replace('userdilutionfac="0.0', 'userdilutionfac="10.0')
    assert "userdilutionfac is not applied" in read(diluted).warnings


def test_targetlynx_ids_hold_within_their_group(read):
    group = (
        '<GROUP><SAMPLE name="{0}"><COMPOUND id="1" name="{1}"><PEAK area="5"/></COMPOUND>'
        '<COMPOUND id="2" name="{1}-d3"><PEAK area="9"/></COMPOUND></SAMPLE>'
        '<CALIBRATIONDATA><COMPOUND id="1"><RESPONSE ref="2"/></COMPOUND></CALIBRATIONDATA></GROUP>'
    )
    peaks = read(f"<QUANDATASET>{group.format('a', 'X')}{group.format('b', 'Y')}</QUANDATASET>")
    assert peaks["internal_standard"] == ["X-d3", None, "Y-d3", None]


def test_tasq_never_takes_the_deviation_for_the_time(read):
    assert read("Analyte Name,Data Set,_RT [min],Area of PI\nSerine,c1,0.02,500\n")["rt"] == [None]


def test_insight_never_takes_the_expected_time_for_the_measured_one(read):
    assert set(read(sample("shimadzu-insight.txt").replace("Found RT", "Other"))["rt"]) == {None}


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("R.T. (s)", "630"), ("R.T. (s)", "630,1.25"), ("1st Dimension Time (s)", "630"), ("R.T. (min:sec)", "10:30.0")],
)
def test_chromatof_times_become_minutes(read, heading, cell):
    assert read(f"Name\t{heading}\tArea\nLimonene\t{cell}\t500\n")["rt"] == [10.5]


def test_chromeleon_6_has_the_channel_last_and_stacks_its_tables(read):
    table = "Sample,Sample Name,{0},{0}\nNo.,,{1},{1}\n,,Fluoride,Sulfate\n,,ECD_1,ECD_1\n1,Std,{2}\n2,Tap,{3}\n"
    areas = table.format("Area", "µS*min", "0.25,0.5", "n.a.,4.5")
    peaks = read(f"{areas},Sum:,0.25,5.0\n\n" + table.format("Amount", "mg/L", "1.0,2.0", "n.a.,18.0"))
    assert peaks["compound"] == ["Fluoride", "Fluoride", "Sulfate", "Sulfate"]
    assert peaks["area"] == [0.25, None, 0.5, 4.5]
    assert peaks["concentration"] == [1, None, 2, 18]


def test_chromeleon_blocks_side_by_side_keep_their_own_order(read):
    peaks = read(
        "No.,Injection Name,Area,No.,Injection Name,Area\n,,mV,,,mV\n,,CD_1,,,CD_1\n,,Na,,,K\n"
        "1,a,10,2,b,40\n2,b,20,1,a,30\n"
    )
    assert list(zip(peaks["sample"], peaks["injection_number"], peaks["area"], strict=True)) == [
        ("a", 0, 10),
        ("b", 1, 20),
        ("b", 1, 40),
        ("a", 0, 30),
    ]


def test_chromeleon_asks_for_a_component_that_lost_its_name(read):
    with pytest.raises(InputError, match="Write its name"):
        read(sample("chromeleon.csv").replace("Nitrate,Nitrate,Nitrate", "n.a.,n.a.,n.a."))


def test_a_compound_summary_that_lost_its_spaces_is_refused(read):
    with pytest.raises(InputError, match=r"line 10.*does not fit the columns"):
        read(sample("chemstation-summary.txt").replace("24 h    0.00000", "24 h 0.00000"))


def test_a_compound_summary_that_is_cut_short_says_so(read):
    assert "cut short" in read(sample("chemstation-summary.txt").rsplit("\n", 2)[0] + "\n").warnings


def test_a_peak_list_that_stops_at_a_title_is_refused(read):
    with pytest.raises(InputError, match="cut short"):
        read("\n".join(sample("masshunter-peak-list.csv").split("\n")[:10]))


def test_a_chemstation_workbook_is_read_whole_or_not_at_all(read):
    with pytest.raises(InputError, match="NumberOfRows is 4"):
        read(edited("chemstation-report.xlsx", "Peak", B2=4))
    with pytest.raises(InputError, match="Leave out the setting sheet"):
        read((SAMPLES / "chemstation-report.xlsx").read_bytes(), sheet="Peak")


def test_openlab_names_a_factor_that_it_does_not_show(read):
    peaks = read(edited("openlab.xlsx", "Page 3", I2=41.2))
    assert peaks["concentration"][0] == 4.12
    assert "final concentration" in peaks.warnings


@pytest.mark.parametrize(
    "table",
    [
        ",Cal 1,Cal 2\nCaffeine,3.4,200\nTheobromine,2.1,90\n",
        "Compound,Spiked,Found at 5\nCaffeine,1,200\nCaffeine,2,410\n",
        "Compound,RT,Peak\nCaffeine,3.4,200\nTheobromine,2.1,90\n",
    ],
)
def test_a_table_that_may_run_either_way_asks(read, table):
    with pytest.raises(InputError, match="format: compounds-in-rows"):
        read(table)


def test_the_format_setting_says_which_way_a_table_runs(read):
    peaks = read(",a,b\nCaffeine,3.5,200\nTheobromine,2.5,90\n", format="compounds-in-rows")
    assert peaks["sample"] == ["a", "a", "b", "b"]
    assert peaks["area"] == [3.5, 2.5, 200, 90]


def test_compounds_in_rows_beside_a_unit_of_concentration_are_results(read):
    assert read("Analyte,Unit,a,b\nCaffeine,ng/mL,3.5,20\n")["concentration"] == [3.5, 20]


def test_a_list_of_the_method_does_not_hide_the_table_of_peaks(read, workbook):
    method = [["Compound", "Fragmentor", "Dwell"], ["A", 120, 20]]
    assert read(workbook(Method=method, Peaks=[["sample", "A"], ["c1", 5]]))["area"] == [5]


def test_of_a_working_workbook_the_one_export_is_read_and_two_are_asked_about(read, workbook):
    export = [line.split(",") for line in sample("chromeleon.csv").splitlines()]
    sums = [["sample", "Chloride"], ["Std 1", 2.0]]
    assert read(workbook(Sums=sums, Raw=export))["area"][1] == 0.512
    with pytest.raises(InputError, match=r'"Raw".*"Again"'):
        read(workbook(Sums=sums, Raw=export, Again=export))


def test_ms_dial_is_in_the_order_of_injection_and_its_name_tells_the_measure():
    raw = (SAMPLES / "ms-dial.txt").read_bytes()
    heights = read_peak_bytes(raw, "Height_0_20243141200.txt")
    assert heights.text["sample"][::2] == ["Blank_01", "QC_01", "P_01"]
    assert heights.numbers["height"][2] == 50122
    with pytest.raises(InputError, match="no areas"):
        read_peak_bytes(raw, "RT_0_20243141200.txt")


def test_no_page_of_a_compound_summary_is_passed_over(read):
    first, last = sample("chemstation-summary.txt").rsplit("Sample Name", 1)
    assert len(read(f"{first}Probenname {last}")["sample"]) == 6


@pytest.mark.parametrize("heading", ["R.T...S.", "r.t. s", "X1st.Dimension.Time..s."])
def test_chromatof_seconds_are_known_however_the_heading_was_rewritten(read, heading):
    assert read(f"Name\t{heading}\tArea\nLimonene\t630\t500\n")["rt"] == [10.5]


def test_a_later_page_of_a_compound_report_may_merge_other_cells(read):
    moved = edited("masshunter-qual.xlsx", "Report", B11="Area", C11=None, B12=180600, C12=None)
    assert read(moved)["area"] == [120400, 180600]


def test_a_sheet_with_no_peak_is_a_clean_injection(read, workbook):
    headings = ["#", "RT [min]", "Area", "Chromatogram"]
    peaks = read(workbook(Blank=[headings], Tea=[headings, [1, 3.5, 900, "BPC"]]))
    assert (peaks["sample"], peaks["area"]) == (["Blank", "Tea"], [None, 900])


def test_a_row_of_groups_and_a_column_of_remarks_hold_no_areas(read):
    peaks = read("Metabolite,a,b,Checked\nGroup,fed,fasted,\nlactate,10,20,yes\n")
    assert (peaks["Group"], peaks["area"]) == (["fed", "fasted"], [10, 20])


def test_a_chromeleon_block_that_was_copied_without_its_numbers_counts_once(read):
    peaks = read(
        "No.,Injection Name,Area,Injection Name,Area\n,,mV,,mV\n,,CD_1,,CD_1\n,,K,,K\n1,a,10,a,10\n2,a,20,a,20\n"
    )
    assert peaks["area"] == [10, 20]
