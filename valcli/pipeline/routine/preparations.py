"""Repeat injections of one preparation. Their mean is one result, with the uncertainty of one preparation."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import numpy as np

from valcli.pipeline.routine.flags import is_flagged
from valcli.pipeline.routine.readings import Readings
from valcli.pipeline.routine.results import FAILED_INJECTION

_AVERAGED = ("response", "found", "surrogate_recovery", "gain", "value", "exported")
_WORST = ("rt_shift", "rt_minutes", "ion_ratio", "no_qualifier", "bound", "note")


def one_for_each_preparation(readings: Readings) -> Readings:
    """The mean of the injections that have a value, with the worst identity and internal standard among them.

    An injection that failed is passed over. One with no peak, beside one with a peak, stays a result of its own.
    """
    if (readings.preparation == readings.injection).all():
        return readings
    alike = defaultdict(list)
    for point, key in enumerate(zip(readings.preparation.tolist(), readings.scale.tolist(), strict=True)):
        alike[key].append(point)
    columns = {name: getattr(readings, name).copy() for name in (*_AVERAGED, *_WORST, "is_share")}
    injections, sd = readings.injections.copy(), readings.injection_sd.copy()
    kept, failed = np.zeros(len(sd), bool), is_flagged(readings.no_value, *FAILED_INJECTION)
    for points in alike.values():
        sound = [point for point in points if not failed[point]] or points
        for code in set(readings.no_value[sound].tolist()):
            first, *_ = merged = [point for point in sound if readings.no_value[point] == code]
            kept[first], injections[first] = True, len(merged)
            if len(merged) > 1:
                sd[first] = readings.value[merged].std(ddof=1)
                for name, column in columns.items():
                    values = column[merged]
                    distance = np.nan_to_num(np.abs(values - (100.0 if name == "is_share" else 0.0)), nan=-1)
                    column[first] = values.mean() if name in _AVERAGED else values[distance.argmax()]
    return replace(readings, injections=injections, injection_sd=sd, **columns).taken(kept)
