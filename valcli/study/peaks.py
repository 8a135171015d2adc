"""From the rows of some compounds to their `Peaks`."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from valcli.stats.arrays import Bools, Floats, Ints
from valcli.study.records import BOUND_CODES, NO_BOUND, ROLE_CODES, Peaks, has_role, needs_nominal
from valcli.study.responses import Responses
from valcli.study.selection import Selection, coded, combined
from valcli.vocabulary import Factor

_FIRST_TEXT_LABEL = 10**9  # above any numbered replicate


def days_of(points: Selection) -> Ints:
    position = {day: index for index, day in enumerate(points.injected.days)}
    return np.array([position[injection.day] for injection in points.injected.injections], np.intp)[points.injection]


def replicates_of(points: Selection, role: Ints, level: Floats, split_by: Sequence[Factor]) -> Ints:
    """The replicate that was given, or else the count in order of injection within a run, part, role and level."""
    labels = [injection.replicate for injection in points.injected.injections]
    texts = coded([str(label).casefold() for label in labels])[0] + _FIRST_TEXT_LABEL
    numbers = [label if isinstance(label, int) else text for label, text in zip(labels, texts, strict=True)]
    codes = np.where([label is None for label in labels], -1, numbers)
    given = np.array(codes, np.intp)[points.injection]
    if (given >= 0).all():
        return given
    injections = points.injected.injections
    part = coded([tuple(getattr(injection, factor) for factor in split_by) for injection in injections])[0]
    place = combined(points.injected.run_of, part)[points.injection]
    group = combined(points.analyte, place, role, np.unique(level, return_inverse=True)[1])
    order = np.argsort(group, kind="stable")
    count = np.empty_like(order)
    count[order] = np.arange(len(order)) - np.searchsorted(group[order], group[order]) + 1
    return np.where(given < 0, count, given)


def assemble(
    points: Selection, role: Ints, nominal: Floats, without_nominal: Bools, signal: Responses, exclusion: Ints
) -> Peaks:
    """Points that lack a nominal they need lose their role, and a zero level that is not to be fitted is a blank."""
    spiked = needs_nominal(role)
    fitted = has_role(role, "calibrator", "lod") & points.where(lambda analyte: analyte.method.calibration.include_zero)
    role = np.where(spiked & (nominal == 0) & ~fitted, ROLE_CODES["blank"], role)
    level = np.where(without_nominal, -1.0 - points.level_labels[2], nominal)
    bound, bounds = points.texts("bound")
    return Peaks(
        injection=points.injection,
        role=np.where(spiked & np.isnan(level), ROLE_CODES[None], role),
        day=days_of(points),
        run=points.run,
        replicate=replicates_of(points, role, level, ()),
        preparation=_preparations(points, level),
        level=level,
        nominal=nominal,
        weighed=nominal,
        exported=points.numbers("concentration"),
        bound=np.array([BOUND_CODES.get(word, NO_BOUND) for word in bounds], np.intp)[bound],
        note=points.texts("notes")[0],
        area=signal.area,
        is_area=signal.is_area,
        response=signal.response,
        concentration=signal.concentration,
        detected=signal.detected,
        no_standard=signal.no_standard,
        rt=points.numbers("rt"),
        width=points.numbers("width"),
        sn=points.numbers("sn"),
        ion_ratios=_ion_ratios(points),
        exclusion=exclusion,
        file=points.files[0],
        line=points.lines,
    )


def _preparations(points: Selection, level: Floats) -> Ints:
    """The first injection of each point's preparation. One name at another nominal of the compound is another."""
    preparation = points.injected.preparation_of[points.injection]
    if (preparation == points.injection).all():
        return preparation
    group = combined(points.analyte, preparation, np.unique(level, return_inverse=True)[1])
    return points.injection[np.unique(group, return_index=True)[1]][group]


def _ion_ratios(points: Selection) -> Floats:
    columns = sorted(name for name in points.injected.table.numbers if name.startswith("ion_ratio_"))
    return np.array([points.numbers(column) for column in columns], float).reshape(len(columns), len(points.row))
