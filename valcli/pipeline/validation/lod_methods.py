"""The table of LOD methods. A further method is one more entry, and its name in `spec/method.py`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from valcli.pipeline.curves import Curves
from valcli.pipeline.panel import Panel
from valcli.pipeline.validation import variance_limits
from valcli.pipeline.weighting import WEIGHTS, Levelled, why_no_weights
from valcli.spec.method import Detection
from valcli.stats import detection
from valcli.stats.apart import Apart
from valcli.stats.arrays import Bools, Floats, Ints, only, some
from valcli.stats.detection import LEAST_INTERCEPTS, Limits
from valcli.stats.groups import Summary
from valcli.stats.regression import Fit, fit_line
from valcli.text import counted
from valcli.vocabulary import BLANK_ROLES

_MDL_SAMPLES, _MDL_RUNS = 7, 3  # the least spikes and blanks, and batches (40 CFR 136, Appendix B, 2(b))


@dataclass(frozen=True)
class LowEnd:
    """All that most methods need. It has a row for each analyte or, for `scope: run`, for each run of each."""

    settings: Detection
    line: Fit  # of the linear segment, with weights of mean 1
    blanks: Summary  # their responses
    curve_slope: Floats  # of the calibration curve at its lowest level, for where one level gives no line


@dataclass(frozen=True)
class Evidence:
    """All that a method may use."""

    panel: Panel
    curves: Curves
    found: Floats  # each point's concentration, corrected by its surrogate
    data: Levelled  # the lod samples of an analyte that has them, and else its calibrators
    weight: Ints  # positions in WEIGHTS
    w: Floats
    levels: Ints  # how many the linear segment has
    low_end: LowEnd

    @cached_property
    def variance_function(self) -> variance_limits.VarianceEstimates:
        hubaux_vos = LOD_METHODS["hubaux-vos"].limits(self)
        return variance_limits.variance_estimates(self.panel, self.curves, hubaux_vos)


@dataclass(frozen=True)
class LodMethod:
    """One way to estimate the limits, in `unit`. It has `of_low_end` if one run can give them, and else `of_study`."""

    name: str  # in a spec and a result
    in_words: str  # after "by"
    source: str
    assumes: str
    why_none: Callable[[Evidence, int], str]  # for one analyte
    of_low_end: Callable[[LowEnd], Limits] | None = None
    of_study: Callable[[Evidence], Limits] | None = None
    data: Literal["segment", "calibrator", "lod"] = "segment"  # the linear segment, or all injections of a role
    uses_rates: bool = True  # alpha and beta
    from_scatter: bool = False  # the blank's SD is inferred from the scatter about the line
    has_band: bool = False  # the limits can be read off the line's prediction band
    warn: Callable[[Evidence, Bools], None] | None = None  # the analytes whose LOD it gave

    def limits(self, evidence: Evidence) -> Limits:
        """From all runs together."""
        if self.of_low_end:
            return self.of_low_end(evidence.low_end)
        if self.of_study:
            return self.of_study(evidence)
        raise TypeError(f"The LOD method {self.name} has no formula")


def chosen_methods(evidence: Evidence) -> list[LodMethod]:
    """The method that gives each analyte its LOD."""
    if (name := evidence.panel.method.detection.method) != "auto":
        return [LOD_METHODS[name]] * len(evidence.panel)
    preferred, otherwise = LOD_METHODS[evidence.panel.formulas.lod_method], LOD_METHODS["hubaux-vos"]
    return [preferred if can else otherwise for can in evidence.variance_function.can_be_default.tolist()]


def _why_no_line(evidence: Evidence, row: int) -> str:
    line = evidence.low_end.line
    if line.exists[row]:
        return "" if line.slope[row] > 0 else "the line through the lowest levels does not rise"
    if evidence.data.count[row] > 1:
        return why_no_weights(WEIGHTS[evidence.weight[row]])
    instead = "mdl" if evidence.panel.peaks.of_role("lod")[row].any() else "blanks" if evidence.data.count[row] else ""
    return "it needs responses at two levels or more" + (instead and f"; with one, set detection.method: {instead}")


def _why_no_scatter(evidence: Evidence, row: int) -> str:
    if why := _why_no_line(evidence, row):
        return why
    if not evidence.low_end.line.ss_residual[row] > 0:
        return "the points lie exactly on the line, so there is no scatter to measure"
    return "the slope is so uncertain that no concentration is reliably detected"


def _slope(low: LowEnd) -> Floats:
    return np.where(low.line.exists, low.line.slope, low.curve_slope)


def _of_blanks(low: LowEnd) -> Limits:
    return detection.from_replicates(
        _slope(low), low.blanks.variance, low.blanks.n, low.settings.alpha, low.settings.beta
    )


def _why_no_blanks(evidence: Evidence, row: int) -> str:
    low = evidence.low_end
    if not _slope(low)[row] > 0:
        return _why_no_line(evidence, row)
    return "the blanks' responses do not differ" if low.blanks.n[row] > 1 else "it needs two blanks with a response"


def blank_points(panel: Panel) -> Bools:
    """The blanks, and a zero level that is in the fit."""
    peaks = panel.peaks
    return np.asarray(peaks.of_role(*BLANK_ROLES) | (peaks.of_role("calibrator", "lod") & (peaks.nominal == 0)))


def _warn_of_empty_blanks(evidence: Evidence, chosen: Bools) -> None:
    panel = evidence.panel
    empty = chosen[:, None] & blank_points(panel) & np.isnan(panel.peaks.response)
    panel.warn(empty, "These blanks have no response, so the LOD goes without them: {}.")


def _run_lines(evidence: Evidence) -> tuple[Floats, Floats]:
    """The intercept and the slope of each run's line through the linear segment, as analytes by runs."""
    data = evidence.data
    apart = Apart.of(evidence.panel.runs, (data.levels.index < evidence.levels[:, None]) & ~np.isnan(data.y))
    lines = fit_line(apart.rows(data.x), apart.rows(data.y), apart.rows(evidence.w))
    return apart.by_analyte(lines.intercept), apart.by_analyte(lines.slope)


def _why_no_intercepts(evidence: Evidence, row: int) -> str:
    runs = sum(len(set(evidence.data.levels.index[row, in_run].tolist())) > 1 for in_run in _in_runs(evidence, row))
    if runs < LEAST_INTERCEPTS:
        return f"it needs the lines of {LEAST_INTERCEPTS} runs, and the data give {runs}"
    return _why_no_line(evidence, row) or "the runs' intercepts do not differ"


def _in_runs(evidence: Evidence, row: int) -> list[Bools]:
    level, run = evidence.data.levels.index[row], evidence.panel.peaks.run[row]
    return [(run == position) & (level >= 0) & (level < evidence.levels[row]) for position in np.unique(run).tolist()]


def _of_mdl(evidence: Evidence) -> Limits:
    """The larger of the spikes' and the blanks' MDL. Under seven spikes give one only if the spec asks for it."""
    panel, found = evidence.panel, evidence.found
    spikes = mdl_spikes(panel)
    if not spikes.any():
        return Limits.of_detection(np.full(len(panel), np.nan))
    usable = (_spike_levels(panel) == 1) & ~some(spikes & ~(found > 0))
    usable &= (spikes.sum(axis=-1) >= _MDL_SAMPLES) | (panel.method.detection.method == "mdl")
    of_spikes = only(usable, detection.mdl_of_spikes(only(spikes, found)))
    of_blanks = detection.mdl_of_blanks(found, _mdl_blanks(panel))
    return Limits.of_detection(np.where(of_blanks > of_spikes, of_blanks, of_spikes))


def mdl_spikes(panel: Panel) -> Bools:
    return panel.peaks.of_role("lod") & panel.spiked & ~panel.peaks.no_standard


def _mdl_blanks(panel: Panel) -> Bools:
    return panel.peaks.of_role(*BLANK_ROLES) & ~panel.peaks.no_standard


def _spike_levels(panel: Panel) -> Ints:
    spikes = mdl_spikes(panel)
    return np.asarray((panel.levels(spikes).groups.count(spikes) > 0).sum(axis=-1))


def _why_no_mdl(evidence: Evidence, row: int) -> str:
    peaks = evidence.panel.peaks
    spikes = peaks.of_role("lod")[row] & evidence.panel.spiked[row] & ~peaks.no_standard[row]
    levels, found = len(set(peaks.level[row, spikes].tolist())), evidence.found[row, spikes]
    if levels != 1:
        return (
            f"it needs lod samples that are spiked at one level, and there are "
            f"{f'{levels} levels' if levels else 'none'}"
        )
    if np.isnan(found).all() and peaks.detected[row, spikes].any():
        return "the lod samples have no concentration: add calibrators, or export their results"
    if not (found > 0).all():
        return "every lod sample must be detected and read above 0, so spike them at a higher level"
    return "it needs lod samples whose results differ"


def _warn_of_small_mdl_study(evidence: Evidence, chosen: Bools) -> None:
    panel = evidence.panel
    spikes = mdl_spikes(panel)
    counts = spikes.sum(axis=-1), _mdl_blanks(panel).sum(axis=-1), (panel.runs.count(spikes) > 0).sum(axis=-1)
    for row in np.flatnonzero(chosen & some(spikes)).tolist():
        n, blanks, runs = (int(count[row]) for count in counts)
        if min(n, blanks) < _MDL_SAMPLES or runs < _MDL_RUNS:
            panel.warnings[row].append(
                f"EPA's MDL asks for {_MDL_SAMPLES} spikes and {_MDL_SAMPLES} blanks in {_MDL_RUNS} runs. This one has "
                f"{counted(n, 'spike')} and {counted(blanks, 'blank')} in {counted(runs, 'run')}."
            )


_METHODS = (
    LodMethod(
        "hubaux-vos",
        in_words="the method of Hubaux and Vos",
        source="Hubaux and Vos 1970",
        assumes="a blank scatters like the points about the line",
        of_low_end=lambda low: detection.hubaux_vos(low.line, low.settings.alpha, low.settings.beta),
        why_none=_why_no_scatter,
        from_scatter=True,
        has_band=True,
    ),
    LodMethod(
        "approximate",
        in_words="the approximate formula of DIN 32645",
        source="DIN 32645",
        assumes="a blank scatters like the points about the line, and as much as a sample at the LOD",
        of_low_end=lambda low: detection.approximate(low.line, low.settings.alpha, low.settings.beta),
        why_none=_why_no_scatter,
        from_scatter=True,
        has_band=True,
    ),
    LodMethod(
        "blanks",
        in_words="the SD of the blanks",
        source="Brevik 2023, eq. 53",
        assumes="every blank gives a response, and their mean is taken off results",
        of_low_end=_of_blanks,
        why_none=_why_no_blanks,
        warn=_warn_of_empty_blanks,
    ),
    LodMethod(
        "sigma",
        in_words="3.3 times the residual SD over the slope",
        source="ICH Q2(R2) 3.2.3.3",
        assumes="the residual SD is that of a blank, and the line is known exactly",
        of_low_end=lambda low: detection.from_sigma(low.line.residual_sd, low.line.slope),
        why_none=_why_no_scatter,
        uses_rates=False,
        from_scatter=True,
    ),
    LodMethod(
        "intercepts",
        in_words="3.3 times the SD of the runs' intercepts over their mean slope",
        source="ICH Q2(R2) 3.2.3.3",
        assumes="the runs' intercepts scatter like blanks",
        of_study=lambda evidence: detection.from_intercepts(*_run_lines(evidence)),
        why_none=_why_no_intercepts,
        uses_rates=False,
    ),
    LodMethod(
        "mdl",
        in_words="the US EPA's procedure for the method detection limit",
        source="40 CFR 136, Appendix B",
        assumes="samples scatter like the spikes or the blanks, with 1% false positives and no limit on misses",
        of_study=_of_mdl,
        why_none=_why_no_mdl,
        data="lod",
        uses_rates=False,
        warn=_warn_of_small_mdl_study,
    ),
    LodMethod(
        variance_limits.NAME,
        in_words="a variance function that is fitted within runs (valcli's own method)",
        source="valcli's own",
        assumes="the scatter has a constant and a proportional part, and a blank's is that of the lowest calibrator",
        of_study=lambda evidence: evidence.variance_function.own,
        why_none=lambda evidence, row: evidence.variance_function.why_none(row),
        data="calibrator",
    ),
)
LOD_METHODS = {method.name: method for method in _METHODS}
