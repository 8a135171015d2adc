"""Why a text is not YAML, in the words of someone who has never written any.

The parser says only where it gave up. So each usual slip is mended in turn, and the one that helps is the cause.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import yaml

from valcli.errors import InputError
from valcli.text import counted

PARSER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
QUOTE_FIX = 'Put text that holds one of * { } [ ] , : # in quotes, as in match: "CAL{level}_*".'
BACKSLASH_FIX = "Write paths with / in place of \\, or put them in single quotes."
LINE_BREAK = re.compile("\r\n|[\r\n\x85\u2028\u2029]")  # as the parser counts lines

_MOST_CHARACTERS_TO_MEND = 300_000
_LONGEST_LINE_TO_MEND = 500
_UNCLOSED = re.compile("flow|quoted|simple key")
_KEY_AND_TEXT = re.compile(r"( *(?:- +)?[^\s:{\[][^:{\[]*: +| *- +)(\S.*?)(\s+#\s.*|\s*)")
_TEXT_IN_BRACES = re.compile(r"(?<=: )[^\s\"'\[](?:(?!, *[\w ]+: ).)*?(?=, *[\w ]+: |\s*}\s*(?:#.*)?$)")


class _Mend(NamedTuple):
    """A line as it may have been meant, and what is wrong with it if it was."""

    line: str
    cause: str
    fix: str = ""  # by default, to write the mended line


def syntax_error(error: yaml.MarkedYAMLError, text: str, file: str) -> InputError:
    """The parser's complaint as the slip that caused it."""
    lines = LINE_BREAK.split(text.rstrip())
    stopped = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
    unclosed = error.context_mark is not None and _UNCLOSED.search(error.context or "")
    number = min(error.context_mark.line, stopped) if unclosed and error.context_mark else stopped
    for near in (number, stopped):
        if re.match(r" *\t", lines[near]):
            cause = "The line is indented with a tab, which YAML does not allow."
            return InputError(cause, "Indent with spaces.", file, near + 1)
    if "escape" in (error.problem or "") or "hexdecimal" in (error.problem or ""):
        return InputError("In double quotes, a backslash is no plain character.", BACKSLASH_FIX, file, stopped + 1)
    if len(text) <= _MOST_CHARACTERS_TO_MEND and (mended := _helpful_mend(lines, number, stopped)):
        at, mend = mended
        return InputError(mend.cause, mend.fix or f"Write {mend.line.strip()}", file, at + 1)
    line = lines[number].strip()[:80]
    if unclosed and "key" not in (error.context or ""):
        opened = "quotation mark" if "quoted" in (error.context or "") else "bracket"
        return InputError(f"A {opened} is opened and not closed: {line}", f"Close it. {QUOTE_FIX}", file, number + 1)
    fix = f"Write key: value, lined up with the keys beside it, or put # before a remark. {QUOTE_FIX}"
    return InputError(f"This line cannot be read as YAML: {line}", fix, file, number + 1)


def _helpful_mend(lines: list[str], number: int, stopped: int) -> tuple[int, _Mend] | None:
    """The mend, of the line or of the one above it, that takes the parser furthest past where it stopped."""
    filled = [at for at in range(number) if lines[at].strip() and not lines[at].lstrip().startswith("#")]
    best, furthest = None, stopped
    for at in (number, *filled[-1:]):
        for mend in _mends(lines[at], [lines[other] for other in (*filled, number) if other != at]):
            if (reached := _first_fault([*lines[:at], mend.line, *lines[at + 1 :]])) > furthest:
                best, furthest = (at, mend), reached
    return best


def _first_fault(lines: list[str]) -> int:
    """The position of the line that stops the parser, or that opens the quote or bracket which does."""
    try:
        for _ in yaml.parse("\n".join(lines), Loader=PARSER):
            pass
    except yaml.MarkedYAMLError as error:
        mark = (error.context_mark if _UNCLOSED.search(error.context or "") else None) or error.problem_mark
        return min(mark.line, len(lines) - 1) if mark else 0
    except yaml.YAMLError:
        return 0
    return len(lines)


def _mends(line: str, others: list[str]) -> Iterator[_Mend]:
    if len(line) > _LONGEST_LINE_TO_MEND:
        return
    indent = _indent(line)
    if re.match(r" *(- +)?[\w ]+:[^\s\\/]", line):
        yield _Mend(line.replace(":", ": ", 1), "A space is missing after the colon.")
    if re.match(r" *(- +)?[\w ]+=", line):
        yield _Mend(re.sub(" *= *", ": ", line, count=1), "A key takes a colon, not =.")
    if line.startswith("```"):
        yield _Mend("", "A line of ``` comes from a web page, and is no part of a spec.", "Remove both such lines.")
    if re.match(r" *-[^\s-]", line):
        yield _Mend(line.replace("-", "- ", 1), "A space is missing after the dash.")
    if re.search(r"[{\[].*;", line):
        yield _Mend(re.sub(" *; *", ", ", line), "Entries are set apart by commas, not by semicolons.")
    in_use = {0, *map(_indent, others), *(len(other) - len(other.lstrip(" -")) for other in others)}
    for wanted in sorted(in_use - {indent}, key=lambda other: (abs(other - indent), other))[:4]:
        spaces = counted(abs(indent - wanted), "space")
        cause = f"The line starts with {spaces} too {'many' if indent > wanted else 'few'}: {line.strip()[:60]}"
        fix = f"Remove {spaces} at its start. When you take a # away, take the space after it too."
        yield _Mend(" " * wanted + line.lstrip(), cause, fix if indent > wanted else f"Add {spaces} at its start.")
    needs_quotes = "Without quotes, YAML takes {} for a sign of its own."
    if re.match(r" *(- +|[\w ]+: +)\[?\{ *[\w ]+: ", line):
        for text in _TEXT_IN_BRACES.finditer(line):
            if sign := _sign_in(text[0]):
                yield _Mend(line[: text.start()] + quoted(text[0]) + line[text.end() :], needs_quotes.format(sign))
    elif (parts := _KEY_AND_TEXT.fullmatch(line)) and not _is_left_open(parts[2]) and (sign := _sign_in(parts[2])):
        yield _Mend(parts[1] + quoted(parts[2]) + parts[3], needs_quotes.format(sign))


def _sign_in(text: str) -> str:
    sign = re.search(r"""^[*&!%@`|>'"]|:(?= |$)|(?<= )#|[][{}]""", text)
    return f"the {sign[0]}" if sign else ""


def _is_left_open(text: str) -> bool:
    """A list or a quotation that lacks its end is no text that lacks its quotes."""
    return (text[0] in "\"'" and text[0] not in text[1:]) or sum(map(text.count, "[{")) > sum(map(text.count, "]}"))


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip(" "))


def quoted(text: str) -> str:
    """Any text as YAML that reads back the same."""
    if "\\" in text and text.isprintable():
        return "'" + text.replace("'", "''") + "'"
    escaped = (f"\\{one}" if one in '"\\' else one if one.isprintable() else f"\\U{ord(one):08x}" for one in text)
    return f'"{"".join(escaped)}"'
