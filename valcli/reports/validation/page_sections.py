"""The page: the verdicts of the study, then each analyte with its decisions, plots and figures."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from valcli.pipeline.validation.results import AnalyteResult, StudyResult
from valcli.pipeline.verdicts import Check, nearness
from valcli.reports.document import Block, Bullets, Cell, Column, Facts, Heading, Mark, Paragraph, Section, Table, Text
from valcli.reports.validation import level_plots
from valcli.reports.validation.advice import advice
from valcli.reports.validation.decisions import decisions
from valcli.reports.validation.drawn import who_is_drawn
from valcli.reports.validation.limits import limit_text
from valcli.reports.validation.overview import anchor_of, check_value
from valcli.reports.validation.point_plots import PointPlots
from valcli.reports.validation.stages import PAGE_TABLES
from valcli.reports.validation.verdicts import CHECK_NAMES, MARKS, WORST_FIRST, by_id, overall
from valcli.rounding import LEVEL
from valcli.spec.acceptance import CheckId
from valcli.study.records import Injection


def analyte_sections(result: StudyResult, drawn: Sequence[int]) -> Iterator[Section]:
    """A section for each analyte at these positions."""
    if len(drawn) < len(result.analytes):
        note = f"{who_is_drawn(result.analytes, drawn)} The workbook and the JSON have the figures of every analyte."
        yield Section(
            f"Plots of {len(drawn)} of {len(result.analytes)} analytes", [Paragraph(note)], "plots", only="html"
        )
    for position in drawn:
        analyte = result.analytes[position]
        yield Section(analyte.title, _analyte(analyte, result.injections), anchor_of(position), analyte.status, "html")


def _analyte(analyte: AnalyteResult, injections: Sequence[Injection]) -> Iterator[Block]:
    kinds = by_id(analyte.checks)
    for checks in kinds.values():
        if troubled := [check for check in checks if check.verdict in ("fail", "incomplete")]:
            worst = min(troubled, key=lambda check: WORST_FIRST.index(check.verdict))
            messages = " ".join(dict.fromkeys(check.message for check in troubled))
            yield Paragraph([MARKS[worst.verdict], " ", messages, "\n", advice(analyte, worst)], worst.verdict)
    yield Bullets(_remarks(analyte, kinds))
    yield Facts(decisions(analyte))

    points = PointPlots(analyte, injections)
    for plots in (points.curve, points.low_end, points.residuals, points.errors, points.detection):
        yield from plots()
    yield from level_plots.precision(analyte)
    yield from points.found()
    for level_plot in (level_plots.profile, level_plots.budget, level_plots.matrix):
        yield from level_plot(analyte)
    yield from points.internal_standard()

    yield Heading(f"The figures of {analyte.title}")
    columns = [*map(Column, ("Check", "Verdict", "Worst value", "Limit")), Column("At", analyte.result_unit, LEVEL)]
    ran = (checks for checks in kinds.values() if any(check.verdict != "not_run" for check in checks))
    yield Table(columns, (_worst_row(checks) for checks in ran), "Checks that ran")
    for table in PAGE_TABLES:
        yield table.of_one(analyte)


def _remarks(analyte: AnalyteResult, kinds: Mapping[CheckId, Sequence[Check]]) -> list[Text]:
    """Checks that warn or did not run, and warnings about the data."""
    remarks: list[Text] = [[MARKS["warn"], " ", check.message] for check in analyte.checks if check.verdict == "warn"]
    remarks += [[Mark("warn", "warning"), " ", warning] for warning in analyte.warnings]
    if skipped := " ".join(_why_not_run(kinds)):
        remarks.append([MARKS["not_run"], " ", skipped])
    return remarks


def _why_not_run(kinds: Mapping[CheckId, Sequence[Check]]) -> Iterator[str]:
    """Checks that lack the same data share a sentence."""
    names: dict[str, list[str]] = {}
    for kind, checks in kinds.items():
        reasons = [f"{check.reason}." for check in checks if check.verdict == "not_run"]
        for reason in dict.fromkeys(reasons):
            names.setdefault(reason, []).append(CHECK_NAMES[kind] + " in part" * (reasons.count(reason) < len(checks)))
    return (f"{', '.join(concerned)}: {reason}" for reason, concerned in names.items())


def _worst_row(checks: Sequence[Check]) -> list[Cell]:
    worst = min((check for check in checks if check.verdict != "not_run"), key=nearness)
    return [CHECK_NAMES[worst.id], overall(checks), check_value(worst), limit_text(worst), worst.nominal]
