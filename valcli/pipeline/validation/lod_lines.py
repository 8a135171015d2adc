"""The straight line that detection limits rest on: that of the linear segment (Talanta 2.3.2)."""

from __future__ import annotations

from functools import reduce

from valcli.bundles import bundle
from valcli.pipeline.weighting import Levelled
from valcli.spec.method import Method
from valcli.stats.arrays import Floats, Ints, only
from valcli.stats.detection import fit_for_limits
from valcli.stats.regression import Fit, quadratic_term

LEAST_LEVELS = 3  # the linear segment is never cut shorter


@bundle
class Segment:
    """The line through the lowest `levels` levels."""

    levels: int
    line: Fit
    p_quadratic: Floats


def segments_of(data: Levelled, w: Floats) -> list[Segment]:
    """From all levels down to two."""
    segments = []
    for levels in range(max(data.levels.size, 2), 1, -1):
        line, parabola = fit_for_limits(data.x, only(data.levels.index < levels, data.y), w)
        segments.append(Segment(levels, line, quadratic_term(line, parabola).p))
    return segments


def linear_segment(segments: list[Segment], count: Ints, method: Method) -> tuple[Ints, Fit]:
    """While the quadratic term is significant, drop the top level. Returns the levels left, and their line."""
    used = count
    for segment in segments:
        if method.detection.linear_segment and segment.levels > LEAST_LEVELS:
            used = used - ((used == segment.levels) & (segment.p_quadratic < method.calibration.alpha))
    return used, reduce(lambda line, other: other.line.where(used == other.levels, line), segments, segments[0].line)
