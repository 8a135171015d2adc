"""`valcli qualify` passes on a sound installation, and fails on one with a broken formula or a damaged file."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from valcli.qualification import reference
from valcli.qualification.comparison import compare_table, digits_of_agreement
from valcli.qualification.reference import REFERENCES, PublishedTable
from valcli.stats import detection, precision, uncertainty, weights
from valcli.stats.distributions import t_quantile, t_two_sided_p
from valcli.version import VERSION


def failed(record):
    return {one["name"] for one in record["references"] if one["status"] == "fail"}


def test_the_record_is_dated_and_holds_versions_values_and_digits(cli, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1767225600")
    outcome = cli("qualify")
    folder = Path("qualification-2026-01-01-report")
    record = json.loads((folder / "report.json").read_bytes())
    assert (outcome.code, outcome.stderr, record["status"]) == (0, "", "pass")
    assert max(map(len, outcome.stdout.splitlines())) <= 80
    assert record["date"] == "2026-01-01T00:00:00+00:00"
    assert (record["software"]["valcli"], record["software"]["numpy"]) == (VERSION, np.__version__)
    slope = next(one for one in record["references"][0]["comparisons"] if one["figure"] == "b1")
    assert slope["expected"] == 1.00211681802045 == pytest.approx(slope["found"], rel=1e-10)
    assert slope["digits"] > 10
    assert "1.00211681802045" in (folder / "report.html").read_text(encoding="utf-8")
    figures = openpyxl.load_workbook(folder / "report.xlsx")["Figures"]
    compared = sum(len(one["comparisons"]) for one in record["references"])
    assert sum(row[-1] == "pass" for row in figures.values) == compared


def test_every_shipped_reference_is_run():
    assert sorted(path.stem for path in (reference.FOLDER / "references").iterdir()) == sorted(REFERENCES)


def normal_for_t(p, df):
    return t_quantile(p, np.full(np.shape(df), np.inf))


def without_last_term(terms, combine=uncertainty.combine):
    return combine(list(terms)[:-1])


def whole_mean_square_between(levels, days, components=precision.variance_components):
    parts = components(levels, days)
    return replace(parts, between=parts.between + parts.within / parts.per_day)


FAULTS = {
    "residual df are n - 1": ("stats.regression.Fit.df", property(lambda fit: fit.n - 1), "nist-norris"),
    "weight 1/x for 1/x^2": (
        "pipeline.weighting.power_weights",
        lambda x, power: weights.power_weights(x, min(power, 1)),
        "brevik-2023-validation",
    ),
    "MS within is not subtracted": (
        "pipeline.validation.levels.variance_components",
        whole_mean_square_between,
        "nist-anova",
    ),
    "the LOD has z for t": ("stats.detection.t_quantile", normal_for_t, "din-32645"),
    "Hubaux-Vos is approximated": (
        "stats.detection.hubaux_vos",
        detection.approximate,
        "gibbons-1997-cadmium",
    ),
    "the budget lacks a term": ("stats.uncertainty.combine", without_last_term, "brevik-2023-validation"),
    "the coverage factor is 1.96": ("stats.uncertainty.t_quantile", normal_for_t, "brevik-2023-samples"),
    "the mixes' interval is 95%": (
        "stats.equivalence.t_quantile",
        lambda p, df: t_quantile((1 + p) / 2, df),
        "poster-standard-mixes",
    ),
    "effects have a one-sided p": (
        "stats.doe.regression.t_two_sided_p",
        lambda t, df: t_two_sided_p(t, df) / 2,
        "brevik-2023-screening",
    ),
}


@pytest.mark.parametrize(("formula", "broken", "noticed_by"), FAULTS.values(), ids=FAULTS)
def test_a_broken_formula_fails(cli, monkeypatch, formula, broken, noticed_by):
    monkeypatch.setattr(f"valcli.{formula}", broken)
    outcome = cli("qualify", "--json", "--reports", "json")
    assert (outcome.code, outcome.json["status"]) == (1, "fail")
    assert noticed_by in failed(outcome.json)


def test_damaged_and_missing_files_fail_and_the_rest_still_runs(cli, monkeypatch, tmp_path):
    copy = shutil.copytree(reference.FOLDER, tmp_path / "qualification")
    monkeypatch.setattr(reference, "FOLDER", copy)
    norris = copy / "data" / "norris.csv"
    norris.write_bytes(norris.read_bytes().replace(b"338.8", b"338.9"))
    (copy / "data" / "cadmium.csv").unlink()
    (copy / "references" / "din-32645.yaml").unlink()
    outcome = cli("qualify", "-o", "record")
    assert outcome.code == 1
    assert failed(json.loads(Path("record/report.json").read_bytes())) == {
        "nist-norris",
        "gibbons-1997-cadmium",
        "din-32645",
    }
    words = " ".join(outcome.stdout.split())
    assert "b1: expected 1.00211681802045, found 1.002" in words
    assert "2 references could not be run" in words


@pytest.mark.parametrize(
    ("printed", "found", "status"),
    [
        ("0.14", 0.1449, "pass"),
        ("0.14", 0.1451, "fail"),
        ("0.140", 0.1449, "fail"),
        ("1.90e3", 1904, "pass"),
        ("0.14", None, "fail"),
        ("saddle", "maximum", "fail"),
    ],
)
def test_the_tolerance_follows_the_printed_digits(printed, found, status):
    table = PublishedTable(title="Table 1", at="/", columns={"x": "x"}, rows={"A": [printed]})
    assert [one.status for one in compare_table(table, {"x": found})] == [status]
    assert [one.status for one in compare_table(table, {})] == ["fail"]


def test_digits_of_agreement():
    assert [digits_of_agreement(found, 200) for found in (200.002, 200, -200)] == pytest.approx([5, 15, 0])
