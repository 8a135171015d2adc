"""What a spec for some exports should say, as far as the exports show it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from valcli.readers.files import read_peak_tables
from valcli.readers.peak_table import PeakTable, ReadOptions, concatenate
from valcli.study.draft.compounds import DraftCompounds, draft_compounds
from valcli.study.draft.injections import Seen, days_of_files, injections_in
from valcli.study.draft.rules import DraftRules, draft_rules


@dataclass(frozen=True)
class DraftFile:
    """An entry of `data`. Its day is a guess."""

    path: Path
    format: str
    day: int | None


@dataclass(frozen=True)
class Draft:
    """Findings and guesses. No guess gives a nominal: those are the exports' own, or are left to the user."""

    files: list[DraftFile]
    options: ReadOptions
    unit: str | None
    has_nominals: bool
    only_heights: bool
    signals: list[str]
    injections: list[Seen]
    compounds: DraftCompounds
    samples: DraftRules
    warnings: list[str]


def draft_study(paths: Sequence[Path], options: ReadOptions) -> Draft:
    """Read exports, and find their analytes, internal standards, levels and name patterns."""
    tables = read_peak_tables([(path, options) for path in paths])
    table = concatenate(tables)
    by_file = [injections_in(one) for one in tables]
    days = days_of_files(paths, tables, by_file)
    injections = [one for seen in by_file for one in seen]
    signals = _signals(table)
    measured = {name for name, values in table.numbers.items() if (values > 0).any()}
    return Draft(
        files=[DraftFile(path, one.inputs[0].format, day) for path, one, day in zip(paths, tables, days, strict=True)],
        options=options,
        unit=table.unit,
        has_nominals="nominal" in measured and any(one.has_nominal for one in injections),
        only_heights="height" in measured and not measured & {"area", "response", "concentration"},
        signals=signals,
        injections=injections,
        compounds=draft_compounds(table, signals[0] if signals else None),
        samples=draft_rules(injections, days_known=any(days) or any(one.day or one.acquired for one in injections)),
        warnings=[*table.warnings, *filter(None, [table.date_doubt])],
    )


def _signals(table: PeakTable) -> list[str]:
    """The detector channels to choose from, if a compound has peaks on more than one."""
    found = np.flatnonzero(np.fmax(table.number_column("area"), table.number_column("height")) > 0).tolist()
    compounds, signals = table.text["compound"], table.text_column("signal")
    pairs = dict.fromkeys((compounds[row], signals[row]) for row in found if signals[row])
    if any(compound for compound, _ in pairs):
        pairs = {pair: None for pair in pairs if pair[0]}
    shared = len({compound for compound, _ in pairs}) < len(pairs)
    return list(dict.fromkeys(signal for _, signal in pairs)) if shared else []
