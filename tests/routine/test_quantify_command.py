"""`valcli quantify` as its user sees it."""

from pathlib import Path

import openpyxl
import pytest

from tests.routine.runs import LINE, exact, qc, study_rows, unknown
from tests.studies import beside, write_rows, write_study

ROOT = Path(__file__).parents[2]
RUNS = ROOT / "sample_data" / "routine"
BREVIK = (ROOT / "specs" / "brevik.yaml", RUNS / "brevik-samples.csv")
TABLE_22 = {  # Brevik (2023): each day's QC in ng/g, and half its interval
    "1-OHPHN": [(87.5, 40.5), (113, 52), (94.7, 43.8), (107, 49)],
    "2-OHPHN": [(84.0, 50.2), (100, 60), (84.1, 50.2), (85.4, 51)],
    "3-OHPHN": [(155, 85), (113, 62), (103, 57), (96.6, 53.6)],
    "4-OHPHN": [(117, 52), (91.8, 40.5), (84.2, 37.2), (64.1, 28.4)],
    "9-OHPHN": [(71.0, 109), (64.0, 98.2), (127, 197), (154, 239)],
}


@pytest.fixture
def quantify(cli, tmp_path):
    def run(rows, *options, study=None, **spec):
        write_study(tmp_path, study or study_rows(), calibration=LINE, **spec)
        if isinstance(rows, str):
            (tmp_path / "run.csv").write_text(rows, encoding="utf-8")
        else:
            write_rows(tmp_path / "run.csv", rows)
        return cli("quantify", "study.yaml", "run.csv", *options)

    return run


def test_breviks_qcs_have_the_published_results_and_one_of_twenty_fails(cli):
    outcome = cli("quantify", *BREVIK, "--json", "--reports", "json")
    qcs = {(one["analyte"], one["day"]): one for one in outcome.json["results"] if one["role"] == "qc"}
    for analyte, days in TABLE_22.items():
        for day, (value, expanded) in enumerate(days, 1):
            assert qcs[analyte, day]["value"] == pytest.approx(value, rel=0.01)
            assert qcs[analyte, day]["expanded"] == pytest.approx(expanded, rel=0.025)
    assert [key for key, one in qcs.items() if one["qc"] == "fail"] == [("4-OHPHN", 4)]
    assert (outcome.code, outcome.json["format"], outcome.json["status"]) == (1, 1, "fail")


def test_the_example_fails_in_its_second_week_and_every_report_says_where(cli, tmp_path):
    spec = ROOT / "specs" / "routine.yaml"
    assert cli("quantify", spec, RUNS / "week1.csv", "--reports", "json").code == 0
    outcome = cli("quantify", spec, RUNS / "week?.csv", "--replicates", "{sample}_{replicate}", "-o", "out")
    assert outcome.code == 1
    assert max(map(len, outcome.stdout.splitlines())) <= 80
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    book = openpyxl.load_workbook(tmp_path / "out" / "report.xlsx")
    sheet = " ".join(str(cell) for row in book["Results"].values for cell in row)
    for text in (outcome.stdout, page, sheet):
        assert all(words in text for words in ("QC failed", "identity in doubt", "not detected", "±"))
    assert all(words in page for words in ("Theobromine: QC at 20", "3 s", "95% prediction interval", "week2.csv"))
    assert {"Means", "All figures", "Control charts", "Calibration upkeep", "Provenance"} <= set(book.sheetnames)


@pytest.mark.parametrize(("qcs", "code"), [([qc(100)], 0), ([qc(50)], 1), ([], 3), ([qc(100, day=2)], 3)])
def test_exit_codes(quantify, tmp_path, qcs, code):
    assert quantify([unknown(2500, day=1), *qcs]).code == code
    assert {path.name for path in (tmp_path / "run-results").iterdir()} == {"report.json", "report.html", "report.xlsx"}


def test_calibrators_alone_are_checked_and_give_no_results(quantify):
    outcome = quantify(exact(days=1), "--json")
    assert (outcome.code, outcome.json["results"], len(outcome.json["analytes"][0]["calibrators"])) == (3, [], 18)


@pytest.mark.parametrize(
    ("rows", "options", "words"),
    [
        ([unknown(1, dilution=0)], [], 'run.csv, line 2: The dilution of "S" is 0'),
        ([unknown(1, dilution=-2)], [], 'The dilution of "S" is -2'),
        ([unknown(1, "T", amount=1), unknown(1, amount=0)], [], 'line 3: The amount of "S" is 0.'),
        ([unknown(1, dilution=2), unknown(1, compound="B", dilution=5)], [], "2 on one of its rows and 5 on another"),
        ([unknown(1), unknown(1, compound="Z")], [], 'line 3: The study does not know the analyte "Z"'),
        ([unknown(1, compound="Z")], ["--skip-unknown"], "No compound of this run is an analyte"),
        ([unknown(1)], ["--analyte", "Z"], '"Z" is not an analyte of this study'),
        ([unknown(1)], ["--analyte", "B"], 'The run has no rows for "B"'),
        ([unknown(1)], ["--replicates", "{sample}-{replicate}"], "matches no unknown sample"),
        ([unknown(1)], ["--replicates", "*_{replicate}"], "Write {sample} once"),
        ([unknown(1)], ["--decimal", "semicolon"], '--decimal cannot be "semicolon"'),
        ([unknown(1)], ["--column", "amount"], "two names with = between them"),
        ([unknown(1)], ["absent.csv"], "absent.csv"),
    ],
)
def test_bad_input_names_its_cause_and_writes_nothing(quantify, tmp_path, rows, options, words):
    outcome = quantify(rows, *options, study=exact() + beside(exact(), "B"))
    assert (outcome.code, outcome.stdout) == (2, "")
    assert words in " ".join(outcome.stderr.split())
    assert not (tmp_path / "run-results").exists()


@pytest.mark.parametrize("spec", [{"internal_standard": "D"}, {"surrogate": {"compound": "D", "nominal": 1}}])
def test_a_run_without_the_studys_standard_is_refused(quantify, spec):
    outcome = quantify([unknown(2500)], study=exact() + beside(exact(), "D", area=1000, nominal=None), **spec)
    assert outcome.code == 2
    assert all(words in outcome.stderr for words in ("run.csv", '"D" is not in this run'))


def test_a_file_counts_once_and_its_copy_is_refused(quantify, cli, tmp_path):
    assert len(quantify([unknown(2500)], "./run.csv", "--json").json["results"]) == 1
    (tmp_path / "copy.csv").write_bytes((tmp_path / "run.csv").read_bytes())
    outcome = cli("quantify", "study.yaml", "run.csv", "copy.csv")
    assert (outcome.code, "copy of run.csv" in outcome.stderr) == (2, True)


@pytest.mark.parametrize(("extra", "options"), [("B", []), ("Z", ["--skip-unknown"]), ("Z", ["--analyte", "a"])])
def test_extra_compounds_get_a_warning(quantify, extra, options):
    study = exact() + beside(exact(), "B")
    outcome = quantify([unknown(2500), unknown(1, compound=extra)], "--json", *options, study=study, analytes=["A"])
    assert [one["analyte"] for one in outcome.json["results"]] == ["A"]
    assert f"not quantified: {extra}." in outcome.stderr


def test_what_is_missing_or_unused_gets_a_warning(quantify):
    study = exact() + beside(exact(), "B") + beside(exact(), "C")
    run = [unknown(2500, amount=2), unknown(2500, "T"), unknown(2500, "T", compound="B")]
    warnings = " ".join(quantify(run, "--json", study=study).json["warnings"])
    for words in ("analytes of the study: C.", "B: There is no row, and so no result, for S.", "are not applied"):
        assert words in warnings


@pytest.mark.parametrize(("second", "code"), [(0, 3), (1, 2)])
def test_a_vendors_column_of_zeros_is_not_filled_in(quantify, second, code):
    export = (
        f"Sample,,,,A Results,\nName,Data File,Type,Dil.,RT,Area\nS,s.d,Sample,0,5,2500\nT,t.d,Sample,{second},5,90\n"
    )
    outcome = quantify(export, "--json")
    assert outcome.code == code
    assert code == 2 or (outcome.json["results"][0]["value"] == pytest.approx(25) and "dilution" in outcome.stderr)


def test_the_reader_options_apply_to_the_run(quantify):
    table = "sample;compound;area;Einwaage\nS;A;2,500;0,500\n"
    options = ("--decimal", "comma", "--column", "amount=Einwaage", "--format", "table", "--json")
    outcome = quantify(table, *options, preparation={"unit": "ng/g"})
    assert outcome.json["results"][0]["value"] == pytest.approx(0.05)


def test_a_samples_name_stays_text(quantify, tmp_path):
    quantify([unknown(2500, "=1+1 <b>")])
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "run-results/report.xlsx")["Results"] for cell in row]
    assert [cell.data_type for cell in cells if cell.value == "=1+1 <b>"] == ["s"]
    assert "=1+1 <b>" not in (tmp_path / "run-results/report.html").read_text(encoding="utf-8")
