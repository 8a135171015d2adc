"""The runs of a plan: the day, the instrument, the analyst and the matrix of each."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import product

from valcli.spec.plan import PlanSettings
from valcli.spec.study_model import StudyModel
from valcli.text import fold
from valcli.vocabulary import FACTORS, Factor


def runs_in_data(model: StudyModel) -> int:
    """The most runs that the entries under `data` name for one day."""
    runs = defaultdict(set)
    for entry in model.data:
        if entry.day and entry.run:
            runs[fold(entry.day)].add(fold(entry.run))
    return max(map(len, runs.values()), default=1)


class Factors:
    """The values of each factor: those under `plan`, or else those that `data` and `samples` name."""

    def __init__(self, model: StudyModel, settings: PlanSettings) -> None:
        values: dict[Factor, list[str]] = {}
        for factor in FACTORS:
            named = getattr(settings, factor) or [getattr(entry, factor) for entry in (*model.data, *model.samples)]
            if len(distinct := {fold(value): value for value in named if value}) > 1:
                values[factor] = [*distinct.values()]
        self.split = {factor: own for factor, own in values.items() if factor in model.split_by}
        self.varied = {factor: own for factor, own in values.items() if factor not in model.split_by}

    @property
    def least_runs(self) -> int:
        """One for each combination, so that no factor's effect hides in another's."""
        return math.prod(map(len, self.varied.values()))

    def parts(self) -> Iterator[dict[Factor, str]]:
        """Each part that is validated apart gets the whole plan."""
        return (dict(zip(self.split, values, strict=True)) for values in product(*self.split.values()))

    def of_run(self, run: int) -> dict[Factor, str]:
        """The other factors take turns from run to run, the first of which is 1."""
        values, turn = {}, run - 1
        for factor, own in self.varied.items():
            turn, position = divmod(turn, len(own))
            values[factor] = own[position]
        return values
