"""Between the instrument's units and coded ones, in which `low` is -1 and `high` is +1."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from valcli.spec.doe import Factor
from valcli.stats.arrays import Bools, Floats

Settings = dict[str, float]

_SLACK = 1e-9  # of a step: floating-point noise must not push a setting on to the next one
_CENTRAL = 0.34  # in coded units: a step can move the centre a third of the way to a level
_DIGITS_WITHOUT_STEP = 4  # after the first of the half range


class Coding:
    """Arrays have the factors on their last axis."""

    def __init__(self, factors: Mapping[str, Factor]) -> None:
        self.names = list(factors)
        low, high = np.array([(factor.low, factor.high) for factor in factors.values()]).T
        self.centre, self.half_range = (low + high) / 2, (high - low) / 2
        self.lowest, self.highest = np.array([factor.bounds for factor in factors.values()]).T
        self.steps = np.array([factor.step or _fine_step(factor) for factor in factors.values()])

    def coded(self, settings: Floats) -> Floats:
        return np.asarray(((settings - self.centre) / self.half_range).round(12) + 0.0)

    def actual(self, points: Floats) -> Floats:
        return np.asarray(self.centre + points * self.half_range)

    def settable(self, points: Floats) -> Floats:
        """The nearest settings that are whole steps and inside the bounds."""
        return self._in_bounds(np.round((self.actual(points) / self.steps).round(9)))

    def neighbours(self, point: Floats) -> tuple[Floats, Floats]:
        """The settings that the instrument takes, just below and just above a point."""
        steps = self.actual(point) / self.steps
        return self._in_bounds(np.floor(steps + _SLACK)), self._in_bounds(np.ceil(steps - _SLACK))

    def _in_bounds(self, steps: Floats) -> Floats:
        fewest, most = np.ceil(self.lowest / self.steps - _SLACK), np.floor(self.highest / self.steps + _SLACK)
        settings = np.clip(steps, fewest, most) * self.steps + 0.0
        return np.array([float(f"{value:.14g}") for value in settings.flat]).reshape(settings.shape)  # 0.1 * 3 is 0.3

    def named(self, settings: Floats) -> Settings:
        return dict(zip(self.names, settings.tolist(), strict=True))


def is_central(points: Floats) -> Bools:
    """Which coded points are centre points."""
    return np.asarray(np.abs(points).max(axis=-1) < _CENTRAL)


def _fine_step(factor: Factor) -> float:
    """For a factor with no step: fine enough to leave the design as it is, and to keep low and high as typed."""
    decimals = _DIGITS_WITHOUT_STEP - math.floor(math.log10((factor.high - factor.low) / 2))
    typed = next(
        (more for more in range(5) if all(round(x, decimals + more) == x for x in (factor.low, factor.high))), 5
    )
    return float(10.0 ** -(decimals + typed))
