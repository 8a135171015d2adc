"""MassHunter's quirks, on small made-up exports."""

from datetime import datetime

import pytest

from valcli.errors import InputError

HEADINGS = "Sample,,,A Results,,B Results\nName,Data File,Type,RT,Area,Area\n"
ROWS = "c1,c1.d,Cal,3.1,100,7\nc2,c2.d,Cal,3.2,200,8\n"
AREAS = [100, 7, 200, 8]


def export(labels, fields, *rows):
    """The sample group is one column of names."""
    return "\n".join([f"Sample,{labels}", f"Name,{fields}", *(f"s{n},{row}" for n, row in enumerate(rows)), ""])


@pytest.mark.parametrize("first_label", ["", "#Sample", "Project 12", "Validation Results"])
def test_first_label_may_be_edited(read, first_label):
    assert read(HEADINGS.replace("Sample", first_label) + ROWS)["area"] == AREAS


@pytest.mark.parametrize(
    "text",
    [
        "Validation Results\n\n" + HEADINGS + ROWS,
        "Analyst,AB,,,,\n,,,,,\n" + HEADINGS + ROWS + ",,,,,\n,,,,,\n",
        HEADINGS + ROWS.replace("\nc2", "\n\nc2"),
        HEADINGS + ROWS.replace("\nc2", f"\n{HEADINGS}c2"),
        HEADINGS + "Calibrators,,,,,\n" + ROWS + "Checked by AB\n",
        HEADINGS.replace("Sample,,,A Results,,", "Sample,Sample,Sample,A Results,A Results,") + ROWS,
        HEADINGS.replace("Results,,", "Results,Unnamed: 4,") + ROWS,
        HEADINGS.replace("Results", "RESULTS").replace("Area", " area ") + ROWS,
        (HEADINGS + ROWS).replace(",", ";").replace("3.", "3,"),
        (HEADINGS + ROWS).replace(",", "\t"),
    ],
)
def test_saved_copies_give_the_same_peaks(read, text):
    peaks = read(text)
    assert (peaks["compound"], peaks["area"], peaks["rt"][::2]) == (["A", "B", "A", "B"], AREAS, [3.1, 3.2])
    assert not peaks.warnings


@pytest.mark.parametrize(
    "below",
    [
        "Mean,,,3.15,150,7.5\n",
        ",,,3.15,150,7.5\n",
        "\nc1,c1.d,Cal,1,0.5,0.4\n",
        "\nLevel,n,Mean,SD,CV,Bias\n1,5,2.1,0.1,4.8,3\n",
        "\nSample,,,C Results,,D Results\nName,Data File,Type,Area,RT,Area\nc3,c3.d,Cal,5,6,7\n",
    ],
)
def test_what_stands_under_the_table_is_left_out_with_a_warning(read, below):
    peaks = read(HEADINGS + ROWS + below)
    assert peaks["area"] == AREAS
    assert "not read" in peaks.warnings


def test_added_columns_are_not_taken_for_results(read):
    peaks = read(export("A Results,my note,,B Results,Corrected", "RT,,Area,Area,Height", "3.1,0.5,100,7,999"))
    assert (peaks["area"], peaks["height"]) == ([100, 7], [None, None])


def test_sample_fields_are_found_in_any_order_and_others_are_kept(read):
    peaks = read(",,,,,,A Results\nLevel,,Day,Type,Data File,Vial,Area\n3,!,2,CC,q-1.D,41,5\n")
    assert [peaks[name] for name in ("sample", "role", "level", "day", "Vial")] == [
        ["q-1"],
        ["qc"],
        ["3"],
        ["2"],
        ["41"],
    ]


@pytest.mark.parametrize(
    ("kind", "role"),
    [
        ("Cal", "calibrator"),
        ("QC", "qc"),
        ("CC", "qc"),
        ("Blank", "blank"),
        ("DoubleBlank", "blank"),
        ("MatrixBlank", "blank"),
        ("TuneCheck", "ignore"),
        ("ResponseCheck", "ignore"),
        ("MatrixSpike", "sample"),
        ("MatrixSpikeDup", "sample"),
    ],
)
def test_type_gives_the_role(read, kind, role):
    assert read(f"{HEADINGS}x,x.d,{kind},3.1,1,2\n")["role"] == [role, role]


def test_names_lose_only_their_last_suffix(read):
    labels = '900 Results,"2,4-D ""free"" Method Results",X (ISTD) [M>60] Results'
    peaks = read(export(labels, "Area,Area,Area", "1,2,3"))
    assert peaks["compound"] == ["900", '2,4-D "free" Method', "X (ISTD) [M>60]"]
    assert peaks["compound_type"] == [None, None, "internal_standard"]
    assert peaks["internal_standard"] == [None] * 3


def test_quoted_decimal_commas_are_not_thousands(read):
    peaks = read(export("A Results,,", "RT,Area,Calc. Conc.", '"9,754",392095,"1,250"'))
    assert (peaks["rt"], peaks["concentration"]) == ([9.754], [1.25])


def test_standards_gathered_at_the_right_are_not_linked(read):
    peaks = read(export("A Results,B Results,S (ISTD) Results", "Area,Area,Area", "1,2,3"))
    assert peaks["internal_standard"] == [None] * 3
    assert peaks["compound_type"] == [None, None, "internal_standard"]
    assert "A, B" in peaks.warnings


def test_compounds_of_one_name_with_other_values_are_kept_apart(read):
    labels = "A Results,S (ISTD) Results,A Results,S (ISTD) Results"
    peaks = read(export(labels, "Area,Area,Area,Area", "1,50,2,60"))
    assert list(zip(peaks["compound"], peaks["area"], peaks["internal_standard"], strict=True)) == [
        ("A", 1, "S"),
        ("S", 50, None),
        ("A (2)", 2, "S (2)"),
        ("S (2)", 60, None),
    ]
    assert "A (2)" in peaks.warnings


def test_a_qualifier_that_is_never_found_is_zero_only_beside_a_peak(read):
    labels = "A Results,Qualifier (91.0) Results,Qualifier (91.0) Results,B Results"
    peaks = read(export(labels, "Area,Ratio,Ratio,Area", "100,,12,5", ",,,5", "0,,,5"))
    assert peaks["ion_ratio_1"] == [0, None, None, None, None, None]
    assert peaks["ion_ratio_2"][0] == 12


def test_a_final_concentration_is_not_diluted_twice(read):
    peaks = read("Sample,,A Results\nName,Dil.,Final Conc.\nx,10,25\ny,,3\n")
    assert (peaks["concentration"], peaks["dilution"]) == ([2.5, 3], [10, None])


def test_a_dilution_that_is_not_exported_is_pointed_out(read):
    peaks = read(export("A Results,", "Calc. Conc.,Final Conc.", "2.5,25"))
    assert peaks["concentration"] == [2.5]
    assert "final concentration" in peaks.warnings


def test_a_rounded_response_gets_its_digits_from_the_areas(read):
    rows = ["1049,0.0010,1000000", "30,0.0000,1000000", "1049,0.0020,1000000"]  # the last is a ratio of heights
    peaks = read(export("A Results,,S (ISTD) Results", "Area,ISTD Resp. Ratio,Area", *rows))
    assert peaks["response"][::2] == [0.001049, 0.00003, 0.002]


def test_a_lost_label_is_pointed_out(read):
    peaks = read(export("A Results,,,,Qualifier (91.0) Results", "RT,Area,RT,Area,Ratio", "3,100,4,200,55"))
    assert (peaks["area"], peaks["ion_ratio_1"]) == ([100], [None])
    assert "column D" in peaks.warnings


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Name,Data File,A Results,B Results\nc1,c1.d,100,7\n", "row of field names"),
        ("Sample,,,A Results,,B Results\n" + ROWS, "row of field names"),
        ("Sample,,,A Results\n,Quantitation Message,Name,Area\n!,A: no peak.,,\n,c1,5,\n", "Quantitation Message"),
        ("Sample,,,,,B Results\nName,Data File,Type,RT,Area,Area\n" + ROWS, "moved or deleted"),
        (HEADINGS + ROWS[:-6], "cut short"),
        (HEADINGS + ROWS + ROWS.replace("100", "101"), "c1.d"),
        (HEADINGS + ROWS.replace("200", "2OO"), 'line 4, column "A: Area"'),
        (HEADINGS, "no rows"),
    ],
)
def test_damage_is_refused(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_a_message_that_stays_in_its_cell_does_no_harm(read):
    assert read('Sample,,A Results\nQuantitation Message,Name,Area\n"A: low,\nB: high",c1,5\n')["area"] == [5]


def test_a_title_above_a_plain_table_is_no_label(read):
    assert read(",,Validation Results\nName,Compound,Area\nc1,A,5\n").table.inputs[0].format == "table"


SHEET = [
    ["Sample", None, None, "A Results"],
    ["Name", "Level", "Acq. Date-Time", "Area"],
    ["c1", "1", datetime(2025, 3, 4, 9, 5), 733.877217356423],
]


def test_the_table_is_found_on_any_sheet(read, workbook):
    peaks = read(workbook(Cover=[["Nicotine"], ["Analyst", "AB"]], Run=SHEET, _ValueList=[["Sample"], ["Cal"]]))
    assert (peaks["area"], peaks["acquired"]) == ([733.877217356423], ["2025-03-04T09:05:00"])
    assert peaks.table.date_doubt is None


def test_the_user_chooses_among_several_sheets(read, workbook):
    raw = workbook(Monday=SHEET, Tuesday=[*SHEET[:2], ["c2", "2", None, 5]])
    with pytest.raises(InputError, match='"Monday", "Tuesday"'):
        read(raw)
    assert read(raw, sheet="tuesday")["area"] == read(raw, sheet="2")["area"] == [5]


def test_compound_table_counts_injections_by_their_results(read):
    peaks = read("Compound Method,Mix,,Mix,,Blank,\nName,RT,Area,RT,Area,RT,Area\nA,3.1,10,3.2,20,,\nA,5,1,5,2,5,3\n")
    assert peaks["sample"] == ["Mix"] * 4 + ["Blank"] * 2
    assert peaks["injection_number"] == [0, 0, 1, 1, 2, 2]
    assert peaks["compound"][:2] == ["A", "A (2)"]
    assert peaks["area"] == [10, 1, 20, 2, None, 3]


def test_compound_table_keeps_injections_with_no_name_or_an_odd_one(read):
    peaks = read("Compound Method,,,New Method,\nName,Data File,Area,Data File,Area\nA,a.d,10,b.d,20\n")
    assert (peaks["sample"], peaks["area"]) == (["a", "New Method"], [10, 20])
    with pytest.raises(InputError, match="no name"):
        read("Compound Method,,Mix\nName,Area,Area\nA,10,20\n")


def test_compound_table_does_not_take_a_standard_for_a_sample(read):
    peaks = read("Compound Method,Mix,ISTD Method,ISTD Results\nName,Area,Name,Area\nA,10,A-d4,500\n")
    assert [peaks[name] for name in ("sample", "internal_standard", "is_area")] == [["Mix"], ["A-d4"], [500]]


@pytest.mark.parametrize(
    "labels", ["ISTD Qualifier 1 Method,ISTD Qualifier 1 Results", "ISTD Method,Qualifier 1 Results"]
)
def test_compound_table_leaves_out_the_qualifiers_of_a_standard(read, labels):
    peaks = read(f"Compound Method,Mix,Qualifier 1 Results,{labels}\nName,Area,Area,Transition,Area\nA,200,50,x,9000\n")
    assert [peaks[name] for name in ("sample", "area", "ion_ratio_1")] == [["Mix"], [200], [25]]
    assert "ion_ratio_2" not in peaks.table.numbers


def test_compound_table_keeps_what_stands_ahead_of_an_injections_results(read):
    peaks = read("Compound Method,c1,Compound Method,c1,c2\nName,Type,Exp. Conc.,Area,Area\nA,Cal,0.5,100,200\n")
    assert [peaks[name] for name in ("role", "nominal", "area")] == [["calibrator", None], [0.5, None], [100, 200]]


def test_times_alone_show_the_sample_group(read):
    assert read(",A Results,B Results\nAcq. Date-Time,Area,Area\n3/14/25 9:05,100,7\n")["area"] == [100, 7]


def test_a_dilution_that_was_moved_among_the_results_is_pointed_out(read):
    assert '"Dil."' in read("Sample,A Results,\nName,Area,Dil.\ns1,100,10\n").warnings
    assert not read("Sample,A Method,A Results\nName,Type,Area\ns1,Target,100\n").warnings


def test_a_ratio_to_a_missing_standard_gives_no_value(read):
    peaks = read("Sample,A Results,,\nName,Area,ISTD Resp. Ratio,Calc. Conc.\ns1,100,∞,Infinity\n")
    assert [peaks[name] for name in ("area", "response", "concentration")] == [[100], [None], [None]]
    assert "∞" in peaks.warnings


def test_a_file_that_stops_inside_its_last_number_is_pointed_out(read):
    whole = "Sample,A Results\nName,Area\nc1,5120\nc2,10233"
    assert not read(whole).warnings
    assert '"102"' in read(whole[:-2]).warnings
