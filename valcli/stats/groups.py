"""Counts, means and variances of groups of points: levels, days, or the cells that both make."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from valcli.stats.arrays import ROUNDING, Bools, Floats, Ints, finite, only, pick, quiet


@dataclass(frozen=True)
class Summary:
    """Each group's count, mean and sample variance."""

    n: Ints
    mean: Floats
    variance: Floats

    @property
    def cv(self) -> Floats:
        """100 SD / mean (MethodsX eq. 12, with the square root that it omits)."""
        return percent_of(np.sqrt(self.variance), self.mean)


@dataclass(frozen=True)
class Groups:
    """The group of each point, from 0 up, or -1 for none. `shape` is that of one analyte's groups."""

    index: Ints
    shape: tuple[int, ...]

    def crossed(self, other: Groups) -> Groups:
        """One group for each pair of groups."""
        both = (self.index >= 0) & (other.index >= 0)
        return Groups(np.where(both, self.index * other.size + other.index, -1), self.shape + other.shape)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @cached_property
    def _members(self) -> tuple[Ints, Ints]:
        """The points that are in a group, and their groups, both counted through all analytes."""
        points = np.flatnonzero(self.index >= 0)
        return points, (self.index + self.size * np.arange(len(self.index))[:, None]).take(points)

    def sum(self, values: Floats) -> Floats:
        """Each group's sum of the values that are present."""
        (points, groups), rows = self._members, len(self.index)
        terms = values.reshape(self.index.shape).take(points)
        terms[np.isnan(terms)] = 0
        return np.bincount(groups, terms, rows * self.size).astype(float).reshape(rows, *self.shape)

    def count(self, chosen: Bools) -> Ints:
        """How many of each group's points are chosen."""
        (points, groups), rows = self._members, len(self.index)
        counted = groups[chosen.reshape(self.index.shape).take(points)]
        return np.bincount(counted, minlength=rows * self.size).reshape(rows, *self.shape)

    def spread(self, by_group: Floats) -> Floats:
        """Each point's own group's value."""
        (points, groups), values = self._members, np.full(self.index.shape, np.nan)
        values.put(points, by_group.reshape(len(self.index), self.size).take(groups))
        return values

    @quiet
    def mean(self, values: Floats) -> Floats:
        return self.sum(values) / self.count(~np.isnan(values))

    @quiet
    def summary(self, values: Floats) -> Summary:
        """The variance is taken about the mean, in a second pass, so that many leading digits cost nothing."""
        (points, groups), shape = self._members, (len(self.index), *self.shape)
        terms = values.reshape(self.index.shape).take(points)
        if (absent := np.isnan(terms)).any():
            terms, groups = terms[~absent], groups[~absent]
        n, total = (np.bincount(groups, each, math.prod(shape)).reshape(shape) for each in (None, terms))
        mean = total / n
        squares = np.bincount(groups, (terms - mean.take(groups)) ** 2, n.size).reshape(shape)
        variance = only(n > 1, squares / (n - 1))
        return Summary(n, mean, np.where(variance <= (ROUNDING * mean) ** 2, 0.0, variance))

    def median(self, values: Floats) -> Floats:
        """Each group's median. The groups must lie on one axis."""
        present = (self.index >= 0) & ~np.isnan(values)
        order = np.argsort(values, axis=-1)
        group = np.where(present, self.index, self.size).astype(np.min_scalar_type(self.size))  # small types sort fast
        within = np.argsort(np.take_along_axis(group, order, axis=-1), axis=-1, kind="stable")
        ranked = np.take_along_axis(values, np.take_along_axis(order, within, axis=-1), axis=-1)
        n = self.count(present)
        start = np.cumsum(n, axis=-1) - n
        below, above = (pick(ranked, np.where(n > 0, start + step, -1)) for step in ((n - 1) // 2, n // 2))
        return (below + above) / 2


def summary_of(values: Floats) -> Summary:
    """The count, mean and variance of all of each analyte's values."""
    whole = Groups(np.zeros(values.shape, np.intp), (1,)).summary(values)
    return Summary(whole.n[:, 0], whole.mean[:, 0], whole.variance[:, 0])


def distinct(values: Floats) -> tuple[Groups, Floats]:
    """Group equal values, in rising order: the levels of an array of nominals. Also returns each group's value."""
    order = np.argsort(values, axis=-1, kind="stable")
    ranked = np.take_along_axis(values, order, axis=-1)
    first = ~np.isnan(ranked)
    first[:, 1:] &= ranked[:, 1:] != ranked[:, :-1]
    rank = np.where(np.isnan(ranked), -1, np.cumsum(first, axis=-1) - 1)
    index = np.empty_like(rank)
    np.put_along_axis(index, order, rank, axis=-1)
    found = np.full((len(values), max(1, int(rank.max()) + 1)), np.nan)
    found[np.nonzero(first)[0], rank[first]] = ranked[first]
    return Groups(index, found.shape[1:]), found


@quiet
def percent_of(part: Floats, whole: Floats) -> Floats:
    """100 part / |whole|. A negative mean must not turn a CV negative, and so pass its limit."""
    return finite(100 * part / np.abs(whole))


@quiet
def bias(found: Floats, nominal: Floats) -> Floats:
    """100 (found / nominal - 1): MethodsX eq. 11, but relative to the nominal, as every guideline has it."""
    return finite(100 * (found / nominal - 1))


@quiet
def share_of_nominal(of_level: Floats, weighed: Floats) -> Floats:
    """The level's nominal over the point's own, which scales a result to its level; 1 where either is 0 or unknown."""
    return np.where((weighed > 0) & (of_level > 0), of_level / weighed, 1.0)
