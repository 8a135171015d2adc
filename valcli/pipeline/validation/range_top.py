"""`acceptance.range_top: calibrator`: a range that ends at the top calibrator, not the highest QC (ICH M10, 3.2.4)."""

from __future__ import annotations

from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import holds, limit_at, too_many_lost
from valcli.rounding import NOISE


def top_of_range(result: AnalyteResult, highest_passing: float, failing: set[float | None]) -> float:
    """Where the highest QC passes, the range goes on through the calibrators above it, up to the first that fails.

    `failing` has the nominals at which a check fails. A level's mean must also read back within `bias`, even where the
    guideline does not judge calibrators: nothing else vouches for that part of the range.
    """
    limits, curve, top = result.method.acceptance, result.calibration, highest_passing
    if limits.range_top != "calibrator" or result.levels_from != "qc" or curve is None or not curve.rises:
        return top
    if any(level.nominal and level.nominal > top for level in result.levels):
        return top
    for level in result.calibrators:
        nominal = level.nominal * result.method.preparation_factor
        if nominal <= top * (1 + NOISE):
            continue
        limit, bias = limit_at(result.method, "bias", nominal), level.backcalc_bias
        reads_back = bias is not None and (limit is None or holds(bias, "within", limit))
        in_the_curve = level.nominal <= curve.range[1] * (1 + NOISE) and not too_many_lost(level.lost, level.injected)
        if nominal in failing or not reads_back or not in_the_curve:
            break
        top = nominal
    return top
