"""Which analytes get their plots. In a large panel, those of all would bury the few that need a look."""

from __future__ import annotations

from collections.abc import Sequence

from valcli.pipeline.validation.results import AnalyteResult
from valcli.reports.validation.verdicts import WORST_FIRST

MOST_DRAWN = 50


def drawn_analytes(analytes: Sequence[AnalyteResult], all_plots: bool) -> list[int]:
    """Their positions, in the study's order. If too many need a look, those with the most failed checks are taken."""
    if all_plots or len(analytes) <= MOST_DRAWN:
        return list(range(len(analytes)))
    return sorted(worst_first(analytes, [at for at, each in enumerate(analytes) if each.status != "pass"])[:MOST_DRAWN])


def worst_first(analytes: Sequence[AnalyteResult], positions: Sequence[int]) -> list[int]:
    """By the verdict, and then by the count of failed checks."""
    return sorted(positions, key=lambda at: (WORST_FIRST.index(analytes[at].status), -len(analytes[at].failed)))


def who_is_drawn(analytes: Sequence[AnalyteResult], drawn: Sequence[int]) -> str:
    """What to say where not all analytes are drawn."""
    troubled = sum(analyte.status != "pass" for analyte in analytes)
    opening = (
        f"Past {MOST_DRAWN} analytes, only those that fail or are incomplete get their plots, at most {MOST_DRAWN}"
    )
    here = f"the {len(drawn)} worst of {troubled}" if troubled > len(drawn) else str(troubled or "none")
    return f"{opening}: here {here}, in a panel of {len(analytes)}. To draw all, run with --plots all."
