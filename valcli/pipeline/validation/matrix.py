"""Matrix effect, recovery and process efficiency (Talanta 2.3.7-2.3.8; Matuszewski et al. 2003)."""

from __future__ import annotations

from typing import Literal

import numpy as np

from valcli.pipeline.nulls import Figure, listed, reasons_for, stacked
from valcli.pipeline.panel import Panel
from valcli.pipeline.validation.figures.experiments import MatrixLevel, MatrixRatios
from valcli.pipeline.verdicts import too_many_lost
from valcli.stats.arrays import Bools, Floats, Ints, only, some
from valcli.stats.groups import Groups, distinct, ratio_of_means
from valcli.text import fold


def matrix_figures(panel: Panel) -> list[list[MatrixLevel]]:
    """At each level of the post_spike samples. With none, pre_spike and neat still give the process efficiency."""
    peaks = panel.peaks
    neat, post, pre = peaks.of_role("neat"), peaks.of_role("post_spike"), peaks.of_role("pre_spike")
    records: list[list[MatrixLevel]] = [[] for _ in panel.analytes]
    if not (post | neat).any():
        return records
    has_pre = some(pre)
    before = np.where(has_pre[:, None], pre, peaks.of_role("calibrator"))
    sets = {"neat": neat, "post_spike": post, "before": before}
    levels, nominals = distinct(only(neat | post | before, peaks.nominal))
    listed_levels = np.where(some(post)[:, None], levels.count(post), levels.count(neat)) > 0

    ratios = _ratios(levels, sets, peaks.response)
    area_ratios = _ratios(levels, sets, only(peaks.detected, peaks.area))
    lots, lot_cv = _between_lots(panel, levels, post)
    judged = {name: levels.count(chosen & ~peaks.no_standard).tolist() for name, chosen in sets.items()}
    lost = {name: levels.count(one & ~peaks.no_standard & ~peaks.detected).tolist() for name, one in sets.items()}
    in_result_unit, lot_counts, lot_cvs = (
        listed(nominals * panel.method.preparation_factor),
        lots.tolist(),
        listed(lot_cv),
    )

    for row, level in np.argwhere(listed_levels).tolist():
        stand_in: Literal["pre_spike", "calibrator"] = "pre_spike" if has_pre[row] else "calibrator"
        roles = {"neat": "neat", "post_spike": "post_spike", "before": stand_in}
        on_areas = panel.analytes[row].internal_standard and any(area_ratios[row][level])
        one = MatrixLevel(
            **vars(MatrixRatios(*ratios[row][level])),
            nominal=in_result_unit[row][level],
            areas=MatrixRatios(*area_ratios[row][level]) if on_areas else None,
            before_extraction=stand_in,
            lots=lot_counts[row][level],
            lot_cv=lot_cvs[row][level],
            lost=[
                role for name, role in roles.items() if too_many_lost(lost[name][row][level], judged[name][row][level])
            ],
            reasons={},
        )
        one.reasons = reasons_for(
            one,
            matrix_effect="it needs neat and post_spike responses at this level",
            recovery=f"it needs post_spike and {stand_in} responses at this level",
            process_efficiency=f"it needs neat and {stand_in} responses at this level",
            lot_cv="it needs post_spike samples of two lots or more",
        )
        records[row].append(one)
    return records


def _ratios(levels: Groups, sets: dict[str, Bools], signal: Floats) -> list[list[list[Figure]]]:
    """The fields of `MatrixRatios`, for each analyte and level."""
    neat, post, before = (levels.summary(only(chosen, signal)) for chosen in sets.values())
    pairs = [ratio_of_means(post, neat), ratio_of_means(before, post), ratio_of_means(before, neat)]
    figures: list[list[list[Figure]]] = stacked(*(ratio for ratio, _ in pairs), *(sd for _, sd in pairs))
    return figures


def _between_lots(panel: Panel, levels: Groups, post: Bools) -> tuple[Ints, Floats]:
    """The count of lots, and the CV of their matrix effects. A lot is held against its own neat samples, if any."""
    names = [fold(one.lot or "") for one in panel.study.injections]
    codes = {name: code for code, name in enumerate(dict.fromkeys(filter(None, names)))}
    lot = np.array([codes.get(name, -1) for name in names])[panel.peaks.injection]
    cells = levels.crossed(Groups(lot, (max(len(codes), 1),)))
    neat = only(panel.peaks.of_role("neat"), panel.peaks.response)
    own_neat, all_neat = cells.mean(neat), np.nan_to_num(levels.mean(neat), nan=1.0)[..., None]
    effects = cells.mean(only(post, panel.peaks.response)) / np.where(np.isnan(own_neat), all_neat, own_neat)
    by_level = np.broadcast_to(np.arange(levels.size).repeat(effects.shape[-1]), (len(panel), effects[0].size))
    summary = Groups(by_level, levels.shape).summary(effects.reshape(len(panel), -1))
    return summary.n, summary.cv
