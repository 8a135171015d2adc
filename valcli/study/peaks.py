"""From the rows of some compounds to their `Peaks`."""

from __future__ import annotations

import numpy as np

from valcli.stats.arrays import Floats, Ints
from valcli.study.records import ROLE_CODES, Peaks, has_role, needs_nominal
from valcli.study.responses import Responses
from valcli.study.selection import Selection, coded, combined

_FIRST_TEXT_LABEL = 10**9  # above any numbered replicate


def roles_of(points: Selection) -> Ints:
    """The spec's role for the injection, or else the row's own."""
    in_spec = [one.in_spec.get("role", "") for one in points.run.sightings]
    codes, roles = points.texts("role", in_spec, [one.role or "" for one in points.run.injections])
    return np.array([ROLE_CODES[role or None] for role in roles], np.intp)[codes]


def days_of(points: Selection) -> Ints:
    position = {day: index for index, day in enumerate(points.run.days)}
    return np.array([position[one.day] for one in points.run.injections], np.intp)[points.injection]


def replicates_of(points: Selection, role: Ints, nominal: Floats) -> Ints:
    """The replicate that was given, or else the count in run order within a day, role and level."""
    labels = [one.replicate for one in points.run.injections]
    texts = coded([str(label).casefold() for label in labels])[0] + _FIRST_TEXT_LABEL
    codes = [
        -1 if one is None else one if isinstance(one, int) else text for one, text in zip(labels, texts, strict=True)
    ]
    given = np.array(codes, np.intp)[points.injection]
    if (given >= 0).all():
        return given
    group = combined(points.analyte, days_of(points), role, np.unique(nominal, return_inverse=True)[1])
    order = np.argsort(group, kind="stable")
    count = np.empty_like(order)
    count[order] = np.arange(len(order)) - np.searchsorted(group[order], group[order]) + 1
    return np.where(given < 0, count, given)


def assemble(points: Selection, role: Ints, nominal: Floats, signal: Responses, exclusion: Ints) -> Peaks:
    """Points with no nominal lose their role, and a zero level that is not to be fitted is a blank."""
    spiked = needs_nominal(role)
    fitted = has_role(role, "calibrator", "lod") & points.where(lambda one: one.method.calibration.include_zero)
    role = np.where(spiked & (nominal == 0) & ~fitted, ROLE_CODES["blank"], role)
    return Peaks(
        injection=points.injection,
        role=np.where(spiked & np.isnan(nominal), ROLE_CODES[None], role),
        day=days_of(points),
        run=days_of(points),
        replicate=replicates_of(points, role, nominal),
        preparation=points.injection,
        level=nominal,
        nominal=nominal,
        weighed=nominal,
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


def _ion_ratios(points: Selection) -> Floats:
    columns = sorted(name for name in points.run.table.numbers if name.startswith("ion_ratio_"))
    return np.array([points.numbers(column) for column in columns], float).reshape(len(columns), len(points.row))
