"""Layouts of the vendors' reports that depend on a laboratory's settings or habits. The values are made up."""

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
