"""What a reader needs first: the terminal's summary, and the blocks that it shares with the reports."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from valcli.pipeline.routine.results import FAILED_INJECTION, AnalyteRun, Flag, Reportable, RoutineResult, RunRule
from valcli.reports.document import Block, Bullets, Cell, Column, Facts, Heading, Mark, Table
from valcli.reports.parts import unlisted_note, verdict_line, without_empty_columns
from valcli.reports.routine.result_tables import CURVE_SOURCES, against_cc_alpha, caveat, has_number, to_report
from valcli.study.records import Excluded
from valcli.text import counted, listing
from valcli.vocabulary import Role

MOST_ANALYTES = 20
MOST_RESULTS = 30
MOST_REASONS = 8
_NOUNS: dict[Role, str] = {"sample": "unknown", "qc": "QC", "dilution": "dilution QC", "calibrator": "calibrator"}
_FAILURES: dict[RunRule, str] = {
    "qcs": "QCs failed",
    "curve": "A curve failed",
    "range": "The range became too short",
    "dilution": "Dilution QCs failed",
}
_COUNTED: dict[str, Sequence[Flag | None]] = {
    "Values": (None, "unvalidated"),
    "Too low": ("not_detected", "below_lod", "below_loq"),
    "Too high": ("above_range",),
    "Lost": FAILED_INJECTION,
}


def headline(result: RoutineResult) -> str:
    """How many results can be released, and what else decides the status."""
    analytes, total = result.analytes, counted(len(result.analytes), "analyte")
    reportable = to_report(result)
    sentences = []
    if held := sum(bool(each.holds) for each in reportable):
        sentences.append(f"{held} of {counted(len(reportable), 'result')} must not be released.")
    failed = Counter(
        rule
        for analyte in analytes
        for rule in {each.rule for run in analyte.runs for each in run.findings if each.verdict == "fail"}
    )
    sentences += [f"{words} for {failed[rule]} of {total}." for rule, words in _FAILURES.items() if failed[rule]]
    if not any(day.n for analyte in analytes for day in analyte.qc_days):
        sentences.append("The run has no QCs to judge it by.")
    elif accepted := sum(
        bool(analyte.runs) and all(run.verdict in ("pass", "warn") for run in analyte.runs) for analyte in analytes
    ) * (not sentences):
        sentences.append(f"Every run is accepted for {accepted} of {total}.")
    if doubtful := sum(each.identity == "fail" for each in result.results):
        sentences.append(f"The peak's identity is in doubt in {counted(doubtful, 'result')}.")
    if lost := sum(each.flag in FAILED_INJECTION for each in result.results):
        sentences.append(f"{counted(lost, 'result')} could not be given.")
    if cautioned := sum(bool(set(each.cautions) - {"failed validation"}) and not each.holds for each in reportable):
        sentences.append(f"Look at the cautions on {counted(cautioned, 'result')} first.")
    if over := sum(each.under_cc_alpha is False for each in reportable):
        sentences.append(f"CCα is reached in {counted(over, 'result')}.")
    if invalid := sum(analyte.validation == "fail" or not analyte.validated_range for analyte in analytes):
        sentences.append(f"{counted(invalid, 'analyte')} did not pass validation.")
    return " ".join(sentences)


def exclusions(result: RoutineResult, *, of_the_run: bool) -> list[Excluded]:
    """Those of the run, or those of the study."""
    files = {each.file for each in result.inputs}
    return [exclusion for exclusion in result.exclusions if (exclusion.file in files) is of_the_run]


def run_facts(result: RoutineResult) -> list[tuple[str, Cell]]:
    roles = Counter(one.role for one in result.injections)
    injected = ", ".join(counted(roles[role], noun) for role, noun in _NOUNS.items() if roles[role])
    days = counted(len({one.day for one in result.injections}), "day")
    sources = {curve.source for one in result.analytes for curve in one.curves}
    curves = "; ".join(words for source, words in CURVE_SOURCES.items() if source in sources)
    rules = list(dict.fromkeys(one.qc_rule for one in result.analytes))
    runs = len({run.place for analyte in result.analytes for run in analyte.runs})
    if runs > len({injection.day for injection in result.injections}):
        days += f", in {runs} runs"
    excluded = [each.sample for each in exclusions(result, of_the_run=True) if each.by != "range"]
    earlier = counted(len(result.history_inputs), "file")
    return [
        ("Run", f"{injected or 'no unknowns'} on {days}"),
        ("Curves", curves or "none: no response was read off one"),
        ("QC rule", rules[0] if len(rules) == 1 else "It differs between analytes."),
        *([("Excluded", listing(list(dict.fromkeys(excluded))))] if excluded else []),
        *([("History", f"{earlier}, for the control charts")] if result.history_inputs else []),
    ]


def analytes_table(result: RoutineResult, analytes: Sequence[AnalyteRun], note: str = "") -> Table:
    """Each analyte's verdicts, and its unknowns counted by their flags."""
    flags = Counter((one.title, one.flag) for one in result.results if one.role == "sample")
    columns = [*map(Column, ("Analyte", "Run", "QCs", *_COUNTED, "Validation"))]
    rows: Iterator[list[Cell]] = (
        [
            *(one.title, Mark(one.status), _qcs_passed(one)),
            *(sum(flags[one.title, flag] for flag in own) for own in _COUNTED.values()),
            Mark(one.validation),
        ]
        for one in analytes
    )
    return Table(columns, rows, note=note, filterable=True)


def _qcs_passed(analyte: AnalyteRun) -> str:
    count = sum(day.n for day in analyte.qc_days)
    return f"{sum(day.passed for day in analyte.qc_days)} of {count}" if count else "no QC"


def reasons(result: RoutineResult) -> list[str]:
    """Why the run did not pass, the failures first. What holds for several analytes is said once."""
    names: dict[str, list[str]] = {}
    for analyte in sorted(result.analytes, key=lambda one: one.status != "fail"):
        for reason in analyte.reasons:
            names.setdefault(reason, []).append(analyte.title)
    return [f"{listing(analytes, 3)}: {reason}" for reason, analytes in names.items()]


def summary_blocks(result: RoutineResult) -> Iterator[Block]:
    yield Heading(result.title)
    yield Facts(run_facts(result))
    yield _results_table(to_report(result), bool(result.averages))
    analytes = result.analytes
    if len(analytes) > MOST_ANALYTES:
        trouble = [one for one in analytes if one.status != "pass"]
        analytes = sorted(trouble, key=lambda one: one.status != "fail")[:MOST_ANALYTES]
    yield analytes_table(result, analytes, unlisted_note(len(result.analytes) - len(analytes), "analyte"))
    why = reasons(result)
    more = [f"And {len(why) - MOST_REASONS} more in the reports."] if len(why) > MOST_REASONS else []
    yield Bullets([*why[:MOST_REASONS], *more])
    yield verdict_line(result.status, headline(result))


def _results_table(results: Sequence[Reportable], averaged: bool) -> Table:
    """All of a few results; of many, the first that have a value, and first those with a caveat."""
    listed, note = results, ""
    if len(results) > MOST_RESULTS:
        numbers = [one for one in results if has_number(one)]
        listed = sorted(numbers, key=lambda each: (not each.holds, not each.cautions))[: MOST_RESULTS // 2]
        note = f"Shown: {len(listed)} of {len(results)} results; {len(numbers)} have a value. The reports list all."
    columns = [Column("Sample"), Column("Analyte"), Column("Mean" if averaged else "Result")]
    columns += [Column("Decision limit"), Column("Caution")]
    rows: list[list[Cell]] = [
        [one.sample, one.title, one.reported, against_cc_alpha(one), caveat(one)] for one in listed
    ]
    return without_empty_columns(Table(columns, rows, note=note))
