"""Sample-name patterns: `CAL{level}_{replicate}`, `QC low*`. Case and stray spaces are ignored."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import Annotated

from pydantic import AfterValidator

from valcli.spec.fields import Mistake, Text
from valcli.text import suggest, tidy

MAX_WILDCARDS = 6

_NUMBER = r"[0-9]+(?:[.,p][0-9]+)?(?![0-9])"
_LABEL = r"[0-9]+(?:\.[0-9]+)?(?![0-9])|[^\W_]+"
FIELDS = {
    "level": _LABEL,
    "replicate": r"[0-9]+(?![0-9])|r(?:ep)? ?[0-9]+(?![0-9])|[a-z]",
    "day": rf"[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}}|{_LABEL}",
    "nominal": _NUMBER,
    "lot": r"[^\s_]+",
    "condition": ".+",
    "time": _NUMBER,
    "dilution": _NUMBER,
}


@lru_cache(maxsize=1024)
def _compile(pattern: str) -> re.Pattern[str]:
    parts = [part for part in re.split(r"(\*+|\{[^{}]*\})", tidy(pattern)) if part]
    if sum(part.startswith("*") for part in parts) > MAX_WILDCARDS:
        raise Mistake(f"The pattern has more than {MAX_WILDCARDS} wildcards.", "Use fewer.")
    expression, seen = "", set()
    for before, part in zip(["", *parts], parts, strict=False):
        name = part[1:-1].strip().lower()
        if part.startswith("*"):
            expression += ".*?"
        elif not (part.startswith("{") and part.endswith("}")):
            expression += re.escape(part)
        elif name not in FIELDS:
            raise Mistake(f"{part} is not a field of a pattern.", suggest(name, FIELDS))
        elif name in seen:
            raise Mistake(f"{part} stands twice in the pattern.", "Replace one with *.")
        else:
            seen.add(name)
            whole_number = r"(?<![0-9])(?<![0-9][.,])" if before.startswith("*") else ""
            expression += f"{whole_number}(?P<{name}>{FIELDS[name]})"
    return re.compile(expression, re.IGNORECASE)


def match_name(pattern: str, name: str) -> dict[str, str] | None:
    """The fields that a pattern finds in a whole name, or None if it does not match."""
    found = _compile(pattern).fullmatch(tidy(name))
    return None if found is None else found.groupdict()


def _valid(pattern: str) -> str:
    _compile(pattern)
    return pattern


NamePattern = Annotated[Text, AfterValidator(_valid)]
