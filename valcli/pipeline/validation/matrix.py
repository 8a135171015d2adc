"""Matrix effect, recovery and process efficiency (Talanta 2.3.7-2.3.8; Matuszewski et al. 2003).

The instrument's sensitivity differs between runs, so each ratio is taken within the runs that hold both its sets.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from valcli.pipeline.nulls import Figure, listed, reasons_for, stacked
from valcli.pipeline.panel import Levels, Panel
from valcli.pipeline.validation.figures.experiments import MatrixLevel, MatrixRatios
from valcli.pipeline.verdicts import too_many_lost
from valcli.stats.arrays import Bools, Floats, Ints, only, some
from valcli.stats.groups import Groups
from valcli.stats.ratios import ratio_within_runs
from valcli.text import listing
from valcli.vocabulary import MATRIX_ROLES, Role

_SAME_LEVEL = 1.05  # sets that were weighed apart are compared if their nominals lie this close
_RATIOS: dict[str, tuple[Role, Role]] = {
    "matrix effect": ("post_spike", "neat"),
    "recovery": ("pre_spike", "post_spike"),
    "process efficiency": ("pre_spike", "neat"),
}

Sets = dict[Role, Bools]


@dataclass(frozen=True)
class _Pair:
    """The points above and below the line of one ratio."""

    over: Bools
    under: Bools
    runs: Groups  # each point's run; one for all at a level that is pooled
    pooled: Bools  # the levels at which no run holds both sets


def matrix_figures(panel: Panel) -> list[list[MatrixLevel]]:
    """At each level of the post_spike samples. With none, pre_spike and neat still give the process efficiency."""
    peaks = panel.peaks
    records: list[list[MatrixLevel]] = [[] for _ in panel.analytes]
    if not (peaks.of_role("neat", "post_spike").any() or panel.method.matrix_sets.borrowed):
        return records
    sets, before_extraction = _sets(panel)
    levels = _shared_levels(panel, sets)
    groups = levels.groups
    to_level = np.nan_to_num(groups.spread(levels.nominals) / peaks.weighed, nan=1.0)
    response, area = peaks.response * to_level, only(peaks.detected, peaks.area) * to_level
    pairs = {name: _in_shared_runs(panel, groups, sets[over], sets[under]) for name, (over, under) in _RATIOS.items()}
    reported = _reported_levels(panel, groups, sets)
    _warn_of_pooling(panel, pairs, reported)
    _warn_of_unmatched_sets(panel, levels, sets)
    _warn_of_dilutions(panel, groups, pairs)

    ratios, area_ratios = (_ratios(groups, list(pairs.values()), signal) for signal in (response, area))
    lots, lot_cv = _between_lots(panel, groups, sets, pairs["matrix effect"], response)
    judged = {role: groups.count(chosen & ~peaks.no_standard).tolist() for role, chosen in sets.items()}
    lost = {role: groups.count(chosen & ~peaks.no_standard & ~peaks.detected).tolist() for role, chosen in sets.items()}
    nominals, lot_counts, lot_cvs = listed(levels.in_result_unit), lots.tolist(), listed(lot_cv)
    by_area = [analyte.method.acceptance.matrix_effect_on == "areas" for analyte in panel.analytes]
    alone = _each_alone(panel, groups, sets, pairs["matrix effect"], area) if any(by_area) else []

    for row, level in np.argwhere(reported).tolist():
        before = before_extraction[row]
        on_areas = panel.analytes[row].internal_standard and any(area_ratios[row][level])
        record = MatrixLevel(
            **vars(MatrixRatios(*ratios[row][level])),
            nominal=nominals[row][level],
            level=levels.label(row, level),
            areas=MatrixRatios(*area_ratios[row][level]) if on_areas else None,
            before_extraction=before,
            lots=lot_counts[row][level],
            lot_cv=lot_cvs[row][level],
            lost=[
                before if role == "pre_spike" else role
                for role in sets
                if too_many_lost(lost[role][row][level], judged[role][row][level])
            ],
            reasons={},
        )
        if by_area[row] and on_areas:
            record.area_lot_cv, record.standard_matrix_effect, record.standard_lot_cv = alone[row][level]
        record.reasons = reasons_for(
            record,
            matrix_effect="it needs neat and post_spike responses at this level",
            recovery=f"it needs post_spike and {before} responses at this level",
            process_efficiency=f"it needs neat and {before} responses at this level",
            lot_cv="it needs post_spike samples of two lots or more",
        )
        records[row].append(record)
    return records


def _sets(panel: Panel) -> tuple[Sets, list[Role]]:
    """The three sets, and for each analyte the role that was spiked before extraction.

    Without pre_spike samples the calibrators stand in for them, unless they serve as another set.
    """
    peaks, borrowed = panel.peaks, panel.method.matrix_sets.borrowed
    sets = {role: peaks.of_role(role, borrowed.get(role, role)) & panel.spiked for role in MATRIX_ROLES}
    stand_in = borrowed.get("pre_spike", "pre_spike" if "calibrator" in borrowed.values() else "calibrator")
    has_its_own = some(peaks.of_role("pre_spike"))
    sets["pre_spike"] |= ~has_its_own[:, None] & peaks.of_role(stand_in) & panel.spiked
    return sets, ["pre_spike" if has_set else stand_in for has_set in has_its_own.tolist()]


def _shared_levels(panel: Panel, sets: Sets) -> Levels:
    """The levels of all three sets. Two close nominals that no set has both of are one level."""
    levels = panel.levels(np.logical_or.reduce(list(sets.values())))
    present = np.stack([levels.groups.count(chosen) > 0 for chosen in sets.values()])
    close = levels.nominals[:, 1:] <= _SAME_LEVEL * levels.nominals[:, :-1]
    joins_the_last = close & ~(present[..., 1:] & present[..., :-1]).any(axis=0)
    if not joins_the_last.any():
        return levels
    starts = np.hstack([np.ones((len(panel), 1), bool), ~joins_the_last])
    first = np.maximum.accumulate(np.where(starts, np.arange(starts.shape[1]), 0), axis=-1)
    index = np.nan_to_num(levels.groups.spread(first.astype(float)), nan=-1).astype(np.intp)
    return Levels(panel, Groups(index, levels.groups.shape), levels.nominals)


def _reported_levels(panel: Panel, levels: Groups, sets: Sets) -> Bools:
    """A level at which only calibrators or QCs stand is no part of the experiment."""
    neat, post, pre = (levels.count(sets[role]) > 0 for role in MATRIX_ROLES)
    made_for_it = levels.count(panel.peaks.of_role(*MATRIX_ROLES)) > 0
    return np.asarray(np.where(some(post)[:, None], post, neat) & (made_for_it | (neat * 1 + post + pre > 1)))


def _in_shared_runs(panel: Panel, levels: Groups, over: Bools, under: Bools) -> _Pair:
    cells, measured = levels.crossed(panel.runs), ~np.isnan(panel.peaks.response)
    has_over, has_under = cells.count(over & measured) > 0, cells.count(under & measured) > 0
    shared = has_over & has_under
    used = cells.spread((shared | ~some(shared)[..., None]).astype(float)) > 0
    runs = Groups(np.where(levels.spread(some(shared).astype(float)) > 0, panel.runs.index, 0), panel.runs.shape)
    return _Pair(over & used, under & used, runs, some(has_over) & some(has_under) & ~some(shared))


def _warn_of_pooling(panel: Panel, pairs: dict[str, _Pair], reported: Bools) -> None:
    """The process efficiency is the product of the other two, so it is named only where it stands alone."""
    pooled = {name: some(pair.pooled & reported) for name, pair in pairs.items()}
    pooled["process efficiency"] &= ~pooled["matrix effect"] & ~pooled["recovery"]
    for name, (over, under) in _RATIOS.items():
        panel.warn_analytes(
            pooled[name],
            f"No run holds both the {over} and the {under} set, so the {name} compares different runs, and any change "
            "of sensitivity between them is part of it. Inject both sets in one run.",
        )


def _warn_of_unmatched_sets(panel: Panel, levels: Levels, sets: Sets) -> None:
    """Sets that were made for a ratio, and share no level."""
    present = {role: levels.groups.count(chosen) > 0 for role, chosen in sets.items()}
    stated = {role: some(panel.peaks.of_role(role)) | (role in panel.method.matrix_sets.borrowed) for role in sets}
    for name in ("matrix effect", "recovery"):
        roles = over, under = _RATIOS[name]
        apart = stated[over] & stated[under] & some(present[over]) & some(present[under])
        for row in np.flatnonzero(apart & ~some(present[over] & present[under])).tolist():
            at = [listing([f"{x:g}" for x in levels.nominals[row, present[role][row]] if x > 0]) for role in roles]
            where = f": {at[0]} against {at[1]}" if all(at) else ""
            panel.warnings[row].append(
                f"There is no {name}, since the {over} and the {under} set share no level{where}. Give those that "
                "belong together one level label, and nominals within 30% of each other."
            )
    panel.warn_analytes(
        (some(np.stack(list(present.values()))).sum(axis=0) < 2) & bool(panel.method.matrix_sets.borrowed),
        "matrix_sets has nothing to compare with. Give the other set the role neat, post_spike or pre_spike.",
    )


def _warn_of_dilutions(panel: Panel, levels: Groups, pairs: dict[str, _Pair]) -> None:
    """Whether a set was spiked before or after its dilution is not known, so no factor is applied."""
    factor = np.where(panel.peaks.of_role("calibrator"), 1.0, panel.dilution)  # their nominals allow for it
    differ = np.zeros(factor.shape, bool)
    for pair in pairs.values() if (factor != 1).any() else ():
        over, under = (levels.mean(only(side, factor)) for side in (pair.over, pair.under))
        differ |= (pair.over | pair.under) & (levels.spread(np.abs(over - under)) > 1e-9)
    panel.warn(
        differ & (factor != 1),
        "Matrix effect and recovery compare responses as they were injected, and do not apply the dilution of {}. "
        "If they were diluted after spiking, give them the nominal after dilution, and no factor.",
    )


def _ratio(levels: Groups, pair: _Pair, signal: Floats) -> tuple[Floats, Floats]:
    return ratio_within_runs(levels, pair.runs, only(pair.over, signal), only(pair.under, signal))


def _ratios(levels: Groups, pairs: list[_Pair], signal: Floats) -> list[list[list[Figure]]]:
    """The fields of `MatrixRatios`, for each analyte and level."""
    ratios = [_ratio(levels, pair, signal) for pair in pairs]
    figures: list[list[list[Figure]]] = stacked(*(ratio for ratio, _ in ratios), *(sd for _, sd in ratios))
    return figures


def _each_alone(panel: Panel, levels: Groups, sets: Sets, effect: _Pair, area: Floats) -> list[list[list[Figure]]]:
    """The CV between lots on the analyte's areas, and the effect on the internal standard's with its CV."""
    standard = only(panel.peaks.is_area > 0, panel.peaks.is_area)
    ratio, _ = _ratio(levels, effect, standard)
    area_cv, standard_cv = (_between_lots(panel, levels, sets, effect, signal)[1] for signal in (area, standard))
    figures: list[list[list[Figure]]] = stacked(area_cv, ratio, standard_cv)
    return figures


def _between_lots(panel: Panel, levels: Groups, sets: Sets, effect: _Pair, response: Floats) -> tuple[Ints, Floats]:
    """The count of lots, and the CV of their matrix effects.

    A lot is held against the nearest neat samples: its own in its run, its run's, its own, or all.
    """
    lots, _ = panel.grouped(sets["neat"] | sets["post_spike"], lambda injection: injection.lot)
    by_lot, neat = levels.crossed(lots), only(effect.under, response)
    reference = np.ones(response.shape)
    for cells in (levels, by_lot, levels.crossed(panel.runs), by_lot.crossed(panel.runs)) if lots.size > 1 else ():
        nearer = cells.spread(cells.mean(neat))
        reference = np.where(np.isnan(nearer), reference, nearer)
    effects = by_lot.mean(only(effect.over, response / reference))
    by_level = np.broadcast_to(np.arange(levels.size).repeat(lots.size), (len(panel), by_lot.size))
    summary = Groups(by_level, levels.shape).summary(effects.reshape(len(panel), -1))
    return summary.n, summary.cv
