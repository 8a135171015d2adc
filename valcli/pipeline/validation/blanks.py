"""What the blanks and the carry-over blanks hold (Talanta 2.3.6 and 2.3.9)."""

from __future__ import annotations

import numpy as np

from valcli.pipeline.panel import Panel
from valcli.pipeline.validation.figures.identity import Blanks
from valcli.pipeline.validation.identity import IS_AREA_RANGE, extremes
from valcli.stats.arrays import Floats, finite, only, quiet, some
from valcli.stats.groups import distinct
from valcli.vocabulary import BLANK_ROLES, Role


def blank_figures(panel: Panel, role: Role, is_share: Floats) -> list[Blanks | None]:
    """For each analyte that has injections of this role."""
    peaks = panel.peaks
    chosen = peaks.of_role(*BLANK_ROLES) if role == "blank" else peaks.of_role(role)
    if not chosen.any():
        return [None] * len(panel)
    has_peak = chosen & ((peaks.detected & ~(peaks.response < 0)) | ((peaks.sn > 0) & (peaks.area != 0)))
    without_sn = has_peak & np.isnan(peaks.sn)
    share = _share_of_lowest_calibrator(panel)
    unspiked = chosen & (peaks.is_area >= 0) & (is_share < IS_AREA_RANGE[0])
    absent = chosen & np.isnan(peaks.is_area) & some(~np.isnan(is_share))[:, None]
    columns = zip(
        chosen.sum(axis=-1).tolist(),
        has_peak.sum(axis=-1).tolist(),
        extremes(panel, only(has_peak, peaks.sn), only(has_peak, peaks.sn)),
        extremes(panel, only(has_peak, share)),
        extremes(panel, only(without_sn, share)),
        without_sn.sum(axis=-1).tolist(),
        extremes(panel, np.where(absent, 0.0, only(unspiked, is_share))),
        strict=True,
    )
    return [Blanks(*figures) if figures[0] else None for figures in columns]


@quiet
def _share_of_lowest_calibrator(panel: Panel) -> Floats:
    """By area; by response, or by exported concentration, where the data have no areas."""
    peaks = panel.peaks
    levels, nominals = distinct(only(peaks.of_role("calibrator") & peaks.detected & (peaks.nominal > 0), peaks.nominal))
    share = 100 * peaks.concentration / nominals[:, :1]
    for signal in (peaks.response, peaks.area):
        lowest = levels.mean(signal * panel.to_level)[:, :1]
        own = 100 * signal / only(lowest > 0, lowest)
        share = np.where(np.isnan(own), share, own)
    return finite(share)
