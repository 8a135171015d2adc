"""Which unknowns are replicates of one sample."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from valcli.errors import InputError
from valcli.spec.patterns import FIELDS
from valcli.stats.arrays import Ints
from valcli.study.records import Injection
from valcli.text import fold, listing

_FIELDS = {"{sample}": "(?P<sample>.+?)", "{replicate}": f"(?:{FIELDS['replicate']})", "*": ".*"}
_MOST_WILDCARDS = 2
_EXAMPLE = '"{sample}_{replicate}"'


@dataclass(frozen=True)
class Samples:
    """The samples' names, and each injection's position among them: -1 unless it is an unknown."""

    names: list[str]
    of_injection: Ints


def samples_of(injections: Sequence[Injection], pattern: str | None) -> Samples:
    """Unknowns of one name are one sample. A `pattern` says which part of a name is the sample's."""
    names = {at: " ".join(one.sample.split()) for at, one in enumerate(injections) if one.role == "sample"}
    if pattern is not None:
        expression = _compiled(pattern)
        shortened = {at: found["sample"] for at, name in names.items() if (found := expression.fullmatch(name))}
        if not shortened:
            known = f" The unknowns are {listing(list(names.values()))}." if names else ""
            cause = f'The pattern "{pattern}" matches no unknown sample.'
            raise InputError(cause, f"It must match a whole name.{known}", place="--replicates")
        names |= shortened
    samples: dict[str, tuple[int, str]] = {}
    of_injection = np.full(len(injections), -1, np.intp)
    for at, name in names.items():
        of_injection[at] = samples.setdefault(fold(name), (len(samples), name))[0]
    return Samples([name for _, name in samples.values()], of_injection)


def _compiled(pattern: str) -> re.Pattern[str]:
    parts = re.split(r"(\*|\{[^{}]*\})", " ".join(pattern.lower().split()))
    fields = parts[1::2]
    if fields.count("{sample}") != 1 or fields.count("*") > _MOST_WILDCARDS or not _FIELDS.keys() >= set(fields):
        fix = f"Write {{sample}} once, with {{replicate}} or * for what differs between replicates, as in {_EXAMPLE}."
        raise InputError(f'The pattern "{pattern}" cannot be used.', fix, place="--replicates")
    return re.compile("".join(_FIELDS.get(part) or re.escape(part) for part in parts), re.IGNORECASE)
