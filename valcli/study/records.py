"""What a study consists of: injections, analytes and their peaks."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Literal

import numpy as np

from valcli.bundles import bundle
from valcli.errors import InputError
from valcli.readers.peak_table import FileAccount, InputFile
from valcli.spec.method import Method
from valcli.spec.study import AnalyteSpec, StudySpec
from valcli.stats.arrays import Bools, Floats, Ints
from valcli.text import fold, listing
from valcli.vocabulary import ROLES, UNSPIKED_ROLES, Day, Factor, Role

MOST_NAMED = 10
UNNAMED_STANDARD = "unnamed, from the export"  # it has areas, but no name
NO_ROLE = -1
ROLE_CODES: dict[str | None, int] = {None: NO_ROLE, **{role: code for code, role in enumerate(ROLES)}}
NO_BOUND, BELOW, ABOVE, NO_ROOT = range(4)  # an export has a value, one under or over a limit, or none on its curve
BOUND_CODES = {"below": BELOW, "above": ABOVE, "no_root": NO_ROOT}


def has_role(codes: Ints, *roles: Role | None) -> Bools:
    """Which of these ROLE_CODES are one of the roles."""
    chosen = np.zeros(np.shape(codes), bool)
    for role in roles:
        chosen |= codes == ROLE_CODES[role]
    return chosen


def needs_nominal(codes: Ints) -> Bools:
    """The roles that are judged against a nominal. An lod_check sample is judged by its S/N alone."""
    return ~has_role(codes, None, "lod_check", *UNSPIKED_ROLES)


@dataclass(slots=True)
class Injection:
    """One injection and its place in the design."""

    sample: str
    injection: str | None  # the data file's name
    acquired: str | None
    role: Role | None
    day: Day
    replicate: Day | None
    level: str | None
    lot: str | None
    condition: str | None
    time: float | None  # in storage
    dilution: float | None
    amount: float | None
    file: str
    line: int
    run: Day | None = None  # None where its day is its run
    matrix: str | None = None
    instrument: str | None = None
    analyst: str | None = None


@dataclass(frozen=True)
class Run:
    """The injections that share a calibration curve: a whole day, unless the day holds several runs or instruments."""

    day: Day
    run: Day | None = None
    instrument: str | None = None
    is_day: bool = field(default=False, compare=False)  # the study has no days, so `day` is the run's label

    @property
    def name(self) -> str:
        """The run in a sentence: `day 2`, `day 2, run B`, or `run B` where runs stand in for days."""
        return _place(None if self.is_day else self.day, self.run, self.instrument)


def _place(day: Day | None, run: Day | None, instrument: str | None) -> str:
    parts = ("" if day is None else f"day {day}", "" if run is None else f"run {run}", instrument)
    return ", ".join(filter(None, parts))


def named_injections(injections: Sequence[Injection], chosen: Sequence[int]) -> str:
    """Some injections, for a sentence, each with its day, run and instrument where the study has several."""
    several_days = injections[0].day != injections[-1].day
    runs = {(each.day, each.run) for each in injections if each.run is not None}
    runs_are_days = bool(runs) and all(day == run for day, run in runs)
    several_runs = several_days if runs_are_days else len(runs) > len({day for day, _ in runs})
    several_instruments = len({each.instrument for each in injections if each.instrument}) > 1
    names = []
    for injection in (injections[position] for position in chosen):
        day = injection.day if several_days and not runs_are_days else None
        run, instrument = injection.run if several_runs else None, injection.instrument if several_instruments else None
        place = _place(day, run, instrument)
        names.append(f"{injection.sample} ({place})" if place else injection.sample)
    return listing(names, MOST_NAMED)


@dataclass(slots=True)
class Excluded:
    """One injection that the spec leaves out, for one analyte or (None) for all."""

    sample: str
    injection: str | None
    day: Day
    analyte: str | None
    reason: str
    file: str
    line: int
    run: Day | None = None
    by: Literal["exclude", "range", "ignore"] = "exclude"  # only `exclude` takes a point that the design counts on

    @classmethod
    def of(cls, injection: Injection, analyte: str | None, reason: str) -> Excluded:
        where = (injection.file, injection.line, injection.run)
        return cls(injection.sample, injection.injection, injection.day, analyte, reason, *where)


def titled(name: str, group: Mapping[Factor, str]) -> str:
    """`Cocaine`, or `Cocaine (urine)` for one part of a study that is split."""
    return f"{name} ({', '.join(group.values())})" if group else name


@dataclass(slots=True)
class Analyte:
    """A compound to validate, or a surrogate that corrects one."""

    spec: AnalyteSpec
    internal_standard: str | None = None
    surrogate: int | None = None  # its position in `Study.surrogates`
    warnings: list[str] = field(default_factory=list)
    group: dict[Factor, str] = field(default_factory=dict)  # its part of a study that is split, such as one matrix
    is_amount: float | None = None  # of its internal standard in the calibrators, where the export states that
    standard_rt: Floats | None = None  # its internal standard's in each injection, under a limit that needs it

    @property
    def name(self) -> str:
        return self.spec.name

    @property
    def title(self) -> str:
        """Its name and, in a study that is split, its part."""
        return titled(self.name, self.group)

    @property
    def method(self) -> Method:
        return self.spec.method


@bundle
class Peaks:
    """Compounds in injections, as columns: flat in a study, or compounds by injections in a panel.

    A panel is padded with -1, NaN or False, which no role matches.
    """

    injection: Ints  # positions in `Study.injections`
    role: Ints  # ROLE_CODES
    day: Ints  # positions in `Study.days`
    run: Ints  # positions in `Study.runs`
    replicate: Ints  # equal within a sequence
    preparation: Ints  # the first injection of its preparation, which only repeat injections share
    level: Floats  # equal within a level: `nominal` or, for a level that has none, a number below 0 of its own
    nominal: Floats  # its level's
    weighed: Floats  # its own nominal, which differs from its level's where standards were weighed anew
    # Both nominals of a diluted calibrator are those after dilution; of any other sample, those before.
    area: Floats  # the height, with `measure: height`
    is_area: Floats
    response: Floats  # NaN if the compound was not detected, or its internal standard is missing
    concentration: Floats  # NaN unless the export's own result is to be used
    exported: Floats  # the export's own result, whether it is used or not
    bound: Ints  # NO_BOUND, BELOW, ABOVE or NO_ROOT
    note: Ints  # positions in `Study.peak_notes`; 0 is none
    detected: Bools
    no_standard: Bools  # the internal standard is missing, so the injection says nothing of the compound
    rt: Floats
    width: Floats
    sn: Floats
    ion_ratios: Floats  # with one more axis, in front, for the qualifiers
    exclusion: Ints  # positions in `Study.exclusions`, or -1
    file: Ints  # positions in `Study.files`
    line: Ints

    def of_role(self, *roles: Role) -> Bools:
        """The points that have one of these roles and are not excluded."""
        return has_role(self.role, *roles) & (self.exclusion < 0)

    def taken(self, rows: Ints) -> Peaks:
        """These rows of flat columns, with padding for each -1."""
        columns, padded = {}, rows < 0
        for column in fields(self):
            values = getattr(self, column.name)
            shape = (*values.shape[:-1], *rows.shape)
            columns[column.name] = values.take(rows, axis=-1) if values.size else np.empty(shape, values.dtype)
            padding = {"f": np.nan, "i": -1, "b": False}[values.dtype.kind]
            np.copyto(columns[column.name], padding, where=padded)
        return Peaks(**columns)


@bundle
class Compounds:
    """Analytes and their peaks. Those of analyte i are the rows from `starts[i]` to `starts[i + 1]`, in run order."""

    analytes: list[Analyte]
    peaks: Peaks
    starts: Ints

    def span(self, position: int) -> slice:
        """Where one analyte's peaks lie."""
        return slice(self.starts[position], self.starts[position + 1])

    def named(self, name: str) -> list[int]:
        """The positions of the analyte with this name or alias: one for each part of a study that is split."""
        return self._positions.get(fold(name), [])

    @cached_property
    def _positions(self) -> dict[str, list[int]]:
        positions: dict[str, list[int]] = {}
        for position, analyte in enumerate(self.analytes):
            for name in set(map(fold, analyte.spec.names)):
                positions.setdefault(name, []).append(position)
        return positions

    def panel(self, chosen: Sequence[int]) -> Peaks:
        """The peaks of some analytes, one row each."""
        first, end = self.starts[list(chosen)], self.starts[np.add(chosen, 1)]
        rows = first[:, None] + np.arange(max(1, int((end - first).max())))
        return self.peaks.taken(np.where(rows < end[:, None], rows, -1))


@bundle
class Study:
    """A spec and its data, understood. Injections are in run order, and days in their own."""

    spec: StudySpec
    inputs: list[InputFile]
    files: list[str]
    days: list[Day]
    runs: list[Run]  # day by day
    injections: list[Injection]
    targets: Compounds
    surrogates: Compounds
    exclusions: list[Excluded]
    warnings: list[str]
    unit: str | None  # the spec's, or else the one that the data state
    run_of: Ints  # each injection's position in `runs`
    peak_notes: list[str]  # what the exports say of single peaks, such as "truncated"; the first is empty
    accounts: tuple[FileAccount, ...]  # what became of each file's columns and rows
    notes: list[str]  # how the design was understood, where nothing is amiss
    unmatched_exclusions: dict[tuple[object, ...], InputError]  # those that a routine run has yet to match
    matched_exclusions: frozenset[object]  # the places in the spec of those that matched, and hold for routine runs too
    without_exclusions: Callable[[], Study] | None = None  # builds it again with all that was excluded or ignored
