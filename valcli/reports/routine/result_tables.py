"""The tables of results: as they are reported, and with the figures behind them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from valcli.errors import Status
from valcli.pipeline.routine.results import Average, CurveSource, PassOrFail, Reportable, Result, RoutineResult
from valcli.pipeline.routine.wording import IN_PLACE_OF_A_VALUE
from valcli.reports.document import Cell, Column, Mark, Table
from valcli.rounding import AS_GIVEN, LEVEL, PERCENT, ROUGH, SIGNED_PERCENT, Digits
from valcli.vocabulary import Verdict

CURVE_SOURCES: dict[CurveSource, str] = {
    "day": "each day's own calibrators",
    "run": "all calibrators of the run",
    "study": "the study's calibrators",
}
INTERVAL_NOTE = "± is the expanded uncertainty, for a coverage of 95%."
_FIGURES_NOTE = "The value is kept beside a flag, for the record: it is not to be reported."
_ONE_DECIMAL = Digits(decimals=1)
_FIGURES = [
    *map(Column, ("Value", "Expanded uncertainty", "Unit", "Flag", "Standard uncertainty")),
    *(Column("df", digits=_ONE_DECIMAL), Column("k", digits=ROUGH), Column("Uncertainty from level", digits=LEVEL)),
]
_mark = cache(Mark)


def unknowns(result: RoutineResult) -> list[Result]:
    return [one for one in result.results if one.role == "sample"]


def to_report(result: RoutineResult) -> Sequence[Reportable]:
    """The means if replicates were averaged, and else each injection's result."""
    return result.averages or unknowns(result)


def has_number(one: Reportable) -> bool:
    return one.flag not in IN_PLACE_OF_A_VALUE


def caveat(one: Reportable) -> Mark | None:
    """What must go wherever the result goes."""
    return _caveat(one.day_qc, one.identity, one.validation)


@cache
def _caveat(day_qc: Verdict, identity: PassOrFail | None, validation: Status) -> Mark | None:
    failures = {"QC failed": day_qc == "fail", "identity in doubt": identity == "fail"}
    doubts = {
        "QC not judged": day_qc == "incomplete",
        "no QC": day_qc == "not_run",
        "failed validation": validation == "fail",
    }
    words = ", ".join(text for text, applies in (failures | doubts).items() if applies)
    return Mark("fail" if any(failures.values()) else "warn", words) if words else None


def matrix_table(result: RoutineResult) -> Table:
    """A row for each sample, and a column for each analyte."""
    positions = {one.name: position for position, one in enumerate(result.analytes)}
    rows: list[list[Cell]] = []
    lead = [Column("Sample")] if result.averages else [Column("Sample"), Column("Day")]
    last_key: list[Cell] = []
    last_position = 0
    for one in to_report(result):
        key: list[Cell] = [one.sample, str(one.day)] if isinstance(one, Result) else [one.sample]
        position = positions[one.analyte]
        if key != last_key or position <= last_position:  # the same name again is another injection
            rows.append([*key, *[None] * len(positions)])
        last_key, last_position, mark = key, position, caveat(one)
        rows[-1][len(lead) + position] = Mark(mark.verdict, f"{one.reported} [{mark.text}]") if mark else one.reported
    return Table([*lead, *map(Column, positions)], rows, note=INTERVAL_NOTE)


def reported_table(results: Sequence[Reportable], note: str = "") -> Table:
    """Results as they are reported, with their notes."""
    averaged = bool(results) and isinstance(results[0], Average)
    headings = ("Sample", "Replicates" if averaged else "Day", "Analyte", "Result", "QCs", "Identity")
    rows = (
        [one.sample, _place(one), one.analyte, one.reported, *_verdicts(one), " ".join(one.notes)] for one in results
    )
    columns = [*map(Column, headings), Column("Notes", prose=True)]
    return Table(columns, rows, note=f"{INTERVAL_NOTE} {note}".strip(), filterable=True)


def _place(one: Reportable) -> str:
    if isinstance(one, Average):
        return f"{one.n} on {one.days} days" if one.days > 1 else f"{one.n} of {one.injected}"
    return str(one.day) if isinstance(one, Result) else ""


def _verdicts(one: Reportable) -> tuple[Cell, Cell]:
    return _mark(one.day_qc), one.identity and _mark(one.identity)


def _figures(one: Reportable) -> tuple[Cell, ...]:
    return one.value, one.expanded, one.unit, one.flag, one.standard, one.df, one.k, one.level


def averages_table(averages: Sequence[Average]) -> Table:
    columns = [*map(Column, ("Sample", "Analyte", "Result", "Day's QCs", "Identity", "Results", "Days"))]
    columns += [Column("CV", "%", PERCENT), *_FIGURES, Column("Notes")]
    rows = (
        [
            *(one.sample, one.analyte, one.reported, *_verdicts(one), one.n, one.days, one.cv),
            *(*_figures(one), " ".join(one.notes)),
        ]
        for one in averages
    )
    return Table(columns, rows, note=_FIGURES_NOTE)


def trail_table(results: Sequence[Result]) -> Table:
    """Each result with every figure that it came from."""
    columns = [*map(Column, ("Sample", "Day", "Role", "Analyte", "Result", "Day's QCs", "Identity")), *_FIGURES]
    columns += [Column("Response"), Column("Read off"), Column("Surrogate recovery", "%", PERCENT)]
    columns += [Column("Amount", digits=AS_GIVEN), Column("Dilution", digits=AS_GIVEN)]
    columns += [Column("RT shift", "%", Digits(decimals=2, signed=True)), Column("Ion ratio off", "%", SIGNED_PERCENT)]
    columns += [Column("File"), Column("Line"), Column("Notes")]
    rows = (
        [
            *(one.sample, str(one.day), one.role, one.analyte, one.reported, *_verdicts(one), *_figures(one)),
            *(one.response, one.found, one.surrogate_recovery, one.amount, one.dilution),
            *(one.rt_shift, one.ion_ratio_deviation, one.file, one.line, " ".join(one.notes)),
        ]
        for one in results
    )
    return Table(columns, rows, note=_FIGURES_NOTE)
