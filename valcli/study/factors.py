"""The dilution and the amount of each unknown sample, which scale its results directly."""

from __future__ import annotations

import numpy as np

from valcli.errors import InputError
from valcli.stats.arrays import Floats, only
from valcli.study.injections import InjectionList
from valcli.study.selection import extent

_PLAIN_TABLE = "table"
_IF_EMPTY = {"dilution": "a sample that was not diluted", "amount": "the amount under preparation in the spec"}


def settle_factors(run: InjectionList) -> None:
    """Refuse an unknown's factor unless it is above 0, and the same on all its rows."""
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


def _stated_range(run: InjectionList, name: str) -> tuple[Floats, Floats]:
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
    return extent(run.of_row, values, len(run.injections))
