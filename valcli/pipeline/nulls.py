"""From arrays to records: a figure that is NaN becomes None, with a reason."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from valcli.stats.arrays import Floats

Figure = float | None
Reasons = dict[str, str]  # why each figure of a record is None, by the figure's name


def known(value: float) -> float | None:
    """A figure, or None for the NaN of one that the data cannot give."""
    return float(value) if math.isfinite(value) else None


def listed(values: Floats) -> Any:
    """An array as nested lists of figures, with None for NaN and infinity."""
    figures = values.astype(object)
    figures[~np.isfinite(values)] = None
    return figures.tolist()


def stacked(*arrays: Floats) -> Any:
    """Like `listed`, with the arrays' figures side by side in the innermost list."""
    return listed(np.stack(np.broadcast_arrays(*arrays), axis=-1))


def reasons_for(record: object, **reasons: str) -> dict[str, str]:
    """The reasons of those figures of a record that are None."""
    return {figure: reason for figure, reason in reasons.items() if getattr(record, figure) is None}
