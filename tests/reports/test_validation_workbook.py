"""The workbook of a validation, read back and held against the JSON and the raw data."""

import csv
import hashlib
import io
import re
import zipfile
from functools import reduce
from pathlib import Path

import pytest

from tests.reports.reading import cells_of, rendered, rows_of, text_of, workbook_of
from tests.reports.simulated_study import FAULTS, result_of
from valcli.reports.validation import sheets
from valcli.reports.validation.report import validation_report

WORDS = {"pass": "pass", "warn": "warn", "fail": "FAIL", "incomplete": "incomplete", "not_run": "not run"}
GROUP = {"Nominal (ng/mL)": "nominal", "n": "n", "Mean (ng/mL)": "mean", "Bias (%)": "bias", "CV (%)": "cv"}
RATIOS = {"Matrix effect (%)": "matrix_effect", "Recovery (%)": "recovery", "Recovery SD (%)": "recovery_sd"}
LIMITS = {"Decision limit (ng/mL)": "decision_limit", "LOD (ng/mL)": "lod"}
DAILY = {"Intra-day bias (%)": "intraday_bias", "Inter-day bias (%)": "interday_bias"}
# Each sheet: where its records are in an analyte's JSON, and the key behind each heading.
SHEETS = {
    "Key figures": ("detection", {**LIMITS, "LOQ (ng/mL)": "loq", "ULOQ (ng/mL)": "validated_range.1"}),
    "Calibration": (
        "calibration",
        {"Model": "model", "Weight": "weight", "b0": "coefficients.0", "b1": "coefficients.1", "R²": "r2"}
        | {"SE of b0": "standard_errors.0", "SE of b1": "standard_errors.1", "Residual SD": "residual_sd"},
    ),
    "Candidate curves": (
        "calibration.candidates",
        {"Model": "model", "Summed errors (%)": "sum_error", "Worst level's bias (%)": "worst_bias"},
    ),
    "Detection": ("detection", {**LIMITS, "Cross-check (ng/mL)": "cross_check", "Confirming S/N": "confirmation_sn"}),
    "LOD by count of levels": ("detection.by_levels", {**LIMITS, "Levels": "levels", "p of curvature": "p_quadratic"}),
    "Calibrators": (
        "calibrators",
        {**DAILY, "Nominal (ng/mL)": "nominal", "n": "n", "Back-calculated bias (%)": "backcalc_bias"}
        | {"Intra-day CV (%)": "intraday_cv", "Inter-day CV (%)": "interday_cv"},
    ),
    "Calibrators by day": ("calibrators.days", {**DAILY, "CV (%)": "cv"}),
    "Trueness": (
        "trueness",
        {"Intercept (ng/mL)": "intercept", "Slope": "slope", "SE of slope": "slope_se"}
        | {"p of intercept = 0": "p_constant", "p of slope = 1": "p_proportional", "p of curvature": "p_curvature"},
    ),
    "Accuracy and precision": (
        "levels",
        {"Mean (ng/mL)": "mean", "Bias (%)": "bias", "Repeatability RSD (%)": "rsd_r", "Plain CV (%)": "cv"}
        | {"Intermediate RSD (%)": "rsd_ip", "HorRat r": "horrat_r", "HorRat IP": "horrat_ip"},
    ),
    "QCs by day": ("levels.days", {"Mean (ng/mL)": "mean", "Bias (%)": "bias", "CV (%)": "cv"}),
    "Uncertainty and profile": (
        "levels",
        {"Expanded U (%)": "uncertainty.expanded", "U at k = 2 (%)": "uncertainty.expanded_k2", "k": "uncertainty.k"}
        | {"df": "uncertainty.df", "Profile from (%)": "profile.lower", "Profile to (%)": "profile.upper"},
    ),
    "Uncertainty budget": ("levels.uncertainty.budget", {"Standard u (%)": "standard", "Share of u² (%)": "share"}),
    "Matrix and recovery": ("matrix", {**RATIOS, "CV of lots (%)": "lot_cv"}),
    "Matrix on raw areas": ("matrix.areas", RATIOS),
    "Lots of matrix": ("lots", {"Lot": "label", **GROUP}),
    "Resolution": ("resolution", {"From the peak of": "neighbour", "Resolution": "resolution"}),
    "Stability": ("stability", {"Condition": "label", **GROUP}),
    "Stability trends": ("stability_trends", {"Slope (%)": "slope", "95% interval to (%)": "upper"}),
    "Dilution": ("dilution", {"Factor": "label", **GROUP}),
    "Blanks": ("blanks carryover", {"n": "n", "With a peak": "peaks"}),
    "Identity": (
        " ".join(
            f"identity.{key}"
            for key in ("retention_time", "retention_time_minutes", "ion_ratio", "lowest_is_area", "highest_is_area")
        ),
        {"Worst value": "value", "In sample": "sample"},
    ),
    "Calibration tests": (
        " ".join(f"calibration.tests.{key}" for key in ("variance_ratio", "levene", "quadratic_term", "lack_of_fit")),
        {"F": "statistic", "p": "p", "df2": "df2"},
    ),
    "Checks": ("checks", {"Nominal (ng/mL)": "nominal", "Value": "value", "Finding": "message"}),
}


def records_at(analyte, path):
    records = [analyte]
    for key in path.split("."):
        records = [item for one in records for item in (one[key] if isinstance(one[key], list) else [one[key]])]
    return records


def value_at(record, path):
    return reduce(lambda value, key: value[int(key) if key.isdigit() else key], path.split("."), record)


@pytest.mark.parametrize("name", SHEETS)
def test_a_sheet_holds_the_json_figures_unrounded(book, data, name):
    paths, keys = SHEETS[name]
    expected = [
        [analyte["name"], *(value_at(record, key) for key in keys.values())]
        for analyte in data["analytes"]
        for path in paths.split()
        for record in records_at(analyte, path)
    ]
    assert expected
    assert [[row[heading] for heading in ("Analyte", *keys)] for row in rows_of(book[name])] == expected
    assert book[name].freeze_panes


def test_the_summary_and_the_checks_have_the_json_verdicts(book, data):
    summary = rows_of(book["Summary"])
    assert [row["Result"] for row in summary] == [WORDS[analyte["status"]] for analyte in data["analytes"]]
    failed = {(row["Analyte"], check) for row in summary for check, verdict in row.items() if verdict == "FAIL"}
    assert failed == {("Biased", check) for check in ("Result", "QC bias", "Accuracy profile")}
    verdicts = [WORDS[check["verdict"]] for analyte in data["analytes"] for check in analyte["checks"]]
    assert [row["Verdict"] for row in rows_of(book["Checks"])] == verdicts


def test_only_the_figure_that_failed_is_coloured(book):
    rows = cells_of(book["Accuracy and precision"])
    coloured = {
        (row["Analyte"].value, row["Nominal (ng/mL)"].value, heading)
        for row in rows
        for heading, cell in row.items()
        if cell.font.bold
    }
    assert coloured == {("Biased", 2, "Bias (%)"), ("Biased", 2, "Verdict")}


def test_each_injection_leads_back_to_its_line(book, data):
    with open(data["inputs"][0]["file"], encoding="utf-8") as stream:
        lines = dict(enumerate(csv.DictReader(stream), 2))
    rows = rows_of(book["Injections"])
    assert len(rows) == sum(line["compound"] in FAULTS for line in lines.values())
    for row in rows:
        line = lines[row["Line"]]
        assert (row["File"], row["Analyte"], row["Sample"]) == ("peaks.csv", line["compound"], line["sample"])
        assert row["Area"] == (float(line["area"]) if line["area"] else None)
    fitted = [row for row in rows if row["Role"] == "calibrator" and row["Note"] != "excluded: the vial ran dry"]
    points = [point for analyte in data["analytes"] for point in analyte["calibration"]["residuals"]]
    assert [(row["Response"], row["Found (ng/mL)"]) for row in fitted] == [(p["response"], p["found"]) for p in points]


def test_provenance_has_checksums_versions_settings_and_exclusions(book, page, data):
    files = [data["spec"]["file"], data["inputs"][0]["file"]]
    wanted = [hashlib.sha256(Path(file).read_bytes()).hexdigest() for file in files]
    wanted += [f"numpy {data['software']['numpy']}", "acceptance.cv 15", "detection.method hubaux-vos"]
    for text in (text_of(book["Provenance"]), page.sections["provenance"]):
        assert [words for words in wanted if words not in text] == []
    assert rows_of(book["Exclusions"])[0]["Reason"] == "the vial ran dry"
    assert "the vial ran dry" in page.sections["exclusions"]


def test_analytes_in_different_units_get_a_column_of_units(tmp_path):
    own = {"Sound": {}, "Bent": {"unit": "nmol/L"}, "Biased": {"preparation": {"unit": "ng/g", "amount": 0.5}}}
    book = workbook_of(validation_report(result_of(tmp_path, analytes=own)))

    def lowest(name):
        return [(row["Nominal"], row["Unit"]) for row in rows_of(book[name]) if row["Nominal"] < 5]

    assert lowest("Calibrators") == [(2, "ng/mL"), (2, "nmol/L"), (2, "ng/mL")]
    assert lowest("Accuracy and precision") == [(2, "ng/mL"), (2, "nmol/L"), (4, "ng/g")]


def chart_titles(report):
    with zipfile.ZipFile(io.BytesIO(rendered(report, "xlsx"))) as package:
        charts = [package.read(part).decode() for part in package.namelist() if part.startswith("xl/charts/chart")]
    return [re.search("<a:t>(.*?)</a:t>", chart)[1] for chart in charts]


def test_each_analyte_has_charts_of_its_curve_and_residuals(report):
    assert chart_titles(report) == [f"{name}: {chart}" for name in FAULTS for chart in ("curve", "residuals")]


def test_past_the_most_charts_the_failing_analytes_come_first(report, monkeypatch):
    assert sheets.MOST_DRAWN == 50
    monkeypatch.setattr(sheets, "MOST_DRAWN", 2)
    assert chart_titles(report)[::2] == ["Biased: curve", "Sound: curve"]
    assert "stop at 2 of the 3 analytes" in text_of(workbook_of(report)["Charts"])


def test_wrapped_sentences_get_the_height_of_their_lines(book):
    sheet = book["Decisions"]
    longest = max((row["Decision"] for row in cells_of(sheet)), key=lambda cell: len(cell.value))
    lines = len(longest.value) / sheet.column_dimensions[longest.column_letter].width
    assert sheet.row_dimensions[longest.row].height >= 12 * lines > 24
