"""The unit of each analyte's nominals, where the spec leaves it to the data."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from valcli.spec.method import Method
from valcli.study.selection import Selection
from valcli.units import same_unit


def adopt_stated_units(points: Selection) -> None:
    """Give analytes with no unit the one that their files state. valcli converts no units, so files must agree."""
    codes, texts = points.texts("unit")
    has_nominal = ~np.isnan(points.numbers("nominal"))
    methods: dict[tuple[int, str], Method] = {}
    for position, analyte in enumerate(points.analytes):
        span = points.span(position)
        first_points = dict(
            zip(codes[span][has_nominal[span]].tolist(), np.flatnonzero(has_nominal[span]), strict=True)
        )
        stated = {texts[code]: span.start + point for code, point in first_points.items() if code}
        unit = next(iter(stated), points.injected.table.unit)
        if unit is None:
            continue
        for other, point in stated.items():
            if not same_unit(unit, other):
                cause = f"The nominal of {points.described(point)} is in {other}, but others are in {unit}."
                raise points.error(point, cause, "Give all nominals of an analyte in one unit.")
        if analyte.method.unit is None:
            key = (id(analyte.method), unit)
            if key not in methods:
                methods[key] = analyte.method.model_copy(update={"unit": unit})
            analyte.spec = replace(analyte.spec, method=methods[key])
        elif not same_unit(analyte.method.unit, unit):
            analyte.warnings.append(
                f"The data state the unit {unit} and the spec {analyte.method.unit}. The numbers are not converted."
            )
