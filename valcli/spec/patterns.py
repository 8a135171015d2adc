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
_WORD = r"[^\s_]+"
FIELDS = {
    "level": _LABEL,
    "replicate": r"[0-9]+(?![0-9])|r(?:ep)? ?[0-9]+(?![0-9])|[a-z]",
    "day": rf"[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}}|{_LABEL}",
    "run": rf"[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}}|{_LABEL}",
    "matrix": _WORD,
    "instrument": _WORD,
    "analyst": _WORD,
    "nominal": _NUMBER,
    "lot": _WORD,
    "condition": ".+",
    "time": _NUMBER,
    "dilution": rf"{_NUMBER}(?![:/][0-9])",  # the 1 of 1:10 is no factor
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
    matched = _compile(pattern).fullmatch(tidy(name))
    return None if matched is None else matched.groupdict()


def nearly_matches(pattern: str, name: str, dilution: float | None) -> bool:
    """Whether a name would match a pattern for diluted samples, but for its separators, its ending or its factor."""
    return _loosened(pattern, dilution).match(tidy(name)) is not None


@lru_cache(maxsize=1024)
def _loosened(pattern: str, dilution: float | None) -> re.Pattern[str]:
    tokens = re.findall(r"\*+|\{[^{}]*\}|[0-9]+(?:\.[0-9]+)?|[^\W\d_]+|[^\w*{]+|_+|\{", tidy(pattern))
    has_words = any(token.isalpha() for token in tokens)  # if not, its separators are all that marks it
    expression = ""
    for token in tokens:
        field = token[1:-1].strip().lower() if token.startswith("{") else ""
        if token.startswith("*"):
            expression += ".*?"
        elif field == "dilution" or (dilution and token == f"{dilution:g}" and "*" in pattern):
            expression += "[ xX]?[0-9][0-9.,:/]*"
        elif field:
            expression += f"(?:{FIELDS[field]})"
        elif token[0].isdigit():
            expression += f"{re.escape(token)}(?![0-9])"
        elif token.isalpha():
            expression += rf"{re.escape(token)}(?![a-z]{{2}})[\W_]{{0,2}}"
        else:
            expression += r"[\W_]{0,3}(?:(?<![a-z])|(?![a-z]))" if has_words else re.escape(token)
    return re.compile(expression, re.IGNORECASE)


def _valid(pattern: str) -> str:
    _compile(pattern)
    return pattern


NamePattern = Annotated[Text, AfterValidator(_valid)]
