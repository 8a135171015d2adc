"""A dataclass for the arrays and functions that one step of a computation hands to the next."""

from dataclasses import dataclass, field
from typing import TypeVar, dataclass_transform

Kind = TypeVar("Kind")


@dataclass_transform(eq_default=False, frozen_default=True, field_specifiers=(field,))
def bundle(kind: type[Kind]) -> type[Kind]:
    """Its fields never change, which mypy holds, and it is never compared, as arrays cannot be.

    So it needs one of the six methods that `dataclass(frozen=True)` compiles for each class whenever valcli starts.
    """
    return dataclass(eq=False, repr=False)(kind)
