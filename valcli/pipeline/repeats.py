"""Repeat injections of one preparation: their mean is one result, and their scatter a figure of its own."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from valcli.stats.arrays import Floats, only, quiet
from valcli.stats.groups import Groups, distinct, percent_of
from valcli.study.records import NO_ROLE, Peaks
from valcli.vocabulary import CONTROL_ROLES, MATRIX_ROLES

_AVERAGED = ("calibrator", "lod", *CONTROL_ROLES, *MATRIX_ROLES)  # a blank is judged by its worst injection


def preparations_of(peaks: Peaks) -> Groups:
    """The spiked injections, grouped by the preparation that they were drawn from."""
    return distinct(only(peaks.of_role(*_AVERAGED), peaks.preparation))[0]


def with_repeats_merged(peaks: Peaks) -> Peaks:
    """The first injection of each preparation gets the mean signal of them all, and the others lose their role."""
    if (peaks.preparation == peaks.injection).all():
        return peaks
    preparations = preparations_of(peaks)
    flat = (preparations.index + preparations.size * np.arange(len(peaks.role))[:, None]).ravel()
    spiked = np.flatnonzero(preparations.index.ravel() >= 0)
    first = np.zeros(peaks.role.shape, bool)
    first.flat[spiked[np.unique(flat[spiked], return_index=True)[1]]] = True
    usable = peaks.detected & ~peaks.no_standard
    merged = first & (preparations.spread(preparations.count(usable).astype(float)) > 0)

    def mean(signal: Floats) -> Floats:
        return np.where(merged, preparations.spread(preparations.mean(only(usable, signal))), signal)

    return replace(
        peaks,
        role=np.where((preparations.index >= 0) & ~first, NO_ROLE, peaks.role),
        area=mean(peaks.area),
        is_area=mean(peaks.is_area),
        response=mean(peaks.response),
        concentration=mean(peaks.concentration),
        detected=peaks.detected | merged,
        no_standard=peaks.no_standard & ~merged,
    )


@quiet
def injection_cv(injected: Peaks, levels: Groups, results: Floats) -> Floats:
    """Each level's pooled SD within its preparations, in % of its mean (ISO 5725-2, 7.4.5.1).

    s^2 = sum((result - its preparation's mean)^2) / (injections - preparations).
    """
    preparations = preparations_of(injected)
    summary = preparations.summary(results)
    df = levels.sum(only(~np.isnan(results), 1 - 1 / preparations.spread(summary.n.astype(float))))
    squares = levels.sum((results - preparations.spread(summary.mean)) ** 2)
    return percent_of(np.sqrt(only(df > 0, squares / df)), levels.mean(results))
