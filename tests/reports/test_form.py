"""The form to sign, and the head that all reports share."""

import json
from pathlib import Path

import pytest

import valcli
from tests import studies
from tests.reports.programs import printed_pages
from tests.reports.reading import AWKWARD_TEXTS, Page, page_of, rendered, text_of, workbook_of
from tests.reports.simulated_study import result_of, write_study
from valcli.errors import InputError
from valcli.reports.checksums import result_checksum
from valcli.reports.validation.report import validation_report

ANDROGENS = Path(__file__).parents[2] / "specs" / "androgens.yaml"
DOCUMENT = {"laboratory": "<b>Lab</b>", "study_director": "=A1", "SOP": "12 rev. 3", "analyst": None}


def troubled_study(folder):
    """18 analytes that fail many checks, with many exclusions."""
    faults = {
        f"17α-Hydroxy-compound number {number}": lambda role, nominal, number=number: (
            1.25 + number / 50 if role != "calibrator" or nominal == (2, 5, 10)[number % 3] else 1
        )
        for number in range(18)
    }
    reason = "The vial was found cracked after the run; see the deviation report of that week"
    exclude = [{"sample": f"qc {x} #{replicate}", "reason": reason} for x in (2, 25) for replicate in (1, 2)]
    document = {f"key_{number}": "Some text of a usual length" for number in range(10)}
    return result_of(folder, faults, guideline="ich-m10", exclude=exclude, document=document)


@pytest.mark.parametrize(("study", "verdict"), [(lambda _: valcli.run(ANDROGENS), "PASS"), (troubled_study, "FAIL")])
def test_18_analytes_take_four_pages_at_most_each_with_verdict_and_checksum(study, verdict, tmp_path):
    result = study(tmp_path)
    pages = printed_pages(rendered(validation_report(result), "summary"), tmp_path)
    assert len(result.analytes) == 18
    assert 1 < len(pages) <= 4
    assert all(page.startswith(f"{verdict} SHA-256 of the result: {result_checksum(result)}") for page in pages)
    assert "Inputs" in pages[-1]
    assert "Reviewed by" in pages[-1]


def test_the_form_has_failures_exclusions_and_what_did_not_run(tmp_path):
    result = result_of(tmp_path, roles={"calibrator", "qc"})
    text = Page(rendered(validation_report(result), "summary")).text
    failure = next(check.message for check in result.analytes[2].checks if check.verdict == "fail")
    for wanted in (f"Biased: {failure}", "the vial ran dry", "Stability: there are no stability samples.", "±20%"):
        assert wanted in text


def test_users_text_stays_text_on_the_form(tmp_path):
    faults = dict.fromkeys(AWKWARD_TEXTS, lambda role, nominal: 1.3 if role == "qc" else 1)
    result = result_of(tmp_path, faults, {"calibrator", "qc"}, title="<i>x</i>", document={"<u>": "<i>"})
    form = Page(rendered(validation_report(result), "summary"))
    assert not {"script", "i", "u"} & {tag for tag, _ in form.elements}
    assert all(name in form.text for name in AWKWARD_TEXTS)


def test_the_form_is_written_on_request_and_an_edit_is_found(cli, tmp_path):
    spec, form = write_study(tmp_path), tmp_path / "out" / "summary.html"
    cli("run", spec, "-o", "out")
    assert not form.exists()
    cli("run", spec, "-o", "out", "--reports", "json,summary")
    checked = cli("verify", "out", "--json")
    assert checked.code == 0
    assert checked.json["result_sha256"] in form.read_text(encoding="utf-8")
    form.write_bytes(form.read_bytes().replace(b"FAIL", b"PASS"))
    checked = cli("verify", "out", "--json")
    assert checked.code == 1
    assert {"file": "summary.html", "state": "edited"} in checked.json["reports"]


def test_a_batch_and_the_api_write_the_form(cli, tmp_path):
    spec = write_study(tmp_path)
    cli("batch", spec, "-o", "all", "--reports", "summary", "--jobs", "1")
    assert "study/summary.html" in Page((tmp_path / "all" / "index.html").read_bytes()).values("href")
    assert cli("verify", "all").code == 0
    assert valcli.write_reports(valcli.run(spec), "api", reports="summary") == [Path("api/summary.html")]


@pytest.mark.parametrize(
    "command", [["standards", "x.yaml"], ["doe", "fit", "x.yaml"], ["quantify", "x.yaml", "x.csv"]]
)
def test_other_commands_say_whose_the_form_is(cli, command):
    outcome = cli(*command, "--reports", "summary")
    assert outcome.code == 2
    assert "the form to sign of a validation" in " ".join(outcome.stderr.split())


def test_a_validation_has_no_csv(tmp_path):
    with pytest.raises(InputError, match="valcli quantify"):
        valcli.write_reports(result_of(tmp_path), tmp_path, reports="csv")


def test_the_document_heads_each_report(cli, tmp_path):
    spec = write_study(tmp_path, document=DOCUMENT)
    report = validation_report(valcli.run(spec))
    head = "Laboratory <b>Lab</b> Study director =A1 SOP 12 rev. 3 Analyst Dates of analysis not stated in the data"
    sheet = workbook_of(report)["Summary"]
    for text in (page_of(report).sections["top"], Page(rendered(report, "summary")).sections["top"], text_of(sheet)):
        assert head in " ".join(text.split())
    assert not [cell for row in sheet for cell in row if cell.data_type == "f"]
    assert json.loads(rendered(report, "json"))["document"] == DOCUMENT | {"analyst": ""}
    assert cli("run", spec).stdout.splitlines()[1].startswith("Laboratory: <b>Lab</b>; Study director: =A1; SOP: 12")


@pytest.mark.parametrize(
    ("days", "dated", "words"),
    [
        (3, 3, "2026-03-01, 2026-03-02, 2026-03-03"),
        (7, 7, "2026-03-01 to 2026-03-07, on 7 days"),
        (2, 1, "2026-03-01 (no date for 18 injections)"),
    ],
)
def test_the_dates_of_analysis_come_from_the_injections(tmp_path, days, dated, words):
    rows = [
        row | ({"acquired": f"2026-03-0{row['day']}T10:{at % 18:02}:00"} if row["day"] <= dated else {})
        for at, row in enumerate(studies.spiked(days=days))
    ]
    result = valcli.run(studies.write_study(tmp_path, rows))
    assert validation_report(result).dates == words
    assert result.analysis_dates == [f"2026-03-0{day}" for day in range(1, dated + 1)]


def test_analytes_that_an_exclusion_saves_alike_share_a_row(tmp_path):
    rows = [row for name in "ABCDE" for row in studies.spiked(compound=name, noise=0.01)]
    bad = {"sample": "calibrator3_1", "day": 2}
    rows = studies.changed(rows, bad, area=lambda area: 3 * area)
    result = valcli.run(studies.write_study(tmp_path, rows, exclude=[bad | {"reason": "spiked thrice"}]))
    text = " ".join(Page(rendered(validation_report(result), "summary")).text.split())
    assert "A, B, C and 2 more pass FAIL" in text
