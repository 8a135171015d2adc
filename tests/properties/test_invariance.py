"""Results do not depend on row order, on units, or on the other analytes in the study."""

import random
import re

import pytest

from tests.properties.study_rows import ANALYTES, STANDARD, assert_same, leaves, results_of, simulated_rows
from tests.studies import without

pytestmark = pytest.mark.parametrize("seed", range(3))

CONCENTRATIONS = re.compile(
    r"/(nominal|found|mean|range/\d|validated_range/\d|profile_crossings/\d|turning_point|top|decision_limit|lod|loq"
    r"|calculated_loq|cross_check|intercept|intercept_se)$"
)
OF_THE_CURVE = re.compile(
    r"/(coefficients|standard_errors|weight_scores|likelihood_scores)/|/(residual_sd|standardised)$"
)


def shuffled(rows, seed):
    return random.Random(seed).sample(rows, len(rows))


def scaled(rows, column, factor):
    return [row | {column: row[column] * factor} if row.get(column) else row for row in rows]


def figures(results, ignored):
    return {path: leaf for path, leaf in leaves(results).items() if not ignored.search(path)}


@pytest.mark.parametrize("left_to_the_times", [(), ("day", "replicate")])
def test_row_order(tmp_path, seed, left_to_the_times):
    rows = simulated_rows(seed)
    mixed = shuffled(without(rows, *left_to_the_times), seed)
    assert_same(leaves(results_of(tmp_path, mixed)), leaves(results_of(tmp_path, rows)))


def test_row_order_where_no_time_gives_the_order_of_injections(tmp_path, seed):
    """Only what lists injections follows the file."""
    rows, in_run_order = without(simulated_rows(seed), "acquired"), re.compile("/(residuals|warnings)/")
    found, expected = (results_of(tmp_path, each) for each in (shuffled(rows, seed), rows))
    assert_same(figures(found, in_run_order), figures(expected, in_run_order))
    assert [len(found[name]["warnings"]) for name in ANALYTES] == [len(expected[name]["warnings"]) for name in ANALYTES]


def test_the_split_into_files_and_their_order(tmp_path, seed):
    rows = simulated_rows(seed)
    files = {f"day{day}.csv": [row for row in rows if row["day"] == day] for day in (3, 1, 2)}
    assert_same(leaves(results_of(tmp_path, files)), leaves(results_of(tmp_path, rows)))


@pytest.mark.parametrize(("unit", "factor"), [("pg/mL", 1e3), ("g/mL", 1e-9)])
def test_the_unit_of_concentration(tmp_path, seed, unit, factor):
    """Concentrations follow the unit. Verdicts, choices, tests and percentages, HorRat among them, stay."""
    rows, in_other_units = (
        simulated_rows(seed),
        re.compile(f"{OF_THE_CURVE.pattern}|/(message|unit|result_unit)$|/warnings/"),
    )
    found = figures(results_of(tmp_path, scaled(rows, "nominal", factor), unit=unit), in_other_units)
    expected = figures(results_of(tmp_path, rows), in_other_units)
    assert_same(
        found, {at: leaf * factor if leaf and CONCENTRATIONS.search(at) else leaf for at, leaf in expected.items()}
    )


@pytest.mark.parametrize("factor", [1e-9, 1e9])
def test_the_scale_of_all_areas(tmp_path, seed, factor):
    rows = simulated_rows(seed)
    assert_same(leaves(results_of(tmp_path, scaled(rows, "area", factor))), leaves(results_of(tmp_path, rows)))


@pytest.mark.parametrize("factor", [1e-12, 1e9])
def test_the_scale_of_areas_without_an_internal_standard(tmp_path, seed, factor):
    rows = [row for row in simulated_rows(seed) if row["compound"] != STANDARD]
    in_areas = re.compile(f"{OF_THE_CURVE.pattern}|/response$")
    found, expected = (
        results_of(tmp_path, each, internal_standard="none") for each in (scaled(rows, "area", factor), rows)
    )
    assert_same(figures(found, in_areas), figures(expected, in_areas))


def test_the_other_analytes(tmp_path, seed):
    """Even those with fewer levels, days or roles, with which an analyte shares its arrays."""
    lacks = {"Constant": ("nominal", 125), "Root": ("day", 2), "Proportional": ("role", "qc")}.items()
    rows = [row for row in simulated_rows(seed) if not any(row["compound"] == n and row[k] == v for n, (k, v) in lacks)]
    together = results_of(tmp_path, rows)
    for name in ANALYTES:
        listed = results_of(tmp_path, rows, analytes=[name])
        assert_same(leaves(listed), leaves({name: together[name]}))
    alone = results_of(tmp_path, [row for row in rows if row["compound"] in ("Flawed", STANDARD)])
    assert_same(leaves(alone), leaves({"Flawed": together["Flawed"]}))
