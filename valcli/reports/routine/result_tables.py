"""The tables of results: as they are reported, and with the figures behind them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from valcli.pipeline.routine.results import Average, CurveSource, Reportable, Result, RoutineResult
from valcli.pipeline.routine.wording import IN_PLACE_OF_A_VALUE
from valcli.reports.document import Cell, Column, Mark, Table
from valcli.reports.parts import without_empty_columns
from valcli.rounding import AS_GIVEN, LEVEL, PERCENT, ROUGH, SIGNED_PERCENT, Digits
from valcli.study.records import Run

CURVE_SOURCES: dict[CurveSource, str] = {
    "day": "each run's own calibrators",
    "run": "the calibrators of all runs together",
    "study": "the study's calibrators",
}
INTERVAL_NOTE = "± is the expanded uncertainty, for a coverage of 95%."
HOLD = "HOLD"
_FIGURES_NOTE = "The value is kept beside a flag, for the record: it is not to be reported."
_ONE_DECIMAL = Digits(decimals=1)
_FIGURES = [
    *map(Column, ("Value", "Expanded uncertainty", "Unit", "Flag", "Standard uncertainty")),
    *(Column("df", digits=_ONE_DECIMAL), Column("k", digits=ROUGH), Column("Uncertainty from level", digits=LEVEL)),
    *(Column(limit, digits=ROUGH) for limit in ("LOD", "LOQ", "Top of range")),
]
_mark = cache(Mark)


def unknowns(result: RoutineResult) -> list[Result]:
    return [one for one in result.results if one.role == "sample"]


def to_report(result: RoutineResult) -> Sequence[Reportable]:
    """The means if replicates were averaged, and else each injection's result."""
    return result.averages or unknowns(result)


def has_number(one: Reportable) -> bool:
    return one.flag not in IN_PLACE_OF_A_VALUE


def caveat(result: Reportable) -> Mark | None:
    """What must go wherever the result goes."""
    return _caveat(result.holds, result.cautions)


@cache
def _caveat(holds: tuple[str, ...], cautions: tuple[str, ...]) -> Mark | None:
    if holds:
        return Mark("fail", f"{HOLD}: {', '.join((*holds, *cautions))}")
    return Mark("warn", ", ".join(cautions)) if cautions else None


def against_cc_alpha(result: Reportable) -> Mark | None:
    """A result's side of the decision limit."""
    if result.under_cc_alpha is None:
        return None
    return _mark("pass", "under CCα") if result.under_cc_alpha else _mark("warn", "at or over CCα")


def place_of(place: Run) -> str:
    """A run in a table: its day, and what else tells it apart."""
    return ", ".join(dict.fromkeys(str(part) for part in (place.day, place.run, place.instrument) if part is not None))


def matrix_table(result: RoutineResult) -> Table:
    """A row for each sample, and a column for each analyte."""
    positions = {name: position for position, name in enumerate(dict.fromkeys(each.name for each in result.analytes))}
    factors = list(dict.fromkeys(factor for analyte in result.analytes for factor in analyte.group))
    lead = ["Sample", *(() if result.averages else ("Run",)), *map(str.capitalize, factors)]
    rows: list[list[Cell]] = []
    last_key: list[Cell] = []
    last_position = 0
    for each in to_report(result):
        key: list[Cell] = [each.sample, *([_place(each)] if isinstance(each, Result) else ()), *each.group.values()]
        position = positions[each.analyte]
        if key != last_key or position <= last_position:  # the same name again is another injection
            rows.append([*key, *[None] * len(positions)])
        last_key, last_position = key, position
        rows[-1][len(lead) + position] = _with_its_caveats(each)
    return Table([*map(Column, (*lead, *positions))], rows, note=INTERVAL_NOTE)


def _with_its_caveats(result: Reportable) -> Cell:
    mark, side = caveat(result), against_cc_alpha(result)
    text = f"{result.reported}, {side.text}" if side else result.reported
    if mark:
        return Mark(mark.verdict, f"{text} [{mark.text}]")
    return Mark("warn", text) if result.under_cc_alpha is False else text


def reported_table(results: Sequence[Reportable], note: str = "") -> Table:
    """Results as they are reported, with their notes."""
    averaged = bool(results) and isinstance(results[0], Average)
    headings = ("Sample", "Replicates" if averaged else "Run", "Analyte", "Result", "Decision limit", "Release")
    rows = (
        [each.sample, _place(each), each.title, each.reported, against_cc_alpha(each), _release(each), _notes(each)]
        for each in results
    )
    columns = [*map(Column, headings), Column("Notes", prose=True)]
    return without_empty_columns(Table(columns, rows, note=f"{INTERVAL_NOTE} {note}".strip(), filterable=True))


def _release(result: Reportable) -> Mark:
    return caveat(result) or _mark("pass", "yes")


def _notes(result: Reportable) -> str | None:
    return " ".join(result.notes) or None


def _place(one: Reportable) -> str:
    if isinstance(one, Average):
        return f"{one.n} on {one.days} days" if one.days > 1 else f"{one.n} of {one.injected}"
    if isinstance(one, Result):
        return str(one.day) if one.run is None and one.instrument is None else place_of(one.place)
    return ""


def _verdicts(one: Reportable) -> tuple[Cell, ...]:
    release = _release(one) if not isinstance(one, Result) or one.role == "sample" else None
    return release, _mark(one.day_qc), one.identity and _mark(one.identity)


def _figures(one: Reportable) -> tuple[Cell, ...]:
    limits = one.lod, one.loq, one.uloq
    return one.value, one.expanded, one.unit, one.flag, one.standard, one.df, one.k, one.level, *limits


def averages_table(averages: Sequence[Average]) -> Table:
    columns = [*map(Column, ("Sample", "Analyte", "Result", "Release", "Run's verdict", "Identity", "Results", "Days"))]
    columns += [Column("CV", "%", PERCENT), *_FIGURES, Column("Notes")]
    rows = (
        [
            *(one.sample, one.title, one.reported, *_verdicts(one), one.n, one.days, one.cv),
            *(*_figures(one), " ".join(one.notes)),
        ]
        for one in averages
    )
    return Table(columns, rows, note=_FIGURES_NOTE)


def trail_table(results: Sequence[Result]) -> Table:
    """Each result with every figure that it came from."""
    columns = [*map(Column, ("Sample", "Run", "Role", "Analyte", "Result", "Release", "Run's verdict", "Identity"))]
    columns += _FIGURES
    columns += [Column("Response"), Column("Found"), Column("Background taken off"), Column("Export's result")]
    columns += [Column("Surrogate recovery", "%", PERCENT)]
    columns += [Column("Amount", digits=AS_GIVEN), Column("Dilution", digits=AS_GIVEN)]
    columns += [Column("RT shift", "%", Digits(decimals=2, signed=True)), Column("Ion ratio off", "%", SIGNED_PERCENT)]
    columns += [Column("Injections"), Column("File"), Column("Line"), Column("Notes")]
    rows = (
        [
            *(one.sample, _place(one), one.role, one.title, one.reported, *_verdicts(one), *_figures(one)),
            *(one.response, one.found, one.background, one.exported),
            *(one.surrogate_recovery, one.amount, one.dilution),
            *(one.rt_shift, one.ion_ratio_deviation, one.injections, one.file, one.line, " ".join(one.notes)),
        ]
        for one in results
    )
    return Table(columns, rows, note=_FIGURES_NOTE)
