"""What a fitted surface suggests: its canonical form, the way uphill, and its highest point in a region."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from valcli.stats.arrays import Bools, Floats
from valcli.stats.doe.fractions import Fraction, Term

Kind = Literal["maximum", "minimum", "saddle"]

FLAT_SHARE = 0.1  # of the largest eigenvalue's size: a smaller one is taken as zero
_SLACK = 1e-9
_STARTS = 6
_BISECTIONS = 60
_MOST_FACTORS_FOR_ALL_CORNERS = 14


@dataclass(frozen=True)
class Surface:
    """y = constant + x'b + x'Bx, with b the `slopes` and B the symmetric `bends` (Brevik 2023, eq. A.1)."""

    constant: float
    slopes: Floats
    bends: Floats

    @classmethod
    def of(cls, terms: Sequence[Term], estimates: Floats, factors: int) -> Surface:
        slopes, bends = np.zeros(factors), np.zeros((factors, factors))
        for term, estimate in zip(terms[1:], estimates[1:], strict=True):
            (slopes if len(term) == 1 else bends)[term] = estimate
        return cls(float(estimates[0]), slopes, (bends + bends.T) / 2)

    def __neg__(self) -> Surface:
        return Surface(-self.constant, -self.slopes, -self.bends)

    def at(self, points: Floats) -> Floats:
        return np.asarray(self.constant + points @ self.slopes + ((points @ self.bends) * points).sum(axis=-1))

    def gradient(self, point: Floats) -> Floats:
        return self.slopes + 2 * self.bends @ point


@dataclass(frozen=True)
class Canonical:
    """Eigenvalues, largest first; `axes` has one row for each, and `flat` marks those taken as zero."""

    eigenvalues: Floats
    axes: Floats
    flat: Bools
    kind: Kind
    stationary_point: Floats


def canonical_form(surface: Surface) -> Canonical | None:
    """Brevik 2023, eq. A.2-A.9; along a flat axis, the stationary point stays level with the centre (4.4.5.2).

    None for a plane.
    """
    if not surface.bends.any():
        return None
    ascending, vectors = np.linalg.eigh(surface.bends)
    eigenvalues, axes = ascending[::-1], vectors.T[::-1]
    axes = axes * np.sign(axes[np.arange(len(axes)), np.abs(axes).argmax(axis=1)])[:, None] + 0.0
    relative = eigenvalues / np.abs(eigenvalues).max()
    flat = np.abs(relative) < FLAT_SHARE - _SLACK
    stationary = -0.5 * (axes[~flat] @ surface.slopes / eigenvalues[~flat]) @ axes[~flat]
    kind: Kind = "maximum" if relative[0] < _SLACK else "minimum" if relative[-1] > -_SLACK else "saddle"
    return Canonical(eigenvalues, axes, flat, kind, stationary)


def steepest_ascent(surface: Surface, distances: Floats) -> Floats:
    """Points on the line from the centre along the main effects (Box and Wilson 1951). None, if there are none."""
    length = np.linalg.norm(surface.slopes)
    return np.outer(distances, surface.slopes / length) if length else np.empty((0, len(surface.slopes)))


def canonical_ascent(surface: Surface, canonical: Canonical, distances: Floats) -> Floats:
    """Points from the stationary point along the axis that rises most, or falls least (Brevik 2023, 4.4.6).

    It heads the way in which the surface rises at the centre. That is up a rising ridge, and from a saddle, whose two
    sides are alike, it is the side on which the runs lie. A peak is left on the side of the runs too.
    """
    axis = canonical.axes[0]
    from_peak = canonical.eigenvalues[0] < 0 and not canonical.flat[0]
    backwards = (surface.slopes @ axis < 0) != from_peak
    return np.asarray(canonical.stationary_point + np.outer(distances, -axis if backwards else axis))


def ridge_ascent(surface: Surface, distances: Floats) -> Floats:
    """The highest point at each distance from the centre: ridge analysis (Draper, Technometrics 5 (1963) 469).

    It solves (B - mu I) x = -b/2 for the mu above the largest eigenvalue that gives x its length.
    """
    eigenvalues, vectors = np.linalg.eigh(surface.bends)
    pulls, gaps = surface.slopes @ vectors / 2, eigenvalues[-1] - eigenvalues
    low, high = np.zeros(len(distances)), (np.linalg.norm(pulls) or 1.0) / distances  # bounds on mu's excess
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        too_long = np.linalg.norm(pulls / (gaps + middle[:, None]), axis=1) > distances
        low, high = np.where(too_long, middle, low), np.where(too_long, high, middle)
    along = pulls / (gaps + high[:, None])
    rest = np.maximum(distances**2 - (along[:, :-1] ** 2).sum(axis=1), 0)
    along[:, -1] = np.copysign(np.sqrt(rest), pulls[-1])  # also right where nothing pulls along the top axis
    return np.asarray(along @ vectors.T)


@dataclass(frozen=True)
class Region:
    """What a set of runs covers: each factor within its range, and no further from their middle than the furthest run.

    That is the cube for a factorial design, and leaves out the corners that a star or a Box-Behnken design never saw.
    """

    lower: Floats
    upper: Floats
    middle: Floats
    radius: float

    @classmethod
    def of(cls, points: Floats) -> Region:
        lower, upper = points.min(axis=0), points.max(axis=0)
        middle = np.clip(0.0, lower, upper)
        return cls(lower, upper, middle, float(np.linalg.norm(points - middle, axis=1).max()))

    def holds(self, points: Floats) -> Bools:
        in_range = ((points >= self.lower - _SLACK) & (points <= self.upper + _SLACK)).all(axis=-1)
        return np.asarray(in_range & (np.linalg.norm(points - self.middle, axis=-1) <= self.radius + _SLACK))

    def pull_in(self, points: Floats) -> Floats:
        offsets = np.clip(points, self.lower, self.upper) - self.middle
        lengths = np.linalg.norm(offsets, axis=-1, keepdims=True)
        return np.asarray(self.middle + offsets * (self.radius / np.maximum(lengths, self.radius)))


def highest_point(surface: Surface, region: Region, runs: Floats) -> Floats:
    """The maximum within the region. A saddle has several local ones, so the climb starts from several points."""
    factors = len(surface.slopes)
    uphill = np.select([surface.slopes > 0, surface.slopes < 0], [region.upper, region.lower], region.middle)
    if not surface.bends.any() and region.holds(uphill):
        return uphill
    candidates = [runs, uphill[None], region.middle[None]]
    if factors <= _MOST_FACTORS_FOR_ALL_CORNERS:
        candidates.append(np.where(Fraction(factors).points() > 0, region.upper, region.lower))
    starts = np.unique(region.pull_in(np.vstack(candidates)), axis=0)
    starts = starts[np.argsort(-surface.at(starts), kind="stable")[:_STARTS]]
    rising = np.linalg.eigh(surface.bends)[1][:, -1] * region.radius
    starts = np.vstack([starts, region.pull_in(region.middle + np.array([rising, -rising]))])
    found = np.vstack([starts, region.pull_in(np.array([_climb(surface, region, start) for start in starts]))])
    return np.asarray(found[np.nanargmax(surface.at(found))])


def _climb(surface: Surface, region: Region, start: Floats) -> Floats:
    from scipy.optimize import minimize

    size = max(np.abs(surface.slopes).max(), np.abs(surface.bends).max()) or 1.0
    depth = Surface(0.0, -surface.slopes / size, -surface.bends / size)
    within_radius = {
        "type": "ineq",
        "fun": lambda point: region.radius**2 - (point - region.middle) @ (point - region.middle),
        "jac": lambda point: -2 * (point - region.middle),
    }
    bounds = list(zip(region.lower, region.upper, strict=True))
    found = minimize(depth.at, start, jac=depth.gradient, bounds=bounds, constraints=within_radius, tol=1e-12)
    return np.asarray(found.x)


def extremes_along(surface: Surface, factor: int) -> Floats:
    """The two points between -1 and +1 on one factor's axis at which the response differs most, in that order."""
    slope, bend = surface.slopes[factor], surface.bends[factor, factor]
    ends = [-1.0, 1.0]
    if abs(slope) < 2 * abs(bend):
        turn = -slope / (2 * bend)
        ends = [-1.0, turn] if turn > 0 else [turn, 1.0]
    return np.outer(ends, np.eye(len(surface.slopes))[factor])
