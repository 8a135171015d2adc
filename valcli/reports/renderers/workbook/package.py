"""The finished file: XlsxWriter's workbook, with our rows set into its sheets.

A sheet's rows are compressed while the next are made, before the widths that precede them are known. `zipfile` cannot
join pieces that are compressed already, so the archive is written here (PKWARE's APPNOTE.TXT, section 4.3).
"""

from __future__ import annotations

import functools
import re
import struct
import zipfile
import zlib
from collections.abc import Iterable, Mapping, Sequence
from typing import BinaryIO, NamedTuple

_SHEET_DATA = re.compile(rb"<sheetData/>|<sheetData>.*</sheetData>", re.DOTALL)
_DIMENSION = re.compile(rb'<dimension ref="[^"]*"/>')
_QUICKEST = 1
_LAST_BLOCK = b"\x03\x00"  # an empty one
_VERSION = 20
_START_OF_1980 = 33  # the date of every part, so that the bytes repeat
_CRC_POLYNOMIAL, _X_TO_THE_8 = 0xEDB88320, 1 << 23


class Compressed(NamedTuple):
    """Deflate blocks that others can follow, and the size and the CRC-32 of what they hold."""

    blocks: bytes
    size: int
    crc: int


class SheetRows(NamedTuple):
    """The XML of a sheet's rows, and the address of its last cell."""

    last_cell: str
    pieces: Sequence[Compressed]


def compressed(content: bytes) -> Compressed:
    """Other threads run meanwhile."""
    compressor = zlib.compressobj(_QUICKEST, wbits=-zlib.MAX_WBITS)
    blocks = compressor.compress(content) + compressor.flush(zlib.Z_SYNC_FLUSH)
    return Compressed(blocks, len(content), zlib.crc32(content))


def write_package(outline: BinaryIO, sheets: Mapping[int, SheetRows], stream: BinaryIO) -> None:
    """Copy the workbook `outline` to `stream`, with these rows in the sheets of these numbers, counted from 1."""
    by_part = {f"xl/worksheets/sheet{number}.xml": rows for number, rows in sheets.items()}
    with zipfile.ZipFile(outline) as source:
        _write_archive(((name, _pieces(source.read(name), by_part.get(name))) for name in source.namelist()), stream)


def _pieces(part: bytes, rows: SheetRows | None) -> list[Compressed]:
    if rows is None:
        return [compressed(part)]
    head, tail = _SHEET_DATA.split(part)
    head = _DIMENSION.sub(f'<dimension ref="A1:{rows.last_cell}"/>'.encode(), head)
    return [compressed(head + b"<sheetData>"), *rows.pieces, compressed(b"</sheetData>" + tail)]


def _write_archive(parts: Iterable[tuple[str, Sequence[Compressed]]], stream: BinaryIO) -> None:
    entries, offset = [], 0
    for part, pieces in parts:
        name, blocks = part.encode(), [*(piece.blocks for piece in pieces), _LAST_BLOCK]
        sizes = sum(map(len, blocks)), sum(piece.size for piece in pieces)
        facts = struct.pack(
            "<5H3L2H", _VERSION, 0, zipfile.ZIP_DEFLATED, 0, _START_OF_1980, _crc_of(pieces), *sizes, len(name), 0
        )
        entries.append(struct.pack("<4sH26s10xL", b"PK\1\2", _VERSION, facts, offset) + name)
        for chunk in (b"PK\3\4" + facts + name, *blocks):
            stream.write(chunk)
            offset += len(chunk)
    directory = b"".join(entries)
    stream.write(directory + struct.pack("<4s4x2H2L2x", b"PK\5\6", len(entries), len(entries), len(directory), offset))


def _crc_of(pieces: Sequence[Compressed]) -> int:
    """The CRC of A and then B is that of A times x^(8 * the size of B), plus that of B."""
    crc = pieces[0].crc
    for piece in pieces[1:]:
        for bit in range(piece.size.bit_length()):
            if piece.size >> bit & 1:
                crc = _product(crc, _shift(bit))
        crc ^= piece.crc
    return crc


@functools.cache
def _shift(bit: int) -> int:
    """x^(8 * 2^bit)."""
    return _product(_shift(bit - 1), _shift(bit - 1)) if bit else _X_TO_THE_8


def _product(one: int, other: int) -> int:
    """Of two polynomials, modulo that of the CRC. The highest bit stands for x^0."""
    product = 0
    for bit in range(31, -1, -1):
        if one >> bit & 1:
            product ^= other
        other = (other >> 1) ^ (_CRC_POLYNOMIAL * (other & 1))
    return product
