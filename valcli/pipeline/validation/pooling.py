"""The QCs that belong to another experiment, and so stay out of their level's accuracy and precision."""

from __future__ import annotations

import numpy as np

from valcli.pipeline.panel import Panel
from valcli.stats.arrays import Bools, some
from valcli.study.records import has_role


def set_apart(panel: Panel) -> tuple[Bools, Bools]:
    """The QCs that are judged lot by lot (ICH M10, 3.2.3), and those that only accept their run (3.2.5.2).

    Lots are set apart at the levels that have other QCs too. A run is small if it has the guideline's replicates at no
    more than half of the guideline's levels, while another run has more.
    """
    limits = [analyte.method.acceptance for analyte in panel.analytes]
    by_lot = np.array([own.matrix_lots is not None for own in limits])[:, None]
    by_run = np.array([own.small_runs == "routine" for own in limits])[:, None]
    in_lots = in_small_runs = np.zeros(panel.peaks.role.shape, bool)
    if not (by_lot.any() or by_run.any()):
        return in_lots, in_small_runs

    injected = has_role(panel.injected.role, "qc")
    levels, used = panel.levels(injected).groups, panel.peaks.of_role("qc")
    has_lot = np.array([bool(injection.lot) for injection in panel.study.injections])[panel.peaks.injection]
    in_lots = by_lot & injected & has_lot & (levels.spread(levels.count(used & ~has_lot).astype(float)) > 0)

    if (least := panel.study.spec.guideline.value.least_design) and least.qc_replicates:
        cells = panel.runs.crossed(levels)
        made = cells.count(has_role(panel.peaks.role, "qc") & ~in_lots) * (cells.count(used & ~in_lots) > 0)
        is_full = 2 * (made >= least.qc_replicates).sum(axis=-1) > (least.qc_levels or 1)
        is_small = ~is_full & some(is_full)[:, None]
        in_small_runs = by_run & injected & ~in_lots & (panel.runs.spread(is_small.astype(float)) > 0)
    return in_lots, in_small_runs
