"""Mutate the project's own sample files, and check that each mutant is either read or refused with an InputError.

    python benchmarks/fuzz.py readers --seconds 600
    python benchmarks/fuzz.py spec --seconds 600

A table that is read must also be written and read back. Mutant N of a seed is always the same, and the first to
show each fault is kept in the folder `--keep`. The exit code is 1 if a fault was found.
"""

from __future__ import annotations

import argparse
import io
import itertools
import random
import re
import signal
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.sax.saxutils import escape

from valcli.errors import InputError
from valcli.readers.files import read_peak_bytes, read_peak_table
from valcli.readers.peak_table import ReadOptions
from valcli.readers.registry import all_formats
from valcli.reports.peaks.export import write_peaks
from valcli.reports.peaks.layouts import long_columns, wide_columns
from valcli.spec.study import load_spec
from valcli.text import decode

ROOT = Path(__file__).resolve().parent.parent
PATIENCE = 10  # seconds for one small file
CELLS = (
    *("", " ", "0", "-1", "1,234", "1.234", "1e999", "1e-999", "9" * 5000, "nan", "inf", "²", "٣", "%", "N/A", "<LOQ"),
    *("31/31/31", "0:00", "25:61", "0000-00-00", "=1+1", "#REF!", '"', "'", "\x00", "\x1b[2J", "\n", "\t", ";", ","),
    *(
        "Area",
        "Name",
        "RT",
        "Sample",
        "compound",
        "Level",
        "X Results",
        "ISTD",
        "injection_number",
        "rt: X",
        "[Header]",
    ),
    *("<PEAK/>", "</SAMPLE>", "&amp;", "&x;", "<!DOCTYPE a>", "n.a.", "Injection Name", "Nominal", "#1", "1, 2"),
    *("null", "true", "[]", "{}", "[[1]]", "{a: [b]}", "&a [*a]", "*a", "!!binary x", "<<", "? ", "- ", "{level}", "("),
)
ENCODINGS = ("utf-8",) * 12 + ("utf-8-sig", "utf-16", "cp1252")
TOKEN = re.compile(r'([,;\t\n<>"]|: | {2,})')


class Stalled(BaseException):
    """Not an Exception, so that no reader takes it for a damaged file."""


def mutate_text(text: str, other: str, rng: random.Random) -> str:
    """One change to a cell, a line or a column, or a piece of another file spliced in."""
    kind = rng.randrange(10)
    if kind < 5:
        tokens = TOKEN.split(text)
        at = rng.randrange(len(tokens))
        tokens[at] = rng.choice([rng.choice(CELLS), rng.choice(tokens), rng.choice(TOKEN.split(other)), ""])
        return "".join(tokens)
    lines = text.split("\n")
    at, to = rng.randrange(len(lines)), rng.randrange(len(lines))
    if kind == 5:
        del lines[at : at + rng.choice([1, 1, 3, 1000])]
    elif kind == 6:
        lines.insert(to, rng.choice([lines[at], rng.choice(other.split("\n")), ""]))
    elif kind == 7:
        lines[at], lines[to] = lines[to], lines[at]
    elif kind == 8:
        mark, column, filler = max(",;\t", key=text.count), rng.randrange(12), rng.choice([[], [rng.choice(CELLS)]])
        rows = [line.split(mark) for line in lines[at * len(filler) :]]
        lines[at * len(filler) :] = [mark.join(row[:column] + filler + row[column + 1 :]) for row in rows]
    else:
        lines[at] = lines[at][: rng.randrange(len(lines[at]) + 1)]
    return "\n".join(lines)


def mutate_xml(text: str, rng: random.Random) -> str:
    """One change that leaves XML well-formed: to an attribute's value, or to the name of every element of a kind."""
    values, names = list(re.finditer(r' \w+="([^"]*)"', text)), re.findall(r"<(\w+)", text)
    if not values or rng.random() < 0.2:
        return re.sub(rf"(</?){rng.choice(names)}\b", rf"\g<1>{rng.choice(names)}", text)
    value = rng.choice(values)
    other = escape(rng.choice([rng.choice(CELLS), rng.choice(values)[1]]), {'"': "&quot;"})
    changed = rng.choice([value[0].replace(f'"{value[1]}"', f'"{other}"'), ""])
    return text[: value.start()] + changed + text[value.end() :]


def mutate_bytes(raw: bytes, rng: random.Random) -> bytes:
    at = rng.randrange(len(raw) + 1)
    return raw[:at] + rng.choice([b"", rng.randbytes(1) + raw[at + 1 :], raw[at + rng.randrange(50) :]])


def mutate_workbook(raw: bytes, rng: random.Random) -> bytes:
    """Change the XML inside, since a change to the packed bytes only ever breaks a checksum."""
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(raw)) as before, zipfile.ZipFile(packed, "w") as after:
        chosen = rng.choice([name for name in before.namelist() if re.search("sheet|Strings|book|styles", name)])
        for name in before.namelist():
            text = before.read(name).decode()
            after.writestr(zipfile.ZipInfo(name), mutate_text(text, text, rng) if name == chosen else text)
    return packed.getvalue()


def mutant(raw: bytes, other: bytes, rng: random.Random) -> bytes:
    if rng.random() < 0.1 or raw.startswith(b"\xd0\xcf"):
        return mutate_bytes(raw, rng)
    if raw.startswith(b"PK"):
        return mutate_workbook(raw, rng)
    text = decode(raw, "")
    stays_xml = text.startswith("<?xml") and rng.random() < 0.7
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        text = mutate_xml(text, rng) if stays_xml else mutate_text(text, other.decode("utf-8", "ignore"), rng)
    return text.encode(rng.choice(ENCODINGS), "replace")


def try_export(path: Path, rng: random.Random) -> None:
    settings = [{"format": rng.choice(list(all_formats()))}, {"decimal": ","}, {"columns": {"nominal": "Area"}}]
    table = read_peak_table(path, ReadOptions(**rng.choice(settings + [{}] * 12)))
    assert {len(column) for column in (*table.text.values(), *table.numbers.values(), table.file)} == {len(table)}
    written = io.BytesIO()
    write_peaks(long_columns(table), rng.choice(["csv", "tsv", "json"]), written)
    try:
        again = read_peak_bytes(written.getvalue(), "converted")
    except InputError as error:
        raise AssertionError(f"the converted table is refused: {error}") from None
    assert again.injection_number.tolist() == table.injection_number.tolist(), "the injections have changed"
    assert all(again.number_column(name).tobytes() == values.tobytes() for name, values in table.numbers.items())
    wide_columns(table, ["area"], lambda warning: None)


def try_spec(path: Path, _: random.Random) -> None:
    load_spec(path)


def exports() -> list[bytes]:
    """The samples of every format, and one of them as `convert` writes it."""
    folder = ROOT / "tests" / "readers" / "samples"
    found = [path.read_bytes() for path in sorted(folder.iterdir()) if path.is_file() and path.suffix != ".json"]
    table = read_peak_bytes((folder / "masshunter-batch.csv").read_bytes(), "batch.csv")
    long, wide = long_columns(table), wide_columns(table, ["area", "rt"], print)
    for columns, kind in ((long, "csv"), (long, "json"), (wide, "tsv")):
        write_peaks(columns, kind, written := io.BytesIO())
        found.append(written.getvalue())
    return found


def specs() -> list[bytes]:
    """The study specs. Mutants of the other kinds would all be refused at the first key."""
    found = [path.read_bytes() for path in sorted((ROOT / "specs").glob("*.yaml"))]
    return [raw for raw in found if not re.search(rb"^(doe|standards):", raw, re.MULTILINE)]


TARGETS: dict[str, tuple[Callable[[], list[bytes]], Callable[[Path, random.Random], None]]] = {
    "readers": (exports, try_export),
    "spec": (specs, try_spec),
}


@contextmanager
def impatient() -> Iterator[None]:
    """Windows has no alarm, so there a stall simply shows as one."""

    def give_up(*_: object) -> None:
        raise Stalled(f"no answer in {PATIENCE} s")

    if sys.platform != "win32":
        signal.signal(signal.SIGALRM, give_up)
        signal.alarm(PATIENCE)
    try:
        with warnings.catch_warnings(action="error", category=RuntimeWarning):
            yield
    finally:
        if sys.platform != "win32":
            signal.alarm(0)


def fuzz(target: str, seed: int, numbers: Iterator[int], keep: Path) -> Counter[str]:
    """How many of these mutants were read, were refused, and showed each fault."""
    originals, attempt = TARGETS[target][0](), TARGETS[target][1]
    outcomes: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "mutant")
        for number in numbers:
            rng = random.Random(f"{seed}/{number}")
            path.write_bytes(mutant(rng.choice(originals), rng.choice(originals), rng))
            try:
                with impatient():
                    attempt(path, rng)
                outcomes["read"] += 1
            except InputError:
                outcomes["refused"] += 1
            except (Exception, Stalled) as error:
                frame = traceback.extract_tb(error.__traceback__)[-1]
                fault = f"{type(error).__name__} in {Path(frame.filename).name}, line {frame.lineno}"
                outcomes[fault] += 1
                if outcomes[fault] == 1:
                    keep.mkdir(parents=True, exist_ok=True)
                    kept = keep / f"{target}-{seed}-{number}"
                    kept.write_bytes(path.read_bytes())
                    print(f"{kept}: {fault}: {str(error)[:200]!r}", flush=True)
    return outcomes


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("target", choices=TARGETS)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--keep", type=Path, default=Path(tempfile.gettempdir(), "valcli-fuzz"))
    options = parser.parse_args()
    end = time.monotonic() + options.seconds
    numbers = itertools.takewhile(lambda _: time.monotonic() < end, itertools.count())
    outcomes = fuzz(options.target, options.seed, numbers, options.keep)
    print(f"{outcomes.total():,} mutants:", ", ".join(f"{count:,} {name}" for name, count in outcomes.most_common()))
    return int(bool(outcomes.keys() - {"read", "refused"}))


if __name__ == "__main__":
    sys.exit(main())
