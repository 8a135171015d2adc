"""The tables behind the results: the QCs, the curves, and the limits that the study gave."""

from __future__ import annotations

from collections.abc import Sequence

from valcli.pipeline.routine.results import AnalyteRun, Result
from valcli.pipeline.routine.wording import as_measured
from valcli.reports.document import Cell, Column, Judged, Mark, Table, figure
from valcli.reports.parts import equations
from valcli.rounding import LEVEL, PERCENT, ROUGH, SIGNED_PERCENT, Digits
from valcli.stats.models import COEFFICIENT_NAMES

_COEFFICIENT = Digits(6)
_WHOSE = {"day": "this day's", "run": "the whole run's", "study": "the study's"}


def limits_table(analytes: Sequence[AnalyteRun]) -> Table:
    """What each analyte's validation gave."""
    columns = [
        Column("Analyte"),
        Column("Validation"),
        Column("Failed checks", prose=True),
        Column("LOD", digits=ROUGH),
    ]
    columns += [Column("LOQ", digits=LEVEL), Column("Top of range", digits=LEVEL), Column("Unit")]
    columns += [Column("Model"), Column("Weight")]
    no_range = "The study gives no validated range."
    rows = (
        [
            *(one.name, Mark(one.validation), ", ".join(one.validation_failed)),
            *(figure(one.lod, "The study gives no LOD."), figure(one.loq, no_range)),
            *(figure(one.validated_range[1] if one.validated_range else None, no_range), one.result_unit),
            *(one.model, one.weight),
        ]
        for one in analytes
    )
    return Table(columns, rows, note="The limits are those of an undiluted sample.", filterable=True)


def qc_days_table(analytes: Sequence[AnalyteRun]) -> Table:
    columns = [Column("Analyte"), Column("Day"), Column("Verdict"), Column("Finding", prose=True)]
    rows: list[list[Cell]] = [
        [one.name, str(day.day), Mark(day.verdict), day.message, one.qc_rule] for one in analytes for day in one.qc_days
    ]
    if len(rules := {one.qc_rule for one in analytes}) > 1:
        return Table([*columns, Column("Rule", prose=True)], rows, filterable=True)
    return Table(columns, (row[:-1] for row in rows), note=rules.pop(), filterable=True)


def qcs_table(qcs: Sequence[Result], analytes: Sequence[AnalyteRun]) -> Table:
    limits = {one.name: one.qc_recovery or () for one in analytes}
    columns = [*map(Column, ("Sample", "Day", "Analyte")), Column("Nominal", digits=LEVEL), Column("Result")]
    columns += [Column("Recovery", "%", PERCENT), Column("Verdict"), Column("Identity")]
    rows = (
        [
            *(qc.sample, str(qc.day), qc.analyte, qc.nominal, as_measured(qc)),
            None if qc.recovery is None else Judged(qc.recovery, qc.qc, limits[qc.analyte]),
            *(Mark(qc.qc or "not_run"), qc.identity and Mark(qc.identity)),
        ]
        for qc in qcs
    )
    return Table(columns, rows, filterable=True)


def curves_table(analytes: Sequence[AnalyteRun]) -> Table:
    columns = [*map(Column, ("Analyte", "Day", "Calibrators", "n"))]
    columns += [Column("From", digits=LEVEL), Column("To", digits=LEVEL), Column("Unit"), Column("Rises")]
    columns += [Column(name, digits=_COEFFICIENT) for name in COEFFICIENT_NAMES]
    rows = (
        [
            *(one.name, str(curve.day), _WHOSE[curve.source], curve.n, *curve.range, one.unit),
            *(Mark("pass" if curve.rises else "fail"), *[*curve.coefficients, None][:3]),
        ]
        for one in analytes
        for curve in one.curves
    )
    return Table(
        columns,
        rows,
        note=f"{equations(one.model for one in analytes if one.model)} The model and the weight are the study's.",
        filterable=True,
    )


def calibrators_table(analytes: Sequence[AnalyteRun]) -> Table:
    columns = [*map(Column, ("Analyte", "Sample", "Day")), Column("Nominal", digits=LEVEL)]
    columns += [*map(Column, ("Response", "Expected", "Lower", "Upper", "Prediction interval"))]
    marks = {True: Mark("pass", "inside"), False: Mark("warn", "outside"), None: None}
    rows = (
        [
            *(one.name, new.sample, str(new.day), new.nominal, new.response),
            *(new.expected, new.lower, new.upper, marks[new.inside], new.bias),
        ]
        for one in analytes
        for new in one.calibrators
    )
    return Table([*columns, Column("Bias on its own curve", "%", SIGNED_PERCENT)], rows)
