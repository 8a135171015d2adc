"""A result as it is reported: rounded to its uncertainty, or in the words of its flag."""

from __future__ import annotations

import math

from valcli.pipeline.nulls import Figure
from valcli.pipeline.routine.results import Flag, Result
from valcli.rounding import NOISE, ROUGH, shown

IN_PLACE_OF_A_VALUE: dict[Flag | None, str] = {
    "not_detected": "not detected",
    "above_range": "above range",
    "below_lod": "< LOD",
    "below_loq": "< LOQ",
    "no_internal_standard": "no result",
    "no_surrogate": "no result",
    "not_quantified": "no result",
}


def reported(value: Figure, expanded: Figure, flag: Flag | None, unit: str | None) -> str:
    """`117 ± 52 ng/g`, `< LOQ`."""
    if value is None or flag in IN_PLACE_OF_A_VALUE:
        return IN_PLACE_OF_A_VALUE[flag]
    text = with_uncertainty(value, expanded) + (f" {unit}" if unit else "")
    return f"{text} (unvalidated)" if flag else text


def as_measured(qc: Result) -> str:
    """A QC is judged by its value whatever its flag, so its value is shown."""
    return qc.reported if qc.value is None else reported(qc.value, qc.expanded, None, qc.unit)


def with_uncertainty(value: float, expanded: Figure) -> str:
    """The uncertainty to two significant figures, and the value to the same place (GUM 7.2.6)."""
    if expanded is None or not expanded > NOISE * abs(value) or math.isinf(expanded):
        return shown(value, ROUGH)
    place = 1 - int(f"{expanded:.1e}".partition("e")[2])
    decimals = max(place, 0)
    return f"{round(value, place) + 0.0:.{decimals}f} ± {round(expanded, place):.{decimals}f}"
