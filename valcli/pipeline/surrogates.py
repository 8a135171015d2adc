"""How much of each surrogate was found in each injection (Brevik 2023, 3.4)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from valcli.pipeline.concentrations import read_off
from valcli.pipeline.curves import fit_curves
from valcli.pipeline.panel import Panel
from valcli.stats.arrays import Bools, Floats, finite, only, quiet
from valcli.study.records import Study

_LEAST_R2 = 0.5  # below it, the surrogate's response does not follow the calibrators' nominals


@dataclass(frozen=True)
class Surrogates:
    """Surrogates by injections."""

    found: Floats
    relative: Bools  # `found` is a share of what was spiked, not a concentration
    warnings: list[str]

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


def quantify_surrogates(study: Study) -> Surrogates:
    """By the exported concentration, on a curve of its own, or against its response in the calibrators."""
    count = len(study.surrogates.analytes)
    found, relative = np.full((count, len(study.injections)), np.nan), np.zeros(count, bool)
    warnings = []
    for position in range(count):
        panel = Panel.of(study, study.surrogates, [position])
        concentration, relative[position] = _found(panel)
        found[position, panel.peaks.injection[0]] = only(panel.peaks.exclusion < 0, concentration)[0]
        warnings += [f"{panel.analytes[0].name}: {warning}" for warning in panel.warnings[0]]
    return Surrogates(found, relative, warnings)


@quiet
def _found(panel: Panel) -> tuple[Floats, bool]:
    peaks = panel.peaks
    curves = fit_curves(peaks, panel.method.calibration)
    is_calibrator = np.array([one.role == "calibrator" for one in panel.study.injections])[peaks.injection]
    response = only(is_calibrator & (peaks.exclusion < 0), peaks.response)
    exported = panel.method.use_exported_concentrations or not np.isnan(peaks.concentration[~is_calibrator]).all()
    if exported or curves.fit.r2[0] >= _LEAST_R2 or np.isnan(response).all():
        return read_off(panel, curves)[0], False
    usual = np.full(response.shape, np.nanmean(response))
    if panel.method.calibration.scope == "daily":
        of_day = panel.days.spread(panel.days.mean(response))
        usual = np.where(np.isnan(of_day), usual, of_day)
    if curves.data.count[0] == 1:
        return curves.data.nominals[:, :1] * peaks.response / usual, False
    panel.warnings[0].append(
        "The surrogate has no calibration of its own, so each calibrator is taken to hold surrogate.nominal of it."
    )
    return peaks.response / usual, True
