"""Each group of points as a row of its own, so that the runs of all analytes are fitted at once."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from valcli.bundles import bundle
from valcli.stats.arrays import Bools, Floats, Ints, pick
from valcli.stats.groups import Groups


@bundle
class Apart:
    """Turns arrays of analytes by points into arrays with a row for each group of each analyte."""

    columns: Ints  # analytes by groups by the points of the largest group; -1 is padding

    @classmethod
    def of(cls, groups: Groups, chosen: Bools) -> Apart:
        """The chosen points of each group, in their order."""
        counts = groups.count(chosen)
        order = np.argsort(np.where(chosen & (groups.index >= 0), groups.index, groups.size), axis=-1, kind="stable")
        place = np.arange(max(1, counts.max()))
        ranks = np.minimum((counts.cumsum(axis=-1) - counts)[..., None] + place, order.shape[-1] - 1)
        return cls(np.where(place < counts[..., None], np.take_along_axis(order[:, None], ranks, axis=-1), -1))

    def rows(self, values: Floats) -> Floats:
        """The points' values, with NaN for padding."""
        return pick(values, self.columns.reshape(len(values), -1)).reshape(-1, self.columns.shape[-1])

    def repeated(self, of_analytes: NDArray[Any]) -> NDArray[Any]:
        """For each row, its analyte's value."""
        return np.repeat(of_analytes, self.columns.shape[1], axis=0)

    def by_analyte(self, of_rows: NDArray[Any]) -> NDArray[Any]:
        """The rows' values, as analytes by groups."""
        return of_rows.reshape(*self.columns.shape[:2], *of_rows.shape[1:])

    def points(self, chosen: Bools, shape: tuple[int, ...]) -> Bools:
        """The points that are chosen in the rows, as analytes by points."""
        analyte, group, place = np.nonzero(self.by_analyte(chosen))
        marked = np.zeros(shape, bool)
        marked[analyte, self.columns[analyte, group, place]] = True
        return marked
