"""The report on a fitted experiment."""

from __future__ import annotations

import math
from collections.abc import Iterator

from valcli.pipeline.doe.results import FitResult, ResponseFit
from valcli.reports.document import Block, Bullets, Facts, Heading, Paragraph, Report, Section, Signatures, Table
from valcli.reports.doe import plots, tables
from valcli.reports.parts import verdict_line, warning_blocks
from valcli.reports.provenance import provenance_section
from valcli.reports.renderers.terminal import WIDTH, Console, render_text
from valcli.rounding import quantity
from valcli.text import counted, listing

MOST_CONTOUR_PLOTS = 1000
MOST_CONTOUR_CHARTS = 30  # in the workbook
MOST_RESPONSES_IN_TERMINAL = 12
STEPS_IN_A_NARROW_TABLE = 4
MOST_TERMS_IN_TERMINAL = 12  # past this, only the significant ones
_CODED = "Estimates are in coded units: half the change from low to high."


def fit_report(result: FitResult) -> Report:
    """The terminal summary, the JSON, the workbook and the page."""
    return Report(
        title=result.title,
        kind="Designed experiment",
        status=result.status,
        data=result,
        summary=lambda: _summary(result),
        sections=lambda: _sections(result),
        headline=_headline(result),
        warnings=result.warnings,
        show_status=_is_judged(result),
    )


def _is_judged(result: FitResult) -> bool:
    return any(response.goal == "robust" for response in result.responses)


def _headline(result: FitResult) -> str:
    if not _is_judged(result):
        best = result.compromise or result.best
        return (
            f"Best settings in the region studied: {tables.settings_text(best.settings, result.factors)}."
            if best
            else ""
        )
    effects = [(response.name, each) for response in result.responses for each in response.robustness]
    limits = {each.limit for _, each in effects}
    limit = quantity(limits.pop(), "%") if len(limits) == 1 else "the limit"
    if failures := [(name, each.factor) for name, each in effects if each.verdict == "fail"]:
        names, factors = (list(dict.fromkeys(column)) for column in zip(*failures, strict=True))
        return f"Not robust: {listing(factors)} can move {listing(names)} by more than {limit}."
    if result.status == "incomplete":
        return f"{listing([each.name for each in result.responses if each.status == 'incomplete'])} cannot be judged."
    return f"Robust: no factor moves a response by more than {limit}."


def _facts(result: FitResult) -> Facts:
    responses = result.responses
    what = ("Response", f"{responses[0].name}; goal: {responses[0].goal}")
    model = f"{result.model}, in {counted(len(result.factors), 'factor')}, from {counted(len(result.runs), 'run')}"
    return Facts([("Model", model), what if len(responses) == 1 else ("Responses", len(responses))])


def _summary(result: FitResult) -> Iterator[Block]:
    yield Heading(result.title)
    yield _facts(result)
    if len(result.responses) == 1:
        yield from _summary_of_one(result.responses[0], result)
    else:
        yield from _summary_of_several(result)
    if _is_judged(result):
        yield verdict_line(result.status, _headline(result))


def _summary_of_one(response: ResponseFit, result: FitResult) -> Iterator[Block]:
    yield tables.quality_facts(response, result)
    if response.goal == "robust":
        yield tables.robustness_table([response], result)
        return
    terms, note = response.terms, _CODED
    if len(terms) > MOST_TERMS_IN_TERMINAL and response.noise:
        terms = [term for at, term in enumerate(terms) if term.significant or at <= len(result.factors)]
        if others := len(response.terms) - len(terms):
            note += f" The reports list {counted(others, 'more term')}, none significant."
    yield tables.terms_table(response, terms, result.alpha, note)
    yield tables.optimum_facts(response, result)
    path = tables.path_table(response, result, intervals=False)
    yield path if _fits_terminal(path) else tables.narrow_path_table(response, STEPS_IN_A_NARROW_TABLE)


def _fits_terminal(table: Table) -> bool:
    return all(len(line) <= WIDTH for line in render_text([table], Console()).splitlines())


def _summary_of_several(result: FitResult) -> Iterator[Block]:
    listed = sorted(result.responses, key=lambda each: each.status == "pass")[:MOST_RESPONSES_IN_TERMINAL]
    yield tables.responses_table(listed, result)
    yield tables.robustness_table(listed, result, passes=False)
    if _fits_terminal(best := tables.best_table(listed, result)):
        yield best
    yield from tables.compromise_blocks(listed, result)
    others = len(result.responses) - len(listed)
    more = f", and {counted(others, 'more response')}" if others else ""
    yield Paragraph(f"The reports give each response in full{more}.")


def _sections(result: FitResult) -> Iterator[Section]:
    yield Section("Summary", _overview(result), "summary")
    anchors = tables.anchors(result)
    for response in result.responses:
        verdict = response.status if response.goal == "robust" else None
        yield Section(response.name, _response_blocks(response, result), anchors[response.name], verdict)
    yield Section("Runs", [tables.runs_table(result)], "runs")
    yield provenance_section([result.spec, *result.inputs], result.settings)


def _overview(result: FitResult) -> Iterator[Block]:
    yield _facts(result)
    yield tables.factors_table(result.factors)
    yield tables.responses_table(result.responses, result)
    yield tables.robustness_table(result.responses, result)
    yield tables.best_table(result.responses, result)
    yield from tables.compromise_blocks(result.responses, result)
    yield from warning_blocks(result.warnings)
    if _is_judged(result):
        yield Signatures()


def _response_blocks(response: ResponseFit, result: FitResult) -> Iterator[Block]:
    yield tables.quality_facts(response, result)
    yield tables.terms_table(response, response.terms, result.alpha, _CODED)
    yield tables.optimum_facts(response, result)
    yield from tables.axes_table(response)
    yield tables.path_table(response, result, intervals=True)
    if len(result.responses) > 1:
        yield tables.robustness_table([response], result)
        yield Bullets(response.warnings)
    yield plots.runs_plot(response, result)
    yield plots.half_normal_plot(response)
    if response.residual_df:
        yield plots.residuals_plot(response)
    yield from _contours(response, result)


def _contours(response: ResponseFit, result: FitResult) -> Iterator[Block]:
    factors, responses = len(result.factors), len(result.responses)
    pairs = plots.factor_pairs(response, factors, max(1, MOST_CONTOUR_PLOTS // responses))
    if not pairs:
        return
    in_workbook = len(pairs) * responses <= MOST_CONTOUR_CHARTS
    note = "The fitted response for each pair of factors" + (
        ", with the others at their centres." if factors > 2 else "."
    )
    if len(pairs) < math.comb(factors, 2):
        note += " With so many responses, only the pairs with the strongest effects are drawn."
    yield Heading("Contours")
    yield Paragraph(
        note + ("" if in_workbook else " They are too many for the workbook: see the HTML report."), quiet=True
    )
    yield from plots.contour_plots(response, result, pairs, in_workbook)
