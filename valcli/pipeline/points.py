"""Each analyte's injections, with what the stages made of them."""

from __future__ import annotations

import numpy as np

from valcli.pipeline.calibration import possible_outliers, standardised_residuals
from valcli.pipeline.concentrations import Concentrations
from valcli.pipeline.curves import Curves
from valcli.pipeline.panel import Panel
from valcli.pipeline.results import Points
from valcli.stats.arrays import Floats, only
from valcli.stats.groups import bias
from valcli.vocabulary import ROLES

_ROLE_NAMES = np.array([*ROLES, ""], object)  # the code -1 is no role


def point_columns(
    panel: Panel, curves: Curves, found: Concentrations, result: Floats, is_share: Floats
) -> list[Points]:
    peaks = panel.peaks
    excluded = peaks.exclusion >= 0
    concentration = only(~excluded, found.found)
    in_run = np.where(np.isnan(curves.parts.own_day) & ~curves.parts.unreached, concentration, curves.parts.own_day)
    arrays = {
        "injection": peaks.injection,
        "day": peaks.day,
        "nominal": peaks.nominal,
        "area": peaks.area,
        "is_area": peaks.is_area,
        "is_share": is_share,
        "response": peaks.response,
        "found": concentration,
        "bias": bias(concentration, peaks.nominal),
        "bias_in_run": bias(in_run if panel.method.calibration.scope == "daily" else concentration, peaks.nominal),
        "judged": found.judged & ~excluded,
        "result": result,
        "residual": standardised_residuals(curves),
        "rt": peaks.rt,
        "sn": peaks.sn,
        "line": peaks.line,
    }
    lists = {
        "role": _ROLE_NAMES[peaks.role],
        "file": np.array(panel.study.files, object)[peaks.file],
        "excluded": excluded,
        "note": _notes(panel, curves, found),
    }
    return [
        Points(
            **{name: values[row, :count] for name, values in arrays.items()},  # type: ignore[arg-type]
            **{name: values[row, :count].tolist() for name, values in lists.items()},
        )
        for row, count in enumerate((peaks.injection >= 0).sum(axis=-1).tolist())
    ]


def _notes(panel: Panel, curves: Curves, found: Concentrations) -> np.ndarray[tuple[int, ...], np.dtype[np.object_]]:
    """The first note that applies."""
    peaks = panel.peaks
    situations = {
        "no role, or no nominal": peaks.role < 0,
        "internal standard missing": peaks.no_standard & (peaks.detected | (peaks.nominal > 0)),
        "not detected": ~peaks.detected,
        "beyond the curve": found.lost & (peaks.nominal > 0),
        "possible outlier": possible_outliers(panel, curves),
    }
    notes = ["", *situations, *(f"excluded: {one.reason}" for one in panel.study.exclusions)]
    code = np.select(list(situations.values()), range(1, len(situations) + 1), 0)
    return np.array(notes, object)[np.where(peaks.exclusion >= 0, len(situations) + 1 + peaks.exclusion, code)]
