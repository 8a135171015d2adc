"""The workbook: a summary, the checks, a sheet for each stage, the charts and every injection."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from valcli.pipeline.validation.results import AnalyteResult, StudyResult
from valcli.reports.columns import ByColumn
from valcli.reports.document import Block, Cell, Column, Paragraph, Section, Signatures, Table
from valcli.reports.validation.advice import advice
from valcli.reports.validation.calibration_tables import RUN_CURVES
from valcli.reports.validation.curve_sheet import curve_blocks
from valcli.reports.validation.decisions import decisions
from valcli.reports.validation.drawn import MOST_DRAWN, who_is_drawn, worst_first
from valcli.reports.validation.injections import injection_blocks
from valcli.reports.validation.limits import limit_text
from valcli.reports.validation.overview import check_value, findings, key_figures, verdict_matrix
from valcli.reports.validation.point_plots import PointPlots
from valcli.reports.validation.stage_table import StageTable
from valcli.reports.validation.stages import SHEET_TABLES
from valcli.reports.validation.summary import shared_unit
from valcli.reports.validation.verdicts import CHECK_NAMES, MARKS
from valcli.rounding import LEVEL

_ANALYTES_AT_ONCE = 40


def opening_sheets(result: StudyResult, after_summary: Iterable[Section]) -> Iterator[Section]:
    """The verdicts, and the reasons for them."""
    analytes = result.analytes
    yield _sheet("Summary", _summary(analytes))
    yield from after_summary
    yield _sheet("Key figures", _key_figures(analytes))
    if any(findings(analytes)):
        yield _sheet("Failures", _failures(analytes))
    yield _sheet("Checks", _checks(analytes))
    rows = ([analyte.title, *decision] for analyte in analytes for decision in decisions(analyte))
    yield _sheet("Decisions", [Table([Column("Analyte"), Column("Topic"), Column("Decision", prose=True)], rows)])


def evidence_sheets(result: StudyResult, drawn: Sequence[int]) -> Iterator[Section]:
    """The figures of each stage that has any, and the points behind them."""
    has_curves = any(analyte.calibration for analyte in result.analytes)
    for table in SHEET_TABLES:
        if table is RUN_CURVES and has_curves:
            yield _sheet(table.title, curve_blocks(result.analytes))
        elif table.has_rows(result.analytes):
            yield _sheet(table.title, _stage(table, result.analytes))
    if has_curves:
        yield _sheet("Charts", _charts(result, drawn))
    yield _sheet("Injections", injection_blocks(result))


def _sheet(title: str, blocks: Iterable[Block]) -> Section:
    return Section(title, blocks, only="xlsx")


def _summary(analytes: Sequence[AnalyteResult]) -> Iterator[Block]:
    yield verdict_matrix(analytes, linked=False)
    yield Signatures()


def _key_figures(analytes: Sequence[AnalyteResult]) -> Iterator[Block]:
    yield key_figures(analytes, linked=False)


def _failures(analytes: Sequence[AnalyteResult]) -> Iterator[Block]:
    sentences = [Column("Finding"), Column("Usual causes, and what to try", prose=True)]
    rows: Iterator[list[Cell]] = (
        [analytes[at].title, CHECK_NAMES[check.id], MARKS[check.verdict], check.message, advice(analytes[at], check)]
        for at, check in findings(analytes)
    )
    yield Table([Column("Analyte"), Column("Check"), Column("Verdict"), *sentences], rows)


def _checks(analytes: Sequence[AnalyteResult]) -> Iterator[Block]:
    unit, mixed = shared_unit(analytes)
    columns = [
        *map(Column, ("Analyte", "Check", "Verdict")),
        Column("Nominal", unit, LEVEL),
        *([Column("Unit")] if mixed else []),
        *map(Column, ("Value", "Unit of value", "Limit")),
        Column("Finding", prose=True),
    ]

    def batch(chosen: Sequence[AnalyteResult]) -> list[list[Cell]]:
        checks = [check for analyte in chosen for check in analyte.checks]

        def of_analyte(name: str) -> list[Cell]:
            return [cell for analyte in chosen for cell in [getattr(analyte, name)] * len(analyte.checks)]

        return [
            of_analyte("title"),
            [CHECK_NAMES[check.id] for check in checks],
            [MARKS[check.verdict] for check in checks],
            [check.nominal for check in checks],
            *([of_analyte("result_unit")] if mixed else []),
            list(map(check_value, checks)),
            [check.unit for check in checks],
            list(map(limit_text, checks)),
            [check.message for check in checks],
        ]

    starts = range(0, len(analytes), _ANALYTES_AT_ONCE)
    yield Table(columns, ByColumn(batch(analytes[at : at + _ANALYTES_AT_ONCE]) for at in starts))


def _stage(table: StageTable, analytes: Sequence[AnalyteResult]) -> Iterator[Block]:
    if table.note:
        yield Paragraph(table.note, quiet=True)
    yield table.of_all(analytes)


def _charts(result: StudyResult, drawn: Sequence[int]) -> Iterator[Block]:
    analytes = result.analytes
    if len(drawn) > MOST_DRAWN:
        yield Paragraph(
            f"These charts stop at {MOST_DRAWN} of the {len(drawn)} analytes, the failing ones first. "
            "The HTML report has the plots of all."
        )
        drawn = worst_first(analytes, drawn)[:MOST_DRAWN]
    elif len(drawn) < len(analytes):
        yield Paragraph(who_is_drawn(analytes, drawn))
    for analyte in map(analytes.__getitem__, drawn):
        plots = PointPlots(analyte, result.injections)
        yield from plots.curve(f"{analyte.title}: curve")
        yield from plots.residuals(f"{analyte.title}: residuals")
