"""Results do not depend on the format that the data came in."""

import csv
from datetime import datetime
from itertools import groupby

import openpyxl
import pytest
import yaml

from tests.properties.study_rows import (
    ANALYTES,
    SPEC,
    STANDARD,
    analytes_of,
    assert_same,
    leaves,
    results_of,
    simulated_rows,
)
from tests.studies import without, write_rows
from valcli.study.build import load_study

ROWS = simulated_rows(seed=7)
AREAS_ONLY = without(ROWS, "rt", "sn")
DESIGN = ("sample", "acquired", "role", "day", "replicate", "nominal")
MASSHUNTER_TYPES = {"calibrator": "Cal", "qc": "QC", "blank": "Blank"}


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    return leaves(results_of(tmp_path_factory.mktemp("long"), ROWS))


def result_from(path):
    spec = path.with_name("other.yaml")
    spec.write_text(yaml.safe_dump({"unit": "ng/mL", "data": [path.name], **SPEC}), encoding="utf-8")
    return leaves(analytes_of(load_study(spec)))


def by_injection(rows):
    """Each injection's rows, by compound."""
    return [{row["compound"]: row for row in own} for _, own in groupby(rows, lambda row: row["sample"])]


def long_table(rows):
    headings = list(dict.fromkeys(name for row in rows for name in row))
    return [headings, *([row.get(name) for name in headings] for row in rows)]


def wide_table(rows):
    compounds = [*ANALYTES, STANDARD]
    yield [*DESIGN, *compounds]
    for peaks in by_injection(rows):
        yield [*(peaks["Root"][name] for name in DESIGN), *(peaks[name].get("area") for name in compounds)]


def masshunter_table(rows):
    """It has no days and no replicates: they follow from the times."""
    groups = [cell for name in ANALYTES for cell in (f"{name} Method", f"{name} Results", "", "")]
    yield ["Sample", "", "", "", *groups, f"{STANDARD} (ISTD) Results", ""]
    yield [
        "Name",
        "Data File",
        "Type",
        "Acq. Date-Time",
        *["Exp. Conc.", "RT", "Resp.", "S/N"] * len(ANALYTES),
        "RT",
        "Resp.",
    ]
    for number, peaks in enumerate(by_injection(rows)):
        one = peaks[STANDARD]
        time = f"{datetime.fromisoformat(one['acquired']):%m/%d/%Y %I:%M %p}"
        results = [peaks[name].get(column) for name in ANALYTES for column in ("nominal", "rt", "area", "sn")]
        yield [
            one["sample"],
            f"{number}.d",
            MASSHUNTER_TYPES.get(one["role"], "Sample"),
            time,
            *results,
            one["rt"],
            one["area"],
        ]


def save(path, table, european=False):
    if path.suffix == ".xlsx":
        workbook = openpyxl.Workbook()
        for row in table:
            workbook.active.append(row)
        workbook.save(path)
        return path
    if european:
        table = ([str(cell).replace(".", ",") if isinstance(cell, float) else cell for cell in row] for row in table)
    with path.open("w", newline="", encoding="utf-16" if european else "utf-8") as file:
        csv.writer(file, delimiter=";" if european else ",").writerows(table)
    return path


@pytest.mark.parametrize("layout", [long_table, masshunter_table])
@pytest.mark.parametrize(("name", "european"), [("peaks.csv", False), ("peaks.csv", True), ("peaks.xlsx", False)])
def test_long_and_masshunter_tables(tmp_path, expected, layout, name, european):
    assert_same(result_from(save(tmp_path / name, layout(ROWS), european)), expected)


@pytest.mark.parametrize("name", ["wide.csv", "wide.xlsx"])
def test_a_wide_sheet(tmp_path, name):
    assert_same(result_from(save(tmp_path / name, wide_table(AREAS_ONLY))), leaves(results_of(tmp_path, AREAS_ONLY)))


@pytest.mark.parametrize("layout", [long_table, masshunter_table])
@pytest.mark.parametrize("kind", ["csv", "tsv", "json", "xlsx"])
def test_the_output_of_convert(cli, tmp_path, expected, layout, kind):
    assert cli("convert", save(tmp_path / "export.csv", layout(ROWS)), "-o", f"converted.{kind}").code == 0
    assert_same(result_from(tmp_path / f"converted.{kind}"), expected)


def test_the_wide_output_of_convert(cli, tmp_path):
    write_rows(tmp_path / "export.csv", AREAS_ONLY)
    assert cli("convert", "export.csv", "--wide", "area", "-o", "wide.csv").code == 0
    assert_same(result_from(tmp_path / "wide.csv"), leaves(results_of(tmp_path, AREAS_ONLY)))
