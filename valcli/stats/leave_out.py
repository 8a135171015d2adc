"""Calibrators read off curves that were fitted to a part of the data (Talanta 2.3.3-2.3.4)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from valcli.stats.arrays import Bools, Floats, Ints, only
from valcli.stats.groups import distinct
from valcli.stats.regression import Fit, fit_model


@dataclass(frozen=True)
class LeftOut:
    """Each point's concentration on three curves. NaN where the curve does not exist or never reaches it."""

    own_day: Floats
    other_days: Floats
    other_sequences: Floats  # of its own day
    unreached: Bools  # by at least one of the curves that exist
    day_curves: dict[int, Fit]


def leave_out(x: Floats, y: Floats, w: Floats, quadratic: Bools, day: Ints, replicate: Ints) -> LeftOut:
    """Every sub-fit keeps the model and the weights that were chosen on all the data."""
    used = ~np.isnan(x + y + w)
    own_day, other_days, other_sequences = (np.full(x.shape, np.nan) for _ in range(3))
    unreached = np.zeros(x.shape, bool)

    def read_off(fitted: Bools, read: Bools, into: Floats) -> Fit:
        columns = (fitted | read).any(axis=0)  # a day's points mostly share their columns: skip the others
        part = fit_model(x[:, columns], only(fitted, y)[:, columns], w[:, columns], quadratic)
        into[read] = part.back_calculate(y)[read]
        unreached[...] |= read & np.isnan(into) & part.exists[:, None]
        return part

    day_curves = {}
    for label in np.unique(day[used]).tolist():
        today = used & (day == label)
        day_curves[label] = read_off(today, today, own_day)
        read_off(used & ~today, today, other_days)
        sequences, _ = distinct(only(today, replicate))
        for sequence in range(sequences.size):
            left_out = sequences.index == sequence
            read_off(today & ~left_out, left_out, other_sequences)
    return LeftOut(own_day, other_days, other_sequences, unreached, day_curves)
