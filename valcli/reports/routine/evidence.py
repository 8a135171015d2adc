"""The tables behind the results: the QCs, the curves, and the limits that the study gave."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from valcli.pipeline.routine.results import AnalyteRun, Result, RunRule
from valcli.reports.document import Cell, Column, Judged, Mark, Table, figure
from valcli.reports.parts import equations, without_empty_columns
from valcli.reports.routine.result_tables import place_of
from valcli.rounding import AS_GIVEN, LEVEL, PERCENT, ROUGH, SIGNED_PERCENT, Digits
from valcli.stats.models import COEFFICIENT_NAMES

_WESTGARD = (
    "1-3s: one QC beyond 3 s. 2-2s: two in a row, or in one run, beyond 2 s on one side. R-4s: two of one run beyond "
    "2 s on opposite sides. 4-1s: four in a row beyond 1 s on one side. 10-x: ten in a row on one side."
)
_COEFFICIENT = Digits(6)
_WHOSE = {"day": "its own", "run": "those of all runs", "study": "the study's"}
_RULES: dict[RunRule, str] = {
    "qcs": "QCs",
    "curve": "Curve",
    "design": "Design",
    "bracket": "Order",
    "dilution": "Dilution QCs",
    "range": "Range",
    "unit": "Unit",
}


def limits_table(analytes: Sequence[AnalyteRun]) -> Table:
    """What each analyte's validation gave."""
    columns = [
        Column("Analyte"),
        Column("Validation"),
        Column("Failed checks", prose=True),
        Column("LOD", digits=ROUGH),
    ]
    columns += [Column("LOQ", digits=LEVEL), Column("Top of range", digits=LEVEL), Column("Unit")]
    columns += [Column("CCα", digits=ROUGH), Column("Model"), Column("Weight")]
    no_range = "The study gives no validated range."
    rows = (
        [
            *(one.title, Mark(one.validation), ", ".join(one.validation_failed)),
            *(figure(one.lod, "The study gives no LOD."), figure(one.loq, no_range)),
            *(figure(one.validated_range[1] if one.validated_range else None, no_range), one.result_unit),
            *(one.cc_alpha, one.model, one.weight),
        ]
        for one in analytes
    )
    note = "The limits are those of an undiluted sample of the usual amount."
    return without_empty_columns(Table(columns, rows, note=note, filterable=True))


def verdicts_table(analytes: Sequence[AnalyteRun]) -> Table:
    """What each rule says of each run."""
    columns = [*map(Column, ("Analyte", "Run", "Rule", "Verdict")), Column("Finding", prose=True)]
    rows: list[list[Cell]] = [
        [
            *(analyte.title, place_of(run.place), _RULES[finding.rule], Mark(finding.verdict), finding.message),
            analyte.qc_rule if finding.rule == "qcs" else None,
        ]
        for analyte in analytes
        for run in analyte.runs
        for finding in run.findings
    ]
    if len(rules := {analyte.qc_rule for analyte in analytes}) > 1:
        return Table([*columns, Column("Limit", prose=True)], rows, filterable=True)
    return Table(columns, (row[:-1] for row in rows), note=rules.pop(), filterable=True)


def qcs_table(qcs: Sequence[Result], analytes: Sequence[AnalyteRun]) -> Table:
    limits = {analyte.title: analyte.qc_recovery or () for analyte in analytes}
    columns = [*map(Column, ("Sample", "Run", "Analyte")), Column("Nominal", digits=LEVEL)]
    columns += [Column("Dilution", digits=AS_GIVEN), Column("Result"), Column("Recovery", "%", PERCENT)]
    rows: Iterator[list[Cell]] = (
        [
            *(qc.sample, place_of(qc.place), qc.title, qc.nominal, None if qc.dilution == 1 else qc.dilution),
            *(qc.reported, None if qc.recovery is None else Judged(qc.recovery, qc.qc, limits[qc.title])),
            *(Mark(qc.qc or "not_run"), qc.identity and Mark(qc.identity)),
        ]
        for qc in qcs
    )
    return without_empty_columns(Table([*columns, Column("Verdict"), Column("Identity")], rows, filterable=True))


def qc_summary_table(analytes: Sequence[AnalyteRun]) -> Table:
    """The bias and the CV of each level of QCs over the accepted runs."""
    columns = [Column("Analyte"), Column("Nominal", digits=LEVEL), *map(Column, ("Unit", "QCs", "Runs"))]
    columns += [Column("Bias", "%", SIGNED_PERCENT), Column("CV", "%", PERCENT), Column("Among the unknowns")]
    rows = (
        [analyte.title, qcs.nominal, analyte.result_unit, qcs.n, qcs.runs, qcs.bias, qcs.cv, qcs.among_unknowns]
        for analyte in analytes
        for qcs in analyte.qc_summary
    )
    return Table(columns, rows, "Over the accepted runs", "Failed QCs of accepted runs count. The history does not.")


def signals_table(analytes: Sequence[AnalyteRun]) -> Table:
    """The QCs of this report that are out of control on their charts."""
    columns = [*map(Column, ("Analyte", "Sample", "Day")), Column("Nominal", digits=LEVEL), Column("Result")]
    rows = (
        [
            *(analyte.title, point.sample, str(point.day), chart.nominal, point.value, point.z),
            ", ".join(point.broken_rules),
        ]
        for analyte in analytes
        for chart in analyte.control_charts
        for point in chart.points
        if point.out_of_control and not point.earlier
    )
    columns += [Column("From the centre", "s", Digits(decimals=1, signed=True)), Column("Rules")]
    return Table(columns, rows, note=_WESTGARD)


def curves_table(analytes: Sequence[AnalyteRun]) -> Table:
    columns = [*map(Column, ("Analyte", "Run", "Calibrators", "n"))]
    columns += [Column("From", digits=LEVEL), Column("To", digits=LEVEL), Column("Unit"), Column("Verdict")]
    columns += [*(Column(name, digits=_COEFFICIENT) for name in COEFFICIENT_NAMES), Column("Rejected", prose=True)]
    rows: Iterator[list[Cell]] = (
        [
            *(analyte.title, place_of(curve.place), _WHOSE[curve.source], curve.n, *curve.range, analyte.unit),
            *(Mark(curve.verdict), *[*curve.coefficients, None][:3], ", ".join(curve.rejected) or None),
        ]
        for analyte in analytes
        for curve in analyte.curves
    )
    note = f"{equations(each.model for each in analytes if each.model)} The model and the weight are the study's."
    return without_empty_columns(Table(columns, rows, note=note, filterable=True))


def calibrators_table(analytes: Sequence[AnalyteRun], *, only_faults: bool = False) -> Table:
    """Every calibrator of the run; or only those that are out of their limit, or out of the curve."""
    columns = [*map(Column, ("Analyte", "Sample", "Run")), Column("Nominal", digits=LEVEL)]
    columns += [Column("Bias on its curve", "%", SIGNED_PERCENT), Column("Verdict"), Column("Response")]
    columns += map(Column, ("Expected by the study", "Lower", "Upper", "Prediction interval"))
    marks = {True: Mark("pass", "inside"), False: Mark("warn", "outside"), None: None}
    rows: Iterator[list[Cell]] = (
        [
            *(analyte.title, new.sample, place_of(new.place), new.nominal, new.bias),
            Mark("warn", new.left_out) if new.left_out else new.verdict and Mark(new.verdict),
            *(new.response, new.expected, new.lower, new.upper, marks[new.inside]),
        ]
        for analyte in analytes
        for new in analyte.calibrators
        if not only_faults or new.left_out or new.verdict == "fail"
    )
    if only_faults:
        return Table(columns[:6], (row[:6] for row in rows), "Calibrators that were left out, or do not pass")
    return Table(columns, rows)
