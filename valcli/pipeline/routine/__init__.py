"""Routine samples: results with their uncertainty, their flags and the verdicts of their QCs."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from pydantic import ValidationError

from valcli.errors import InputError
from valcli.pipeline.routine.replicates import samples_of
from valcli.pipeline.routine.results import RoutineResult
from valcli.pipeline.routine.run import quantify_run
from valcli.spec.data import DataSource
from valcli.spec.fields import Mistake
from valcli.study.routine import load_routine

__all__ = ["RoutineResult", "quantify"]

FilePath = str | os.PathLike[str]


def quantify(
    spec: FilePath,
    files: FilePath | Sequence[FilePath],
    *,
    analytes: Sequence[str] = (),
    average: bool = False,
    replicates: str | None = None,
    skip_unknown: bool = False,
    day_per_file: bool = False,
    format: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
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
        format, sheet, columns, decimal, date_order: How to read the files, as in an entry of a spec's `data`.

    Raises:
        InputError: The spec, the study's data or the run cannot be used.
    """
    names = [files] if isinstance(files, str | os.PathLike) else files
    reading = {"format": format, "sheet": sheet, "columns": columns, "decimal": decimal, "date_order": date_order}
    entries = [_entry({"file": os.fspath(name), **reading}) for name in names]
    chosen = [analytes] if isinstance(analytes, str) else analytes
    routine = load_routine(Path(spec), entries, skip_unknown=skip_unknown or bool(chosen), day_per_file=day_per_file)
    samples = samples_of(routine.run.injections, replicates) if average or replicates is not None else None
    return quantify_run(routine, chosen, samples)


def _entry(settings: Mapping[str, object]) -> DataSource:
    try:
        return DataSource.model_validate({key: value for key, value in settings.items() if value is not None})
    except ValidationError as error:
        first = error.errors()[0]
        mistake = first.get("ctx", {}).get("error")
        cause, fix = (mistake.cause, mistake.fix) if isinstance(mistake, Mistake) else (f"{first['msg']}.", "")
        raise InputError(cause, fix, place=str(first["loc"][0]).replace("_", " ")) from None
