"""What the results of standard mixes and of designed experiments have in common."""

from __future__ import annotations

import math
from collections.abc import Iterable

from valcli.errors import Status


def known(value: float) -> float | None:
    """A figure, or None for the NaN of one that the data cannot give."""
    return float(value) if math.isfinite(value) else None


def worst_status(statuses: Iterable[Status]) -> Status:
    return min(statuses, key=("fail", "incomplete", "pass").index)
