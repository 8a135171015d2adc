"""Values that follow from others: ratios from areas, and a concentration from one that holds the dilution."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import compress

import numpy as np

from valcli.readers.headings import MEASURES
from valcli.readers.numbers import Numbers

_ROUNDING = 0.05  # concentrations are exported as displayed, with few digits


def derive_ion_ratios(numbers: dict[str, Numbers]) -> None:
    """100 x qualifier / quantifier, wherever the file gives the areas but no ratio."""
    for name in [name for name in numbers if name.startswith("qualifier_area_")]:
        qualifier = numbers.pop(name)
        if "area" in numbers:
            ratio = name.replace("qualifier_area", "ion_ratio")
            numbers[ratio] = _filled(numbers.get(ratio), _quotient(qualifier, numbers["area"] / 100))


def zero_missing_qualifiers(
    numbers: dict[str, Numbers], text: Mapping[str, Sequence[str]], sought: Mapping[str, Collection[str]]
) -> None:
    """A qualifier that was sought and not found beside a detected quantifier has the ratio 0; NaN is "not offered".

    It was sought if the layout says so (`sought`), or if the compound has that ratio elsewhere in its file.
    """
    ratios = [name for name in numbers if name.startswith("ion_ratio_")]
    measures = [numbers[name] > 0 for name in MEASURES if name in numbers]
    if not ratios or not measures:
        return
    compounds, detected = text["compound"], np.logical_or.reduce(measures)
    keys = list(zip(text["source_file"], compounds, strict=True)) if "source_file" in text else compounds
    for name in ratios:
        empty = np.isnan(numbers[name])
        offered, named = set(compress(keys, (~empty).tolist())), sought.get(name, ())
        rows = np.flatnonzero(empty & detected).tolist()
        numbers[name][[row for row in rows if compounds[row] and (keys[row] in offered or compounds[row] in named)]] = 0


def undo_dilution(numbers: dict[str, Numbers], warn: Callable[[str], None]) -> None:
    """Keep concentration x dilution equal to the vendor's final concentration, so that no dilution counts twice."""
    final = numbers.pop("final_concentration", None)
    if final is None:
        return
    dilution = numbers.get("dilution", np.ones_like(final))
    undiluted = _quotient(final, np.where(dilution > 0, dilution, 1))
    concentration = numbers["concentration"] = _filled(numbers.get("concentration"), undiluted)
    factors = _quotient(undiluted, concentration)[concentration >= 0.01]
    if count := np.count_nonzero(abs(factors - 1) > _ROUNDING):
        warn(
            f"in {count} of the rows, the final concentration is not the calculated one times the dilution. "
            "Any factor that the export does not show as a dilution is not applied."
        )


def clear_response_factors(numbers: dict[str, Numbers], compounds: Sequence[str]) -> list[str]:
    """Drop a `response` that is area / nominal, or the inverse, and no ratio to a standard. Returns its compounds."""
    if not numbers.keys() >= {"response", "area", "nominal"}:
        return []
    response, factor = numbers["response"], _quotient(numbers["area"], numbers["nominal"])
    has_standard = numbers["is_area"] > 0 if "is_area" in numbers else np.False_
    rows = np.flatnonzero((response > 0) & (factor > 0) & ~has_standard)
    slack = 0.01 * response[rows] + min(half_last_digit(response[rows]), 0.5)
    fits = (abs(response[rows] - factor[rows]) <= slack) | (abs(response[rows] * factor[rows] - 1) <= 0.01)
    if not fits.any():
        return []
    factors = {compounds[row] for row in rows[fits].tolist()} - {compounds[row] for row in rows[~fits].tolist()}
    response[[compound in factors for compound in compounds]] = np.nan
    if np.isnan(response).all():
        del numbers["response"]
    return sorted(factors)


def half_last_digit(values: Numbers) -> float:
    """How far rounding for display may have moved these values."""
    given = values[~np.isnan(values)]
    return next((0.5 * 10.0**-digits for digits in range(9) if np.array_equal(given.round(digits), given)), 1e-9)


def unround_responses(numbers: dict[str, Numbers]) -> None:
    """A ratio that was rounded for display, as 0.0010 for 1,049 / 1,000,000, gets its digits back from the areas."""
    if numbers.keys() >= {"response", "area", "is_area"}:
        response, exact = numbers["response"], _quotient(numbers["area"], numbers["is_area"])
        rounding, of_areas = half_last_digit(response), _quotient(0.5 * (1 + exact), numbers["is_area"])
        sharper = (abs(response - exact) <= rounding + of_areas) & (of_areas < rounding)
        response[sharper] = exact[sharper]


def _quotient(dividend: Numbers, divisor: Numbers) -> Numbers:
    with np.errstate(all="ignore"):
        quotient = dividend / divisor
    return np.where(np.isfinite(quotient), quotient, np.nan)


def _filled(given: Numbers | None, derived: Numbers) -> Numbers:
    return derived if given is None else np.where(np.isnan(given), derived, given)
