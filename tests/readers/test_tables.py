"""Long and wide tables that people make themselves."""

import pytest

from valcli.errors import InputError


@pytest.mark.parametrize(
    "headings",
    [
        "sample,compound,area",
        "Sample Name,Analyte,Peak Area",
        "SAMPLE_ID,Component,Area (counts)",
        "Name,Compound,Area",
    ],
)
def test_usual_headings(read, headings):
    peaks = read(f"{headings}\nc1,A,5\n")
    assert (peaks["sample"], peaks["compound"], peaks["area"]) == (["c1"], ["A"], [5])


def test_area_percent_is_not_the_area(read):
    peaks = read("Sample,Compound,Area %,Area (%),Area\nc1,A,61,61,5\n")
    assert (peaks["area"], peaks["Area %"]) == ([5], ["61"])


def test_columns_setting_explains_other_headings(read):
    peaks = read(
        "Probe,Stoff,Fläche,Area\nc1,A,5,99\n", columns={"sample": "probe", "compound": "Stoff", "area": "Fläche"}
    )
    assert (peaks["sample"], peaks["compound"], peaks["area"]) == (["c1"], ["A"], [5])


def test_wide_rows_without_a_name_are_named_by_their_line(read):
    peaks = read("Spiked,A,A-d4\n0.5,10,500\n1,21,510\n", columns={"nominal": "Spiked"})
    assert peaks["sample"] == ["line 2", "line 2", "line 3", "line 3"]
    assert (peaks["nominal"], peaks["area"]) == ([0.5, 0.5, 1, 1], [10, 500, 21, 510])


@pytest.mark.parametrize(
    "text", ["sample,A,B\nBlank,,\nc1,5,6\n", "nominal,A,B\n0.1,,\n1,5,6\n", "sample,A,B\nQC low 1,,\nQC low 2,5,6\n"]
)
def test_an_injection_without_a_peak_keeps_its_rows(read, text):
    assert read(text)["area"] == [None, None, 5, 6]


def test_a_remark_in_a_wide_table_is_pointed_out(read):
    peaks = read("sample,A\nc1,5\nnew column fitted,\nc2,6\n")
    assert peaks["area"] == [5, 6]
    assert "new column fitted" in peaks.warnings


@pytest.mark.parametrize("headings", ["A Area,A RT,A S/N", "A_area,A_rt,A_sn", "Area A,RT A,S/N A", "A,rt: A,sn: A"])
def test_a_wide_table_may_give_several_values_for_a_compound(read, headings):
    peaks = read(f"Sample,{headings}\nc1,100,3.1,12\n")
    assert [peaks[name] for name in ("compound", "area", "rt", "sn")] == [["A"], [100], [3.1], [12]]


@pytest.mark.parametrize(
    ("headings", "cells", "name", "value"),
    [
        ("Concentration,Found", "5,4.9", "concentration", 4.9),
        ("Response,Area Ratio", "500,0.25", "response", 0.25),
        ("Response,ISTD Response", "500,2000", "area", 500),
        ("Quantifier Area,Qualifier Area", "50,10", "ion_ratio_1", 20),
        ("Area,Qualifier 2 Area", "50,10", "ion_ratio_2", 20),
        ("Area,IS", "50,A-d4", "internal_standard", "A-d4"),
        ("Area,IS", "50,TRUE", "compound_type", "internal_standard"),
        ("Area,Dilution", "50,0", "dilution", 0),
    ],
)
def test_headings_that_depend_on_their_neighbours_or_cells(read, headings, cells, name, value):
    assert read(f"Sample,Compound,{headings}\nc1,A,{cells}\n")[name] == [value]


def test_concentration_is_the_nominal_only_beside_compounds(read):
    assert read("Sample,Conc.,A\nc0,0,n.d.\nc1,5,100\n")["nominal"] == [0, 5]
    for headings in ("Concentration,Accuracy (%)", "Calc. Conc.,Ratio"):
        peaks = read(f"Sample,{headings}\nq1,4.9,98\n")
        assert (peaks["concentration"], peaks["nominal"]) == ([4.9], [None])


def test_a_column_of_istd_areas_is_the_standard(read):
    wide = read("Sample,A,ISTD\nc1,10,500\nc2,21,510\n")
    assert (wide["compound"][:2], wide["internal_standard"][:2]) == (["A", "ISTD"], ["ISTD", None])
    assert read("Sample,Compound,Area,ISTD\nc1,A,10,500\nc2,A,21,510\n")["is_area"] == [500, 510]


@pytest.mark.parametrize("units", [",(ng/mL),[s],counts", "-,ng/mL,s,-"])
def test_a_row_of_units_belongs_to_the_headings(read, units):
    peaks = read(f"Sample,Nominal,RT,Area\n{units}\nc1,5,90,10\n")
    assert (peaks["rt"], peaks["area"], peaks.table.unit) == ([1.5], [10], "ng/mL")


def test_means_under_the_table_are_left_out_with_a_warning(read):
    peaks = read("Sample,A\nc1,10\nc2,20\nMean,15\nSD,7.1\n\nPrinted today\n")
    assert peaks["area"] == [10, 20]
    assert "Mean, SD" in peaks.warnings


def test_sample_type_gives_roles_only_if_it_holds_some(read):
    assert read("Sample,Sample type,A\nc1,urine,5\n")["role"] == [None]
    peaks = read("Sample,Sample type,A\nc1,Std,5\nq,QC2,5\np,Patient,5\n")
    assert peaks["role"] == ["calibrator", "qc", "sample"]
    assert "Patient" in peaks.warnings


def test_date_and_time_are_joined(read):
    assert read("Sample,Date,Time,A\nc1,14/03/2025,9:05,5\n")["acquired"] == ["2025-03-14T09:05:00"]


def test_a_date_column_without_dates_is_pointed_out(read):
    peaks = read("Sample,Date,A\nc1,Monday,5\n")
    assert peaks["acquired"] == [None]
    assert '"Date"' in peaks.warnings


def test_an_empty_ion_ratio_is_zero_only_where_the_qualifier_was_sought(read):
    peaks = read("sample,compound,area,ion_ratio_1\nc1,A,5,40\nc2,A,5,\nc3,A,,\nc1,B,5,\n")
    assert peaks["ion_ratio_1"] == [40, 0, None, None]


@pytest.mark.parametrize(
    ("text", "injections"),
    [
        ("sample,compound,area\nq,A,1\nq,B,2\nq,A,3\nq,B,4\n", [0, 0, 1, 1]),
        ("sample,compound,area\nq,A,1\nq,A,3\nq,B,2\nq,B,4\n", [0, 1, 0, 1]),
        ("sample,day,compound,area\nq,1,A,1\nq,2,B,4\nq,2,A,3\nq,1,B,2\n", [0, 1, 1, 0]),
        ("sample,injection,compound,area\nq,b.d,A,1\nq,a.d,B,4\nq,b.d,B,2\n", [0, 1, 0]),
        ("sample,compound,rt,area\nq,,1.5,1\nq,,2.5,2\n", [0, 0]),
        ("sample,acquired,compound,area\nq,2025-03-14 9:05,A,1\nq,14.03.2025 09:05,B,2\n", [0, 0]),
        ("sample,A\nq,1\nq,2\n", [0, 1]),
    ],
)
def test_a_repeated_name_is_another_injection(read, text, injections):
    assert read(text)["injection_number"] == injections


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("sample,injection,compound,area\nq,a.d,A,1\nq,a.d,A,2\n", "line 3.*twice.*line 2"),
        ("sample,day,replicate,A\nq,1,1,5\nq,1,1,6\n", "line 3.*two injections.*line 2"),
        ("sample,compound,area\nq,A,1\nr,B,2\nq,A,3\nr,A,2\nq,B,4\n", "nothing tells"),
        ("sample,compound,area\nq,A,1\n,B,2\n", "no sample name"),
        ("sample,role,A\nq,calibrater,1\n", 'Did you mean "calibrator"'),
        ("sample,compound,area,area\nq,A,1,2\n", "Two columns"),
        ("sample,A,A\nq,1,2\n", "Two columns"),
        ("sample,A,,B\nq,1,2,3\n", "no heading"),
        ("sample,compound,Fläche\nq,A,1\n", "--column area"),
        ("sample,nominal,A\nq,-1,5\n", "negative"),
        ("x,y\n1,2\n", "masshunter"),
    ],
)
def test_what_cannot_be_told_is_refused(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"columns": {"nominl": "A"}}, 'Did you mean "nominal"'),
        ({"columns": {"nominal": "Spike"}}, 'Did you mean "Spiked"'),
        ({"format": "mashunter"}, 'Did you mean "masshunter"'),
        ({"format": "masshunter"}, "labels"),
    ],
)
def test_wrong_settings_are_explained(read, options, words):
    with pytest.raises(InputError, match=words):
        read("sample,Spiked,A\nq,1,5\n", **options)


@pytest.mark.parametrize("headings", ["Analyte,RT,a", ",Cal 1,Cal 2"])
def test_a_table_with_compounds_in_rows_is_told_how_to_turn(read, headings):
    with pytest.raises(InputError, match="a row for each compound") as refusal:
        read(f"{headings}\nCaffeine,3.4,200\nTheobromine,2.1,90\n")
    assert "format: compounds-in-rows" in str(refusal.value)


def test_compounds_that_are_named_like_samples_are_asked_about(read):
    text = "Name,Blank,Cal 1,Urine\nCaffeine,0,200,90\n"
    for doubtful in (text, "Name,Sample_01,Sample_02\nCaffeine,1,2\n", "Name,a.mzML,b.mzML\nCaffeine,1,2\n"):
        with pytest.raises(InputError, match="each row may be a compound"):
            read(doubtful)
    assert read(text, format="table")["compound"] == ["Blank", "Cal 1", "Urine"]
    assert read(text, format="compounds-in-rows")["sample"] == ["Blank", "Cal 1", "Urine"]
    assert not read("Name,Caffeine,Standard\nc1,200,90\n").warnings
