"""The dilution and the amount of each unknown sample, which scale its results directly."""

from __future__ import annotations

import numpy as np

from valcli.errors import InputError
from valcli.stats.arrays import Floats, only
from valcli.study.injections import RunList
from valcli.text import listing

_PLAIN_TABLE = "table"
_DILUTION_DROPPED = "a dilution of 0 or less"  # how the readers say that they emptied such cells
_IF_EMPTY = {"dilution": "a sample that was not diluted", "amount": "the amount under preparation in the spec"}


def settle_factors(run: RunList) -> None:
    """Refuse an unknown's factor unless it is above 0, and the same on all its rows."""
    _refuse_dropped_dilutions(run)
    for name, if_empty in _IF_EMPTY.items():
        lowest, highest = _stated_range(run, name)
        for position, (one, sighting) in enumerate(zip(run.injections, run.sightings, strict=True)):
            low, high = (sighting.in_spec.get(name, end[position]) for end in (lowest, highest))
            if one.role == "sample" and low <= 0:
                fix = f"Give a number above 0. An empty cell stands for {if_empty}."
                raise InputError(f'The {name} of "{one.sample}" is {low:g}.', fix, one.file, one.line)
            if one.role == "sample" and high > low:
                cause = f'The {name} of "{one.sample}" is {low:g} on one of its rows and {high:g} on another.'
                raise InputError(cause, f"An injection has one {name}: correct the other.", one.file, one.line)
            if np.isnan(low):
                setattr(one, name, None)


def _refuse_dropped_dilutions(run: RunList) -> None:
    """An unknown whose dilution the reader emptied must not pass as undiluted, unless a vendor's column is unset."""
    for export in run.table.inputs:
        if not any(warning.startswith(f"{export.file}: {_DILUTION_DROPPED}") for warning in run.table.warnings):
            continue
        own = [one for one in run.injections if one.file == export.file]
        is_unset = export.format != _PLAIN_TABLE and all(one.dilution is None for one in own)
        if (emptied := [one for one in own if one.role == "sample" and one.dilution is None]) and not is_unset:
            names = listing([f'"{one.sample}"' for one in emptied])
            cause = f"A dilution is zero or negative, which leaves no usable one for {names}."
            line = emptied[0].line if len(emptied) == 1 else None
            raise InputError(cause, "Give each a number above 0, and 1 if it was not diluted.", export.file, line)


def _stated_range(run: RunList, name: str) -> Floats:
    """The lowest and the highest value on each injection's rows.

    Instrument software writes 0 where nobody filled a column in, so there a column of nothing but 0 counts as empty.
    """
    values = run.table.number_column(name)
    if (values == 0).any():
        files = np.array(run.table.file, object)
        for export in run.table.inputs:
            own = files == export.file
            stated = values[own & ~np.isnan(values)]
            if export.format != _PLAIN_TABLE and len(stated) and not stated.any():
                values = only(~own, values)
                run.warnings.append(f"{export.file}: the {name} is 0 throughout, which is taken as not filled in.")
    ends = np.full((2, len(run.injections)), np.nan)
    np.fmin.at(ends[0], run.of_row, values)
    np.fmax.at(ends[1], run.of_row, values)
    return ends
