import json
import re
from urllib.parse import unquote
from xml.etree import ElementTree

import openpyxl
import pytest

from valcli.batch.run import run_batch
from valcli.reports.batch.records import BatchResult, StudyRecord


def statuses(outcome):
    return {study["spec"]: study["status"] for study in outcome.json["studies"]}


def test_a_mixed_batch_in_every_summary(cli, lab, tmp_path):
    lab.write("specs/broken.yaml", "version: 1\ndata: [gone.csv]\n")
    lab.study("specs/fails.yaml", lab.FAILS)
    lab.study("specs/lacking.yml", lab.INCOMPLETE)
    lab.study("specs/passes µ 1.yaml", "title: =1+1 <b>\n")

    outcome = cli("batch", "specs", "-o", "out", "--jobs", "2", "--junit", "ci/junit.xml", "--json")

    assert outcome.code == 2
    assert statuses(outcome) == {
        "specs/broken.yaml": "error",
        "specs/fails.yaml": "fail",
        "specs/lacking.yml": "incomplete",
        "specs/passes µ 1.yaml": "pass",
    }
    assert outcome.json == json.loads((tmp_path / "out/summary.json").read_bytes())
    broken, fails, _, passes = outcome.json["studies"]
    assert 'line 2, data: No file matches "gone.csv"' in broken["message"]
    assert "precision.intraday" in fails["analytes"][0]["failed"]
    assert not (tmp_path / "out/broken").exists()
    assert re.findall(r"^\[(\d)/4\] specs/", outcome.stderr, re.MULTILINE) == ["1", "2", "3", "4"]
    assert "\r" not in outcome.stderr.replace("\r\n", "")

    alone = cli("run", "specs/passes µ 1.yaml", "--json", "--reports", "json").json["analytes"]
    assert json.loads((tmp_path / "out/passes µ 1/report.json").read_bytes())["analytes"] == alone
    lod = alone[0]["detection"]["lod"]
    uncertainty = max(level["uncertainty"]["expanded"] for level in alone[0]["levels"])
    figures = {key: passes["analytes"][0][key] for key in ("lod", "loq", "validated_range", "uncertainty", "unit")}
    assert figures == {"lod": lod, "loq": 1, "validated_range": [1, 50], "uncertainty": uncertainty, "unit": "ng/mL"}

    book = openpyxl.load_workbook(tmp_path / "out/summary.xlsx")
    assert ("passes µ 1", "Caffeine", "pass", lod, 1, 50, "ng/mL", uncertainty) in [
        row[:8] for row in book["Analytes"].values
    ]
    assert ("broken", "ERROR") in [row[:2] for row in book["Studies"].values]
    assert [cell.data_type for row in book["Studies"] for cell in row if cell.value == "=1+1 <b>"] == ["s"]

    page = (tmp_path / "out/index.html").read_text(encoding="utf-8")
    links = {unquote(link) for link in re.findall('<a href="([^#"][^"]*)"', page)}
    assert links == {
        f"{name}/report.{kind}" for name in ("fails", "lacking", "passes µ 1") for kind in ("html", "xlsx")
    }
    assert "=1+1 &lt;b&gt;" in page

    junit = ElementTree.parse(tmp_path / "ci/junit.xml").getroot()
    assert junit.attrib == {"name": "valcli", "tests": "4", "failures": "1", "errors": "1", "skipped": "1"}
    assert [[child.tag for child in case] for case in junit.iter("testcase")] == [
        ["error"],
        ["failure"],
        ["skipped"],
        [],
    ]


@pytest.mark.parametrize(("codes", "worst"), [([0, 3], 3), ([3, 1, 0], 1), ([1, 2, 3], 2), ([2, 70, 1], 70), ([0], 0)])
def test_the_exit_code_is_the_worst(codes, worst):
    studies = [StudyRecord(spec="", status="error", message="", exit_code=code, folder="") for code in codes]
    assert BatchResult.of(studies, []).exit_code == worst


def test_the_terminal_names_failures_errors_and_what_was_skipped(cli, lab):
    lab.study("specs/fails.yaml", lab.FAILS)
    lab.write("specs/doe.yaml", "version: 1\ndoe: {}\n")

    outcome = cli("batch", "specs", "typo.yaml", "--reports", "json")

    text = " ".join(outcome.stdout.split())
    assert outcome.code == 2
    assert "specs/fails.yaml: Caffeine fails." in text
    assert "typo.yaml: There is no such file." in text
    assert "specs/doe.yaml: This spec describes a designed experiment." in text
    assert (
        "2 studies: 1 fails, 1 ended in an error. Wrote summary.xlsx, summary.json, index.html in batch-report" in text
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["nowhere"], "no such file or folder"),
        (["other"], "no study to run"),
        (["a.yaml", "--jobs", "0"], "--jobs"),
        (["a.yaml", "--reports", "pdf"], "not a report format"),
        (["a.yaml", "--junit", "other"], "This is a folder"),
        (["a.yaml", "--junit", "batch-report/summary.json"], "that of a summary"),
        (["a.yaml", "-o", "a.yaml"], "a folder is needed"),
    ],
)
def test_bad_usage_is_refused_before_any_work(cli, lab, tmp_path, arguments, words):
    lab.study("a.yaml")
    lab.write("other/doe.yaml", "doe: {}\n")

    outcome = cli("batch", *arguments)

    assert (outcome.code, outcome.stdout) == (2, "")
    assert words in outcome.stderr
    assert not (tmp_path / "batch-report").exists()


def test_from_python_with_progress(lab, tmp_path, monkeypatch):
    lab.write("yaml.py", "raise SystemExit('a file in the working folder was imported')")
    monkeypatch.chdir(tmp_path)
    calls = []

    result = run_batch(lab.study("a.yaml"), "out", reports=["json"], progress=lambda *call: calls.append(call))

    assert (result.status, result.studies[0].reports) == ("pass", ["report.json"])
    assert calls == [(0, 1, None), (1, 1, result.studies[0])]
