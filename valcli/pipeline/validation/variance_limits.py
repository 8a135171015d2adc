"""The LOD method `variance-function`: one pair of limits for a run's own curve, and one for the standing curve."""

from __future__ import annotations

import numpy as np

from valcli.bundles import bundle
from valcli.pipeline.curves import Curves
from valcli.pipeline.nulls import stacked
from valcli.pipeline.panel import Panel
from valcli.pipeline.validation.figures.detection import Detection, PublishedLimits, StandingLimits, VarianceFunction
from valcli.stats.arrays import Bools, Floats, Ints, some
from valcli.stats.detection import Limits
from valcli.stats.formulas import ENOUGH_RUNS
from valcli.stats.models import MODELS
from valcli.stats.variance_function import variance_limits

NAME = "variance-function"
_PAST_THE_TOP = "the scatter is so large that no concentration up to the top calibrator is reliably detected"
_DRIFT_PAST_THE_TOP = (
    "the runs' curves differ so much that no concentration up to the top calibrator is reliably detected "
    "without calibrators in the run"
)


@bundle
class VarianceEstimates:
    """A panel's limits by the variance function, in `unit`."""

    panel: Panel
    curves: Curves
    own: Limits
    standing: Limits
    function: Floats  # analytes by the crossover, the SD at the lowest calibrator and its df
    runs: Ints  # that have a curve
    hubaux_vos: Limits
    of_all_runs: Bools  # the own limits are those of Hubaux and Vos

    @property
    def can_be_default(self) -> Bools:
        """A study with lod samples, or with limits for each run, asks for a line through its lowest levels."""
        wants_a_line = some(self.panel.peaks.of_role("lod")) | (self.panel.method.detection.scope == "run")
        return np.asarray((self.runs >= ENOUGH_RUNS) & ~np.isnan(self.own.decision) & ~wants_a_line)

    def why_none(self, row: int) -> str:
        """The reason for an analyte with no LOD on its own curve."""
        model = MODELS[self.curves.pooled.model[row]]
        if not self.curves.pooled.exists[row]:
            return "it needs a calibration curve"
        if model.powers is None:
            return f"a variance function cannot be fitted to a {model.adjective} curve"
        if np.isnan(self.function[row, 1]):
            return "it needs a run with more calibrators than its curve has coefficients, and some scatter among them"
        return "the curves do not rise at 0" if np.isnan(self.own.decision[row]) else _PAST_THE_TOP

    def complete(self, records: list[Detection]) -> None:
        """Add what only this method gives to the records that have it. There are no standing limits with one run."""
        factor = self.panel.method.preparation_factor
        standing, published = (
            stacked(limits.decision * factor, limits.detection * factor) for limits in (self.standing, self.hubaux_vos)
        )
        functions = stacked(self.function[:, 0] * factor, *self.function[:, 1:].T)
        for row, record in enumerate(records):
            crossover, sd, df = functions[row]
            if record.method != NAME or sd is None:
                continue
            record.variance_function = VarianceFunction(
                crossover, sd, df, int(self.runs[row]), bool(self.of_all_runs[row])
            )
            record.published = PublishedLimits(*published[row])
            decision, lod = standing[row]
            if decision is not None:
                record.standing = StandingLimits(decision, lod, {"lod": _DRIFT_PAST_THE_TOP} if lod is None else {})


def variance_estimates(panel: Panel, curves: Curves, hubaux_vos: Limits) -> VarianceEstimates:
    """Where the runs bend differently, one model does not fit them all: the own limits are then no lower than these."""
    settings, models = panel.method.detection, curves.pooled.model
    by_run = curves.points.by_run(np.array([model.least_levels for model in MODELS])[models])
    figures = np.full((7, len(panel)), np.nan)
    for code in set(models[curves.pooled.exists].tolist()):
        if (powers := MODELS[code].powers) is not None:
            rows = (models == code) & curves.pooled.exists
            fitted = variance_limits(by_run[:, rows], powers, settings.alpha, settings.beta)
            pairs = fitted.own.decision, fitted.own.detection, fitted.standing.decision, fitted.standing.detection
            figures[:, rows] = *pairs, fitted.crossover, fitted.lowest_sd, fitted.df
    differ = curves.points.bends.differ.p < panel.method.calibration.alpha
    of_all_runs = differ & (hubaux_vos.decision > figures[0])
    decision, detection = np.where(of_all_runs, [hubaux_vos.decision, hubaux_vos.detection], figures[:2])
    no_loq = np.full(len(panel), np.nan)
    own = Limits(decision, detection, no_loq)
    runs = (~np.isnan(by_run[1])).any(axis=-1).sum(axis=-1)
    return VarianceEstimates(
        panel, curves, own, Limits(figures[2], figures[3], no_loq), figures[4:].T, runs, hubaux_vos, of_all_runs
    )
