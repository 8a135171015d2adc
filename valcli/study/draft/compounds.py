"""Which compounds of some exports are analytes, and which their internal standards."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from valcli.readers.peak_table import PeakTable
from valcli.spec.levels import SAME_LEVEL
from valcli.stats.arrays import Floats
from valcli.study.isotope_labels import is_labelled, unlabelled
from valcli.text import fold

MOST_UNNAMED_PEAKS = 5
RT_WINDOW = 0.05  # minutes on each side


@dataclass(frozen=True)
class DraftAnalyte:
    """`exported_standard` is the export's own; `guessed_standard` and `window` are guesses."""

    name: str
    levels: list[float] = field(default_factory=list)
    exported_standard: str | None = None
    guessed_standard: str | None = None
    window: tuple[float, float] | None = None


@dataclass(frozen=True)
class DraftCompounds:
    """`by_name` are the `standards` that only their names mark, and `unspiked` lack the nominals that others have.

    With `has_ratios` the exports have applied any internal standard already.
    """

    analytes: list[DraftAnalyte]
    standards: list[str] = field(default_factory=list)
    by_name: list[str] = field(default_factory=list)
    unspiked: list[str] = field(default_factory=list)
    has_ratios: bool = False
    steady: list[str] = field(default_factory=list)  # the `standards` that are at one amount in all calibrators


def draft_compounds(table: PeakTable, signal: str | None) -> DraftCompounds:
    """The named compounds or, if there are none, the largest peaks of one signal."""
    rows: dict[str, list[int]] = defaultdict(list)
    spellings = {name: fold(name) for name in dict.fromkeys(table.text["compound"])}
    names = {folded: name for name, folded in reversed(spellings.items())}
    for row, name in enumerate(table.text["compound"]):
        if name:
            rows[names[spellings[name]]].append(row)
    if not rows:
        return DraftCompounds(_largest_peaks(table, signal))

    kinds, links, roles = (table.text_column(name) for name in ("compound_type", "internal_standard", "role"))
    nominal = table.number_column("nominal")
    on_calibrators = np.where([role in ("calibrator", "") for role in roles], nominal, np.nan)
    marked = [name for name, its_rows in rows.items() if any(kinds[row] for row in its_rows)]
    size = np.fmax(table.number_column("area"), table.number_column("height"))
    labelled = [name for name in rows if name not in marked and is_labelled(name)]
    by_name = [name for name in labelled if not _is_calibrated(nominal[rows[name]], size[rows[name]])]
    if len(marked) + len(by_name) == len(rows):
        by_name = []
    steady = _at_one_amount(
        {name: on_calibrators[its_rows] for name, its_rows in rows.items() if name not in marked + by_name}
    )
    standards = [*marked, *by_name, *steady]
    others = [name for name in rows if name not in standards] or list(rows)
    spiked = [name for name in others if (nominal[rows[name]] > 0).any()] or others

    has_ratios = bool(table.numbers.keys() & {"response", "is_area"}) or not table.numbers.keys() & {"area", "height"}
    twins = {unlabelled(name): name for name in reversed(standards)}
    analytes = []
    for name in spiked:
        its_rows = rows[name]
        levels = np.unique(on_calibrators[its_rows][on_calibrators[its_rows] > 0]).tolist()
        analyte = DraftAnalyte(name, levels, next((links[row] for row in its_rows if links[row]), None))
        if not analyte.exported_standard and not has_ratios and name not in standards:
            only_one = standards[0] if len(standards) == 1 else None
            analyte = replace(analyte, guessed_standard=twins.get(unlabelled(name), only_one))
        analytes.append(analyte)
    return DraftCompounds(
        analytes, standards, by_name, [name for name in others if name not in spiked], has_ratios, steady
    )


def _at_one_amount(nominals: dict[str, Floats]) -> list[str]:
    """The compounds that all calibrators hold about as much of, where most others have a series of levels."""
    stated = {name: values[values > 0] for name, values in nominals.items()}
    spread = {name: values.max() / values.min() for name, values in stated.items() if len(values) > 2}
    steady = [name for name, ratio in spread.items() if ratio <= SAME_LEVEL]
    return steady if 2 * len(steady) <= len(spread) else []


def _is_calibrated(nominal: Floats, size: Floats) -> bool:
    """Its nominals vary, and its peaks follow them. A sheet's one column of nominals lends them to its standard too."""
    levels = np.unique(nominal[nominal > 0])
    if len(levels) < 2:
        return False
    lowest, top = (size[(nominal == level) & (size > 0)] for level in (levels[0], levels[-1]))
    return not (len(lowest) and len(top)) or bool(top.mean() / lowest.mean() > (levels[-1] / levels[0]) ** 0.5)


def _largest_peaks(table: PeakTable, signal: str | None) -> list[DraftAnalyte]:
    rt, size = table.number_column("rt"), np.fmax(table.number_column("area"), table.number_column("height"))
    usable = (
        (rt > 0) & (size > 0) & [signal is None or channel in ("", signal) for channel in table.text_column("signal")]
    )
    times: list[float] = []
    for time in rt[usable][np.argsort(-size[usable])].round(2).tolist():
        if len(times) < MOST_UNNAMED_PEAKS and all(abs(time - other) > 2.1 * RT_WINDOW for other in times):
            times.append(time)
    return [
        DraftAnalyte(f"Peak at {time:g} min", window=(max(0, round(time - RT_WINDOW, 2)), round(time + RT_WINDOW, 2)))
        for time in sorted(times)
    ]
