"""From a `doe` spec to its runs: settings from the run lists, and responses from them or from exports."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from valcli.readers.files import read_peak_tables
from valcli.readers.peak_table import InputFile
from valcli.spec.doe import DoeModel, Goal
from valcli.spec.loader import Document
from valcli.stats.arrays import Floats
from valcli.study.data_files import data_files
from valcli.study.doe.exported import ExportedRuns
from valcli.study.doe.run_lists import RunList, no_column, read_run_list
from valcli.study.response_grid import ResponseGrid
from valcli.study.sources import Source, read_options, refuse_copies
from valcli.text import listing

Spec = Document[DoeModel]


@dataclass(frozen=True)
class Measured:
    """One response in every run, with NaN where the run was lost."""

    name: str
    goal: Goal
    limit: float | None
    values: Floats


@dataclass(frozen=True)
class Runs:
    """The runs that were made. `settings` is runs by factors, in the instrument's units."""

    labels: list[str]
    settings: Floats
    responses: list[Measured]
    inputs: list[InputFile]
    warnings: list[str]


def read_runs(spec: Spec) -> Runs:
    """Read every data file. One whose headings name the factors is a run list, and any other is an export."""
    files = [(entry, path, read_run_list(spec.value, entry, path)) for entry, path in data_files(spec)]
    lists = [found for _, _, found in files if found is not None]
    if not lists:
        cause = f"No data file has a column for each factor: {listing(list(spec.value.doe.factors), 12)}."
        raise spec.error(["data"], cause, "List the run list that `valcli doe design` wrote, with its headings.")
    exports = [(entry, path) for entry, path, found in files if found is None]
    tables = read_peak_tables([(path, read_options(spec.value, entry)) for entry, path in exports])
    inputs = [*(found.source for found in lists), *(source for table in tables for source in table.inputs)]
    refuse_copies(((read.file, read.sha256) for read in inputs), spec)
    labels = [text or str(at) for at, text in enumerate((text for found in lists for text in found.labels), 1)]
    warnings = [w for found in lists for w in found.warnings] + [w for table in tables for w in table.warnings]
    sources = [Source(entry, table) for (entry, _), table in zip(exports, tables, strict=True)]
    warnings[:0] = spec.warnings
    responses = list(_responses(spec, lists, labels, sources, warnings))
    return Runs(labels, np.vstack([found.settings for found in lists]), responses, inputs, warnings)


def _responses(
    spec: Spec, lists: Sequence[RunList], labels: Sequence[str], sources: Sequence[Source], warnings: list[str]
) -> Iterator[Measured]:
    """A column of the run list that is filled in comes before the exports."""
    experiment, exported = spec.value.doe, None
    for name, own in experiment.response.items():
        typed = np.concatenate([found.responses.get(name, np.full(len(found.labels), np.nan)) for found in lists])
        if np.isfinite(typed).any() or not sources:
            _refuse_missing_column(name, lists, typed)
            columns = {name: typed}
        else:
            exported = exported or ExportedRuns(spec, ResponseGrid.of(sources), lists, labels, warnings)
            columns = exported.responses(name)
        for heading, values in columns.items():
            yield Measured(heading, own.goal or experiment.goal, own.limit or experiment.limit, values)
    if sources and exported is None:
        files = listing([source.file for each in sources for source in each.table.inputs])
        warnings.append(f"The responses are those in the run list. Nothing was taken from {files}.")


def _refuse_missing_column(name: str, lists: Sequence[RunList], values: Floats) -> None:
    for found in lists:
        if name not in found.responses:
            raise found.table.grid.error(*no_column("response", name, found.table.headings))
    if np.isnan(values).all():
        fix = "Fill in each run's response, or add the instrument's export to data in the spec."
        raise lists[0].table.grid.error(f'The column "{name}" is empty.', fix)
