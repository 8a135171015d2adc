"""A file as people save it gives the same peaks as a clean one, or a message that names the cause."""

import codecs
import io

import pytest
import xlwt

from valcli.errors import InputError
from valcli.readers.files import read_peak_table, read_peak_tables
from valcli.readers.peak_table import ReadOptions

CLEAN = "sample,compound,nominal,area\nc1,Caféine,0.5,5058.9\nc2,Caféine,10,\n"
CELLS = [["sample", "compound", "nominal", "area"], ["c1", "Caféine", 0.5, 5058.9], ["c2", "Caféine", 10, "n.d."]]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def old_workbook():
    book, stream = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Peaks")
    for number, row in enumerate(CELLS):
        for at, cell in enumerate(row):
            sheet.write(number, at, cell)
    book.save(stream)
    return stream.getvalue()


SAVED = {
    "byte-order mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Windows-1252": EUROPEAN.encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "sep line": "sep=;\n" + EUROPEAN,
    "thousands comma": CLEAN.replace("5058.9", '"5,058.9"'),
    "thousands point": EUROPEAN.replace("5058", "5.058"),
    "thousands space": EUROPEAN.replace("5058", "5\u202f058"),
    "thousands apostrophe": CLEAN.replace("5058", "5'058"),
    "exponent": EUROPEAN.replace("5058,9", "5,0589E+003"),
    "title rows": '"Caffeine, March"\nSample: urine\n\n' + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,\n\n"),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "stray spaces": CLEAN.replace(",", " ,\u00a0"),
    "all quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "each line in one cell": "".join(f'"{line}"\n' for line in EUROPEAN.splitlines()),
    "one line in one cell": CLEAN.replace("c1,Caféine,0.5,5058.9", '"c1,Caféine,0.5,""5,058.9"""'),
    "semicolons in a note": CLEAN.replace("\n", ",a;b;c;d;e;f\n").replace("a;b;c;d;e;f", "note", 1),
    "repeated headings": CLEAN.replace("\nc2", "\nsample,compound,nominal,area\nc2"),
    "remarks": CLEAN.replace("\nc2", "\n# vial changed\nc2") + "End of report\n",
    "XLS": old_workbook(),
    **{mark: CLEAN.replace("10,", f"10,{mark}") for mark in ("ND", "n.d.", "N/F", "#N/A", "-----", "Not Found", "NaN")},
}


def assert_clean(peaks):
    assert [peaks[name] for name in CELLS[0]] == [["c1", "c2"], ["Caféine"] * 2, [0.5, 10], [5058.9, None]]
    assert not peaks.warnings


@pytest.mark.parametrize("form", SAVED)
def test_same_peaks_as_the_clean_file(read, form):
    assert_clean(read(SAVED[form]))


def test_workbook_may_mix_stored_numbers_and_typed_ones(read, workbook):
    assert_clean(read(workbook(Peaks=[["March"], [], CELLS[0], ["c1", "Caféine", "0,5", 5058.9], CELLS[2]])))


def test_each_row_remembers_its_line(read):
    assert read('Title\n\nsample,note,A\nc1,"two\nlines",5\n\nc2,,6\n').table.line.tolist() == [4, 7]


def test_below_a_limit_is_not_detected_with_a_warning(read):
    peaks = read("sample,A\nc1,<LOQ\nc2,5\n")
    assert peaks["area"] == [None, 5]
    assert "<LOQ" in peaks.warnings


@pytest.mark.parametrize("raw", ["sample,A\nПроба,5\n".encode("cp1251"), "sample,Caféine\n".encode() + b"\xb5g,5\n"])
def test_text_in_another_encoding_is_pointed_out(read, raw):
    assert "UTF-8" in read(raw).warnings


@pytest.mark.parametrize(("other", "value"), [("0,5", 1.234), ("0.5", 1234), ("1,234,567", 1234), ("1.234,5", 1.234)])
def test_any_number_in_the_file_settles_the_decimal_mark(read, other, value):
    assert read(f"sample;A;B\nc1;1,234;{other}\n")["area"][0] == value


@pytest.mark.parametrize("text", ['sample,A\nc1,"1,234"\nc2,987\n', "sample;A\nc1;1,234\n", "sample\tA\nc1\t1,234\n"])
def test_an_ambiguous_number_names_the_setting(read, text):
    with pytest.raises(InputError, match=r"(?s)1,234.*decimal"):
        read(text)
    assert [read(text, decimal=mark)["area"][0] for mark in ",."] == [1.234, 1234]


@pytest.mark.parametrize(
    "cell",
    ["2025-03-14 14:05", "2025-03-14T14:05:00Z", "3/14/2025 2:05 PM", "14/03/25 14:05", "14.3.2025. 14:05",
     "14 Mar 2025  02:05 pm", "Fri Mar 14 14:05:00 2025", "114/3/14 14:05", "20250314140500-0400", "45730.586805556"],
)  # fmt: skip
def test_dates_in_any_usual_order(read, cell):
    peaks = read(f"sample,acquired,A\nc1,{cell},5\n")
    assert (peaks["acquired"], peaks.table.date_doubt) == (["2025-03-14T14:05:00"], None)


def test_a_guessed_order_of_day_and_month_is_reported(read):
    text = "sample,acquired,A\nc1,3/8/23 23:39,5\nc2,4/8/23 0:31,5\n"
    guessed, told = read(text), read(text, date_order="mdy")
    assert guessed["acquired"] == ["2023-08-03T23:39:00", "2023-08-04T00:31:00"]
    assert "date_order" in guessed.table.date_doubt
    assert (told["acquired"][0], told.table.date_doubt) == ("2023-03-08T23:39:00", None)


def test_one_file_settles_the_dates_of_the_others():
    files = [(f"sample,acquired,A\nc1,{date} 9:00,5\n".encode(), date) for date in ("3/8/2023", "3/13/2023")]
    first, _ = read_peak_tables([(file, ReadOptions()) for file in files])
    assert (first.text["acquired"], first.date_doubt) == (["2023-03-08T09:00:00"], None)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        (CLEAN.splitlines()[0], "no rows"),
        (CLEAN.replace("5058.9", "5O58.9"), 'line 2, column "area": "5O58.9"'),
        (CLEAN.replace("5058.9", "5058,9"), "line 2.*5 cells"),
        (CLEAN.replace("5058.9", '"5058,9"'), "decimal"),
        (CLEAN.replace("5058.9", "#DIV/0!"), "spreadsheet error"),
        (CLEAN.replace("5058.9", "1e999"), "not a number"),
        (CLEAN.replace("c1,Caféine", 'c1,"Caféine'), "never closed"),
        (CLEAN + "c3;Caféine;20;9000\n", "line 4.*separator"),
        (CLEAN[:-6], "cut short"),
        (CLEAN.encode("utf-16")[:-1], "cut short"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "binary"),
        (b"PK\x03\x04 and no more", "workbook"),
        ('[{"sample": "c1", "area": 5', "JSON"),
        ('[{"sample": "c1", "area": [5]}]', "row 1"),
        ("sample,acquired,A\nc1,13/3/2025,5\nc2,3/13/2025,5\n", "order"),
    ],
)
def test_damage_is_refused_with_its_cause(read, content, words):
    with pytest.raises(InputError, match=words) as refusal:
        read(content)
    assert refusal.value.file == "peaks.csv"
    assert refusal.value.fix


def test_a_formula_that_was_never_calculated_is_not_zero(read, workbook):
    with pytest.raises(InputError, match=r"cell B2.*formula"):
        read(workbook(Peaks=[["sample", "A"], ["c1", "=2+3"], ["c2", 7]]))


def test_a_missing_file_suggests_its_neighbour(tmp_path):
    (tmp_path / "day1.csv").write_text(CLEAN, encoding="utf-8")
    with pytest.raises(InputError, match=r'Did you mean "day1\.csv"'):
        read_peak_table(tmp_path / "dya1.csv")


@pytest.mark.parametrize(("name", "encoding"), [("białko", "cp1250"), ("Ст 1", "cp1251"), ("标1", "gbk")])
def test_a_short_name_in_another_code_page_is_pointed_out(read, name, encoding):
    assert "UTF-8" in read(f"sample,A\n{name},5\n".encode(encoding)).warnings


@pytest.mark.parametrize("name", ["Größe 5 µg/m³", "Solução nº 1", "à 4 °C ±2", "¹³C-Caféine", "Jäätelö", "5 mg/m³"])
def test_western_names_are_not_called_garbled(read, name):
    peaks = read(f"sample,A\n{name},5\n".encode("cp1252"))
    assert (peaks["sample"], peaks.warnings) == ([name], "")


@pytest.mark.parametrize(("cell", "value"), [("(INF)", float("inf")), ("∞", float("inf")), ("<2 points", None)])
def test_words_for_a_signal_to_noise_ratio(read, cell, value):
    assert read(f"sample,compound,area,S/N\nc1,A,5,{cell}\nc2,A,5,3\n")["sn"] == [value, 3]
