"""The line of the QCs' found against nominal concentrations (Brevik 2023, 4.2.2)."""

from __future__ import annotations

import numpy as np

from valcli.bundles import bundle
from valcli.pipeline.nulls import reasons_for, stacked
from valcli.pipeline.panel import Panel
from valcli.pipeline.validation.figures.levels import PublishedTests, Trueness
from valcli.pipeline.weighting import Levelled, why_no_weights
from valcli.stats.anova import FTest
from valcli.stats.arrays import Bools, Floats, Ints, only, quiet
from valcli.stats.regression import Fit, fit_both, quadratic_term
from valcli.stats.runs import RunPoints

LEAST_LEVELS = 3


def corrected(uncorrected: Floats, intercept: Floats | float, slope: Floats | float) -> Floats:
    """Results with the constant and the proportional bias taken out."""
    return (uncorrected - intercept) / slope


@bundle
class TruenessLines:
    """Each analyte's line, and whether its results are corrected by it."""

    points: RunPoints
    line: Fit
    curvature: FTest
    levels: Ints
    corrects: Bools
    weight: str

    @property
    def intercept(self) -> Floats:
        """Of the correction, as a column: 0 where there is none."""
        return np.where(self.corrects, self.line.intercept, 0.0)[:, None]

    @property
    def slope(self) -> Floats:
        """Of the correction, as a column: 1 where there is none."""
        return np.where(self.corrects, self.line.slope, 1.0)[:, None]

    def corrected(self, uncorrected: Floats) -> Floats:
        return corrected(uncorrected, self.intercept, self.slope)

    def why_none(self, row: int) -> str:
        if self.levels[row] >= LEAST_LEVELS:
            return f"{why_no_weights(self.weight)}; set trueness.weight to another"
        return f"it needs QC results at {LEAST_LEVELS} levels or more"


def fit_trueness(panel: Panel, uncorrected: Floats) -> TruenessLines:
    settings = panel.method.trueness
    peaks, factor = panel.peaks, panel.method.preparation_factor
    data = Levelled.of(peaks.of_role("qc"), peaks.weighed * factor, uncorrected, peaks.nominal * factor)
    w = only((data.count >= LEAST_LEVELS)[:, None], data.fixed_weights(settings.weight))
    points = RunPoints(data.x, data.y, w, data.levels, panel.runs)
    line, parabola = fit_both(data.x, data.y, w)
    lines = TruenessLines(
        points, line, quadratic_term(line, parabola), data.count, settings.correct & (line.slope > 0), settings.weight
    )
    for row in np.flatnonzero(settings.correct & ~lines.corrects).tolist():
        why = "does not rise" if line.exists[row] else f"could not be fitted: {lines.why_none(row)}"
        panel.warnings[row].append(f"The results are not corrected, because the trueness line {why}.")
    return lines


@quiet
def trueness_figures(panel: Panel, lines: TruenessLines) -> list[Trueness | None]:
    """With two-sided tests of intercept = 0 and slope = 1."""
    line = lines.line
    intercept, slope, intercept_se, slope_se = line.intercept, line.slope, line.intercept_se, line.slope_se
    formulas = panel.formulas
    identity = formulas.trueness_tests(lines.points, line)
    beside = formulas.beside.trueness_tests(lines.points, line) if formulas.beside else identity
    published = stacked(beside.constant, beside.proportional)
    estimates = stacked(intercept, slope, intercept_se, slope_se)
    tests = stacked(identity.constant, identity.proportional, lines.curvature.p)

    def record(row: int) -> Trueness:
        (b0, b1, b0_se, b1_se), (constant, proportional, curvature) = estimates[row], tests[row]
        weight, corrects = panel.method.trueness.weight, bool(lines.corrects[row])
        trueness = Trueness(
            b0, b1, b0_se, b1_se, int(line.df[row]), constant, proportional, curvature, weight, corrects, {}
        )
        exact = "the results leave no scatter about the fit"
        untested = "the runs' lines do not differ" if identity.by_run[row] else exact
        trueness.reasons = reasons_for(trueness, p_constant=untested, p_proportional=untested, p_curvature=exact)
        trueness.published = PublishedTests(*published[row]) if identity.by_run[row] else None
        return trueness

    return [record(row) if exists else None for row, exists in enumerate(line.exists.tolist())]
