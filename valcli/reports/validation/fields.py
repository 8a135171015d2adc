"""The columns that several stages' tables share."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from valcli.pipeline.nulls import Figure
from valcli.reports.document import Cell, Judged, Missing
from valcli.reports.validation.stage_table import RESULT_UNIT, UNIT, Field, itself
from valcli.rounding import LEVEL, SIGNED_PERCENT, SPREAD, Digits

Records = Iterator[Sequence[Any]]

NOMINAL = Field("Nominal", "nominal", UNIT, LEVEL)
DAY = Field("Day", lambda record: None if record.day is None else str(record.day))
RUN = Field("Run", lambda record: None if record.run is None else str(record.run), optional=True)
INSTRUMENT = Field("Instrument", lambda record: record.instrument, optional=True)
LEVEL_LABEL = Field("Level", lambda record: record.level, optional=True)
COUNT = Field("n", "n")
LOST = Field("Lost", "lost")
VERDICT = Field("Verdict", itself)
LOST_NOTE = "Lost points have no peak, or a response that the curve never reaches."
HUNDREDTHS = Digits(decimals=2)
RESULT_NOMINAL = Field("Nominal", lambda record: record.nominal, RESULT_UNIT, LEVEL)
MEAN = Field("Mean", "mean", RESULT_UNIT, Digits(5))
BIAS = Field("Bias", "bias", "%", SIGNED_PERCENT)
CV = Field("CV", "cv", "%", SPREAD)


def p_value(p: Figure, alpha: float, reason: str | None = "") -> Cell:
    """A p that shows which side of alpha it is on."""
    return Missing(reason or "") if p is None else Judged(p, limits=[alpha])
