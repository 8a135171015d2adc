"""`valcli convert`: what it writes, and that all of it reads back as it was."""

import csv
import io
import json
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from valcli.readers.files import read_peak_table, read_peak_tables
from valcli.readers.peak_table import ReadOptions, concatenate

SAMPLES = Path(__file__).parent / "samples"
BATCH = SAMPLES / "masshunter-batch.csv"
PLAIN_SAMPLES = [
    path.with_name(path.name.removesuffix(".expected.json"))
    for path in sorted(SAMPLES.glob("*.expected.json"))
    if "options" not in json.loads(path.read_text(encoding="utf-8"))
]
KINDS = ["csv", "tsv", "json", "xlsx"]
AWKWARD = (
    "Sample,Sample ID,Name,Level,Nominal (µg/L),Compound,Area,S/N,Comment\n"
    '=1+1,a,x,007,1.234,+ve ion,987,INF,"two\nlines; ""quoted"""\n'
    "''=1,b,y,1e3,2,@home,1.5e-7,3,-0.5\n"
    "Mean,c,z,1:10,3,Level,0.1,,\n"
    "Mean,c,z,1:10,3,IS,,,\n"
)


def rows_of(text, delimiter=","):
    return list(csv.DictReader(io.StringIO(text), delimiter=delimiter))


def assert_same_peaks(found, original):
    assert found.injection_number.tolist() == original.injection_number.tolist()
    assert found.unit == original.unit
    assert found.numbers.keys() == original.numbers.keys()
    for name, values in original.numbers.items():
        np.testing.assert_allclose(found.numbers[name], values, rtol=1e-15)  # a sheet keeps 16 digits
    for name, cells in original.text.items():
        assert name == "unit" or cells in (found.text.get(name), found.text.get(f"{name} (other)"))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("sample", PLAIN_SAMPLES, ids=lambda path: path.name)
def test_output_reads_back_as_the_original(cli, sample, kind):
    assert cli("convert", sample, "-o", f"peaks.{kind}").code == 0
    assert_same_peaks(read_peak_table(Path(f"peaks.{kind}")), read_peak_table(sample))


@pytest.mark.parametrize("kind", KINDS)
def test_awkward_text_reads_back_unchanged(cli, kind):
    Path("mine.csv").write_text(AWKWARD, encoding="utf-8")
    assert cli("convert", "mine.csv", "-o", f"peaks.{kind}").code == 0
    found = read_peak_table(Path(f"peaks.{kind}"))
    assert_same_peaks(found, read_peak_table(Path("mine.csv")))
    assert (found.text["sample"][0], found.text["level"][0], found.numbers["sn"][0]) == ("=1+1", "007", math.inf)
    assert cli("convert", f"peaks.{kind}").stdout == cli("convert", "mine.csv").stdout


def test_text_stays_text_in_a_spreadsheet(cli):
    Path("mine.csv").write_text(AWKWARD, encoding="utf-8")
    first, second, *_ = rows_of(cli("convert", "mine.csv").stdout)
    assert (first["sample"], first["compound"], second["compound"]) == ("'=1+1", "'+ve ion", "'@home")
    assert second["Comment"] == "-0.5"
    cli("convert", "mine.csv", "-o", "peaks.xlsx")
    cell = openpyxl.load_workbook("peaks.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    cli("convert", "mine.csv", "-o", "peaks.csv")
    assert Path("peaks.csv").read_bytes().startswith(b"\xef\xbb\xbfsample,")


def test_control_characters_cannot_steer_the_terminal(cli):
    Path("mine.csv").write_text("sample,A\nc\x1b[2J,5\n", encoding="utf-8")
    assert rows_of(cli("convert", "mine.csv").stdout)[0]["sample"] == r"c\x1b[2J"


def test_json_is_a_list_of_rows_with_null_for_empty(cli):
    rows = cli("convert", BATCH, "--to", "json").json
    assert len(rows) == 15
    wanted = {"sample": "Solvent", "compound": "Nicotine", "area": None, "level": None, "source_line": 3}
    assert wanted.items() <= rows[0].items()


def test_files_that_share_names_stay_apart(cli):
    days = [Path("day1.csv"), Path("day2.csv")]
    for area, path in enumerate(days, 1):
        path.write_text(f"sample,injection,A\nc1,001.d,{area}\n", encoding="utf-8")
    assert cli("convert", "day*.csv", "-o", "peaks.csv").code == 0
    found = read_peak_table(Path("peaks.csv"))
    assert_same_peaks(found, concatenate(read_peak_tables([(path, ReadOptions()) for path in days])))
    assert found.text["source_file"] == ["day1.csv", "day2.csv"]


def test_wide_has_a_row_for_each_injection(cli):
    rows = rows_of(cli("convert", BATCH, "--wide", "area", "--to", "tsv").stdout, "\t")
    assert [row["Nicotine"] for row in rows] == ["", "1204.0", "12000.0", "5310.0", "3566.0"]
    assert (rows[1]["nominal: Nicotine"], rows[1]["nominal: Cotinine, free"]) == ("0.5", "2.0")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("fields", ["area", "rt", "area,rt,sn"])
def test_wide_reads_back_with_its_design(cli, fields, kind):
    assert cli("convert", BATCH, "--wide", fields, "-o", f"wide.{kind}").code == 0
    found, original = read_peak_table(Path(f"wide.{kind}")), read_peak_table(BATCH)
    for name in ("sample", "injection", "acquired", "role", "level", "compound", "compound_type", "internal_standard"):
        assert found.text[name] == original.text[name]
    assert found.numbers.keys() == {*fields.split(","), "nominal", "dilution"}
    for name, values in found.numbers.items():
        np.testing.assert_array_equal(values, original.numbers[name])


def test_wide_keeps_compounds_whose_names_look_like_headings(cli):
    rows = "".join(f"c1,{name},{area},7\n" for name, area in [("Level", 1), ("X RT", 2), ("ISTD", 3), ("None", "")])
    Path("mine.csv").write_text(f"sample,compound,area,Group\n{rows}", encoding="utf-8")
    cli("convert", "mine.csv", "--wide", "area", "-o", "wide.csv")
    assert read_peak_table(Path("wide.csv")).text["compound"] == ["Level", "X RT", "ISTD", "None"]


def test_a_converted_table_keeps_to_its_quantifier(cli):
    Path("mine.csv").write_text("Sample,Compound,Transition,Area\nc1,A,363>97,20\nc1,A,363>121,80\n", encoding="utf-8")
    (strongest,) = cli("convert", "mine.csv", "--to", "json").json
    (named,) = cli("convert", "mine.csv", "--to", "json", "--quantifier", "A=97").json
    assert [(row["area"], row["ion_ratio_1"]) for row in (strongest, named)] == [(80, 25), (20, 400)]
    cli("convert", "mine.csv", "-o", "peaks.csv")
    assert [cli("convert", "peaks.csv", "--quantifier", f"A={ion}").code for ion in (121, 97)] == [0, 2]


def test_options_settle_what_the_file_leaves_open(cli):
    Path("mine.csv").write_text("Spiked;Date;A\n1,234;3/8/23;5\n", encoding="utf-8")
    options = ["--column", "nominal=Spiked", "--decimal", "comma", "--format", "table", "--to", "json"]
    assert "--date-order" in cli("convert", "mine.csv", *options).stderr
    outcome = cli("convert", "mine.csv", *options, "--date-order", "mdy")
    assert (outcome.json[0]["nominal"], outcome.json[0]["acquired"], outcome.stderr) == (
        1.234,
        "2023-03-08T00:00:00",
        "",
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--to", "xml"], "xlsx"),
        (["--wide", "aera"], '"area"'),
        (["--wide", "height"], "no height"),
        (["--column", "Spiked"], "nominal=Spiked"),
        (["--decimal", ";"], "comma"),
        (["--date-order", "dd/mm"], "dmy"),
        (["absent.csv"], "absent.csv"),
    ],
)
def test_bad_usage_leaves_the_old_output(cli, options, words):
    Path("peaks.csv").write_text("old", encoding="utf-8")
    outcome = cli("convert", BATCH, "-o", "peaks.csv", *options)
    assert (outcome.code, outcome.stdout, Path("peaks.csv").read_text(encoding="utf-8")) == (2, "", "old")
    assert words in outcome.stderr


def test_an_export_is_never_overwritten(cli):
    Path("day1.csv").write_bytes(BATCH.read_bytes())
    assert cli("convert", "day1.csv", "-o", "./day1.csv").code == 2
    assert Path("day1.csv").read_bytes() == BATCH.read_bytes()


def test_in_a_pipe_it_is_quiet_when_the_reader_leaves():
    table = "sample,Caféine\n" + "".join(f"c{number},{number}\n" for number in range(20_000))
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-m", "valcli", "convert", "-"], **pipes) as process:
        process.stdin.write(table.encode("utf-16"))
        process.stdin.close()
        assert process.stdout.readline().startswith(b"sample,compound,area")
        assert process.stdout.readline().startswith("c0,Caféine,0".encode())
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
