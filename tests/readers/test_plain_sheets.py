"""Sheets as chemists lay them out by hand. The expected values are the cells themselves."""

import pytest

from valcli.errors import InputError
from valcli.readers.wide import compound_in_heading


@pytest.mark.parametrize(
    "headings",
    [
        "concentration,analyte,standard",
        "Conc (ng/mL),Analyte,IS",
        "Concentration,Analyte area,IS area",
        "Conc,Analyte area,Standard area",
    ],
)
def test_the_simplest_sheet(read, headings):
    peaks = read(f"{headings}\n1,1010,5000\n2,2030,5100\n")
    assert (peaks["nominal"], peaks["area"], peaks["is_area"]) == ([1, 2], [1010, 2030], [5000, 5100])


def test_a_concentration_beside_named_compounds_is_the_nominal(read):
    peaks = read("Conc,Area morphine,Area morphine-d3\n5,10606,99877\n")
    assert (peaks["compound"], peaks["nominal"]) == (["morphine", "morphine-d3"], [5, 5])
    assert [compound_in_heading(name) for name in ("Area morphine", "morphine")] == ["morphine", "morphine"]


def test_id_names_the_samples_unless_it_numbers_the_compounds(read):
    assert read("ID,Compound,Area\nq1,A,1\nq2,A,2\nq1,B,3\n")["injection_number"] == [0, 1, 0]
    assert read("ID,Compound,Area\n1,A,1\n2,B,2\n")["injection_number"] == [0, 0]


@pytest.mark.parametrize(
    "headings",
    ["Rep 1,Rep 2,Rep 3", "Area 1,Area 2,Area 3", "1,2,3", "Inj1,Inj2,Inj3", "1st,2nd,3rd", "Prep 1,Prep 2,Prep 3"],
)
def test_replicates_across_are_one_compound(read, headings):
    peaks = read(f"Nominal,{headings},Mean area\n1,10,11,12,11\n2,20,21,,20.5\n")
    assert set(peaks["compound"]) == {"Analyte"}
    assert (peaks["area"], peaks["nominal"]) == ([10, 11, 12, 20, 21], [1, 1, 1, 2, 2])
    assert (peaks["replicate"], peaks["injection_number"]) == (list("12312"), [0, 1, 2, 3, 4])


def test_days_and_standards_across(read):
    peaks = read("Nominal,A Day 1,A Day 2,IS Day 1,IS Day 2\n1,10,11,100,101\n")
    assert (peaks["compound"], peaks["day"], peaks["is_area"]) == (["A", "A"], ["1", "2"], [100, 101])


def test_replicates_across_a_long_table_keep_their_injections(read):
    peaks = read("Sample,Compound,Rep 1,Rep 2\nc1,A,10,11\nc1,A-d3,50,51\n")
    assert (peaks["area"], peaks["injection_number"]) == ([10, 11, 50, 51], [0, 1, 0, 1])


@pytest.mark.parametrize(
    "names", [["D2", "D3"], ["PCB 1", "PCB 3"], ["Caffeine-d3", "Caffeine-d9"], ["Angiotensin I", "Angiotensin II"]]
)
def test_numbered_compounds_are_no_replicates(read, names):
    assert read(f"Sample,{','.join(names)}\ns,1,2\n")["compound"] == names


@pytest.mark.parametrize(
    "text",
    [
        ",,A,,B,\nSample,Nominal,RT,Area,RT,Area\ns,1,1.5,10,2.5,20\n",
        "Sample,Nominal,A,,B,\n,ng/mL,RT,Area,RT,Area\ns,1,1.5,10,2.5,20\n",
        ",,Area,,RT (s),\nSample,Nominal,A,B,A,B\ns,1,10,20,90,150\n",
    ],
)
def test_headings_in_two_rows(read, text):
    peaks = read(text)
    assert (peaks["compound"], peaks["nominal"]) == (["A", "B"], [1, 1])
    assert (peaks["area"], peaks["rt"]) == ([10, 20], [1.5, 2.5])


def test_means_between_the_rows_are_no_injections(read):
    peaks = read("Sample,Nominal,A\nc1,1,100\nc2,1,110\n,1,105\nc3,2,200\nc4,2,220\nMean c,2,210\nSD,2,14\nc5,5,500\n")
    assert peaks["area"] == [100, 110, 200, 220, 500]
    assert all(words in peaks.warnings for words in ("Mean c", "SD", "line 4"))


@pytest.mark.parametrize(
    "text",
    [
        "Sample,A\nc1,100\nc2,110\nMW,105\nn,2\nMax,110\nc3,200\nc4,220\nMedia,210\n",
        "Nominal,A\n1,100\n1,110\n,105\n2,200\n2,220\n,210\n",
        "Sample,A,Comment\nc,100,\nc,110,\nc,105,mean\nd,200,\nd,220,\nd,210,mean\n",
    ],
)
def test_a_doubtful_label_marks_a_mean_if_the_numbers_agree(read, text):
    assert read(text)["area"] == [100, 110, 200, 220]
    assert {150, 260} < set(read(text.replace("105", "150").replace("210", "260"))["area"])


def test_a_single_sample_called_sd_stays(read):
    assert read("Sample,A\nJK,1\nSD,2\nLM,3\n")["area"] == [1, 2, 3]


def test_a_list_of_peaks_is_one_injection(read):
    assert read("Peak,RT,Area\n1,2.1,100\n2,3.5,200\n3,7.7,50\n")["injection_number"] == [0, 0, 0]
    assert read("RT,Area\n2.10,100\n2.11,101\n")["injection_number"] == [0, 1]
    with pytest.raises(InputError, match="several injections"):
        read("RT,Area\n2.1,100\n3.5,200\n2.11,50\n3.52,60\n")


@pytest.mark.parametrize(
    ("text", "results"),
    [
        ("Sample,Area,Amount\nU1,800,8\nU2,2500,25\n", [8, 25]),
        ("Sample,Compound,Area,Amount\nU1,A,800,8\nU1,B,100,3.3\n", [8, 3.3]),
        ("Sample,Area,Amount (ng/µL)\nU1,800,8\n", [8]),
        ("Sample,Area,Amount,Units\nU1,800,8,mg/L\n", [8]),
        ("Sample,Area,Amount,DF\nU1,800,80,10\nU2,2500,25,1\n", [8, 25]),
    ],
)
def test_amount_as_the_result(read, text, results):
    peaks = read(text)
    assert (peaks["concentration"], set(peaks["amount"])) == (results, {None})


def test_amount_as_the_weight(read):
    peaks = read("Sample,Area,Amount\nU1,800,2.1\nU2,400,2.5\nU3,900,1.9\n")
    assert (peaks["amount"], peaks.warnings) == ([2.1, 2.5, 1.9], "")
    assert read("Sample,Area,Amount\nU1,800,8\nU2,2500,25\n", columns={"amount": "Amount"})["amount"] == [8, 25]


def test_an_amount_that_could_be_either_is_asked_about(read):
    with pytest.raises(InputError, match="result or the sample's weight"):
        read("Sample,Area,Amount\nU1,800,3\nU2,2500,25\n")
    assert "taken for the weight" in read("Sample,Area,Amount\nU1,800,8\n").warnings


def test_units_in_cells(read):
    peaks = read("Sample;Nominal;Area\na;10 ng/mL;1\nb;0,5ng/mL;2\n")
    assert (peaks["nominal"], peaks.table.unit) == ([10, 0.5], "ng/mL")
    with pytest.raises(InputError, match=r"line 3.*another unit"):
        read("Sample,Nominal,Area\na,500 ng/mL,1\nb,1 µg/mL,2\n")


def test_a_response_factor_is_no_response(read):
    peaks = read("Sample,Nominal,Area,Response\na,1,100,100\nb,2,210,105\n")
    assert (peaks["response"], "areas are used" in peaks.warnings) == ([None, None], True)


def test_a_point_among_whole_numbers_is_asked_about(read, workbook):
    rows = [["Sample", "A"], ["a", 4890], ["b", "25.665"], ["c", 52860]]
    for content in (workbook(Peaks=rows), "Sample,A\na,4890\nb,25.665\nc,52860\n"):
        with pytest.raises(InputError, match=r"25\.665 or 25665"):
            read(content)
        assert read(content, decimal=",")["area"] == [4890, 25665, 52860]
    assert read("Sample,Nominal,A\na,3.125,1\nb,25,2\nc,50,3\n")["nominal"] == [3.125, 25, 50]


@pytest.mark.parametrize(
    "text",
    [
        "Sample,A\na,980\nb,2.013\nc,20.400\n",
        "Sample,A\na,20.400\nb,19800\n",
        "Sample;A RT;A\na;3.42;20.400\nb;3.41;19800\n",
    ],
)
def test_areas_that_are_whole_only_where_largest_are_asked_about(read, text):
    with pytest.raises(InputError, match="can mean"):
        read(text)
    assert 20.4 in read(text, decimal=".")["area"]


def test_a_column_of_text_in_a_sheet_of_numbers_is_asked_about(read, workbook):
    rows = [["Sample", "Area", "IS Area"], ["a", 4890, "20.400"], ["b", 5200, "20.150"]]
    with pytest.raises(InputError, match=r"20\.400 or 20400"):
        read(workbook(Peaks=rows))
    assert read(workbook(Peaks=[*rows, ["c", 10, "0.512"]]))["is_area"] == [20.4, 20.15, 0.512]


def test_a_semicolon_on_every_line_does_not_outweigh_the_commas(read):
    assert read("Sample,Nominal,PC 34:1;O2\na;1,1,10\nb;1,2,20\n")["area"] == [10, 20]


def test_an_area_that_lost_its_name_is_not_the_only_compound(read):
    with pytest.raises(InputError, match="no compound above it"):
        read(",,B,\nSample,Area,RT,Area\ns,10,2.5,20\n")


def test_a_first_column_without_a_heading_is_asked_about(read):
    with pytest.raises(InputError, match="Head it Sample or Compound"):
        read(",A,B\nx,1,2\ny,3,4\n")


@pytest.mark.parametrize("cells", [["1e3", "", "", "-0.25", ""], ["007", ".5", "+2", "3.", ""]])
def test_plain_numbers_in_every_spelling(read, cells):
    text = "sample,compound,area\n" + "".join(f"s{at},A,{cell}\n" for at, cell in enumerate(cells))
    assert read(text)["area"] == [float(cell) if cell else None for cell in cells]


def test_a_workbook_saved_under_another_locale(read, workbook):
    with pytest.raises(InputError, match=r"turns 2\.417 into 2417"):
        read(workbook(Peaks=[["Sample", "Concentration", "Compound"], ["a", "1.8342", "A"], ["b", 2417, "A"]]))
    harmless = [["Sample", "Nominal", "A"], ["a", "0.5", 4890], ["b", 1000, 9668123]]
    assert read(workbook(Peaks=harmless))["nominal"] == [0.5, 1000]


def test_a_point_before_an_exponent_is_no_mark_for_thousands(read):
    with pytest.raises(InputError, match="decimal"):
        read("Sample;A\na;0,5\nb;3.105e+04\n")
