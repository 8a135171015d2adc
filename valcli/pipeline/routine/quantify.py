"""The entry point: a spec and the exports of a run to their result."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Unpack

from valcli.paths import user_path
from valcli.pipeline.routine.history import load_history
from valcli.pipeline.routine.results import RoutineResult
from valcli.pipeline.routine.run import quantify_run
from valcli.readers.named_files import AnyPath, Reading, named_files, reading_options
from valcli.study.routine import load_validation, read_exports, routine_of


def quantify(
    spec: AnyPath,
    files: AnyPath | Sequence[AnyPath],
    *,
    analytes: Sequence[str] = (),
    average: bool = False,
    replicates: str | None = None,
    skip_unknown: bool = False,
    day_per_file: bool = False,
    sample_sheet: AnyPath | Sequence[AnyPath] | None = None,
    history: AnyPath | Sequence[AnyPath] | None = None,
    **reading: Unpack[Reading],
) -> RoutineResult:
    """Quantify the unknowns and the QCs of routine exports with the method that a study validated.

    Args:
        spec: The study's spec. Its data are read and validated anew.
        files: The run's exports. Wildcards are expanded.
        analytes: Only these analytes, if any are named.
        average: Also give the mean of the unknowns that share a name, in `averages`.
        replicates: Like `average`, for names that differ by a replicate's mark: `"{sample}_{replicate}"`.
        skip_unknown: Pass over compounds that are new to the study, with a warning. `analytes` implies it.
        day_per_file: Each file is one day, whatever its days and times say.
        sample_sheet: A second table, with the samples' weights, dilutions, roles or matrices.
        history: Earlier exports or results, whose QCs go into the control charts and into nothing else.
        reading: How to read the files: `format`, `sheet`, `columns`, `decimal`, `date_order`, `encoding` or
            `quantifiers`.

    Raises:
        InputError: The spec, the study's data, the run or a file of the history cannot be used.
    """
    chosen = [analytes] if isinstance(analytes, str) else analytes
    options, exports = reading_options(**reading), named_files(files)
    validation = load_validation(user_path(spec))
    sheets = named_files(sample_sheet) if sample_sheet else []
    sources = read_exports(validation, exports, options, day_per_file=day_per_file, sample_sheets=sheets)
    routine = routine_of(validation, sources, skip_unknown=skip_unknown or bool(chosen))
    earlier = load_history(validation, named_files(history) if history else [], options, routine.run.inputs)
    return quantify_run(routine, chosen, earlier, average=average or replicates is not None, replicates=replicates)
