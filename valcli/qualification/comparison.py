"""Published figures against those in a result's JSON."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from typing import Any, Literal

from valcli.qualification.reference import PublishedTable
from valcli.rounding import NOISE
from valcli.stats.models import model_named

MOST_DIGITS = 15.0  # that a double-precision number holds


@dataclass(frozen=True)
class Comparison:
    """One published figure. `printed` is its text in the source, and `digits` counts those that agree."""

    table: str
    row: str
    figure: str
    printed: str
    expected: float | str
    found: float | str | None
    tolerance: float | None
    digits: float | None
    status: Literal["pass", "fail"]


def _variance(level: Any, rsd: str) -> Any:
    return (level[rsd] * level["mean"] / 100) ** 2


def _mean_square_between(level: Any) -> Any:
    per_day = level["n"] / len(level["days"])
    return _variance(level, "rsd_r") + per_day * (_variance(level, "rsd_ip") - _variance(level, "rsd_r"))


def _critical_response(analyte: Any) -> Any:
    curve, decision_limit = analyte["calibration"], analyte["detection"]["decision_limit"]
    return model_named(curve["model"]).responses(curve["coefficients"], [decision_limit])[0]


# What a source prints in another form than valcli does.
_RESTATED: dict[str, Callable[[Any], Any]] = {
    "mean_square_within": lambda level: _variance(level, "rsd_r"),
    "mean_square_between": _mean_square_between,
    "critical_response": _critical_response,
    "upper_end": lambda result: result["value"] + result["expanded"],
}


def compare_table(table: PublishedTable, result: Any) -> Iterator[Comparison]:
    """Each figure of a table. One that the result lacks is a mismatch."""
    for row, cells in table.rows.items():
        for (figure, path), printed in zip(table.columns.items(), cells, strict=True):
            if printed is not None:
                found = _look_up(result, f"{table.at.format(*row.split(', '))}/{path}")
                yield _compare(table, row, figure, printed, found)


def _compare(table: PublishedTable, row: str, figure: str, printed: str, found: Any) -> Comparison:
    half_unit = _half_unit(printed)
    if half_unit is None:
        status: Literal["pass", "fail"] = "pass" if found == printed else "fail"
        return Comparison(table.title, row, figure, printed, printed, found, None, None, status)
    expected = float(printed)
    tolerance = half_unit + table.within + abs(expected) * table.within_percent / 100
    if table.digits:
        tolerance = abs(expected) * 10.0**-table.digits
    if not isinstance(found, int | float):
        return Comparison(table.title, row, figure, printed, expected, None, tolerance, None, "fail")
    status = "pass" if abs(found - expected) <= tolerance * (1 + NOISE) else "fail"
    digits = digits_of_agreement(found, expected)
    return Comparison(table.title, row, figure, printed, expected, found, tolerance, digits, status)


def digits_of_agreement(found: float, expected: float) -> float:
    """The log relative error, -log10(|found - expected| / |expected|) (McCullough, Am. Stat. 52 (1998) 358)."""
    error = abs(found - expected) / (abs(expected) or 1)
    return min(MOST_DIGITS, max(0.0, -math.log10(error))) if error else MOST_DIGITS


def _half_unit(printed: str) -> float | None:
    """Half a unit of a number's last digit, or None for words."""
    try:
        return 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)
    except InvalidOperation:
        return None


def _look_up(result: Any, path: str) -> Any:
    """Follow keys, positions and selections such as `name=Lead`, between slashes. None if the path ends early."""
    node = result
    try:
        for step in filter(None, path.split("/")):
            if "=" in step:
                (node,) = (item for item in node if all(_has(item, *part.split("=")) for part in step.split("&")))
            elif step in _RESTATED:
                node = _RESTATED[step](node)
            else:
                node = node[int(step) if isinstance(node, list) else step]
    except (LookupError, TypeError, ValueError):
        return None
    return node


def _has(item: Any, key: str, printed: str) -> bool:
    half_unit = _half_unit(printed)
    return bool(item[key] == printed if half_unit is None else abs(item[key] - float(printed)) <= half_unit)
