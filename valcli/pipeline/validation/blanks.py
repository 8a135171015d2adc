"""What the blanks and the carry-over blanks hold (Talanta 2.3.5 and 2.3.9; ICH M10, 3.2.1 and 3.2.6)."""

from __future__ import annotations

import re

import numpy as np

from valcli.pipeline.panel import Panel
from valcli.pipeline.validation.figures.identity import Blanks, Extreme
from valcli.pipeline.validation.identity import IS_AREA_RANGE, extremes
from valcli.stats.arrays import Bools, Floats, average, finite, only, quiet, some
from valcli.vocabulary import BLANK_ROLES, Role

_NAMED_ZERO = re.compile(r"(?<![a-z])zero|(\+|with)[ _]*(is|istd)(?![a-z])", re.IGNORECASE)


def blank_figures(panel: Panel, role: Role, is_share: Floats) -> list[Blanks | None]:
    """For each analyte that has injections of this role. Zero samples count among the blanks."""
    peaks = panel.peaks
    chosen = peaks.of_role(*BLANK_ROLES) if role == "blank" else peaks.of_role(role)
    if not chosen.any():
        return [None] * len(panel)
    has_peak = chosen & ((peaks.detected & ~(peaks.response < 0)) | ((peaks.sn > 0) & (peaks.area != 0)))
    without_sn = has_peak & np.isnan(peaks.sn)
    lowest = _LowestCalibrator(panel)
    share, with_standard = lowest.share_of_signal(), chosen & zero_samples(panel, is_share, role)
    standard = lowest.share_of_standard(is_share) if role == "blank" else is_share
    absent = np.isnan(peaks.is_area) & some(~np.isnan(is_share))[:, None]
    columns = zip(
        chosen.sum(axis=-1).tolist(),
        has_peak.sum(axis=-1).tolist(),
        extremes(panel, only(has_peak, peaks.sn), only(has_peak, peaks.sn)),
        extremes(panel, only(has_peak, share)),
        extremes(panel, only(without_sn, share)),
        without_sn.sum(axis=-1).tolist(),
        extremes(panel, only(chosen & ~with_standard, np.where(absent, 0.0, only(peaks.is_area >= 0, standard)))),
        with_standard.sum(axis=-1).tolist(),
        _of_reporting_limit(panel, has_peak, share * lowest.nominal),
        strict=True,
    )
    return [Blanks(*figures) if figures[0] else None for figures in columns]


def zero_samples(panel: Panel, is_share: Floats, role: Role = "blank") -> Bools:
    """The blanks that were made with internal standard: those of the role `zero`, and others if most of their role are.

    An export has one type for all blanks. So a blank that carries the standard is a zero sample too if it is named as
    one, or if most runs have such a blank of no lot: then the one nearest to 100% is its run's.
    """
    peaks, (low, high) = panel.peaks, IS_AREA_RANGE
    of_role, usual = peaks.of_role(role), (is_share >= low) & (is_share <= high)
    most = 2 * (of_role & usual).sum(axis=-1) > of_role.sum(axis=-1)
    zeros: Bools = peaks.of_role("zero") | (of_role & most[:, None] & (is_share >= low))
    if role != "blank" or not (of_role & usual & ~zeros).any():
        return zeros
    injections = panel.study.injections
    named = np.array([each.role == "calibrator" or bool(_NAMED_ZERO.search(each.sample)) for each in injections])
    zeros |= of_role & (is_share >= low) & named[peaks.injection]
    of_run = of_role & ~np.array([bool(each.lot) for each in injections])[peaks.injection]
    open_runs = (panel.runs.count(of_run) > 0) & (panel.runs.count(zeros) == 0)
    offered = of_run & usual & (panel.runs.spread(open_runs.astype(float)) > 0)
    is_habit = 2 * (panel.runs.count(offered) > 0).sum(axis=-1) > (panel.runs.count(of_run) > 0).sum(axis=-1)
    distance = np.where(offered & is_habit[:, None], np.abs(is_share - 100), np.inf)
    for run in range(len(panel.study.runs)):
        in_run = np.where(peaks.run == run, distance, np.inf)
        rows = np.flatnonzero(np.isfinite(in_run).any(axis=-1))
        zeros[rows, in_run[rows].argmin(axis=-1)] = True
    return zeros


class _LowestCalibrator:
    """The lowest level with a peak. Under `blank_reference: run`, a blank is held against that of its own run."""

    def __init__(self, panel: Panel) -> None:
        peaks = panel.peaks
        self.panel, self.calibrators = panel, peaks.of_role("calibrator") & peaks.detected & (peaks.nominal > 0)
        nominals = np.where(self.calibrators, peaks.nominal, np.inf)
        self.nominal = finite(nominals.min(axis=-1, keepdims=True))
        self.of_run = np.zeros(nominals.shape, bool)
        self.by_run = np.array([each.method.acceptance.blank_reference == "run" for each in panel.analytes])[:, None]
        for run in range(len(panel.study.runs)) if self.by_run.any() else ():
            in_run = np.where(peaks.run == run, nominals, np.inf)
            self.of_run |= self.calibrators & (peaks.run == run) & (in_run == in_run.min(axis=-1, keepdims=True))

    @quiet
    def _share(self, signal: Floats, at_lowest: Floats) -> Floats:
        """A run that lacks the level has its next one, scaled. A run with no calibrators has the mean of the others."""
        runs, peaks = self.panel.runs, self.panel.peaks
        of_run = runs.spread(runs.mean(only(self.of_run, at_lowest)))
        overall = average(only(self.calibrators & (peaks.nominal == self.nominal), at_lowest))[:, None]
        reference = np.where(self.by_run & (of_run > 0), of_run, overall)
        return finite(100 * signal / only(reference > 0, reference))

    @quiet
    def share_of_signal(self) -> Floats:
        """By area; by response, or by exported concentration, where the data have no areas."""
        peaks = self.panel.peaks
        share = finite(100 * peaks.concentration / self.nominal)
        for signal in (peaks.response, peaks.area):
            own = self._share(signal, signal * self.nominal / peaks.weighed)
            share = np.where(np.isnan(own), share, own)
        return share

    def share_of_standard(self, of_all_calibrators: Floats) -> Floats:
        """The internal standard's area, in % of that in its run's lowest calibrator, or else in all of them."""
        areas = self.panel.peaks.is_area
        share = self._share(areas, only(areas > 0, areas))
        return np.where(np.isnan(share) | ~self.by_run, of_all_calibrators, share)


def _of_reporting_limit(panel: Panel, has_peak: Bools, amount: Floats) -> list[Extreme | None]:
    """`amount` is 100 times the concentration in `unit`. Under an S/N limit alone, only peaks with no S/N count."""
    limits = [analyte.method.acceptance for analyte in panel.analytes]
    if not any(own.reporting_limit for own in limits):
        return [None] * len(panel)
    reporting_limit = np.array([own.reporting_limit for own in limits], float)[:, None]
    by_area = np.array([own.blank_area is not None for own in limits])[:, None] | np.isnan(panel.peaks.sn)
    return extremes(panel, only(has_peak & by_area, amount * panel.method.preparation_factor / reporting_limit))
