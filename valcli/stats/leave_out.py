"""Calibrators read off curves that were fitted to a part of the data (Talanta 2.3.3-2.3.4)."""

from __future__ import annotations

from dataclasses import fields

import numpy as np

from valcli.bundles import bundle
from valcli.stats.apart import Apart
from valcli.stats.arrays import Bools, Floats, Ints, only
from valcli.stats.curve import Curve, fit_curve
from valcli.stats.groups import Groups, distinct
from valcli.stats.regression import Fit


@bundle
class LeftOut:
    """Each point's concentration on three curves. NaN where the curve does not exist or never reaches it."""

    own_run: Floats
    other_days: Floats
    other_sequences: Floats  # of its own run
    unreached: Bools  # by at least one of the curves that exist
    run_curves: dict[int, Curve]


def leave_out(x: Floats, y: Floats, w: Floats, model: Ints, day: Ints, run: Ints, replicate: Ints) -> LeftOut:
    """Every sub-fit keeps the model and the weights that were chosen on all the data."""
    used = ~np.isnan(x + y + w)
    own_run, other_days, other_sequences = (np.full(x.shape, np.nan) for _ in range(3))
    unreached = np.zeros(x.shape, bool)

    def read_off(fitted: Bools, read: Bools, into: Floats) -> Curve:
        columns = (fitted | read).any(axis=0)  # a run's points mostly share their columns: skip the others
        curve = fit_curve(model, x[:, columns], only(fitted, y)[:, columns], w[:, columns])
        into[read] = curve.back_calculate(y[:, columns])[read[:, columns]]
        unreached[...] |= read & np.isnan(into) & curve.exists[:, None]
        return curve

    for position in np.unique(day[used]).tolist():
        read_off(used & (day != position), used & (day == position), other_days)
    run_curves = {}
    for position in np.unique(run[used]).tolist():
        in_run = used & (run == position)
        run_curves[position] = read_off(in_run, in_run, own_run)
        sequences, _ = distinct(only(in_run, replicate))
        for sequence in range(sequences.size):
            left_out = sequences.index == sequence
            read_off(in_run & ~left_out, left_out, other_sequences)
    return LeftOut(own_run, other_days, other_sequences, unreached, run_curves)


def runs_alone(x: Floats, y: Floats, w: Floats, model: Ints, runs: Groups) -> LeftOut:
    """Only the curve of each run, all fitted at once. No point is read back."""
    used = ~np.isnan(x + y + w)
    apart = Apart.of(runs, used)
    curves = fit_curve(apart.repeated(model), *map(apart.rows, (x, y, w)))
    figures = [apart.by_analyte(getattr(curves.fit, figure.name)) for figure in fields(Fit)]
    run_curves = {
        run: Curve(model, Fit(*(figure[:, run] for figure in figures))) for run in np.unique(runs.index[used]).tolist()
    }
    unread = np.full(x.shape, np.nan)
    return LeftOut(unread, unread, unread, np.zeros(x.shape, bool), run_curves)
