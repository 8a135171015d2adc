"""The seal at the end of each report: the SHA-256 of all bytes before it, and which reports were written with it.

It is the last key of the JSON, a comment in the HTML, and the comment of the workbook's ZIP archive. So it goes
wherever the file goes. It shows an edit, and is no signature: whoever knows the method can make a new one.
"""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, cast

_SEAL = re.compile(rb'"seal": (\{"reports": [^\n]*?"sha256": ")([0-9a-f]{64})"\}')
_PAGES = ("html", "summary")
_CLOSINGS = {"xlsx": b'"}', "json": b'"}\n}\n'} | dict.fromkeys(_PAGES, b'"} -->\n</html>\n')
SEALED_FORMATS = tuple(_CLOSINGS)
# The last bytes of a report, which make way for the seal. A ZIP archive ends with the length of its comment.
_REPLACED_BYTES = {"json": len(b"\n}\n"), "xlsx": 2} | dict.fromkeys(_PAGES, len(b"</html>\n"))
_DIGITS = 64
_LONGEST_SEAL = 40_000
_CHUNK = 1 << 20


@dataclass(frozen=True)
class Seal:
    """What a report's seal states, and whether the file is still as it was sealed."""

    facts: Mapping[str, Any]
    is_whole: bool


class _Hashing:
    """Passes bytes on and hashes them, but holds back the last few."""

    def __init__(self, stream: BinaryIO, held: int) -> None:
        self.checksum = hashlib.sha256()
        self._stream = stream
        self._held = held
        self._last = b""

    def write(self, data: bytes) -> None:
        if len(data) < self._held:
            self._last += data
        else:
            self.pass_on(self._last)
            self._last = data

    def pass_on(self, data: bytes) -> None:
        self.checksum.update(data)
        self._stream.write(data)

    def end_with(self, ending: bytes) -> None:
        self.pass_on(self._last[: len(self._last) - self._held] + ending)


def write_sealed(
    write: Callable[[BinaryIO], None], format_name: str, facts: Mapping[str, Any], stream: BinaryIO
) -> None:
    """Write a report, and then its seal. `facts` starts with `reports`."""
    hashing = _Hashing(stream, _REPLACED_BYTES.get(format_name, 0))
    stated = json.dumps({**facts, "sha256": ""}).replace("<", "\\u003c").replace(">", "\\u003e")
    seal, closing = b'"seal": ' + stated.encode().removesuffix(b'"}'), _CLOSINGS[format_name]
    write(cast(BinaryIO, hashing))
    if format_name == "xlsx":
        hashing.end_with((len(seal) + _DIGITS + len(closing)).to_bytes(2, "little") + seal)
    else:
        hashing.end_with((b",\n  " if format_name == "json" else b"<!-- ") + seal)
    stream.write(hashing.checksum.hexdigest().encode() + closing)


def stated_facts(report: Path) -> Mapping[str, Any]:
    """What a report's seal states, unchecked. It is empty if there is none."""
    with report.open("rb") as stream:
        return _facts_in(_tail(stream))


def read_seal(report: Path) -> Seal | None:
    """The seal of a report, checked against the whole file. None if it has none."""
    with report.open("rb") as stream:
        tail = _tail(stream)
        if not (facts := _facts_in(tail)):
            return None
        ending = facts["sha256"].encode()
        closing = next((one for one in _CLOSINGS.values() if tail.endswith(ending + one)), None)
        if closing is None:
            return Seal(facts, is_whole=False)
        left, checksum = stream.tell() - _DIGITS - len(closing), hashlib.sha256()
        stream.seek(0)
        while left > 0 and (chunk := stream.read(min(left, _CHUNK))):
            checksum.update(chunk)
            left -= len(chunk)
    return Seal(facts, checksum.hexdigest() == facts["sha256"])


def _tail(stream: BinaryIO) -> bytes:
    stream.seek(max(0, stream.seek(0, 2) - _LONGEST_SEAL))
    return stream.read()


def _facts_in(tail: bytes) -> dict[str, Any]:
    seals = _SEAL.findall(tail)
    try:
        facts: dict[str, Any] = json.loads(b"".join(seals[-1]) + b'"}') if seals else {}
    except ValueError:
        return {}
    return facts if isinstance(facts.get("reports"), list) else {}
