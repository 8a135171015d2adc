"""Text that is valid YAML, and yet may not say what its writer meant."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from valcli.errors import InputError
from valcli.spec.yaml_syntax import BACKSLASH_FIX, LINE_BREAK, quoted
from valcli.text import fold

_PATH_KEYS = {"data", "file", "guideline", "sample_sheet", "sample sheet"}
_PROSE_KEYS = {"reason", "title", "document"}
_NAME_KEYS = {"sample", "injection", "match", "analyte", "analytes", "aliases", "lot", "run", "condition", "sheet"}
_CONTROL_ESCAPE = re.compile(r"(?<!\\)(?:\\\\)*(\\[0abtnvfreNLP_])")
_NUMBER_SIGN = re.compile(r"[ \t]*#[^\s#]*[0-9*{]| # [0-9]+(?=[,;.:)]|\s*$)")  # #12, #DEV-12, # 12
_WHOLE = re.compile("[0-9]{1,18}")
_DECIMAL_FIX = "Write decimals with a point and no thousands mark, and a space after each comma: [0.5, 1, 1000]."


class Doubt(NamedTuple):
    """How a line was read. It is added to any error at that line and, if it is `loud`, is a warning too."""

    line: int
    cause: str
    fix: str
    loud: bool = False


class Pitfalls:
    """Looks at the parser's events beside the text that they came from. `keys` lead from the top to a value."""

    def __init__(self, text: str, file: str) -> None:
        self._lines = LINE_BREAK.split(text)
        self._file = file
        self.doubts: list[Doubt] = []

    def text_of(self, scalar: Any, keys: Sequence[str]) -> str:
        """A value's text, with the end that a `#` would have cut off a sentence."""
        text: str = scalar.value.strip()
        start, end = scalar.start_mark, scalar.end_mark
        if scalar.style == '"':
            self._refuse_escapes_in_path(scalar, keys)
        if scalar.style or not keys or end.line >= len(self._lines):
            return text
        for number in range(start.line + 1, end.line + 1):
            if self._lines[start.line][: start.column].strip() == "-" and self._lines[number].lstrip().startswith("- "):
                cause = "The line starts further right than the entry above it, so the two would be read as one."
                raise InputError(cause, "Line the dashes up.", self._file, number + 1)
        if re.match(r"-[^\s\d.-]", text) and not self._lines[start.line][: start.column].strip():
            self._doubt(scalar, "With no space after it, the dash is read as part of the name.", "Put a space there.")
        if ";" in text and fold(keys[-1]) in _NAME_KEYS | _PATH_KEYS:
            self._doubt(scalar, "A semicolon does not set entries apart.", "Use commas, as in [a, b].")
        elif ", " in text and fold(keys[-1]) in _NAME_KEYS | _PATH_KEYS:
            self._doubt(scalar, "Without brackets, this is one name.", f"For several, write [{text}].")
        rest = self._lines[end.line][end.column :]
        return self._with_comment(scalar, keys, text, rest) if "#" in rest else text

    def _with_comment(self, scalar: Any, keys: Sequence[str], text: str, rest: str) -> str:
        key, is_number = fold(keys[-1]), _NUMBER_SIGN.match(rest)
        is_prose = key in _PROSE_KEYS or fold(keys[0]) in _PROSE_KEYS
        is_name = key in _NAME_KEYS or (key in _PATH_KEYS and not re.search(r"\.\w+$", text))
        if not ((is_prose and (is_number or re.match(r"\s*#[^\s#]", rest))) or (is_name and is_number)):
            return text
        whole = re.split(r"\s+#\s(?![0-9])", text + rest)[0].strip()
        fix = f"If it belongs to the text, put that in quotes: {quoted(whole)}."
        if is_prose and is_number:
            cause = f'A # starts a comment in YAML, but here it looks like a number, so "{whole}" was read whole.'
            self._doubt(scalar, cause, f"Put the text in quotes: {quoted(whole)}.", loud=True)
            return whole
        self._doubt(scalar, f'A # starts a comment, so only "{text}" was read.', fix, loud=True)
        return text

    def _refuse_escapes_in_path(self, scalar: Any, keys: Sequence[str]) -> None:
        typed = self._lines[scalar.start_mark.line][scalar.start_mark.column : scalar.end_mark.column]
        is_path = (keys and fold(keys[-1]) in _PATH_KEYS) or re.search(r"\b[A-Za-z]:\\", typed)
        if is_path and (escape := _CONTROL_ESCAPE.search(typed)):
            cause = f"In double quotes, YAML takes {escape[1]} for a control character: {typed}"
            raise InputError(cause, BACKSLASH_FIX, *self._at(scalar))

    def check_commas_in_list(self, scalars: Sequence[Any]) -> None:
        """`[0,5, 1, 2,5]` is five numbers to YAML, and three to whoever typed it. `[2,4-D]` is two names."""
        glued = [(a, b) for a, b in pairwise(scalars) if _are_glued(a, b)]
        for a, b in glued:
            if re.fullmatch(r"\w{1,2}'?", a.value) and re.match(r"\w{1,2}'?-", b.value):
                cause = f"The comma makes two names of {a.value},{b.value}."
                self._doubt(a, cause, 'Put a name that holds a comma in quotes, as in "2,4-D".')
        decimals = [(a, b) for a, b in glued if _WHOLE.fullmatch(a.value) and re.match(r"[0-9]+($|;)", b.value)]
        if not decimals or not all(re.fullmatch("[0-9.;eE+ -]+", scalar.value) for scalar in scalars):
            return
        if len(glued) == len(scalars) - 1 and not any(";" in scalar.value for scalar in scalars):
            numbers = [int(scalar.value) for scalar in scalars if _WHOLE.fullmatch(scalar.value)]
            if len(numbers) < len(scalars) or numbers in (sorted(numbers), sorted(numbers, reverse=True)):
                return  # [1,2,5,10]
        a, b = decimals[0]
        cause = f"With its comma, {a.value},{b.value.partition(';')[0]} could be one number or two."
        semicolons = " Semicolons do not set numbers apart." if any(";" in one.value for one in scalars) else ""
        raise InputError(cause + semicolons, _DECIMAL_FIX, *self._at(a))

    def check_comma_in_braces(self, value: Any, next_key: Any) -> None:
        """In `{bias: 2,5}`, what follows the comma is a key with no value."""
        if value.style or self._lines[next_key.end_mark.line][next_key.end_mark.column :].lstrip().startswith(":"):
            return
        if _are_glued(value, next_key) and value.value[-1:].isdigit() and re.fullmatch("[0-9]+ ?%?", next_key.value):
            typed = f"{value.value},{next_key.value}"
            fix = f"Write {typed.replace(',', '.')}, with a decimal point and no thousands mark."
            raise InputError(f"Inside {{ }}, a comma ends a value, so {typed} is no number.", fix, *self._at(value))

    def _at(self, event: Any) -> tuple[str, int]:
        return self._file, event.start_mark.line + 1

    def _doubt(self, event: Any, cause: str, fix: str, loud: bool = False) -> None:
        self.doubts.append(Doubt(event.start_mark.line + 1, cause, fix, loud))


def _are_glued(first: Any, second: Any) -> bool:
    """Whether two values without quotes have a comma between them, and no space."""
    return not (first.style or second.style) and bool(first.end_mark.index + 1 == second.start_mark.index)
