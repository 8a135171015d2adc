"""Past 50 analytes, only those that need a look are drawn."""

import pytest

import valcli
from tests import studies
from tests.reports.reading import Page, page_of, rendered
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
