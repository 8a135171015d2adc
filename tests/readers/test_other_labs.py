"""Layouts of the vendors' reports that depend on a laboratory's settings or habits. The values are made up."""

import re
from pathlib import Path

import pytest

from valcli.errors import InputError

SAMPLES = Path(__file__).parent / "samples"
SHIMADZU = "[Header]\nData File Name\ts1.gcd\nOutput Date\t{}\n\n[Sample Information]\n{}\n\n"
PEAKS = "[Peak Table(Ch1)]\nPeak#\tR.Time\tArea\tConc.\tName\n1\t5.1\t10\t0\tA\n2\t5.2\t900\t0\tA\n3\t6.5\t70\t2\tB\n\n"
RESULTS = "[Compound Results(Ch1)]\nID#\tName\tR.Time\tArea\tConc.\n1\tA\t5.2\t910\t14\n2\tB\t6.5\t70\t2\n"


def sample(name):
    return (SAMPLES / name).read_text(encoding="utf-8")


def test_a_shimadzu_compound_of_several_peaks_takes_its_own_result(read):
    peaks = read(SHIMADZU.format("", "") + PEAKS + RESULTS)
    assert peaks["compound"] == [None, None, "B", "A"]
    assert (peaks["area"], peaks["concentration"]) == ([10, 900, 70, 910], [None, None, 2, 14])


@pytest.mark.parametrize("key", ["Acquired", "Analyzed", "Acquisition Date"])
@pytest.mark.parametrize(("exported", "day"), [("21/08/2024", "2024-08-02"), ("08/21/2024", "2024-02-08")])
def test_the_date_of_a_shimadzu_export_tells_day_from_month(read, key, exported, day):
    peaks = read(SHIMADZU.format(exported, f"{key}\t02/08/2024 17:08:21") + RESULTS)
    assert (peaks["acquired"][0], peaks.table.date_doubt) == (f"{day}T17:08:21", None)


def test_a_response_of_nine_digits_is_kept_apart_from_its_ion(read):
    assert read(sample("chemstation-quant.txt").replace("256    96114m", "256123496114m"))["area"][3] == 123496114


@pytest.mark.parametrize("name", ["shimadzu-gcms.txt", "shimadzu-compound-table.txt", "targetlynx-by-compound.txt"])
def test_a_report_may_be_pasted_anywhere_on_a_sheet(read, workbook, name):
    moved = read(workbook(Data=[[], *(["", "", *line.split("\t")] for line in sample(name).splitlines())]))
    original = read(sample(name))
    assert (moved["compound"], moved["area"]) == (original["compound"], original["area"])


def test_a_moved_xcalibur_sheet_is_read_and_its_cells_keep_their_names(read, workbook):
    def sheet(name, area, *margin):
        return [[*margin, *row] for row in (["Component Name"], [name], ["Filename", "Area"], ["s1", area])]

    assert read(workbook(A=sheet("A", 5), B=sheet("B", 7, "")))["area"] == [5, 7]
    with pytest.raises(InputError, match="cell C4"):
        read(workbook(B=sheet("B", "7 7", "")))


@pytest.mark.parametrize(
    ("name", "last_word"), [("shimadzu-compound-table.txt", "Data Filename"), ("chemstation-results.csv", '"Area"')]
)
def test_a_file_cut_inside_its_last_headings_is_refused(read, name, last_word):
    with pytest.raises(InputError, match="cut short"):
        read("".join(sample(name).rpartition(last_word)[:2]))


def test_a_skyline_report_of_results_alone(read):
    peaks = read("Molecule,Replicate,Normalized Area,Quantification\nA,r1,0.5,1.1 nM\n")
    assert (peaks["concentration"], peaks.table.unit) == ([1.1], "nM")


def test_shimadzu_statistics_are_no_injections_wherever_their_label_stands(read):
    peaks = read("ID#\t1\nName\tA\n\tArea\tData Filename\n1\t10\ts1.lcd\n2\t30\ts2.lcd\n\t20\tAverage\n\t70.7\t%RSD\n")
    assert peaks["area"] == [10, 30]


@pytest.mark.parametrize(("name", "mark"), [("el-maven.csv", ","), ("ms-dial.txt", "\t")])
def test_the_samples_of_an_alignment_may_stand_on_either_side(read, name, mark):
    turned = "".join(mark.join(line.split(mark)[::-1]) + "\n" for line in sample(name).splitlines())
    peaks = [
        set(zip(each["sample"], each["compound"], each["area"], strict=True))
        for each in map(read, (sample(name), turned))
    ]
    assert peaks[0] == peaks[1]


def test_the_good_peak_group_keeps_the_name_and_maven_notes_its_isotopes(read):
    peaks = read(
        "label,metaGroupId,groupId,medRt,note,compound,parent,ms2EventCount,s1,Mean\n"
        "b,1,1,18.5,C12 PARENT,UTP,485,3,11,11\ng,2,2,13.1,C12 PARENT,UTP,485,3,900,900\n"
        ",2,3,13.1,C13-label-1,UTP,485,0,70,70\n,0,4,2.0,,,190,0,5,5\n"
    )
    assert peaks["compound"] == ["UTP (2)", "UTP", "UTP (C13-label-1)", "Unknown 4"]
    assert peaks["area"] == [11, 900, 70, 5]


def test_names_beside_masses_are_compounds(read):
    peaks = read("Name,RT,m/z,S1,S2\nA,3.2,195.1,10,20\nA (2),2.1,181.1,30,40\nA,4.0,195.1,50,60\n")
    assert (peaks["compound"][:3], peaks["area"]) == (["A", "A (2)", "A (3)"], [10, 30, 50, 20, 40, 60])


@pytest.mark.parametrize(("label", "own"), [("", "Analyte"), ("Sample", "Area")])
def test_a_laboratorys_own_column_in_masshunter_may_have_any_heading(read, label, own):
    peaks = read(f"{label},,,A Results,,B Results,\nName,{own},Data File,RT,Area,RT,Area\ns,North,1.d,3.1,10,4.2,20\n")
    assert (peaks["compound"], peaks["area"]) == (["A", "B"], [10, 20])


def test_a_peak_list_of_a_renamed_data_file(read):
    peaks = read(sample("masshunter-peak-list.csv").replace(" cal2.D ", " run_07.d "))
    assert (peaks["injection"][2], peaks["signal"][2]) == ("cal2.D", "+EI MRM CID@20.0 (215.0 -> 200.1)")


@pytest.mark.parametrize("headings", ["R.T. (min),Quant Masses", "1st Dimension Time (min),2nd Dimension Time (s)"])
def test_chromatof_in_minutes(read, headings):
    peaks = read(f"Name,{headings},Area\nA,8.0,2,100\nB,11.5,3,200\n")
    assert (peaks["compound"], peaks["rt"], peaks["injection_number"]) == (["A", "B"], [8, 11.5], [0, 0])


def test_a_chromeleon_channel_may_have_any_name(read):
    peaks = read("No.,Injection Name,Area,Area\n,,µS*min,µS*min\n,,Conductivity,Conductivity\n,,F,Cl\n1,Std,1.5,2.5\n")
    assert (peaks["compound"], peaks["area"]) == (["F", "Cl"], [1.5, 2.5])


def test_a_total_beneath_tracefinders_summary_is_no_injection(read):
    peaks = read("Batch Folder Path:,D:\n,Area - Zero\nData File,A,B\ns1,10,20\ns2,30,40\nTotal,40,60\n")
    assert peaks["area"] == [10, 20, 30, 40]


def test_a_tracefinder_message_that_never_closes_its_quote_swallows_no_row(read):
    peaks = read(
        "Compound,RT,Filename,Area,Peak Label,Flag Details\n"
        'A,1.1,f,10,T1,"Peak area is out of bounds\nB,"2.1,2.2",f,20,,\nC,3.1,f,30,T1,\n'
    )
    assert (peaks["compound"], peaks["area"]) == (["A", "B", "C"], [10, 20, 30])


def test_a_damaged_multiplier_is_refused(read):
    damaged = re.sub(r"(Multiplier[ :]+)\S+", r"\g<1>1.2.0000", sample("chemstation-report.txt"))
    with pytest.raises(InputError, match="not both numbers"):
        read(damaged)
