"""The two sets of formulas that the key `statistics` chooses between. No other code asks which is in force."""

from __future__ import annotations

from dataclasses import dataclass

from valcli.stats.equivalence import ON_LOGARITHMS, ON_RESPONSES, MixFormulas
from valcli.vocabulary import Statistics


@dataclass(frozen=True)
class Formulas:
    """All that differs between the published statistics and those by run."""

    mixes: MixFormulas


PUBLISHED = Formulas(mixes=ON_RESPONSES)
BY_RUN = Formulas(mixes=ON_LOGARITHMS)
FORMULAS: dict[Statistics, Formulas] = {"published": PUBLISHED, "by-run": BY_RUN}
