"""What a file says is used, or said to be unused: runs, limits, flags, repeats and sample sheets."""

from pathlib import Path

import pytest

from valcli.errors import InputError
from valcli.readers.files import read_peak_bytes, read_peak_tables
from valcli.readers.peak_table import ReadOptions
from valcli.readers.sample_sheet import beside_sample_sheet, read_sample_sheet
from valcli.text import decode

SAMPLES = Path(__file__).parent / "samples"
SCIEX = "Sample Name\tComponent Name\t"
BLOCK = "c1,4891\nc2,9668\nc3,23643\n"


def sample(name):
    return decode((SAMPLES / name).read_bytes(), name)


def test_columns_and_rows_are_accounted_for(read):
    (account,) = read("Name,Vial,Caffeine,Caffeine RT\nc1,4,100,2.5\nc2,5,110,2.5\nMean,,105,\n").table.accounts
    assert account.columns == {"Name": "sample", "Vial": "", "Caffeine": "area", "Caffeine RT": "rt"}
    assert [(row.line, row.text) for row in account.passed_over] == [(4, "Mean | 105")]


def test_an_unused_weight_is_named_only_if_it_differs(read):
    assert '--column "amount=Weight"' in read("Name,Area,Weight\na,1,1.25\nb,2,2.5\n").warnings
    assert not read("Name,Area,Weight\na,1,2.5\nb,2,2.5\n").warnings
    assert not read("Name,Area,Weight\na,1,1.25\nb,2,2.5\n", columns={"amount": "Weight"}).warnings


def test_runs_and_factors_are_no_compounds_and_tell_injections_apart(read):
    peaks = read("Sample,Day,Rep,Batch,Operator,Matrix,A\nq,1,1,1,7,urine,10\nq,1,1,2,8,urine,11\n")
    assert (peaks["compound"], peaks["injection_number"]) == (["A", "A"], [0, 1])
    assert (peaks["run"], peaks["analyst"], peaks["matrix"]) == (["1", "2"], ["7", "8"], ["urine", "urine"])


def test_a_run_that_counts_the_rows_splits_no_injection(read):
    assert read("Run,Sample,Compound,Area\n1,a,A,1\n2,a,B,2\n3,b,A,3\n4,b,B,4\n")["injection_number"] == [0, 0, 1, 1]


@pytest.mark.parametrize("cell", ["1:10", "1/10", "10x", "10-fold", "1+9", "01:10:00"])
def test_a_dilution_as_people_write_it(read, cell):
    assert read(f"Sample,Area,DF\na,1,{cell}\n")["dilution"] == [10]


@pytest.mark.parametrize("kind", ["csv", "json", "xlsx"])
@pytest.mark.parametrize("layout", [[], ["--wide", "concentration"]])
def test_limits_and_notes_survive_conversion(cli, tmp_path, kind, layout):
    cells = ["<LOQ", "BLQ", "> 100", ">ULOQ", "no root", "N/A", "5"]
    rows = "".join(f"s{number}\tA\t{cell}\n" for number, cell in enumerate(cells))
    (tmp_path / "run.txt").write_text(f"{SCIEX}Calculated Concentration\n{rows}", encoding="utf-8")
    assert cli("convert", "run.txt", *layout, "-o", f"peaks.{kind}").code == 0
    peaks = cli("convert", f"peaks.{kind}", "--to", "json").json
    assert [peak["bound"] for peak in peaks] == ["below", "below", "above", "above", "no_root", None, None]
    assert [peak["concentration"] for peak in peaks] == [None] * 6 + [5]
    assert peaks[4]["notes"] == "concentration: no root"


def test_flags_and_the_amount_of_standard(read):
    assert read("Molecule Name,Replicate Name,Area,Truncated\nA,a,1,FALSE\nA,b,2,TRUE\n")["notes"] == [
        None,
        "truncated",
    ]
    assert read(f"{SCIEX}Area\tIS Actual Concentration\na\tA\t1\t70\n")["is_amount"] == [70]
    assert read("Sample,Area,Notes,Bound\na,1,late,0.3\n")["notes"] == [None]


def test_one_odd_cell_refuses_a_typed_table_but_no_export(read):
    peaks = read(f"{SCIEX}Area\na\tA\t??\nb\tA\t5\n")
    assert (peaks["area"], peaks["notes"], '"??"' in peaks.warnings) == ([None, 5], ["area: ??", None], True)
    with pytest.raises(InputError, match="not a number"):
        read("Sample,Area\na,??\n")


def test_a_measurement_that_a_vendor_writes_twice_counts_once(read):
    peaks = read("Sample,,A Results,\nName,Data File,Area,Calc. Conc.\nc,1.d,100,1.0\nu,2.d,7,0.1\nc,1.d,100,1.1\n")
    assert (peaks["area"], [row.line for row in peaks.table.accounts[0].passed_over]) == ([100, 7], [5])


def test_rows_that_would_count_twice_are_refused(read):
    with pytest.raises(InputError, match=r"line 5.*line 2.*twice"):
        read("Sample,A\n" + BLOCK * 2)
    files = [(b"Sample,A\n" + BLOCK.encode(), "a.csv"), (b"Name;A\n" + BLOCK.replace(",", ";").encode(), "b.csv")]
    with pytest.raises(InputError, match=r"b\.csv.*a\.csv.*twice"):
        read_peak_tables([(file, ReadOptions()) for file in files])


def test_a_second_integration_of_the_same_injections_is_pointed_out():
    export = "Sample,Data File,Acquired,A\nc1,1.d,2024-03-01 10:00,{}\n"
    files = [(export.format(area).encode(), f"{area}.csv") for area in (4891, 4902)]
    assert "count twice" in read_peak_tables([(file, ReadOptions()) for file in files])[1].warnings[0]


def test_replicates_may_agree_by_chance(read):
    assert len(read("Sample,A\nc1,4891\nc1,4891\nc2,1000\nc2,1000\n").table) == 4


def test_a_last_number_that_may_be_cut(read):
    text = "Sample,Role,Nominal,A\nc1,cal,1,1000\nc2,cal,20,201043\nc3,cal,20,198097"
    assert not read(text).warnings
    assert '"1980"' in read(text[:-2]).warnings


def test_code_pages(read):
    assert not read("Sample,A,Comment\na,1,バイアル、ニードル\n".encode("cp932")).warnings
    assert read("Sample,A\nbiałko,1\n".encode("cp1250"), encoding="cp1250")["sample"] == ["białko"]
    assert read("Sample,A,Comment\nµ Ölprobe,1,".encode() + b"\xe9\n")["sample"] == ["µ Ölprobe"]
    with pytest.raises(InputError, match='no encoding "polish"'):
        read("Sample,A\na,1\n", encoding="polish")


def test_a_sample_sheet_shares_the_setting_columns_with_the_data(tmp_path):
    (tmp_path / "sheet.csv").write_text("Name,Weight,Dilution,Batch\nS1,2.5,1:5,A\nS2,2.4,2,B\n", encoding="utf-8")
    options = ReadOptions(columns={"amount": "Weight", "nominal": "Spiked"})
    sheet = read_sample_sheet(tmp_path / "sheet.csv", options)
    assert (sheet.text["sample"], sheet.text["run"]) == (["S1", "S2"], ["A", "B"])
    assert (sheet.numbers["amount"].tolist(), sheet.numbers["dilution"].tolist()) == ([2.5, 2.4], [5, 2])
    data = read_peak_bytes(b"Name,Spiked,Area\nS1,3,10\n", "run.csv", beside_sample_sheet(options, sheet))
    assert data.numbers["nominal"].tolist() == [3]


def test_a_name_in_capitals_is_no_type_code(read):
    report = (
        "Quantitation Report\nData File : a.D\n Compound  R.T. QIon  Response  Conc Units\nTarget Compounds\n"
        "  2) THC        9.431  299    30875     2.04 ng/mL\n"
        f"  3) T   DDT    9.9  235    100     1.5 ng/mL\n{'-' * 30}\n"
    )
    assert read(report)["compound"] == ["THC", "DDT"]


def test_an_area_percent_report_over_several_files(read):
    report = sample("chemstation-areapct.txt")
    table = report[report.index("\n", report.index("Signal")) :]
    first = read(report)["area"]
    peaks = read(f"{report}\n  Signal     : TIC: 0002.D{table}")
    assert peaks["injection_number"] == [0] * len(first) + [1] * len(first)
    assert (peaks["injection"][-1], peaks["acquired"][-1]) == ("0002.D", None)


def test_tracefinder_without_a_standard_and_with_summed_peaks(read):
    peaks = read(
        "Compound,Filename,Area,Actual RT,Theoretical Amt,Response Ratio,Flag Details\n"
        'A,c1,30600,"5.21, 5.30",10,3060,"Peak area is out of bounds\nA,c2,58800,5.21,20,2940,\n'
    )
    assert (peaks["area"], peaks["response"], peaks["rt"]) == ([30600, 58800], [None, None], [None, 5.21])


@pytest.mark.parametrize(
    ("heading", "weak", "strong"), [("Quantitative", "TRUE", "FALSE"), ("Isotope Label Type", "Quan", "Qual")]
)
def test_skyline_names_its_quantifier(read, heading, weak, strong):
    peaks = read(f"Molecule Name,Replicate Name,{heading},Product Mz,Area\nA,s,{strong},100,500\nA,s,{weak},120,100\n")
    assert (peaks["area"], peaks["ion_ratio_1"], peaks["compound_type"]) == ([100], [500], [None])


def test_a_laboratorys_own_columns_in_masshunter(read):
    peaks = read("Sample,,,,A Results\nCompound,Time Point,Name,Data File,Area\nX,5,s,s.d,100\n")
    assert (peaks["compound"], peaks["area"], peaks["Time Point"]) == (["A"], [100], ["5"])


def test_targetlynx_without_types(read):
    block = "Compound {}:  {}\n\n\tName\tStd. Conc\tArea\n1\tc\t5\t100\n2\tu\t{}\t200\n\n"
    peaks = read("Quantify Compound Summary Report\n\n" + block.format(1, "A", "") + block.format(2, "A-d3", 1))
    assert (peaks["role"][:2], "no column Type" in peaks.warnings) == (["calibrator", "sample"], True)


@pytest.mark.parametrize(
    "heading", ["Final volume (mL)", "Factor", "Sample wt", "Tissue weight", "Mass", "Verdünnung", "% Solids"]
)
def test_a_weight_or_factor_in_a_wide_table_is_no_compound(read, heading):
    peaks = read(f"Sample,{heading},A\na,2,10\nb,5,20\n")
    assert (peaks["compound"], f'"{heading}" was not used' in peaks.warnings) == (["A", "A"], True)


@pytest.mark.parametrize(
    ("heading", "first", "second", "warns"),
    [
        ("Weight", "", "1.25", True),
        ("Multiplier", "10", "10", True),
        ("Multiplier", "", "1.0", False),
        ("Weight", "2", "2", False),
        ("Inj Vol", "5", "5", False),
    ],
)
def test_an_unused_column_with_one_number(read, heading, first, second, warns):
    assert bool(read(f"sample,compound,{heading},area\na,A,{first},10\nb,A,{second},20\n").warnings) == warns


def test_the_mass_of_an_ion_is_no_weight(read):
    assert not read("sample,compound,Mass,area\na,A,195,10\na,B,181,20\nb,A,195,11\nb,B,181,21\n").warnings


def test_a_sample_in_a_column_may_be_called_a_dilution(read):
    assert read("Compound,Dilution 2,Dil. factor,Stock\nA,10,2,20\nB,11,2,21\n")["area"] == [10, 11, 20, 21]


@pytest.mark.parametrize("heading", ["DF", "Fold dilution", "DilFac"])
def test_a_dilution_that_is_not_understood_is_refused(read, heading):
    assert read(f"sample,area,{heading}\na,10,1:10\n")["dilution"] == [10]
    with pytest.raises(InputError, match="2:10"):
        read(f"sample,area,{heading}\na,10,1\nb,20,2:10\n")


def test_results_are_brought_into_the_unit_of_the_nominals(read):
    text = "Sample,Compound,Nominal (ng/mL),Concentration (µg/mL)\na,A,500,0.49\n"
    assert read(text)["concentration"] == [pytest.approx(490)]
    with pytest.raises(InputError, match="does not convert"):
        read(text.replace("µg/mL", "nmol/L"))


@pytest.mark.parametrize(
    ("bound", "cells"),
    [
        ("above", ["> Curve", ">ULQ", ">HLOQ", "Over", "saturated", "ALQ>(200)"]),
        ("below", ["BLQ<(0.500)", "n.q.", "NQ", "trace"]),
    ],
)
def test_further_words_for_a_limit(read, bound, cells):
    rows = "".join(f"s{at},A,{cell}\n" for at, cell in enumerate(cells))
    assert read(f"sample,compound,concentration\n{rows}")["bound"] == [bound] * len(cells)


@pytest.mark.parametrize(
    "text",
    [
        "sample,injection,compound,concentration\nq,>,A,20.6\n",
        "sample,analyst,compound,concentration,injection_number\nq,>,A,20.6,1\n",
    ],
)
def test_a_name_that_looks_like_a_sign_makes_no_limit_of_a_result(read, text):
    peaks = read(text)
    assert (peaks["concentration"], peaks["bound"]) == ([20.6], [None])


def test_numbered_compounds_of_a_converted_table_are_no_areas(read):
    peaks = read("sample,compound,concentration,injection_number\nq,28,4.5,1\nr,52,7,2\n")
    assert (peaks["compound"], peaks["concentration"]) == (["28", "52"], [4.5, 7])


@pytest.mark.parametrize("heading", ["Qualifier", "Operator", ""])
def test_a_column_of_signs_makes_limits_of_the_results(read, heading):
    peaks = read(f"Sample,Compound,{heading},Result\na,A,<,20\nb,A,=,35\nc,A,,40\nd,A,>,500\n")
    assert (peaks["concentration"], peaks["bound"]) == ([None, 35, 40, None], ["below", None, None, "above"])
    assert set(peaks["analyst"]) == {None}
