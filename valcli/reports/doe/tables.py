"""The tables of a designed experiment, for the terminal, the workbook and the page alike."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence

from valcli.pipeline.doe.coding import Settings
from valcli.pipeline.doe.results import FitResult, Prediction, ResponseFit, TermEstimate
from valcli.reports.document import Block, Cell, Column, Facts, Judged, Link, Mark, Missing, Table, figure
from valcli.rounding import AS_GIVEN, FIGURE, P_VALUE, ROUGH, SIGNED_PERCENT, Digits, quantity, shown
from valcli.spec.doe import Factor
from valcli.stats.doe.regression import FTest
from valcli.text import listing

SETTING = Digits(10, trim=True)
R2 = Digits(decimals=3)
_PATH_NAMES = {
    "steepest_ascent": "path of steepest ascent",
    "steepest_descent": "path of steepest descent",
    "canonical": "canonical path",
    "ridge": "ridge from the centre, as the stationary point is far away",
}
_HUNDREDTHS = Digits(decimals=2)


def factor_columns(factors: Mapping[str, Factor], digits: Digits = SETTING) -> list[Column]:
    return [Column(name, factor.unit, digits) for name, factor in factors.items()]


def factors_table(factors: Mapping[str, Factor]) -> Table:
    columns = [Column("Factor"), Column("Unit")]
    columns += [Column(heading, digits=SETTING) for heading in ("Low", "High", "Min", "Max", "Step")]
    return Table(columns, ([name, f.unit, f.low, f.high, f.min, f.max, f.step] for name, f in factors.items()))


def settings_text(settings: Settings, factors: Mapping[str, Factor], digits: Digits = SETTING) -> str:
    """`GT 250 °C, GF 9 L/min`."""
    return ", ".join(f"{name} {quantity(value, factors[name].unit, digits)}" for name, value in settings.items())


def confidence(result: FitResult) -> str:
    return quantity(100 * (1 - result.alpha), "%")


def quality_facts(response: ResponseFit, result: FitResult) -> Facts:
    """How well the model fits."""

    def test(key: str, found: FTest | None) -> Cell:
        if found is None:
            return f"not tested. {response.reasons[key]}"
        return f"p = {shown(found.p, P_VALUE)} (F = {shown(found.statistic, ROUGH)} on {found.df1} and {found.df2} df)"

    r2, adjusted = ("n/a" if value is None else shown(value, R2) for value in (response.r2, response.r2_adjusted))
    if (noise := response.noise) is None:
        scatter = f"unknown. {response.reasons['noise']}"
    else:
        source = "by Lenth's method, as no run is spare" if noise.method == "lenth" else "from the residuals"
        scatter = f"SD {shown(noise.sd, ROUGH)} on {shown(noise.df, Digits(3, trim=True))} df, {source}"
    facts: list[tuple[str, Cell]] = [("R²", f"{r2}, adjusted {adjusted}"), ("Noise", scatter)]
    facts.append(("Lack of fit", test("lack_of_fit", response.lack_of_fit)))
    if result.model != "quadratic":
        facts.append(("Curvature", test("curvature", response.curvature)))
    return Facts(facts)


def terms_table(response: ResponseFit, terms: Sequence[TermEstimate], alpha: float, note: str) -> Table:
    untested = Missing(response.reasons.get("noise", ""))
    aliased = any(term.aliases for term in terms)
    columns = [
        Column("Term"),
        Column("Estimate"),
        Column("Standard error", digits=ROUGH),
        Column("t", digits=_HUNDREDTHS),
    ]
    columns += [Column("p", digits=P_VALUE), Column("Significant"), *[Column("Aliased with", prose=True)] * aliased]
    rows: list[list[Cell]] = []
    for term in terms:
        test: list[Cell] = (
            [untested] * 3 if term.p is None else [term.standard_error, term.t, Judged(term.p, None, [alpha])]
        )
        aliases = [listing(term.aliases, 4)] * aliased
        rows.append([term.term, term.estimate, *test, "yes" if term.significant else "", *aliases])
    return Table(columns, rows, note=note)


def prediction_text(prediction: Prediction, result: FitResult) -> str:
    """`770.1, with a 95% prediction interval of 698.0 to 842.2`."""
    text = shown(prediction.predicted)
    if prediction.lower is not None and prediction.upper is not None:
        interval = f"{shown(prediction.lower)} to {shown(prediction.upper)}"
        text += f", with a {confidence(result)} prediction interval of {interval}"
    return text if prediction.inside else f"{text}, outside the region studied"


def optimum_facts(response: ResponseFit, result: FitResult) -> Facts:
    """The stationary point and the best settings."""
    facts: list[tuple[str, Cell]] = []
    if canonical := response.canonical:
        eigenvalues = zip(canonical.eigenvalues, canonical.flat, strict=True)
        facts.append(("Eigenvalues", ", ".join(shown(value, ROUGH) + " (flat)" * flat for value, flat in eigenvalues)))
        where = settings_text(canonical.stationary_point, result.factors, Digits(4, trim=True))
        outside = "" if canonical.inside else ", outside the region studied"
        facts.append(("Stationary point", f"a {canonical.kind}, at {where}{outside}"))
    if response.best:
        facts.append(("Best in the region", settings_text(response.best.settings, result.factors)))
        facts.append(("Predicted there", prediction_text(response.best, result)))
    return Facts(facts)


def axes_table(response: ResponseFit) -> Iterator[Block]:
    if canonical := response.canonical:
        columns = [Column("Axis"), Column("Eigenvalue", digits=ROUGH), Column("Taken as zero")]
        columns += [Column(name, digits=_HUNDREDTHS) for name in canonical.stationary_point]
        axes = zip(canonical.eigenvalues, canonical.flat, canonical.axes, strict=True)
        rows = ([number, value, flat, *axis.values()] for number, (value, flat, axis) in enumerate(axes, 1))
        note = "In coded units. An eigenvalue under a tenth of the largest is taken as zero for the stationary point."
        yield Table(columns, rows, "Canonical axes", note)


def _path_title(response: ResponseFit) -> str:
    return f"Next runs, along the {_PATH_NAMES[response.path_kind]}" if response.path_kind else ""


def _path_note(response: ResponseFit) -> str:
    sought, canonical = "minimum" if response.goal == "minimize" else "maximum", response.canonical
    if canonical and canonical.kind == sought and not any(canonical.flat):
        return f"Step 1 is as near the {sought} as can be set. The others leave it in the direction that costs least."
    return ""


def path_table(response: ResponseFit, result: FitResult, intervals: bool) -> Table:
    """The next runs."""
    columns = [Column("Step"), *factor_columns(result.factors), Column("Predicted")]
    columns += [*[Column("Lower"), Column("Upper")] * intervals, Column("Region")]
    rows = [
        [step, *run.settings.values(), run.predicted, *_interval(run, response) * intervals, _region(run)]
        for step, run in enumerate(response.next_runs, 1)
    ]
    note = f"{_interval_note(result) * intervals} {_path_note(response)}"
    return Table(columns, rows, _path_title(response), note.strip())


def narrow_path_table(response: ResponseFit, steps: int) -> Table:
    """The first of the next runs, with a row for each factor."""
    runs = response.next_runs[:steps]
    columns = [Column("Step"), *(Column(str(step), digits=SETTING) for step in range(1, len(runs) + 1))]
    rows: list[list[Cell]] = [[name, *(run.settings[name] for run in runs)] for name in runs[0].settings]
    rows += [["Predicted", *(shown(run.predicted) for run in runs)], ["Region", *map(_region, runs)]]
    more = "The reports give the later steps." * (len(response.next_runs) > steps)
    return Table(columns, rows, _path_title(response), f"{_path_note(response)} {more}".strip())


def _interval_note(result: FitResult) -> str:
    return f"Lower and upper are the {confidence(result)} prediction interval of one run."


def _interval(prediction: Prediction, response: ResponseFit) -> list[Cell]:
    return [figure(end, response.reasons.get("noise")) for end in (prediction.lower, prediction.upper)]


def _region(prediction: Prediction) -> Cell:
    return "inside" if prediction.inside else "outside"


def robustness_table(responses: Sequence[ResponseFit], result: FitResult, passes: bool = True) -> Table:
    """Each factor's effect on each response. `passes=False` keeps only those that fail or warn."""
    several = len(result.responses) > 1
    columns = [*[Column("Response")] * several, Column("Factor")]
    columns += [Column(heading, "%", SIGNED_PERCENT) for heading in ("Change", "Lower", "Upper")]
    rows: Iterable[list[Cell]] = (
        [
            *[response.name] * several,
            each.factor,
            Judged(each.change, each.verdict, [each.limit]),
            *(figure(end, response.reasons.get("noise")) for end in (each.lower, each.upper)),
            each.limit,
            Mark(each.verdict),
        ]
        for response in responses
        for each in response.robustness
        if passes or each.verdict != "pass"
    )
    note = f"From low to high, in % of the response at the centre, with its {confidence(result)} confidence interval."
    return Table([*columns, Column("Limit", "±%", AS_GIVEN), Column("Verdict")], rows, "Robustness", note)


def anchors(result: FitResult) -> dict[str, str]:
    """Where each response's section is, by its name."""
    return {response.name: f"response-{number}" for number, response in enumerate(result.responses, 1)}


def responses_table(responses: Sequence[ResponseFit], result: FitResult) -> Table:
    """A line for each response."""
    sections = anchors(result)
    columns = [Column("Response"), Column("Goal"), Column("Runs"), Column("R²", digits=R2)]
    columns += [Column("Adjusted R²", digits=R2), Column("Significant terms", prose=True)]
    rows = (
        [Link(each.name, f"#{sections[each.name]}"), each.goal, each.n]
        + [figure(getattr(each, key), each.reasons.get(key)) for key in ("r2", "r2_adjusted")]
        + [listing([term.term for term in each.terms[1:] if term.significant], 5) or "none"]
        for each in responses
    )
    return Table(columns, rows)


def best_table(responses: Sequence[ResponseFit], result: FitResult) -> Table:
    """Each response's own best settings."""
    columns = [Column("Response"), *factor_columns(result.factors), *map(Column, ("Predicted", "Lower", "Upper"))]
    rows = [
        [each.name, *each.best.settings.values(), each.best.predicted, *_interval(each.best, each)]
        for each in responses
        if each.best
    ]
    return Table(columns, rows, "Best settings in the region studied", _interval_note(result))


def compromise_blocks(responses: Sequence[ResponseFit], result: FitResult) -> Iterator[Block]:
    if compromise := result.compromise:
        yield Facts([("Best for all together", settings_text(compromise.settings, result.factors))])
        columns = list(map(Column, ("Response", "Predicted there", "Lower", "Upper", "At its own best")))
        rows = (
            [each.name, there.predicted, *_interval(there, each), each.best.predicted if each.best else None]
            for each in responses
            if (there := compromise.responses[each.name])
        )
        yield Table(columns, rows, note="Each response counts by its change relative to its own mean.")


def runs_table(result: FitResult) -> Table:
    columns = [Column("Run"), *factor_columns(result.factors)]
    columns += [Column(each.name, digits=AS_GIVEN) for each in result.responses]
    if single := len(result.responses) == 1:
        columns.append(Column("Fitted", digits=FIGURE))
    rows: Iterable[list[Cell]] = (
        [
            run.run,
            *run.settings.values(),
            *(figure(each.observed[at], "The run has no response.") for each in result.responses),
            *[result.responses[0].fitted[at]] * single,
        ]
        for at, run in enumerate(result.runs)
    )
    return Table(columns, rows)
