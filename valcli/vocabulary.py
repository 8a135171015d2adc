"""The words that specs, peak tables and results share."""

from typing import Literal, get_args

Role = Literal[
    "calibrator",
    "qc",
    "lod",
    "lod_check",
    "blank",
    "zero",
    "carryover",
    "neat",
    "post_spike",
    "pre_spike",
    "stability",
    "dilution",
    "sample",
    "ignore",
]
ROLES: tuple[Role, ...] = get_args(Role)
CONTROL_ROLES: tuple[Role, ...] = ("qc", "stability", "dilution")  # at the levels under `qc_levels`
MATRIX_ROLES: tuple[Role, ...] = ("neat", "post_spike", "pre_spike")  # spiked like the calibrators
BLANK_ROLES: tuple[Role, ...] = ("blank", "zero")  # a zero sample is a blank with internal standard
UNSPIKED_ROLES: tuple[Role, ...] = (*BLANK_ROLES, "carryover", "sample", "ignore")

Verdict = Literal["pass", "warn", "fail", "incomplete", "not_run"]

Statistics = Literal["published", "by-run"]  # the sources' formulas, or those that allow for runs that differ

Day = int | str  # a day's label; a number wherever it is one

Factor = Literal["matrix", "instrument", "analyst"]
FACTORS: tuple[Factor, ...] = get_args(Factor)
