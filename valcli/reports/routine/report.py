"""The report of a routine run, in the order of the page's sections and of the workbook's sheets."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from valcli.pipeline.routine.results import AnalyteRun, Reportable, RoutineResult
from valcli.reports.document import Block, Bullets, Facts, Heading, Paragraph, Report, Section, Signatures, Table
from valcli.reports.parts import APPROVAL, NO_CLAIM_OF_COMPLIANCE, injections_table, warning_sections
from valcli.reports.plots import Plot
from valcli.reports.provenance import provenance_section
from valcli.reports.routine import evidence, plots, result_tables
from valcli.reports.routine.summary import analytes_table, headline, reasons, run_facts, summary_blocks
from valcli.text import listing

# The page must stay quick to open. The workbook and the JSON hold every row.
MOST_ROWS = 3000
MOST_PLOTS = 120  # of each kind
MOST_COLUMNS = 6  # analytes side by side
_INJECTION_FIELDS = ("sample", "injection", "acquired", "role", "day", "dilution", "amount", "file", "line")
_METHOD = (
    "A response is read off the curve of its own day's calibrators, with the model and the weight of the study; "
    "failing that, off all calibrators of the run, or else off the study's curve. It is then corrected for the "
    "surrogate, the sample's amount and the bias, as far as the spec sets them, and multiplied by its dilution.",
    "The uncertainty has the relative terms of the validated level that is nearest on a log scale, and below the "
    "lowest level that level's absolute uncertainty. It is expanded by Student's t for 95%, with Welch-Satterthwaite "
    "degrees of freedom. In a mean, repeatability shrinks with the count of results and the variance between days with "
    "the count of days; the terms of the bias do not shrink.",
    "Flags are judged before dilution. Retention times and ion ratios are held against the mean of the day's "
    "calibrators, or else of the run's or the study's. Control charts and prediction intervals only warn.",
    NO_CLAIM_OF_COMPLIANCE,
)


def routine_report(result: RoutineResult) -> Report:
    """The terminal summary, the JSON, the workbook and the page."""
    return Report(
        title=result.title,
        kind="Results of routine samples",
        status=result.status,
        data=result,
        summary=lambda: summary_blocks(result),
        sections=lambda: _sections(result),
        headline=headline(result),
        warnings=result.warnings,
    )


def _sections(result: RoutineResult) -> Iterator[Section]:
    """Every section that has something to show."""
    yield Section("Summary", _overview(result), "summary")
    if result.warnings:
        yield from warning_sections(result.warnings)
    yield from _results(result)
    yield from _quality_control(result)
    yield from _calibration(result)
    excluded = injections_table(result.exclusions, ("sample", "day", "analyte", "reason"), "Excluded from the study")
    yield Section("Validation", [evidence.limits_table(result.analytes), excluded], "study")
    yield Section("Injections", [injections_table(result.injections, _INJECTION_FIELDS)], "injections")
    yield Section("Method", map(Paragraph, _METHOD), "method")
    yield APPROVAL
    yield provenance_section(dict.fromkeys([*result.inputs, result.spec, *result.study_inputs]), result.settings)


def _overview(result: RoutineResult) -> Iterator[Block]:
    guideline = result.guideline
    yield Facts(
        [
            ("Files", listing([one.file for one in result.inputs])),
            ("Study", result.spec.file),
            *run_facts(result),
            ("Guideline", guideline.name),
            ("Its numbers checked", guideline.checked),
        ]
    )
    if why := reasons(result):
        yield Heading("Why the run did not pass")
        yield Bullets(why)
    yield analytes_table(
        result, result.analytes, "QCs: those that passed. The other counts are of unknowns; a lost one has no result."
    )


def _results(result: RoutineResult) -> Iterator[Section]:
    if reportable := result_tables.to_report(result):
        yield Section("Results", _results_on_the_page(result, reportable), "results", only="html")
        yield Section("Results", _matrix_sheet(result), only="xlsx")
    if result.averages:
        yield Section("Means", [result_tables.averages_table(result.averages)], only="xlsx")
        yield Section("Replicates", [_reported(result_tables.unknowns(result))], "replicates", only="html")
    if result.results:
        yield Section("All figures", [result_tables.trail_table(result.results)], only="xlsx")
    if any(map(result_tables.has_number, reportable)):
        yield Section("Result plots", _limited(_result_plots(result, reportable)), "result-plots", only="html")


def _matrix_sheet(result: RoutineResult) -> Iterator[Block]:
    yield result_tables.matrix_table(result)
    yield Signatures()


def _results_on_the_page(result: RoutineResult, reportable: Sequence[Reportable]) -> Iterator[Block]:
    if 1 < len(result.analytes) <= MOST_COLUMNS and len(reportable) <= MOST_ROWS:
        yield result_tables.matrix_table(result)
        if noted := [one for one in reportable if one.notes]:
            yield Heading("Results with notes")
            yield result_tables.reported_table(noted)
    else:
        yield _reported(reportable)


def _reported(results: Sequence[Reportable]) -> Table:
    if len(results) <= MOST_ROWS:
        return result_tables.reported_table(results)
    telling = [one for one in results if one.flag not in ("not_detected", "below_lod", "below_loq")][:MOST_ROWS]
    note = f"These are {len(telling)} of {len(results)} results, none under the LOQ. The workbook lists them all."
    return result_tables.reported_table(telling, note)


def _result_plots(result: RoutineResult, reportable: Sequence[Reportable]) -> Iterator[Plot]:
    by_analyte = defaultdict(list)
    for one in reportable:
        by_analyte[one.analyte].append(one)
    for analyte in result.analytes:
        yield from plots.result_plots(analyte, by_analyte[analyte.name])


def _quality_control(result: RoutineResult) -> Iterator[Section]:
    if qcs := [one for one in result.results if one.role == "qc"]:
        days = sum(len(one.qc_days) for one in result.analytes)
        yield _long("QC verdicts", evidence.qc_days_table(result.analytes), days)
        yield _long("QCs", evidence.qcs_table(qcs, result.analytes), len(qcs))
    if any(one.control_charts for one in result.analytes):
        analytes = result.analytes if len(qcs) <= MOST_ROWS else sorted(result.analytes, key=_in_control)
        charts = (plots.control_chart(one, chart) for one in analytes for chart in one.control_charts)
        yield Section("Control charts", _limited(charts), "control-charts")


def _in_control(analyte: AnalyteRun) -> tuple[bool, bool]:
    return analyte.status != "fail", not any(one.signal for chart in analyte.control_charts for one in chart.points)


def _calibration(result: RoutineResult) -> Iterator[Section]:
    analytes = result.analytes
    if curves := sum(len(one.curves) for one in analytes):
        yield _long("Curves", evidence.curves_table(analytes), curves)
    if any(new.inside is not None for one in analytes for new in one.calibrators):
        if len(analytes) > MOST_PLOTS:
            analytes = sorted(analytes, key=lambda one: -sum(new.inside is False for new in one.calibrators))
        upkeep = chain.from_iterable(map(plots.upkeep_plots, analytes))
        yield Section("Calibration upkeep", _limited(upkeep), "upkeep")
    if any(one.calibrators for one in analytes):
        yield Section("Calibrators", [evidence.calibrators_table(result.analytes)], only="xlsx")


def _long(title: str, table: Table, rows: int) -> Section:
    """A table that is left to the workbook if it is too long for the page."""
    return Section(title, [table], title.lower().replace(" ", "-"), only="xlsx" if rows > MOST_ROWS else None)


def _limited(drawn: Iterable[Plot]) -> Iterator[Block]:
    remaining = iter(drawn)
    yield from islice(remaining, MOST_PLOTS)
    if next(remaining, None):
        yield Paragraph(f"Only {MOST_PLOTS} plots are drawn. For others, choose analytes with --analyte.", quiet=True)
