"""The vendors' formats: saved another way, cut short, or in layouts that the samples do not show."""

import csv
import io
import math
from pathlib import Path

import openpyxl
import pytest

from valcli.errors import InputError
from valcli.readers.files import read_peak_bytes, read_peak_table, read_peak_tables
from valcli.readers.peak_table import ReadOptions

SAMPLES = Path(__file__).parent / "samples"
PRINTED = ["chemstation-quant.txt", "chemstation-areapct.txt", "chemstation-report.txt"]
TABBED = [
    "shimadzu-gcms.txt",
    "shimadzu-compound-table.txt",
    "targetlynx-by-compound.txt",
    "targetlynx-by-sample.txt",
    "sciex-os.txt",
    "sciex-analyst.txt",
]
WITH_COMMAS = ["chemstation-results.csv", "tracefinder.csv", "skyline-transitions.csv", "skyline-pivoted.csv"]
TEXTS = [*PRINTED, *TABBED, *WITH_COMMAS, "shimadzu-lc.txt"]


def sample(name):
    return (SAMPLES / name).read_text(encoding="utf-8")


def read(text, **options):
    return read_peak_bytes(text if isinstance(text, bytes) else text.encode(), "export.txt", ReadOptions(**options))


def rows(table, *names):
    columns = [table.numbers[name].tolist() if name in table.numbers else table.text_column(name) for name in names]
    cells = [[None if cell == "" or cell != cell else cell for cell in column] for column in columns]
    return list(zip(*cells, strict=True))


def content(table):
    return rows(table, *sorted([*table.text, *table.numbers]))


def cells_of(name):
    return list(csv.reader(io.StringIO(sample(name)), delimiter="\t" if name in TABBED else ","))


def padded(cells, delimiter):
    width, out = max(map(len, cells)), io.StringIO()
    csv.writer(out, delimiter=delimiter).writerows(row + [""] * (width - len(row)) for row in cells)
    return out.getvalue()


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig", "cp1252"])
@pytest.mark.parametrize("name", TEXTS)
def test_windows_encodings_and_line_ends_change_nothing(name, encoding):
    saved = sample(name).replace("\n", "\r\n").encode(encoding)
    assert content(read(saved)) == content(read(sample(name)))


@pytest.mark.parametrize("delimiter", ["\t", ",", ";"])
@pytest.mark.parametrize("name", TABBED + WITH_COMMAS)
def test_a_padded_copy_from_a_spreadsheet_changes_nothing(name, delimiter):
    assert content(read(padded(cells_of(name), delimiter))) == content(read(sample(name)))


@pytest.mark.parametrize("name", TABBED + WITH_COMMAS)
def test_a_copy_in_a_workbook_changes_nothing(name):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in cells_of(name):
        book.active.append(row)
    book.save(saved)
    assert content(read(saved.getvalue())) == content(read(sample(name)))


@pytest.mark.parametrize("delimiter", ["\t", ",", ";"])
@pytest.mark.parametrize("name", PRINTED)
def test_a_report_that_a_spreadsheet_split_at_spaces_keeps_its_numbers(name, delimiter):
    text = sample(name).replace("2 Butanol", "2-Butanol")
    copy = padded([line.split() for line in text.split("\n")], delimiter)
    assert content(read(copy)) == content(read(text))


@pytest.mark.parametrize("name", ["shimadzu-gcms.txt", "sciex-os.txt", "targetlynx-by-compound.txt"])
def test_decimal_commas_change_nothing(name):
    def with_comma(cell):
        return cell.replace(".", ",") if cell[:1].isdigit() else cell

    copy = padded([list(map(with_comma, row)) for row in cells_of(name)], ";")
    assert content(read(copy)) == content(read(sample(name)))


@pytest.mark.parametrize("name", ["sciex-os.txt", "tracefinder.csv", "skyline-transitions.csv"])
def test_units_remarks_and_totals_around_a_table_change_nothing(name):
    headings, *peaks = cells_of(name)
    units = [{"Area": "-", "Retention Time": "(min)", "Actual RT": "(min)"}.get(each, "") for each in headings]
    copy = padded([headings, units, *peaks, ["Total", "", "", "120"], [], ["Checked"]], ",")
    assert content(read(copy)) == content(read(sample(name)))


@pytest.mark.parametrize(
    ("name", "usual", "typed"),
    [
        ("tracefinder.csv", "Malate,", "MALATE,"),
        ("skyline-transitions.csv", "Simulated,Cortisol", "SIMULATED,cortisol"),
    ],
)
def test_letter_case_does_not_split_a_compound(name, usual, typed):
    assert content(read(typed.join(sample(name).rsplit(usual, 1)))) == content(read(sample(name)))


@pytest.mark.parametrize("name", [*TEXTS, "xcalibur-quan.xlsx", "tracefinder-wide.xlsx"])
def test_converted_output_converts_to_the_same_peaks(cli, name):
    assert cli("convert", SAMPLES / name, "-o", "peaks.csv").code == 0
    original, again = read_peak_table(SAMPLES / name), read_peak_table(Path("peaks.csv"))
    names = {*original.text, *original.numbers} - {"unit"}  # which convert fills in on every row
    assert rows(again, *names) == rows(original, *names)


@pytest.mark.parametrize("name", TEXTS)
def test_a_file_cut_anywhere_never_gives_another_number(name):
    text = sample(name)
    measures = ("sample", "compound", "rt", "area")
    whole = set(rows(read(text), *measures))
    for end in range(len(text) // 3, len(text), 7):
        try:
            table = read(text[:end])
        except InputError:
            continue
        if "transition" not in read(text).text:  # which is the strongest depends on the rows that are left
            assert set(rows(table, *measures)) <= whole, text[:end]


@pytest.mark.parametrize(
    ("name", "first_lost"),
    [
        ("chemstation-quant.txt", "     6) "),
        ("chemstation-areapct.txt", "  3  44.018"),
        ("chemstation-report.txt", "Signal 2"),
        ("chemstation-results.csv", "[INT mint"),
        ("shimadzu-gcms.txt", "4\tXylene"),
        ("shimadzu-compound-table.txt", "3\trun_003"),
        ("targetlynx-by-compound.txt", "4\t4\t"),
        ("targetlynx-by-sample.txt", "2\t2\t"),
    ],
)
def test_a_file_cut_between_lines_is_refused(name, first_lost):
    with pytest.raises(InputError, match="cut short"):
        read(sample(name).rpartition(first_lost)[0])


def test_a_flat_table_that_stops_early_gets_a_warning():
    assert "cut short" in read(sample("sciex-os.txt").rpartition("9\tDitch")[0]).warnings[0]


@pytest.mark.parametrize(
    ("name", "good", "bad", "message"),
    [
        ("chemstation-quant.txt", "96114m", "96l14m", "line 26"),
        ("chemstation-report.txt", "512.50000", "512.5O000", "line 38"),
        ("chemstation-report.txt", "Grp   Name", "Name   Name", "do not match"),
        ("chemstation-report.txt", "RetTime", "Time", "no table with the heading"),
        ("chemstation-areapct.txt", " 2000000 ", " 200000 ", "add up to 2200000"),
        (
            "chemstation-results.csv",
            '1=,  1,  6.204,  701, 712, 730,"  M ",  20110,   500000, 33.33, 25.000',
            "",
            "75.0%",
        ),
        ("targetlynx-by-compound.txt", "250.000", "25O.000", 'line 9, column "Area"'),
        ("targetlynx-by-sample.txt", "\tArea\tResponse\tConc.", "\tA\tB\tC", 'no column "Area"'),
        ("skyline-transitions.csv", ",Area,", ",Total Area,", "only their total area"),
    ],
)
def test_damage_is_named(name, good, bad, message):
    with pytest.raises(InputError, match=message):
        read(sample(name).replace(good, bad))


def test_quantitation_report_of_a_gc_detector_with_an_older_header():
    table = read(
        "Quantitation Report\n"
        "  Data File : C:\\HPCHEM\\1\\DATA\\GAS03.D           Vial: 3\n"
        "  Acq On    : 12 Jan 1999  10:10 am                Operator: AB\n"
        "  Sample    : Tank 3                               Inst    : GC1\n"
        "  Misc      :                                      Multiplr: 5.00\n"
        "          Compound                     R.T.       Response    Conc Units\n"
        "   Target Compounds\n"
        "   1) T   Freon 11                    4.100           6100    N.D.  %    m\n"
        "   2)     Freon 12                    6.250f         52000   60.000 %\n"
        "   -----------------------------------------------------------------------\n"
    )
    assert set(rows(table, "sample", "injection", "acquired")) == {("Tank 3", "GAS03.D", "1999-01-12T10:10:00")}
    assert rows(table, "compound", "rt", "area", "concentration") == [
        ("Freon 11", 4.1, 6100, None),
        ("Freon 12", 6.25, 52000, 12),
    ]


@pytest.mark.parametrize("name", [*PRINTED, "chemstation-results.csv"])
def test_reports_in_a_row_are_separate_injections(name):
    text = sample(name)
    table = read(text + text.replace(".D\n", "b.D\n"))
    assert table.injection_number.tolist() == [0] * len(read(text)) + [1] * len(read(text))


def report(*sections):
    return "Data File C:\\run\\A.D\nSample Name: Oil\n" + "".join(sections) + "*** End of Report ***\n"


AREA_PERCENT = """ Area Percent Report
Signal 1: DAD1 A
Signal 2: DAD1 B
Peak RetTime Sig Type     Area      Height     Area
  #   [min]             [mAU*s]     [mAU]        %
----|-------|---|----|----------|----------|--------|
   1   0.542  2  BV    200.00000   42.10000  20.0000
   2   1.318  1  MM R  800.00000  190.55000  80.0000
Totals :              1000.00000  232.65000
"""
NORMALIZED = """ Normalized Percent Report
Signal 1: DAD1 A
RetTime  Type     Area     Amt/Area     Norm    Grp   Name
 [min]          [mAU*s]                  %
-------|------|----------|----------|----------|--|------------------
  1.318 MM R    800.00000    1.00000  60.000000    Ester
  2.020 BB      533.30000    1.00000  40.000000    Ester
Totals :                             100.000000
"""


def test_a_report_sorted_by_time_takes_the_signal_from_each_row():
    assert rows(read(report(AREA_PERCENT)), "signal", "area") == [("DAD1 B", 200), ("DAD1 A", 800)]


def test_of_two_reports_on_one_run_the_named_peaks_count_and_percentages_are_no_concentrations():
    table = read(report(AREA_PERCENT, NORMALIZED))
    assert rows(table, "compound", "area", "concentration") == [("Ester", 800, None), ("Ester (2)", 533.3, None)]
    assert '"Ester (2)"' in table.warnings[0]


def test_a_blank_with_no_peaks_stays_an_injection():
    table = read(report(" Area Percent Report\nNo peaks found\n"))
    assert rows(table, "sample", "compound", "area") == [("Oil", None, None)]


def test_shimadzu_rows_deleted_from_the_middle_give_a_warning():
    lines = sample("shimadzu-gcms.txt").split("\n")
    table = read("\n".join(lines[:36] + lines[37:]))
    assert len(table) == 7
    assert "declares 4 rows and holds 3" in table.warnings[0]


def test_targetlynx_headings_that_lost_their_leading_tab_stay_in_line():
    text = sample("targetlynx-by-sample.txt")
    assert content(read(text.replace("\n\t#", "\n#"))) == content(read(text))


def test_analyst_table_below_a_long_description_of_curves():
    curves = "Peak Name: Warfarin\nInternal Standard: Warfarin-d5\nQ1/Q3 Masses: 307/161 Da\n\nFit\tLinear\n\n" * 30
    text = sample("sciex-analyst.txt").partition("\n")[2]
    assert content(read(curves + text)) == content(read(text))


def test_sciex_groups_of_different_molecules_stay_apart_and_added_columns_count():
    table = read("Sample Name,Component Name,Component Group Name,Area,Day\nA,PC 32:0,PC,10,2\nA,PC 34:1,PC,30,2\n")
    assert rows(table, "compound", "area", "day") == [("PC 32:0", 10, "2"), ("PC 34:1", 30, "2")]


def test_tracefinder_areas_with_thousands_commas_stay_whole():
    table = read('Compound,Filename,Actual RT,Area,Theoretical Amt\nA,x,1.25,"22,574","0,5"\n')
    assert rows(table, "area", "nominal") == [(22574, 0.5)]


def test_coarse_ratios_with_no_areas_of_the_standard_get_a_warning():
    lines = "".join(f"A,run{n},1.25,{n}000,0.00{n}\n" for n in (2, 4, 8))
    assert "few digits" in read("Compound,Filename,Actual RT,Area,Response Ratio\n" + lines).warnings[0]


@pytest.mark.parametrize("wanted", ["97.1", "97", "363.2 > 97.1", "363/97", "363.2->97.1", "m/z 97,1"])
def test_the_spec_can_name_the_quantifier(wanted):
    table = read(sample("skyline-transitions.csv"), quantifiers={"cortisol": wanted})
    assert ("Cal 1", "Cortisol", 2000, 400) in rows(table, "sample", "compound", "area", "ion_ratio_1")


def test_an_unknown_quantifier_lists_the_transitions():
    with pytest.raises(InputError, match=r"363\.2 > 97\.1, 363\.2 > 121\.1"):
        read(sample("skyline-transitions.csv"), quantifiers={"Cortisol": "309"})


def test_files_whose_strongest_transitions_differ_get_a_warning():
    text = sample("skyline-transitions.csv")
    files = [(text.encode(), "day1.csv"), (text.replace(",2000,", ",9000,").encode(), "day2.csv")]
    assert "Cortisol is not the same" in read_peak_tables([(file, ReadOptions()) for file in files])[-1].warnings[0]


def test_skyline_precursors_that_could_be_labelled_standards_get_a_warning():
    table = read("Molecule Name,Replicate Name,Precursor Mz,Area\nX,a,87,10\nX,a,91,40\n")
    assert "Isotope Label Type" in table.warnings[0]


def test_an_injection_without_the_quantifiers_row_is_not_detected():
    table = read("Molecule Name,Replicate Name,Product Mz,Area\nX,a,100,900\nX,a,80,90\nX,b,80,70\n")
    assert rows(table, "sample", "area", "ion_ratio_1") == [("a", 900, 10), ("b", None, None)]


@pytest.mark.parametrize(
    "text",
    [
        "MoleculeName,ReplicateName,IsotopeLabelType,TotalArea\nX,a,light,10\nX,a,heavy,40\n",
        "Molecule,File Name,Precursor,Total Area\nX,a.raw,87.0[M-H],10\nX,a.raw,91.1[M4C13-H] (heavy),40\n",
        "Molecule,Replicate,Precursor Adduct,Precursor Mz,Area\nX,a,[M-H],87,10\nX,a,[M4C13-H],91,40\n",
        "Molecule Name,Replicate Name,light Total Area,heavy Total Area\nX,a,10,40\n",
        "Molecule Name,Replicate Name,Sample Name,Isotope Label Type,Area\nX,a,1,light,10\nX,a,1,heavy,40\n",
        "Molecule Name,a light Total Area,a heavy Total Area\nX,10,40\n",
    ],
)
def test_skyline_labelled_forms_are_internal_standards(text):
    assert rows(read(text), "sample", "compound", "internal_standard", "area") == [
        ("a", "X", "X (heavy)", 10),
        ("a", "X (heavy)", None, 40),
    ]


@pytest.mark.parametrize(
    "headings",
    ["Sample,Molecule,Replicate,Area", "Sample Name,Component Name,Day,Peak Area", "Filename,Compound,Day,Area"],
)
def test_a_plain_table_is_not_taken_for_a_vendors(headings):
    assert read(f"{headings}\nA,X,1,10\n").inputs[0].format == "table"


@pytest.mark.parametrize("name", ["chemstation-quant.txt", "chemstation-report.txt", "sciex-os.txt"])
def test_concentration_times_dilution_is_the_vendors_result(name):
    printed = {"chemstation-quant.txt": 24.6, "chemstation-report.txt": 964, "sciex-os.txt": 101}[name]
    table = read(sample(name))
    assert any(math.isclose(result, printed) for result in table.numbers["concentration"] * table.numbers["dilution"])
