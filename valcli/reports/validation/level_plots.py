"""The plots of an analyte's figures by level."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from valcli.pipeline.nulls import Figure
from valcli.pipeline.validation.results import AnalyteResult
from valcli.reports.plots import ALARM, GUIDE, Axis, Band, Bars, Intervals, Layer, Limit, Line, Plot, Points
from valcli.reports.validation.level_tables import BUDGET_SOURCES
from valcli.rounding import AS_GIVEN, LEVEL, shown
from valcli.spec.acceptance import CheckId

_WIDE_RANGE = 10  # top over lowest level; from here on the axis is logarithmic
_APART = 0.12  # of two intervals at one level


def concentration_axis(nominals: Sequence[float], unit: str | None) -> Axis:
    """Logarithmic if the levels span a wide range."""
    return Axis("Nominal", unit, log=bool(nominals) and 0 < _WIDE_RANGE * nominals[0] <= nominals[-1])


def limit_lines(x: Sequence[float], limits: Sequence[float], label: str, both_sides: bool = False) -> list[Layer]:
    """A limit across the plot or, if it differs between the levels `x`, through them."""
    signs = (1, -1) if both_sides else (1,)
    if len(set(limits)) == 1:
        return [Limit([sign * limits[0] for sign in signs], label)]
    return [Line(x, [sign * limit for limit in limits], label, ALARM, dashed=True) for sign in signs]


def _limits_of(analyte: AnalyteResult, kinds: Sequence[CheckId], both_sides: bool = False) -> list[Layer]:
    """The limits that these checks applied."""
    limits = {
        check.nominal: check.limit
        for check in analyte.checks
        if check.id in kinds and check.nominal is not None and isinstance(check.limit, float | int)
    }
    x = sorted(limits)
    return limit_lines(x, [limits[at] for at in x], "Limit", both_sides)


def _level_names(levels: Sequence[float | str | None], unit: str | None) -> Axis:
    """Each level by its nominal or, failing that, its label."""
    names = [shown(level, LEVEL) if isinstance(level, float) else level or "all" for level in levels]
    return Axis("Nominal", unit, categories=names)


def precision(analyte: AnalyteResult) -> Iterator[Plot]:
    """The figures that the precision checks judge, with the Horwitz curve."""
    levels, acceptance = [level for _, level in analyte.levels_with_nominal], analyte.method.acceptance
    x = [nominal for nominal, _ in analyte.levels_with_nominal]
    series: dict[str, tuple[list[float], list[Figure]]] = {}
    if analyte.levels_from == "qc":
        kinds: list[CheckId] = ["qc.repeatability", "qc.intermediate"]
        series["Repeatability"] = x, [level.rsd_r for level in levels]
        series["Intermediate"] = x, [level.rsd_ip for level in levels]
        if acceptance.repeatability == "worst_run":
            series["Worst run"] = x, [max((d.cv for d in at.days if d.cv is not None), default=None) for at in levels]
        if acceptance.intermediate == "plain":
            series["Plain CV"] = x, [level.cv for level in levels]
    else:
        kinds = ["precision.intraday", "precision.interday"]
        nominals = [level.nominal * analyte.method.preparation_factor for level in analyte.calibrators]
        series["Intra-day"] = nominals, [level.intraday_cv for level in analyte.calibrators]
        series["Inter-day"] = nominals, [level.interday_cv for level in analyte.calibrators]
    if any(value is not None for _, values in series.values() for value in values):
        layers = [
            *(Line(*points, label, number, markers=True) for number, (label, points) in enumerate(series.items())),
            Line(x, [level.horwitz for level in levels], "Horwitz", GUIDE, dashed=True),
            *_limits_of(analyte, kinds),
        ]
        yield Plot("Precision", concentration_axis(x, analyte.result_unit), Axis("RSD", "%", include=[0]), layers)


def profile(analyte: AnalyteResult) -> Iterator[Plot]:
    """Where the share beta of future results is expected to lie."""
    levels = [(level, level.profile) for _, level in analyte.levels_with_nominal if level.profile]
    if not levels:
        return
    x = [nominal for nominal, level in analyte.levels_with_nominal if level.profile]
    lower, upper = [ends.lower for _, ends in levels], [ends.upper for _, ends in levels]
    label = f"{shown(100 * analyte.method.profile.beta, AS_GIVEN)}% of results"
    layers = [
        Band(x, lower, upper),
        Limit([0], kind="guide"),
        Intervals(x, lower, upper, label),
        Line(x, [level.bias for level, _ in levels], "Bias", markers=True),
        *_limits_of(analyte, ["profile"], both_sides=True),
    ]
    yield Plot("Accuracy profile", concentration_axis(x, analyte.result_unit), Axis("Error", "%"), layers)


def budget(analyte: AnalyteResult) -> Iterator[Plot]:
    """Each source's share of the combined variance."""
    levels = [
        (nominal, level.uncertainty.budget) for nominal, level in analyte.levels_with_nominal if level.uncertainty
    ]
    if not levels:
        return
    shares = [{str(term.source): term.share for term in terms} for _, terms in levels]
    layers = [
        Bars([level.get(source) for level in shares], name, number)
        for number, (source, name) in enumerate(BUDGET_SOURCES.items())
        if any(source in level for level in shares)
    ]
    x = _level_names([nominal for nominal, _ in levels], analyte.result_unit)
    yield Plot("Uncertainty budget", x, Axis("Share of the variance", "%"), layers)


def matrix(analyte: AnalyteResult) -> Iterator[Plot]:
    """Matrix effect and recovery with their SDs."""
    levels, acceptance = analyte.matrix, analyte.method.acceptance
    if not levels:
        return
    layers: list[Layer] = [Limit([100], kind="guide")]
    for series, (name, key) in enumerate((("Matrix effect", "matrix_effect"), ("Recovery", "recovery"))):
        x = [at + _APART * (2 * series - 1) for at in range(len(levels))]
        means, sds = ([getattr(level, figure) for level in levels] for figure in (key, f"{key}_sd"))
        lower, upper = (
            [None if mean is None or sd is None else mean + sign * sd for mean, sd in zip(means, sds, strict=True)]
            for sign in (-1, 1)
        )
        layers += [Intervals(x, lower, upper, series=series), Points(x, means, name, series)]
    if acceptance.matrix_effect == acceptance.recovery:
        layers.append(Limit(acceptance.recovery or (), "Limits"))
    else:
        layers.append(Limit(acceptance.matrix_effect or (), "Limits of the matrix effect"))
        layers.append(Limit(acceptance.recovery or (), "Limits of recovery", "warning"))
    x_axis = _level_names([level.nominal or level.level for level in levels], analyte.result_unit)
    yield Plot("Matrix effect and recovery", x_axis, Axis("Mean ± SD", "%"), layers)
