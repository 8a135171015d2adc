"""How much of each surrogate was found in each injection (Brevik 2023, 3.4)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from valcli.pipeline.concentrations import read_off
from valcli.pipeline.curves import Curves, validation_curves
from valcli.pipeline.panel import Panel
from valcli.pipeline.rejection import REJECTED, rejection_limits
from valcli.stats.arrays import Bools, Floats, finite, only, pick, quiet
from valcli.study.records import Study

_LEAST_R2 = 0.5  # below it, the surrogate's response does not follow the calibrators' nominals


@dataclass(frozen=True)
class Surrogates:
    """Surrogates by injections."""

    found: Floats
    relative: Bools  # `found` is a share of what was spiked, not a concentration
    warnings: list[str]
    found_anywhere: Floats  # in the injections that are excluded, too

    def with_excluded(self) -> Surrogates:
        """As if no injection were excluded."""
        return replace(self, found=self.found_anywhere)

    @quiet
    def factors(self, panel: Panel) -> Floats:
        """surrogate.nominal / surrogate found, for each point; 1 for an analyte with no surrogate."""
        factors = np.ones(panel.peaks.injection.shape)
        for row, analyte in enumerate(panel.analytes):
            if analyte.surrogate is not None and analyte.method.surrogate:
                spiked = 1.0 if self.relative[analyte.surrogate] else analyte.method.surrogate.nominal or np.nan
                found = self.found[analyte.surrogate, panel.peaks.injection[row]]
                factors[row] = finite(spiked / only(found > 0, found))
        return factors


def calibrator_responses(panel: Panel) -> Floats:
    """A surrogate's response in the calibrators, whether or not they state its nominal."""
    return only(_in_calibrator(panel) & (panel.peaks.exclusion < 0), panel.peaks.response)


def _in_calibrator(panel: Panel) -> Bools:
    return np.array([one.role == "calibrator" for one in panel.study.injections])[panel.peaks.injection]


def is_read_off(panel: Panel, curves: Curves, in_calibrators: Floats) -> bool:
    """Whether a surrogate has exported concentrations or a curve, and is not held against one usual response."""
    given = panel.peaks.concentration[~_in_calibrator(panel)]
    exported = panel.method.use_exported_concentrations or not np.isnan(given).all()
    return bool(exported or curves.pooled.fit.r2[0] >= _LEAST_R2 or np.isnan(in_calibrators).all())


@quiet
def against_calibrators(panel: Panel, curves: Curves, usual: float) -> tuple[Floats, bool]:
    """What was found, and whether it is relative. `usual` is the response for a run with no calibrators of its own."""
    reference = np.full(panel.peaks.response.shape, usual)
    if panel.method.calibration.scope == "daily":
        of_run = pick(panel.runs.mean(calibrator_responses(panel)), curves.curve_of(panel.peaks.run))
        reference = np.where(np.isnan(of_run), reference, of_run)
    if curves.data.count[0] == 1:
        return curves.data.nominals[:, :1] * panel.peaks.response / reference, False
    panel.warnings[0].append(
        "The surrogate has no calibration of its own, so each calibrator is taken to hold surrogate.nominal of it."
    )
    return panel.peaks.response / reference, True


@quiet
def _found(panel: Panel) -> tuple[Floats, bool]:
    curves, response = validation_curves(panel, None), calibrator_responses(panel)
    if is_read_off(panel, curves, response):
        if limits := rejection_limits(panel):
            curves = validation_curves(panel, limits)
            panel.warn(curves.rejected, REJECTED)
        return read_off(panel, curves)[0], False
    return against_calibrators(panel, curves, float(np.nanmean(response)))


def quantify_surrogates(study: Study, measure: Callable[[Panel], tuple[Floats, bool]] = _found) -> Surrogates:
    """By the exported concentration, on a curve of its own, or against its response in the calibrators."""
    count = len(study.surrogates.analytes)
    found, relative = np.full((count, len(study.injections)), np.nan), np.zeros(count, bool)
    warnings, found_anywhere = [], found.copy()
    for position in range(count):
        panel = Panel.of(study, study.surrogates, [position])
        concentration, relative[position] = measure(panel)
        if np.isnan(concentration).all() and panel.peaks.detected.any():
            panel.warnings[0].append(
                "The surrogate has peaks, but nothing to quantify them by. "
                "Add it to the calibrators, or export its concentration."
            )
        found[position, panel.peaks.injection[0]] = only(panel.peaks.exclusion < 0, concentration)[0]
        found_anywhere[position, panel.peaks.injection[0]] = concentration[0]
        warnings += [f"{panel.analytes[0].name}: {warning}" for warning in panel.warnings[0]]
    return Surrogates(found, relative, warnings, found_anywhere)
