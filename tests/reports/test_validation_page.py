"""What the page of a validation shows and says."""

import re

import pytest

from tests.reports.reading import AWKWARD_TEXTS, cells_of, page_of, rows_of, workbook_of
from tests.reports.simulated_study import FAULTS, result_of
from valcli.pipeline.verdicts import Check
from valcli.reports.validation.advice import advice
from valcli.reports.validation.report import validation_report
from valcli.reports.validation.verdicts import CHECK_NAMES
from valcli.spec.acceptance import CHECK_IDS

SOUND, BENT, BIASED = (f"analyte-{number}" for number in (1, 2, 3))


def page_for(folder, *arguments, **settings):
    return page_of(validation_report(result_of(folder, *arguments, **settings)))


def test_each_analyte_is_linked_and_has_every_plot(page):
    assert {f"#{SOUND}", f"#{BENT}", f"#{BIASED}"} <= set(page.values("href"))
    assert page.plots[BIASED] == [
        "Calibration curve",
        "Low end of the curve",
        "Standardised residuals",
        "Back-calculation error",
        "Hubaux-Vos band",
        "Precision",
        "Found against nominal: QCs",
        "Accuracy profile",
        "Uncertainty budget",
        "Matrix effect and recovery",
        "Internal standard along the sequence",
    ]


def test_decisions_come_with_their_evidence(page, data):
    sound, bent = page.sections[SOUND], page.sections[BENT]
    ratio = data["analytes"][0]["calibration"]["tests"]["variance_ratio"]["statistic"]
    assert f"The weight is 1/x^2, because the top level scatters more than the lowest (F = {ratio:.0f}, p <" in sound
    assert "The likelihood rule agrees." in sound
    assert "The curve is linear, because the quadratic term is not significant" in sound
    assert "The curve is quadratic, because the quadratic term is significant" in bent
    assert "It leaves out 125 ng/mL (p < 0.0001), because the curve bends significantly with it." in bent


@pytest.mark.parametrize(
    "statement",
    [
        "R² does not show linearity",
        "by convention the weights are scaled to a mean of 1",
        "With few days, k = 2 can cover less",
        "The accuracy profile crosses its limit at",
        "Its numbers checked Against the two papers.",
        "It does not claim compliance",
        "Prepared by Name Date Signature Reviewed by",
    ],
)
def test_the_page_says_what_a_reader_must_know(page, statement):
    assert statement in page.text


def test_a_failure_has_its_causes_and_the_range_that_would_pass(page):
    assert re.search(
        r"FAIL The QCs' bias at 2 ng/mL is \+\d\d\.\d%, outside ±20%\. Usual causes", page.sections[BIASED]
    )
    assert "narrow the range: from 25 to 125 ng/mL" in page.sections[BIASED]
    assert "Usual causes" not in page.sections[SOUND]


@pytest.mark.parametrize("kind", CHECK_IDS)
def test_every_check_has_a_name_and_advice(report, kind):
    assert CHECK_NAMES[kind]
    assert "What to try" in advice(report.data.analytes[0], Check(kind, None, None, None, "fail", ""))


def test_pinned_choices_are_set_beside_the_rules(tmp_path):
    text = page_for(tmp_path, calibration={"model": "linear", "weight": "1"}).sections[BENT]
    assert "The weight is 1, because the spec sets it. The protocol's rule would choose 1/x^2." in text
    assert "The curve is linear, because the spec sets it. The quadratic term is significant" in text
    assert "On a quadratic curve with weight 1/x" in text


def test_with_calibrators_alone_the_rest_is_shown_as_not_run(tmp_path):
    report = validation_report(result_of(tmp_path, roles={"calibrator"}))
    page, summary = page_of(report), rows_of(workbook_of(report)["Summary"])[0]
    assert {summary[check] for check in ("QC bias", "Matrix effect", "Carry-over", "Stability")} == {"not run"}
    assert "not run QC bias, QC repeatability, QC intermediate precision: there are no QCs." in page.sections[SOUND]
    assert "This leaves out what independent controls would show." in page.sections[SOUND]
    assert "Matrix effect and recovery" not in page.plots[SOUND]
    assert not re.search("matrix effect|quality-control|carry-over|regressed", page.sections["methods"])


def test_a_range_without_limits_says_so(tmp_path):
    page = page_for(tmp_path, guideline="eurachem")
    assert "No limit was applied to the range of all 3 analytes." in page.sections["overview"]
    assert "No acceptance limit was applied." in page.sections["methods"]


def test_the_limits_applied_follow_the_guideline_and_each_analyte(tmp_path):
    own = {"Sound": {}, "Bent": {}, "Biased": {"acceptance": {"bias": 35, "lowest_level": None}}}
    text = page_for(tmp_path, guideline="ich-m10", analytes=own).sections["limits"]
    assert "QC bias ±15% (±20% at the lowest level) Sound, Bent QC bias ±35% Biased" in text
    assert "Carry-over area at most 20% of the lowest calibrator all 3 analytes" in text
    assert "Against the official text" in text


def test_the_methods_tell_what_was_run_and_cite_every_reference(page):
    paragraph, references = page.sections["methods"].split(" References ")
    assert "linear with weight 1/x^2 (2 analytes) or quadratic with weight 1/x^2 (1 analyte)" in paragraph
    assert "quality-control samples at 3 levels, read off their own run's curve" in paragraph
    assert "the analyst made 1 exclusion" in paragraph
    cited = {number for group in re.findall(r"\[([\d, ]+)\]", paragraph) for number in group.split(", ")}
    assert cited == set(re.findall(r"\[(\d+)\]", references))
    assert "[{}] Hubaux A".format(re.search(r"Hubaux and Vos \[(\d)\]", paragraph)[1]) in references


def test_a_figure_just_past_its_limit_is_not_rounded_onto_it(tmp_path, data):
    bias = data["analytes"][2]["levels"][0]["bias"]
    limit = round(bias, 1) if round(bias, 1) < bias else round(bias - 1e-4, 4)
    text = page_for(tmp_path, acceptance={"bias": limit}).sections[BIASED]
    patterns = (r"bias at 2 ng/mL is \+([\d.]+)%", r"QC bias FAIL \+([\d.]+)", r"Verdict 2 9 0 [\d.]+ \+([\d.]+)")
    assert all(float(re.search(pattern, text)[1]) > limit for pattern in patterns)


def test_an_analyte_with_no_peak_still_has_its_section(tmp_path):
    page = page_for(tmp_path, {"Sound": FAULTS["Sound"], "Absent": lambda role, nominal: 0})
    assert "There is no calibration curve: " in page.sections["analyte-2"]
    assert page.plots["analyte-2"] == ["Internal standard along the sequence"]


def test_users_names_stay_text(tmp_path):
    faults = dict.fromkeys(AWKWARD_TEXTS, FAULTS["Biased"])
    report = validation_report(result_of(tmp_path, faults, {"calibrator", "qc"}, title="<i>[mee]</i>", unit="<u>{}"))
    page, book = page_of(report), workbook_of(report)
    assert [tag for tag, _ in page.elements if tag in ("script", "u")] == ["script"]  # the page's own
    assert "<i>[mee]</i>" in page.sections["top"]
    assert all(page.sections[f"analyte-{number}"].startswith(name) for number, name in enumerate(faults, 1))
    formulas = [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert formulas == [row["Found (<u>{})"] for row in cells_of(book["Injections"])]
    assert rows_of(book["Summary"])[0]["Analyte"] == "=1+1"
