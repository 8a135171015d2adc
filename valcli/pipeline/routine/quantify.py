"""The entry point: a spec and the exports of a run to their result."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Unpack

from valcli.pipeline.routine.replicates import samples_of
from valcli.pipeline.routine.results import RoutineResult
from valcli.pipeline.routine.run import quantify_run
from valcli.readers.by_hand import AnyPath, Reading, named_files, reading_options
from valcli.study.routine import load_routine


def quantify(
    spec: AnyPath,
    files: AnyPath | Sequence[AnyPath],
    *,
    analytes: Sequence[str] = (),
    average: bool = False,
    replicates: str | None = None,
    skip_unknown: bool = False,
    day_per_file: bool = False,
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
        reading: How to read the files: `format`, `sheet`, `columns`, `decimal`, `date_order` or `quantifiers`.

    Raises:
        InputError: The spec, the study's data or the run cannot be used.
    """
    chosen = [analytes] if isinstance(analytes, str) else analytes
    routine = load_routine(
        Path(spec),
        named_files(files),
        reading_options(**reading),
        skip_unknown=skip_unknown or bool(chosen),
        day_per_file=day_per_file,
    )
    samples = samples_of(routine.run.injections, replicates) if average or replicates is not None else None
    return quantify_run(routine, chosen, samples)
