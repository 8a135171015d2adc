"""The report on two standard mixes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import astuple

from valcli.pipeline.standards.results import AnalyteComparison, Finding, StandardsResult
from valcli.reports.document import (
    Block,
    Bullets,
    Cell,
    Column,
    Facts,
    Heading,
    Judged,
    Mark,
    Missing,
    Paragraph,
    Report,
    Section,
    Signatures,
    Table,
    figure,
)
from valcli.reports.parts import injections_table, unlisted_note, verdict_line, warning_blocks, without_empty_columns
from valcli.reports.provenance import provenance_section
from valcli.reports.standards.plots import boundary_plot, interval_plots
from valcli.rounding import AS_GIVEN, PERCENT, SIGNED_PERCENT, Digits, quantity
from valcli.stats.formulas import FORMULAS
from valcli.study.standards.records import MIXES
from valcli.text import counted, listing

MOST_ROWS_IN_TERMINAL = 30
MOST_MESSAGES_IN_TERMINAL = 5
_FINDINGS: dict[Finding, str | None] = {
    "equivalent": None,
    "differ": "mixes differ",
    "probably_differ": "probably differ",
    "too_noisy": "too noisy",
    "not_detected": "not in test mix",
    "too_few": "too few peaks",
}
_INTERVAL = [Column(heading, "%", SIGNED_PERCENT) for heading in ("Difference", "Lower", "Upper")]
_PAIRS_NOTE = (
    "This is a quick screen: a drift of the instrument between the two periods looks like a change in the mix. "
    "Confirm a failure against a fresh mix, with method: replicates."
)


def standards_report(result: StandardsResult) -> Report:
    """The terminal summary, the JSON, the workbook and the page."""
    return Report(
        title=result.title,
        kind="Comparison of standard mixes",
        status=result.status,
        data=result,
        summary=lambda: _summary(result),
        sections=lambda: _sections(result),
        headline=_headline(result),
        warnings=result.warnings,
    )


def _headline(result: StandardsResult) -> str:
    statuses = [analyte.status for analyte in result.analytes]
    limits = {analyte.limit for analyte in result.analytes}
    limit = f"±{quantity(limits.pop(), '%')}" if len(limits) == 1 else "the limit"
    everyone = counted(len(statuses), "analyte")
    if failed := statuses.count("fail"):
        text = f"The mixes are not shown to agree within {limit} for {failed} of {everyone}."
    else:
        text = f"The mixes agree within {limit} for {statuses.count('pass')} of {everyone}."
    return f"{text} {unjudged} could not be judged." if (unjudged := statuses.count("incomplete")) else text


def _facts(result: StandardsResult) -> Facts:
    facts: list[tuple[str, Cell]] = []
    for mix in MIXES:
        samples = [injection.sample for injection in result.injections if injection.mix == mix]
        names = listing(list(dict.fromkeys(samples)), 5)
        facts.append((f"{mix.capitalize()} mix", f"{counted(len(samples), 'injection')}: {names}"))
    responses = list(dict.fromkeys(map(_response, result.analytes)))
    confidence = quantity(100 * (1 - 2 * result.alpha), "%")
    test = f"two one-sided tests on {result.method}; {confidence} interval of test minus reference"
    return Facts([*facts, ("Response", listing(responses, 3)), ("Method", test), ("Statistics", _statistics(result))])


def _statistics(result: StandardsResult) -> str:
    if result.statistics == "published":
        return "published: the poster's test"
    if result.method == "pairs":
        return "by-run (valcli's own): on logarithms, with each sequence as one point"
    drift = ", allowing for a drift, since the mixes stand in blocks"
    return "by-run (valcli's own): on logarithms" + drift * any(analyte.in_blocks for analyte in result.analytes)


def _response(analyte: AnalyteComparison) -> str:
    measure = "as exported" if analyte.measure == "response" else analyte.measure
    return measure + (f" relative to {analyte.internal_standard}" if analyte.internal_standard else "")


def _interval(analyte: AnalyteComparison) -> list[Cell]:
    def judged(value: float | None) -> Cell:
        if value is None:
            return Missing("Each mix needs at least two responses.")
        return Judged(value, analyte.status if abs(value) > analyte.limit else None, [analyte.limit])

    return [judged(value) for value in (analyte.difference, analyte.lower, analyte.upper)]


def _summary(result: StandardsResult) -> Iterator[Block]:
    yield Heading(result.title)
    yield _facts(result)
    trouble = [analyte for analyte in result.analytes if analyte.status != "pass"]
    listed = result.analytes if len(result.analytes) <= MOST_ROWS_IN_TERMINAL else _worst_first(trouble)
    columns = [Column("Analyte"), *_INTERVAL, Column("Verdict"), Column("Cause"), Column("Injections to decide")]
    rows = [
        [each.name, *_interval(each), Mark(each.status), _FINDINGS[each.finding], each.injections_needed]
        for each in listed[:MOST_ROWS_IN_TERMINAL]
    ]
    yield without_empty_columns(Table(columns, rows, note=unlisted_note(len(result.analytes) - len(rows), "analyte")))
    if len(trouble) <= MOST_MESSAGES_IN_TERMINAL:
        yield Bullets(f"{each.name}: {each.message}" for each in trouble)
    yield Bullets(
        f"Excluded: {each.sample}, for {each.analyte or 'all analytes'}: {each.reason}" for each in result.exclusions
    )
    if result.method == "pairs" and result.status == "fail":
        yield Paragraph(_PAIRS_NOTE)
    yield verdict_line(result.status, _headline(result))


def _worst_first(analytes: Sequence[AnalyteComparison]) -> list[AnalyteComparison]:
    return sorted(analytes, key=lambda each: (each.finding != "not_detected", -abs(each.difference or 0)))


def _sections(result: StandardsResult) -> Iterator[Section]:
    yield Section("Summary", _overview(result), "summary")
    if trouble := _worst_first([analyte for analyte in result.analytes if analyte.status != "pass"]):
        columns = [Column("Analyte"), Column("Verdict"), Column("Why", prose=True)]
        rows: list[list[Cell]] = [[each.name, Mark(each.status), each.message] for each in trouble]
        yield Section("What did not pass", [Table(columns, rows)], "trouble")
    yield Section("Analytes", [_analytes_table(result.analytes)], "analytes")
    yield Section("Intervals", interval_plots(result.analytes), "intervals")
    yield Section("Mixes", [_mixes_table(result)], "mixes")
    yield Section(
        "Injections", [injections_table(result.injections, ("mix", "sample", "day", "file", "line"))], "injections"
    )
    yield Section("Responses", [_responses_table(result)], "responses", only="xlsx")
    yield provenance_section([result.spec, *result.inputs], result.settings)


def _overview(result: StandardsResult) -> Iterator[Block]:
    yield _facts(result)
    if result.method == "pairs":
        yield Paragraph(_PAIRS_NOTE)
    yield boundary_plot(result.analytes, FORMULAS[result.statistics].mixes)
    yield injections_table(result.exclusions, ("sample", "day", "analyte", "reason"), "Exclusions")
    yield from warning_blocks(result.warnings)
    yield Signatures()


def _analytes_table(analytes: Sequence[AnalyteComparison]) -> Table:
    columns = [Column("Analyte"), Column("Verdict"), *_INTERVAL, Column("Limit", "±%", AS_GIVEN)]
    columns += [Column("Pooled CV", "%", PERCENT), Column("df"), Column("Cause"), Column("Injections to decide")]
    if any(each.published for each in analytes):
        columns += [Column(f"Published {end}", "%", SIGNED_PERCENT) for end in ("difference", "lower", "upper")]
    rows = (
        [
            *(each.name, Mark(each.status), *_interval(each), each.limit),
            *(each.pooled_cv, each.df, _FINDINGS[each.finding], each.injections_needed),
            *(astuple(each.published) if each.published else ()),
        ]
        for each in analytes
    )
    note = (
        "An analyte passes if its whole interval lies within the limit. The injections to decide are the total for "
        "each mix, if the difference and the scatter stay as they are."
    )
    if any(each.published for each in analytes):
        note += " The interval is valcli's own, on logarithms. The published one is the poster's, and decides nothing."
    return Table(columns, rows, note=note, filterable=True)


def _mixes_table(result: StandardsResult) -> Table:
    columns = [Column("Analyte"), Column("Response")]
    for mix in ("Reference", "Test"):
        columns += [Column(f"{mix} n"), Column(f"{mix} mean"), Column(f"{mix} CV", "%", PERCENT)]
    few = "There are too few responses."
    rows = (
        [each.name, _response(each)]
        + [cell for mix in (each.reference, each.test) for cell in (mix.n, figure(mix.mean, few), figure(mix.cv, few))]
        for each in result.analytes
    )
    return Table(columns, rows)


def _responses_table(result: StandardsResult) -> Table:
    columns = [Column("Analyte"), Column("Mix"), Column("Sample"), Column("Day"), Column("Response", digits=Digits(6))]
    rows = (
        [analyte.name, injection.mix, injection.sample, injection.day, response]
        for analyte in result.analytes
        for injection, response in zip(result.injections, analyte.responses, strict=True)
    )
    return Table(columns, rows)
