"""Which rows belong to one injection.

A repeated sample name is another injection, unless it also repeats the data file or, with no data file, the day,
run, nominal and replicate: that is an error. Rows may come in any order, and a row may leave empty what the
others of its injection say.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from valcli.errors import InputError
from valcli.readers.headings import FACTORS
from valcli.readers.peak_table import in_order_of_appearance
from valcli.text import fold

Codes = NDArray[np.intp]
Complaint = Callable[[int, str, str], InputError]  # row, cause, fix
Key = tuple[int, ...]

_IDENTITY = ("injection_number", "injection", "acquired", "day", "replicate")
_DESIGN = ("role", "level", "lot", "condition")  # these tell repeats apart, but may differ by compound
_TELL_APART = (
    "Give each injection a name of its own, or fill in a column injection, or day and replicate, on every row."
)


def number_injections(text: Mapping[str, Sequence[str]], lines: Sequence[int], complain: Complaint) -> Codes:
    """0, 1, 2... in the order in which the injections first appear."""
    return _Rows(text, lines, complain).numbered()


def _coded(cells: Sequence[str]) -> Codes:
    """Equal names get equal numbers, and an empty cell 0."""
    folded = {"": 0}
    codes = {cell: folded.setdefault(fold(cell), len(folded)) for cell in dict.fromkeys(cells)}
    return np.fromiter(map(codes.__getitem__, cells), np.intp, len(cells))


def _combined(first: Codes, others: Iterable[Codes]) -> Codes:
    """One number for each combination of codes."""
    for codes in others:
        if first.max() > 2**31:
            first = np.unique(first, return_inverse=True)[1]
        first = first.astype(np.int64) * (codes.max() + 1) + codes
    return np.unique(first, return_inverse=True)[1]


def _is_of_injections(factor: Codes, compound: Codes) -> bool:
    """Whether a run or the like tells injections apart, and neither counts the rows nor describes the compound."""
    if not factor.all() or factor.max() == 1:
        return False
    pairs, compounds = _combined(factor, [compound]).max() + 1, len(np.unique(compound))
    return bool(pairs > compounds and (pairs > factor.max() or compounds == 1))


def _grouped(rows: Iterable[int], key: Callable[[int], Hashable]) -> list[list[int]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return list(groups.values())


class _Rows:
    def __init__(self, text: Mapping[str, Sequence[str]], lines: Sequence[int], complain: Complaint) -> None:
        self.text, self.lines, self.complain = text, lines, complain
        self.identity = {name: _coded(text[name]) for name in _IDENTITY if name in text}
        compound = _coded(text["compound"])
        factors = [codes for codes in self._codes(FACTORS) if _is_of_injections(codes, compound)]
        self.name = _combined(_coded(text["sample"]), [*self._codes(["source_file"]), *factors])
        unnamed = np.where(compound == 0, np.arange(1, len(lines) + 1), 0)  # these never clash
        self.peak = _combined(compound, [unnamed, *self._codes(["signal"])])
        self.paired_by_order: int | None = None

    def _codes(self, names: Iterable[str]) -> list[Codes]:
        return [_coded(self.text[name]) for name in names if name in self.text]

    def _cell(self, name: str, row: int) -> str:
        return self.text[name][row] if name in self.text else ""

    def _level(self, row: int) -> str:
        return self._cell("nominal", row) or self._cell("level", row)

    def numbered(self) -> Codes:
        injection = _combined(self.name, self.identity.values())
        unclear = np.flatnonzero(np.isin(self.name, self._unclear_names(injection))).tolist()
        if unclear:
            self._sort_out(unclear, injection)
        first_rows = np.unique(injection, return_index=True)[1]
        self._refuse_repeats(np.sort(first_rows).tolist())
        if self.paired_by_order is not None and not self._is_orderly(len(first_rows)):
            raise self._cannot_tell(self.paired_by_order)
        return in_order_of_appearance(injection)

    def _unclear_names(self, injection: Codes) -> Codes:
        """The names under which a peak repeats, or some rows leave empty what others fill."""
        peaks = _combined(injection, [self.peak])
        repeated = self.name[np.bincount(peaks)[peaks] > 1]
        fillings = _combined(self.name, [(codes > 0).astype(np.intp) for codes in self.identity.values()])
        names = self.name[np.unique(fillings, return_index=True)[1]]
        return np.concatenate([repeated, np.flatnonzero(np.bincount(names) > 1)])

    def _sort_out(self, rows: list[int], injection: Codes) -> None:
        columns = [*self.identity.values(), *self._codes(_DESIGN), np.zeros_like(self.name)]
        self.keys: list[Key] = list(zip(*(codes.tolist() for codes in columns), strict=True))
        self.peaks: list[int] = self.peak.tolist()
        number = len(injection)
        for same_name in _grouped(rows, self.name.tolist().__getitem__):
            for members in self._split(same_name):
                injection[members] = number = number + 1

    def _split(self, rows: list[int]) -> Iterable[list[int]]:
        """The injections among the rows of one name."""
        for pool in self._pools(rows, len(self.identity)):
            if self._is_one_injection(pool):
                yield pool
                continue
            self._refuse_same_peak(pool)
            for narrower in self._pools(pool, None):
                yield from [narrower] if self._is_one_injection(narrower) else self._split_by_order(narrower)

    def _pools(self, rows: list[int], width: int | None) -> list[list[int]]:
        """Rows that may share an injection: their keys agree, as far as they are filled in."""
        keys = {self.keys[row][:width] for row in rows}
        parent = {key: key for key in keys}

        def root(key: Key) -> Key:
            while parent[key] != key:
                parent[key] = key = parent[parent[key]]
            return key

        for filling in {tuple(map(bool, key)) for key in keys}:
            for key in keys:
                part = tuple(code if filled else 0 for code, filled in zip(key, filling, strict=True))
                if part in parent:
                    parent[root(key)] = root(part)
        return _grouped(rows, lambda row: root(self.keys[row][:width]))

    def _is_one_injection(self, rows: list[int]) -> bool:
        identities = {self.keys[row][: len(self.identity)] for row in rows}
        agree = all(len(set(codes) - {0}) < 2 for codes in zip(*identities, strict=True))
        return agree and len({self.peaks[row] for row in rows}) == len(rows)

    def _refuse_same_peak(self, rows: list[int]) -> None:
        def peak(row: int) -> Hashable:
            level = "" if self._cell("injection", row) else self._level(row)
            return self.peaks[row], self.keys[row][: len(self.identity)], level

        for first, *repeats in _grouped(rows, peak):
            if repeats and (self._labels(first) or self._cell("injection_number", first)):
                raise self.complain(
                    repeats[0],
                    f'"{self._cell("compound", first)}" is given twice for {self._described(first)}; '
                    f"the first is on line {self.lines[first]}.",
                    "Delete one of the two. If they are two injections, give each its own name or replicate.",
                )

    def _split_by_order(self, rows: list[int]) -> list[list[int]]:
        """Where the cells cannot tell: the k-th row of each compound, or else each run of rows, is one injection."""
        by_peak = _grouped(rows, self.peaks.__getitem__)
        if len(by_peak) > 1:
            self.paired_by_order = rows[-1]
        runs = self._runs(rows)
        whole_runs = len(runs) == len(rows) / len(by_peak) or any(len(run) == len(by_peak) for run in runs)
        if len(set(map(len, by_peak))) == 1 and len(runs) != len(by_peak[0]):
            injections = [list(members) for members in zip(*by_peak, strict=True)]
        elif whole_runs:
            injections = runs
        else:
            raise self._cannot_tell(rows[-1])
        if not all(map(self._is_one_injection, injections)):
            raise self._cannot_tell(rows[-1])
        return injections

    def _runs(self, rows: list[int]) -> list[list[int]]:
        """A run ends at a gap, or where the order of compounds starts again."""
        runs, seen = [[rows[0]]], {self.peaks[rows[0]]}
        for before, row in pairwise(rows):
            if row != before + 1 or self.peaks[row] in seen or self.peaks[row] < self.peaks[before]:
                runs.append([])
                seen.clear()
            runs[-1].append(row)
            seen.add(self.peaks[row])
        return runs

    def _is_orderly(self, injections: int) -> bool:
        """Whether rows are grouped by sample or by compound, so that their order means something."""
        sample_runs, peak_runs = (1 + np.count_nonzero(np.diff(codes)) for codes in (self.name, self.peak))
        return bool(sample_runs <= injections or peak_runs <= max(self.peak.max() + 1, len(self.peak) / 4))

    def _cannot_tell(self, row: int) -> InputError:
        cause = f'The name "{self._cell("sample", row)}" repeats, and nothing tells which rows are of one injection.'
        return self.complain(row, cause, _TELL_APART)

    def _labels(self, row: int) -> list[tuple[str, ...]]:
        """What no two injections of one name may share."""
        injection, acquired, day, replicate = (fold(self._cell(name, row)) for name in _IDENTITY[1:])
        if injection:
            return [(injection, acquired, day)]
        return [(day, replicate, self._level(row), "")] if day and replicate else []

    def _refuse_repeats(self, first_rows: list[int]) -> None:
        repeated = Counter(self.name[first_rows].tolist())
        seen: dict[Hashable, int] = {}
        for row in first_rows:
            for label in self._labels(row) if repeated[self.name[row]] > 1 else ():
                if (first := seen.setdefault((self.name[row], label), row)) != row:
                    raise self.complain(
                        row,
                        f"There are two injections of {self._described(row)}; "
                        f"the first is on line {self.lines[first]}.",
                        "Delete one of the two, or give each its own name, data file and replicate.",
                    )

    def _described(self, row: int) -> str:
        known = [f"{name} {cell}" for name in ("injection", "day", "replicate") if (cell := self._cell(name, row))]
        return f'sample "{self._cell("sample", row)}"' + (f" ({', '.join(known)})" if known else "")
