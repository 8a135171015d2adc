"""The results as one flat table, for a LIMS. Its headings are the keys of the JSON, and numbers are not rounded."""

from __future__ import annotations

from collections.abc import Iterator

from valcli.pipeline.routine.results import Average, Reportable, Result, RoutineResult
from valcli.reports.routine.result_tables import has_number

HEADINGS = (
    *("sample", "analyte", "role", "reported", "value", "expanded", "k", "unit", "flag", "release", "holds"),
    *("cautions", "qc", "identity", "under_cc_alpha", "lod", "loq", "uloq", "nominal", "recovery", "dilution"),
    *("amount", "n", "day", "run", "matrix", "instrument", "acquired", "injection", "file", "line", "notes"),
)
_YES_OR_NO = {True: "yes", False: "no", None: None}


def flat_rows(result: RoutineResult) -> Iterator[tuple[object, ...]]:
    """The headings, and a row for each result. Means, if they were asked for, stand in place of their replicates."""
    yield HEADINGS
    yield from map(_row, result.averages)
    yield from (_row(each) for each in result.results if each.role != "sample" or not result.averages)


def _row(result: Reportable) -> tuple[object, ...]:
    """An unknown with no reportable number has an empty `value`, so that no import can take one for its result."""
    single = result if isinstance(result, Result) else None
    is_unknown = single is None or single.role == "sample"
    figures = (result.value, result.expanded, result.k) if has_number(result) or not is_unknown else (None,) * 3
    steps = (single.nominal, single.recovery, single.dilution, single.amount) if single else (None,) * 4
    source = (single.acquired, single.injection, single.file, single.line) if single else (None,) * 4
    return (
        *(result.sample, result.analyte, single.role if single else "sample", result.reported, *figures, result.unit),
        *(result.flag, _YES_OR_NO[not result.holds] if is_unknown else None),
        *("; ".join(result.holds), "; ".join(result.cautions), result.qc, result.identity),
        *(_YES_OR_NO[result.under_cc_alpha], result.lod, result.loq, result.uloq, *steps),
        result.n if isinstance(result, Average) else 1,
        *((single.day, single.run) if single else (None, None)),
        result.group.get("matrix"),
        result.group.get("instrument") or (single and single.instrument),
        *source,
        " ".join(result.notes),
    )
