"""When its calibrators, or its QCs, accept a run: the counts that a validation and a routine run share."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from valcli.pipeline.verdicts import holds


@dataclass(frozen=True)
class Tally:
    """The calibrators, or the QCs, of one run: at each level in rising order, how many pass and how many count."""

    by_level: dict[float, tuple[int, int]]

    @classmethod
    def of(cls, points: Iterable[tuple[float, bool]]) -> Tally:
        """From each point's level and whether it passes. A rejected or excluded calibrator counts, and fails."""
        counts: dict[float, tuple[int, int]] = {}
        for level, passes in points:
            passing, total = counts.get(level, (0, 0))
            counts[level] = passing + passes, total + 1
        return cls(dict(sorted(counts.items())))

    @property
    def passing(self) -> int:
        return sum(passing for passing, _ in self.by_level.values())

    @property
    def total(self) -> int:
        return sum(total for _, total in self.by_level.values())

    def reaches(self, share: float) -> bool:
        """Whether this share of all points passes."""
        return holds(self.passing, "at_least", share * self.total)

    def levels_reaching(self, share: float = 0.5) -> list[float]:
        """The levels at which this share passes. A level of calibrators needs half (ICH M10, 3.2.4)."""
        return [level for level, (passing, total) in self.by_level.items() if holds(passing, "at_least", share * total)]

    def levels_under(self, share: float) -> list[float]:
        """The other levels."""
        reaching = self.levels_reaching(share)
        return [level for level in self.by_level if level not in reaching]
