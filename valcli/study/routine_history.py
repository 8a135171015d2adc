"""Earlier exports, for the control charts. Each is understood as it would be alone, but many are built at once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from valcli.errors import InputError
from valcli.study.records import Analyte, Compounds, has_role
from valcli.study.routine import Routine, Validation, routine_of, short_names
from valcli.study.sources import Source
from valcli.text import fold


def earlier_routines(validation: Validation, sources: list[Source]) -> Iterator[Routine]:
    """The exports as few routines, in none of which a run can be read off the calibrators of another export.

    Files of one injection each are together one export.
    """
    singles = [source for source in sources if not source.table.injection_number.any()]
    exports = [source for source in sources if source.table.injection_number.any()]
    _refuse_other_methods(validation, exports)
    alone = [source for source in exports if _depends_on_its_neighbours(validation, source)]
    batch = [source for source in exports if not _depends_on_its_neighbours(validation, source)]
    if len(batch) > 1:
        batch_routine = _together(validation, batch)
        calibrated, uncalibrated, mixed = _by_calibrators(batch_routine, batch)
        alone += mixed
        for alike in filter(None, (calibrated, uncalibrated)):
            yield _for_the_charts(batch_routine if len(alike) == len(batch) else _together(validation, alike), True)
    else:
        alone += batch
    for export in filter(None, [*([source] for source in alone), singles]):
        yield _for_the_charts(routine_of(validation, export, skip_unknown=True, earlier=True), False)


def _for_the_charts(routine: Routine, each_run_alone: bool) -> Routine:
    """The routine without its unknowns. Exports of one run each must not pool their calibrators, as one export may."""

    def trimmed(compounds: Compounds) -> Compounds:
        kept = np.flatnonzero(~has_role(compounds.peaks.role, "sample"))
        analytes = [_on_daily_curves(analyte) if each_run_alone else analyte for analyte in compounds.analytes]
        return Compounds(analytes, compounds.peaks.taken(kept), np.searchsorted(kept, compounds.starts))

    run = routine.run
    return replace(routine, run=replace(run, targets=trimmed(run.targets), surrogates=trimmed(run.surrogates)))


def _on_daily_curves(analyte: Analyte) -> Analyte:
    calibration = analyte.method.calibration.model_copy(update={"scope": "daily"})
    method = analyte.method.model_copy(update={"calibration": calibration})
    return replace(analyte, spec=replace(analyte.spec, method=method))


def _refuse_other_methods(validation: Validation, exports: Sequence[Source]) -> None:
    names = {"", *(fold(name) for analyte in validation.analytes for name in analyte.names)}
    for source in exports:
        if names.isdisjoint(map(fold, set(source.table.text["compound"]))):
            cause = "No compound of this earlier run is an analyte of the study."
            raise InputError(
                cause, "Leave it out of --history, or give its spellings under aliases.", source.entry.file
            )


def _depends_on_its_neighbours(validation: Validation, source: Source) -> bool:
    """Whether other exports beside it could change its runs, its weights or the dates that its runs are cut by."""
    text = source.table.text
    acquired = set(text.get("acquired", ()))
    only_dates = len(acquired) > 1 and all(time[10:] in ("", "T00:00:00") for time in acquired)
    return only_dates or any(analyte.method.calibration.weight == "1/s^2" for analyte in validation.analytes)


def _together(validation: Validation, exports: Sequence[Source]) -> Routine:
    """Each export's name goes into the names of its runs, which keeps them apart."""
    named = []
    for source, name in zip(exports, short_names([Path(source.entry.file) for source in exports]), strict=True):
        table = source.table
        runs = set(table.text.get("run", ())) - {""}
        if 1 < len(runs) <= int(table.injection_number.max()) // 2:
            labels = [run and f"{name}: {run}" for run in table.text["run"]]
            named.append(Source(source.entry, replace(table, text=table.text | {"run": labels})))
        else:
            named.append(Source(source.entry.model_copy(update={"run": name}), table))
    return routine_of(validation, named, skip_unknown=True, earlier=True)


def _by_calibrators(routine: Routine, exports: Sequence[Source]) -> tuple[list[Source], list[Source], list[Source]]:
    """The exports in which every run has a set of calibrators, those with none at all, and the others."""
    export_of = {read.file: position for position, source in enumerate(exports) for read in source.table.inputs}
    runs: dict[int, set[int]] = defaultdict(set)
    in_run: dict[int, set[int]] = defaultdict(set)
    calibrators: dict[int, int] = defaultdict(int)
    for injection, run in zip(routine.run.injections, routine.run.run_of.tolist(), strict=True):
        runs[export_of[injection.file]].add(run)
        in_run[run].add(export_of[injection.file])
        calibrators[run] += injection.role == "calibrator"
    pools = any(analyte.method.calibration.scope == "pooled" for analyte in routine.run.targets.analytes)
    kinds: tuple[list[Source], list[Source], list[Source]] = ([], [], [])
    for position, source in enumerate(exports):
        counts = [calibrators[run] for run in runs[position]]
        is_apart = bool(counts) and all(len(in_run[run]) == 1 for run in runs[position])
        is_apart &= len(counts) == 1 or not pools or not max(counts, default=0)
        kinds[2 if not is_apart else 0 if min(counts) >= 3 else 1 if not max(counts) else 2].append(source)
    return kinds
