"""A result as it is reported: rounded to its uncertainty, or in the words of its flag."""

from __future__ import annotations

import math
from functools import lru_cache

from valcli.pipeline.nulls import Figure
from valcli.pipeline.routine.results import Flag
from valcli.rounding import NOISE, ROUGH, quantity, shown

IN_PLACE_OF_A_VALUE: dict[Flag | None, str] = {
    "not_detected": "not detected",
    "above_range": "above range",
    "below_lod": "< LOD",
    "below_loq": "< LOQ",
    "no_internal_standard": "no result",
    "no_surrogate": "no result",
    "not_quantified": "no result",
}


def reported(value: Figure, expanded: Figure, flag: Flag | None, unit: str | None, loq: Figure = None) -> str:
    """`117 ± 52 ng/g`, `< LOQ (5 ng/g)`."""
    if flag == "below_loq" and loq is not None:
        return f"< LOQ ({limit_text(loq, unit)})"
    if value is None or flag in IN_PLACE_OF_A_VALUE:
        return IN_PLACE_OF_A_VALUE[flag]
    text = with_uncertainty(value, expanded) + (f" {unit}" if unit else "")
    return f"{text} (unvalidated)" if flag else text


@lru_cache(maxsize=4096)
def limit_text(limit: float, unit: str | None) -> str:
    """A limit to three significant figures, with no zeros at its end."""
    return quantity(float(f"{limit:.3g}"), unit)


def share_text(share: float) -> str:
    """`two thirds`, `75%`."""
    words = {round(2 / 3, 9): "two thirds", 0.5: "half"}
    return words.get(round(share, 9)) or quantity(float(f"{100 * share:.3g}"), "%")


def capitalised(words: str) -> str:
    """A run's name at the start of a sentence."""
    return words[:1].upper() + words[1:]


def with_uncertainty(value: float, expanded: Figure) -> str:
    """The uncertainty to two significant figures, and the value to the same place (GUM 7.2.6)."""
    if expanded is None or not expanded > NOISE * abs(value) or math.isinf(expanded):
        return shown(value, ROUGH)
    place = 1 - int(f"{expanded:.1e}".partition("e")[2])
    decimals = max(place, 0)
    return f"{round(value, place) + 0.0:.{decimals}f} ± {round(expanded, place):.{decimals}f}"
