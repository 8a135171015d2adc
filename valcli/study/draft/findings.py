"""What a spec for some exports should say, as far as the exports show it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from valcli.readers.peak_table import PeakTable, ReadOptions, concatenate
from valcli.spec.data import DataSource
from valcli.study.draft.compounds import DraftCompounds, draft_compounds
from valcli.study.draft.injections import Seen, days_of_files, injections_in, keys_of_files
from valcli.study.draft.nominal_column import heading_of_nominals
from valcli.study.draft.rules import DraftRules, draft_rules
from valcli.study.runs import schedule_of
from valcli.study.sample_sheets import read_with_sample_sheets
from valcli.study.sightings import sightings_in
from valcli.study.sources import Source


@dataclass(frozen=True)
class DraftFile:
    """An entry of `data`. Its `keys`, such as its day, are guesses."""

    path: Path
    format: str
    keys: dict[str, str]


@dataclass(frozen=True)
class Draft:
    """Findings and guesses. A nominal is the exports' own, or is left to the user."""

    files: list[DraftFile]
    options: ReadOptions
    sample_sheet: Path | None
    unit: str | None
    has_nominals: bool
    only_heights: bool
    signals: list[str]
    injections: list[Seen]
    compounds: DraftCompounds
    samples: DraftRules
    warnings: list[str]
    runs: list[str]  # the labels in the exports' column of runs
    guessed_nominals: str | None = None  # the heading of the column that they were found in


def draft_study(paths: Sequence[Path], options: ReadOptions, sample_sheet: Path | None = None) -> Draft:
    """Read exports, and find their analytes, internal standards, levels and name patterns."""
    sheets = [(sample_sheet, replace(options, sheet=None))] if sample_sheet else []
    tables = read_with_sample_sheets([(path, options) for path in paths], sheets)
    table = concatenate(tables)
    heading = None if (table.number_column("nominal") > 0).any() else heading_of_nominals(table)
    if heading and all(heading in each.text for each in tables):
        draft = draft_study(paths, replace(options, columns={**options.columns, "nominal": heading}), sample_sheet)
        return replace(draft, guessed_nominals=heading)
    by_file = [injections_in(read) for read in tables]
    days = days_of_files(paths, tables, by_file)
    injections = [injection for seen in by_file for injection in seen]
    signals = _signals(table)
    measured = {name for name, values in table.numbers.items() if (values > 0).any()}
    return Draft(
        files=[
            DraftFile(path, read.inputs[0].format, keys if day is None else {"day": str(day), **keys})
            for path, read, day, keys in zip(paths, tables, days, keys_of_files(paths, by_file), strict=True)
        ],
        runs=_runs(paths, tables),
        options=options,
        sample_sheet=sample_sheet,
        unit=table.unit,
        has_nominals="nominal" in measured and any(injection.has_nominal for injection in injections),
        only_heights="height" in measured and not measured & {"area", "response", "concentration"},
        signals=signals,
        injections=injections,
        compounds=draft_compounds(table, signals[0] if signals else None),
        samples=draft_rules(
            injections, days_known=any(days) or any(injection.day or injection.acquired for injection in injections)
        ),
        warnings=[*table.warnings, *filter(None, [table.date_doubt])],
    )


def _runs(paths: Sequence[Path], tables: Sequence[PeakTable]) -> list[str]:
    """As a study would take them: a column that only counts the injections gives none."""
    if not any("run" in table.text for table in tables):
        return []
    sources = [Source(DataSource(file=str(path)), table) for path, table in zip(paths, tables, strict=True)]
    seen = [sighting for number, source in enumerate(sources) for sighting in sightings_in(number, source, (), set())]
    return list(dict.fromkeys(str(run.run) for run in schedule_of(seen).run_of if run.run is not None))


def _signals(table: PeakTable) -> list[str]:
    """The detector channels to choose from, if a compound has peaks on more than one."""
    peaks = np.flatnonzero(np.fmax(table.number_column("area"), table.number_column("height")) > 0).tolist()
    compounds, signals = table.text["compound"], table.text_column("signal")
    pairs = dict.fromkeys((compounds[row], signals[row]) for row in peaks if signals[row])
    if any(compound for compound, _ in pairs):
        pairs = {pair: None for pair in pairs if pair[0]}
    shared = len({compound for compound, _ in pairs}) < len(pairs)
    return list(dict.fromkeys(signal for _, signal in pairs)) if shared else []
