from decimal import ROUND_HALF_UP, Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from valcli.rounding import AS_GIVEN, FIGURE, P_VALUE, PERCENT, SIGNED_PERCENT, notation, quantity, shown


@pytest.mark.parametrize(
    ("value", "digits", "limits", "text"),
    [
        (15.04, PERCENT, [15], "15.04"),
        (-15.0004, SIGNED_PERCENT, [15], "-15.0004"),
        (14.96, PERCENT, [15], "14.96"),
        (15.0, PERCENT, [15], "15.0"),
        (15.000000000001, PERCENT, [15], "15.0"),
        (1.250000000001, PERCENT, [1.25], "1.25"),
        (84.97, PERCENT, [85, 115], "84.97"),
        (0.04996, P_VALUE, [0.05], "0.04996"),
        (12.34, PERCENT, [15], "12.3"),
    ],
)
def test_rounding_keeps_a_value_on_its_side_of_the_limit(value, digits, limits, text):
    assert shown(value, digits, limits) == text


@given(st.sampled_from([0.1, 2, 15, 85]), st.integers(-2000, 2000).filter(bool), st.integers(2, 7))
def test_neither_python_nor_excel_rounds_across_a_limit(limit, steps, places):
    value = abs(round(limit + steps / 10**places, places))
    decimals, _ = notation(value, PERCENT, [limit])
    in_excel = float(Decimal(repr(value)).quantize(Decimal(10) ** -decimals, ROUND_HALF_UP))
    for seen in (float(shown(value, PERCENT, [limit])), in_excel):
        assert (seen > limit, seen < limit) == (value > limit, value < limit)


def test_excel_would_round_a_half_onto_the_limit():
    assert notation(14.95, PERCENT, [15]) == (2, "f")


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [
        (1234.5678, FIGURE, "1235"),
        (0.0123456, FIGURE, "0.01235"),
        (1.23456e-7, FIGURE, "1.235e-07"),
        (2250.0, AS_GIVEN, "2250"),
        (0.5, AS_GIVEN, "0.5"),
        (-0.04, SIGNED_PERCENT, "0.0"),
        (3.21, SIGNED_PERCENT, "+3.2"),
        (54, FIGURE, "54"),
        (float("nan"), FIGURE, "n/a"),
    ],
)
def test_numbers_as_shown(value, digits, text):
    assert shown(value, digits) == text


def test_a_quantity_carries_its_unit():
    assert [quantity(2.0, unit) for unit in ("ng/mL", "%", None)] == ["2 ng/mL", "2%", "2"]
