"""Which calibrator `calibration.reject` drops next (ICH M10, 3.2.4 and 3.3.2)."""

from __future__ import annotations

import numpy as np

from valcli.bundles import bundle
from valcli.pipeline.panel import Panel
from valcli.pipeline.verdicts import limit_at, signed_ends
from valcli.pipeline.weighting import Levelled
from valcli.rounding import NOISE
from valcli.stats.apart import Apart
from valcli.stats.arrays import Bools, Floats, Ints, only, quiet, smallest
from valcli.stats.curve import fit_curve
from valcli.stats.groups import Groups, bias, distinct
from valcli.study.records import Peaks, has_role

REJECTED = "These calibrators read back past their bias limit, so they were rejected and the curve fitted again: {}."
_WEIGHED_ANEW = 1.3  # a run's standard this close to the study's is of the same level


@bundle
class BiasLimits:
    """The lowest and the highest bias that each calibrator may have. NaN where no limit holds."""

    lower: Floats
    upper: Floats


def rejection_limits(panel: Panel, in_study: Panel | None = None) -> BiasLimits | None:
    """The limits by which calibrators are rejected, or None without `calibration.reject`.

    The allowance is for the lowest level that was injected, so the next does not inherit it from one that is lost or
    excluded. A routine run that lacks the lowest level of its study has no allowance.
    """
    if not panel.method.calibration.reject:
        return None
    nominal = _calibrator_nominals(panel)
    lowest = smallest(nominal)
    if in_study is not None:
        lowest = only(~(lowest > _WEIGHED_ANEW * smallest(_calibrator_nominals(in_study))), lowest)
    levels, nominals = distinct(nominal)
    ends = np.full((2, *nominals.shape), np.nan)
    for row, level in np.argwhere(nominals > 0).tolist():
        method, at = panel.analytes[row].method, float(nominals[row, level])
        if (limit := limit_at(method, "bias", at * method.preparation_factor, bool(at == lowest[row]))) is not None:
            ends[:, row, level] = signed_ends(limit)
    return BiasLimits(levels.spread(ends[0]), levels.spread(ends[1]))


def _calibrator_nominals(panel: Panel) -> Floats:
    """Those that were excluded count, but not those beyond the spec's `range`."""
    peaks = panel.peaks
    beyond_range = np.array([*(exclusion.by == "range" for exclusion in panel.study.exclusions), False])
    counted = has_role(peaks.role, "calibrator") & ~beyond_range[peaks.exclusion]
    return only(counted & (peaks.nominal > 0), peaks.nominal)


def within_limits(
    peaks: Peaks, chosen: Bools, curves: Groups, limits: BiasLimits, model: Ints, weight: Ints, spare_weights: Floats
) -> Bools:
    """The chosen calibrators that are left when each curve drops its worst and is fitted again, until none is past."""
    while True:
        data = Levelled.of_responses(chosen, peaks)
        worst = furthest_past_limit(data, data.or_spare(data.weights(weight), spare_weights), model, curves, limits)
        if not worst.any():
            return chosen
        chosen = chosen & ~worst


@quiet
def furthest_past_limit(data: Levelled, w: Floats, model: Ints, curves: Groups, limits: BiasLimits) -> Bools:
    """On each of the `curves`, the calibrator whose bias is the most percentage points past its limit, if any is.

    One that the curve never reaches is past it, by the error of its response: another calibrator may have bent the
    curve. A curve keeps more points than it has coefficients, since without them the rest would read back perfectly.
    """
    apart = Apart.of(curves, ~np.isnan(data.y))
    x, y, w, lower, upper = map(apart.rows, (data.x, data.y, w, limits.lower, limits.upper))
    model = apart.repeated(model)
    curve = fit_curve(model, x, y, w)
    error = bias(curve.back_calculate(y), x)
    unreached = np.isnan(error) & ~np.isnan(y)
    error = np.where(unreached, bias(y, curve.predict(x)), error)
    excess = np.fmax(np.maximum(lower - error, error - upper), 0)
    is_past = (excess > NOISE * np.maximum(upper, 1)) | (unreached & ~np.isnan(upper))
    is_past &= (x > 0) & curve.exists[:, None]
    worst = is_past & (np.arange(x.shape[-1]) == np.where(is_past, excess, -1).argmax(axis=-1)[:, None])
    if worst.any():
        rest = fit_curve(model, x, only(~worst, y), w)
        worst &= (rest.exists & (rest.fit.df > 0))[:, None]
    return apart.points(worst, data.y.shape)
