"""Past 50 analytes, only those that need a look are drawn."""

import pytest

import valcli
from tests import studies
from tests.reports.reading import Page, page_of, rendered
from valcli.reports.validation.findings import findings_of
from valcli.reports.validation.report import validation_report


def panel(folder, analytes, failing):
    """84 injections. In the last `failing` analytes, one calibrator has three times its area."""
    rows = []
    for number in range(1, analytes + 1):
        own = studies.spiked(compound=f"A{number}", noise=0.01)
        own += studies.spiked("qc", (3, 8, 20, 40, 100), replicates=2, compound=f"A{number}", noise=0.01)
        own[20]["area"] *= 3 if number > analytes - failing else 1
        rows += own
    return studies.write_study(folder, rows, calibration={"model": "linear", "weight": "1/x^2"})


def test_50_analytes_are_all_drawn(tmp_path):
    assert len(page_of(validation_report(valcli.run(panel(tmp_path, 50, 0)))).plots) == 50


def test_only_the_failing_are_drawn_and_no_link_leads_nowhere(tmp_path):
    page = page_of(validation_report(valcli.run(panel(tmp_path, 51, 2))))
    assert list(page.plots) == ["analyte-50", "analyte-51"]
    assert "here 2, in a panel of 51. To draw all, run with --plots all." in page.sections["plots"]
    assert set(page.values("href")) <= {"data:,", *(f"#{name}" for name in page.values("id"))}


def test_300_failing_analytes_take_under_7_mb(tmp_path):
    page = rendered(validation_report(valcli.run(panel(tmp_path, 300, 300))), "html")
    assert len(page) < 7e6
    assert page.count(b'<section id="analyte-') == 50
    assert b"the 50 worst of 300" in page


def test_all_are_drawn_on_request(cli, tmp_path):
    def drawn(folder):
        return len(Page((tmp_path / folder / "report.html").read_bytes()).plots)

    spec, options = panel(tmp_path, 51, 1), ["--reports", "html"]
    cli("run", spec, "-o", "run", *options, "--plots", "all")
    valcli.write_reports(valcli.run(spec), "api", reports="html", plots="all")
    cli("batch", spec, "-o", "batch", *options)
    assert (drawn("run"), drawn("api"), drawn("batch/study")) == (51, 51, 1)
    for is_reused in (False, True):
        assert (
            cli("batch", spec, "-o", "batch", *options, "--plots", "all", "--json").json["studies"][0]["reused"]
            is is_reused
        )
    assert drawn("batch/study") == 51


@pytest.mark.parametrize("command", ["run", "batch"])
def test_another_choice_is_refused(cli, command):
    outcome = cli(command, "study.yaml", "--plots", "some")
    assert outcome.code == 2
    assert '"some" is no choice of plots' in outcome.stderr


def test_one_bad_vial_is_said_once_in_50_lines(cli, tmp_path):
    spec = panel(tmp_path, 300, 300)
    outcome = cli("run", spec, "--reports", "json")
    printed = outcome.stderr + outcome.stdout
    assert len(printed.splitlines()) <= 50
    assert " ".join(printed.split()).count("All 300 analytes are off alike") == 1
    assert "would pass" in " ".join(cli("run", spec, "--reports", "json", "--json").stderr.split())


def test_a_shared_finding_tells_the_levels_of_all_from_those_of_some(tmp_path):
    rows = []
    for number in range(7):
        own = studies.spiked(compound=f"A{number}", noise=0.01)
        for nominal in (3, 40):
            factor = 1.3 + number / 50 if nominal == 3 or number == 0 else 1
            qcs = studies.spiked("qc", (nominal,), compound=f"A{number}", noise=0.01)
            own += [row | {"area": row["area"] * factor, "sample": f"{row['sample']} {nominal}"} for row in qcs]
        rows += own
    findings = findings_of(valcli.run(studies.write_study(tmp_path, rows)).analytes, "fail")
    assert findings[0].sentence.startswith("QC bias at 3 ng/mL, some also at 40 ng/mL. The worst is A6:")
