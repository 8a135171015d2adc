"""Brevik, MSc thesis, University of Bergen (2023). It computed from unrounded data, and prints them rounded.

The whole tables are in valcli/qualification/references. The figures of 1-OHPHN are also spelt out here.
"""

import pytest

from valcli.qualification.qualify import check_reference
from valcli.qualification.reference import REFERENCES


@pytest.mark.parametrize("name", [name for name in REFERENCES if name.startswith("brevik")])
def test_whole_tables(name):
    checked = check_reference(name)
    assert (checked.error, checked.mismatches, checked.status) == (None, [], "pass")


@pytest.fixture
def first(result_of):
    return result_of("brevik-2023-validation")["analytes"][0]


def test_table_6_calibration_curve(first):
    assert first["calibration"]["coefficients"] == pytest.approx([-1.10e-03, 5.41e-02, 9.03e-04], rel=0.01)
    assert first["calibration"]["standard_errors"] == pytest.approx([1.13e-03, 5.50e-03, 3.69e-04], rel=0.01)


def test_table_10_trueness_line(first):
    assert (first["trueness"]["intercept"], first["trueness"]["slope"]) == pytest.approx((1.232, 0.941), rel=0.01)


def test_tables_12_16_and_18_bias_precision_and_uncertainty(first):
    found = [[one["bias"], one["rsd_r"], one["rsd_ip"], one["uncertainty"]["standard"]] for one in first["levels"]]
    printed = [[2.2, 18.7, 37.9, 40.0], [-5.3, 9.0, 28.8, 29.3], [2.4, 8.4, 18.8, 19.2], [-0.4, 8.6, 20.8, 21.2]]
    assert found == [pytest.approx(level, abs=0.15) for level in printed]


def test_table_22_control_of_day_1(result_of):
    results = result_of("brevik-2023-samples")["results"]
    control = next(one for one in results if (one["analyte"], one["sample"]) == ("1-OHPHN", "QC day 1"))
    assert control["value"] == pytest.approx(87.5, rel=0.01)
    assert [control["value"] + side * control["expanded"] for side in (-1, 1)] == pytest.approx([47, 128], abs=0.5)
