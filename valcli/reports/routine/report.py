"""The report of a routine run, in the order of the page's sections and of the workbook's sheets."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice

from valcli.pipeline.dates import dates_in_words
from valcli.pipeline.routine.results import AnalyteRun, Reportable, RoutineResult
from valcli.reports.document import Block, Bullets, Facts, Heading, Link, Paragraph, Report, Section, Signatures, Table
from valcli.reports.parts import APPROVAL, NO_CLAIM_OF_COMPLIANCE, injections_table, warning_sections
from valcli.reports.plots import Plot
from valcli.reports.provenance import provenance_section
from valcli.reports.routine import evidence, plots, result_tables
from valcli.reports.routine.flat import flat_rows
from valcli.reports.routine.summary import analytes_table, exclusions, headline, reasons, run_facts, summary_blocks
from valcli.text import counted, listing

# The page must stay quick to open. The workbook and the JSON hold every row.
MOST_ROWS = 3000
MOST_PLOTS = 120  # of each kind
MOST_REASONS = 12  # over the results
MOST_COLUMNS = 6  # analytes side by side
_INJECTION_FIELDS = (
    *("sample", "injection", "acquired", "role", "day", "run", "matrix", "instrument"),
    *("dilution", "amount", "file", "line"),
)
_EXCLUSION_FIELDS = ("sample", "injection", "day", "run", "analyte", "reason")
_METHOD = (
    "A response is read off the curve of its own run's calibrators, with the model and the weight of the study; "
    "failing that, off the calibrators of all runs, or else off the study's curve. It is then corrected for the "
    "background, the surrogate, the sample's amount and the bias, as far as the spec sets them, and multiplied by its "
    "dilution. Repeat injections of one preparation give one result, their mean.",
    "The uncertainty is that of the validated levels nearest to the extract's concentration, expanded by Student's t "
    "for 95%. In a mean, repeatability shrinks with the count of results and the variance between days with the count "
    "of days; the terms of the bias do not shrink.",
    "The limits belong to the extract, so they scale with each sample's amount and dilution. Retention times and ion "
    "ratios are held against the mean of the run's calibrators, or else of all runs' or the study's. Control charts "
    "and prediction intervals only warn.",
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
        document=result.document,
        dates=dates_in_words(result.injections),
        flat=lambda: flat_rows(result),
    )


def _sections(result: RoutineResult) -> Iterator[Section]:
    """Every section that has something to show. The results come first."""
    reportable = result_tables.to_report(result)
    if reportable:
        yield Section("Results", _results_on_the_page(result, reportable), "results", only="html")
        yield Section("Results", _matrix_sheet(result, reportable), only="xlsx")
    why = reasons(result)
    over_the_results = bool(reportable) and len(why) <= MOST_REASONS
    yield Section("Summary", _overview(result, [] if over_the_results else why), "summary", only="html")
    yield Section("Summary", _overview(result, why), only="xlsx")
    if result.warnings:
        yield from warning_sections(result.warnings)
    yield from _behind_the_results(result, reportable)
    yield from _quality_control(result)
    yield from _calibration(result)
    excluded = injections_table(exclusions(result, of_the_run=False), _EXCLUSION_FIELDS, "Left out of the study")
    yield Section("Validation", [evidence.limits_table(result.analytes), excluded], "study")
    yield Section("Injections", [injections_table(result.injections, _INJECTION_FIELDS)], "injections")
    yield Section("Method", map(Paragraph, _METHOD), "method")
    yield APPROVAL
    inputs = dict.fromkeys([*result.inputs, result.spec, *result.study_inputs, *result.history_inputs])
    yield provenance_section(inputs, result.settings)


def _overview(result: RoutineResult, why: list[str]) -> Iterator[Block]:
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
    if why:
        yield Heading("Why the run did not pass")
        yield Bullets(why)
    yield analytes_table(
        result, result.analytes, "QCs: those that passed. The other counts are of unknowns; a lost one has no result."
    )
    yield injections_table(exclusions(result, of_the_run=True), _EXCLUSION_FIELDS, "Left out of the run")
    faults = evidence.calibrators_table(result.analytes, only_faults=True)
    yield replace(faults, rows=islice(faults.rows, MOST_ROWS))


def _behind_the_results(result: RoutineResult, reportable: Sequence[Reportable]) -> Iterator[Section]:
    if result.averages:
        yield Section("Means", [result_tables.averages_table(result.averages)], only="xlsx")
        yield Section("Replicates", [_reported(result_tables.unknowns(result))], "replicates", only="html")
    if result.results:
        yield Section("All figures", [result_tables.trail_table(result.results)], only="xlsx")
    if any(map(result_tables.has_number, reportable)):
        yield Section("Result plots", _limited(_result_plots(result, reportable)), "result-plots", only="html")


def _held(reportable: Sequence[Reportable]) -> Iterator[Block]:
    if held := [each for each in reportable if each.holds]:
        samples = listing(list(dict.fromkeys(each.sample for each in held)), 10)
        marked = f"{counted(len(held), 'result')} marked {result_tables.HOLD}"
        yield Paragraph(f"Do not release the {marked}, in {samples}.", "fail")


def _warnings(result: RoutineResult) -> str:
    return counted(len(result.warnings), "warning").removeprefix("1 ")


def _matrix_sheet(result: RoutineResult, reportable: Sequence[Reportable]) -> Iterator[Block]:
    yield from _held(reportable)
    if result.warnings:
        yield Paragraph(f"Before any result is released, read the {_warnings(result)} on the sheet Warnings.", "warn")
    yield result_tables.matrix_table(result)
    yield Signatures()


def _results_on_the_page(result: RoutineResult, reportable: Sequence[Reportable]) -> Iterator[Block]:
    yield from _held(reportable)
    why = reasons(result)
    yield Bullets([*why[:MOST_REASONS], *(["The summary lists the other reasons."] * (len(why) > MOST_REASONS))])
    if result.warnings:
        yield Paragraph(["Before any result is released, read the ", Link(_warnings(result), "#warnings"), "."], "warn")
    if 1 < len({analyte.name for analyte in result.analytes}) <= MOST_COLUMNS and len(reportable) <= MOST_ROWS:
        yield result_tables.matrix_table(result)
        if noted := [one for one in reportable if one.notes]:
            yield Heading("Results with notes")
            yield result_tables.reported_table(noted)
    else:
        yield _reported(reportable)


def _reported(results: Sequence[Reportable]) -> Table:
    if len(results) <= MOST_ROWS:
        return result_tables.reported_table(results)
    too_low = ("not_detected", "below_lod", "below_loq")
    telling = [each for each in results if each.holds or each.flag not in too_low]
    telling = sorted(telling, key=lambda each: not each.holds)[:MOST_ROWS]
    note = f"These are {len(telling)} of {len(results)} results: those on hold, and then those over the LOQ."
    note += " The workbook lists them all."
    return result_tables.reported_table(telling, note)


def _result_plots(result: RoutineResult, reportable: Sequence[Reportable]) -> Iterator[Plot]:
    by_analyte = defaultdict(list)
    for one in reportable:
        by_analyte[one.title].append(one)
    for analyte in result.analytes:
        yield from plots.result_plots(analyte, by_analyte[analyte.title])


def _quality_control(result: RoutineResult) -> Iterator[Section]:
    if findings := sum(len(run.findings) for analyte in result.analytes for run in analyte.runs):
        yield _long("Run verdicts", findings, evidence.verdicts_table(result.analytes))
    if qcs := [one for one in result.results if one.role != "sample"]:
        tables = evidence.qcs_table(qcs, result.analytes), evidence.qc_summary_table(result.analytes)
        yield _long("QCs", len(qcs), *tables)
    if any(one.control_charts for one in result.analytes):
        analytes = result.analytes if len(qcs) <= MOST_ROWS else sorted(result.analytes, key=_in_control)
        charts = (plots.control_chart(one, chart) for one in analytes for chart in one.control_charts)
        signals = evidence.signals_table(analytes)
        if rows := list(signals.rows):
            yield _long("Out of control", len(rows), replace(signals, rows=rows))
        yield Section("Control charts", _limited(charts), "control-charts")


def _in_control(analyte: AnalyteRun) -> tuple[bool, bool]:
    points = (point for chart in analyte.control_charts for point in chart.points if not point.earlier)
    return analyte.status != "fail", not any(point.signal or point.rules for point in points)


def _calibration(result: RoutineResult) -> Iterator[Section]:
    analytes = result.analytes
    if curves := sum(len(one.curves) for one in analytes):
        yield _long("Curves", curves, evidence.curves_table(analytes))
    if any(new.inside is not None for one in analytes for new in one.calibrators):
        if len(analytes) > MOST_PLOTS:
            analytes = sorted(analytes, key=lambda one: -sum(new.inside is False for new in one.calibrators))
        upkeep = chain.from_iterable(map(plots.upkeep_plots, analytes))
        yield Section("Calibration upkeep", _limited(upkeep), "upkeep")
    if any(one.calibrators for one in analytes):
        yield Section("Calibrators", [evidence.calibrators_table(result.analytes)], only="xlsx")


def _long(title: str, rows: int, *tables: Table) -> Section:
    """Tables that are left to the workbook if they are too long for the page."""
    return Section(title, tables, title.lower().replace(" ", "-"), only="xlsx" if rows > MOST_ROWS else None)


def _limited(drawn: Iterable[Plot]) -> Iterator[Block]:
    remaining = iter(drawn)
    yield from islice(remaining, MOST_PLOTS)
    if next(remaining, None):
        yield Paragraph(f"Only {MOST_PLOTS} plots are drawn. For others, choose analytes with --analyte.", quiet=True)
