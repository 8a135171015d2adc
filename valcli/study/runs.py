"""Which run each injection belongs to, and which day."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from itertools import pairwise

from valcli.spec.levels import SAME_LEVEL, level_key
from valcli.study.days import UNDATED, acquisition_time, assign_days, days_in_order, unbroken_sequences
from valcli.study.labels import in_one_spelling, label
from valcli.study.records import Run
from valcli.study.sightings import Sighting
from valcli.text import fold, listing, natural_order
from valcli.vocabulary import Day

_ONE_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Schedule:
    """When the injections of a study were made."""

    run_of: list[Run]  # for each injection
    order: list[int]  # the injections day by day, each instrument's in the order in which they were made
    days: list[Day]
    warnings: list[str]
    notes: list[str]


def schedule_of(sightings: Sequence[Sighting]) -> Schedule:
    """Take the days and runs that are stated, and the rest from the clock. Runs with no days count as days."""
    times = [acquisition_time(sighting.fact("acquired")) for sighting in sightings]
    given = [label(sighting.fact("day") or "") for sighting in sightings]
    instruments = in_one_spelling([sighting.fact("instrument") for sighting in sightings])
    if len(set(instruments) - {None}) < 2:
        instruments = [None] * len(sightings)
    by_clock = assign_days(given, times)
    places = list(zip(by_clock, instruments, strict=True))
    counting = _counted_singly(sightings, places)
    stated = [None if at in counting else label(sighting.fact("run") or "") for at, sighting in enumerate(sightings)]
    labels = _with_unstated_runs(in_one_spelling(stated), places, times)

    starts, midnights = _starts(sightings, given, labels, instruments, times)
    day_of = _days(given, starts, labels)
    are_days = all(run in (None, day) for day, run in zip(day_of, labels, strict=True))
    run_of = [
        Run(day, run, instrument, are_days and run is not None)
        for day, run, instrument in zip(day_of, labels, instruments, strict=True)
    ]
    days = days_in_order(day_of, times)
    note = "The column of runs gives each injection a number of its own, so it is not taken for runs."
    return Schedule(run_of, _in_order(run_of, days, times), days, _midnight_warning(midnights), [note] * bool(counting))


def _grouped(positions: Iterable[int], keys: Sequence[Hashable]) -> list[list[int]]:
    groups = defaultdict(list)
    for position in positions:
        groups[keys[position]].append(position)
    return list(groups.values())


def _exports(sightings: Sequence[Sighting]) -> list[int]:
    """Each injection's export. Files of one injection each are together one export."""
    sizes = Counter(sighting.source for sighting in sightings)
    return [sighting.source if sizes[sighting.source] > 1 else -1 for sighting in sightings]


def _counted_singly(sightings: Sequence[Sighting], places: Sequence[Hashable]) -> set[int]:
    """The injections of each export whose column of runs only counts them, so that most are alone in their run."""
    in_column = [at for at, each in enumerate(sightings) if "run" in each.in_file and "run" not in each.in_spec]
    counting: set[int] = set()
    for export in _grouped(in_column, _exports(sightings)):
        sizes = Counter((places[at], fold(sightings[at].in_file["run"])) for at in export)
        alone = list(sizes.values()).count(1)
        if 2 * alone > len(export) > 1:
            counting.update(export)
    return counting


def _with_unstated_runs(
    labels: list[Day | None], places: Sequence[Hashable], times: Sequence[datetime | None]
) -> list[Day | None]:
    """An injection with no run is in its day's only run, or else in the one that the clock shows it to follow."""
    labels = labels.copy()
    for day in _grouped(range(len(labels)), places):
        by_clock = sorted(day, key=lambda at: times[at] or datetime.min)
        stated = [labels[at] for at in by_clock if labels[at] is not None]
        if stated and (len(set(stated)) == 1 or len({times[at] for at in day} - {None}) == len(day)):
            current: Day | None = stated[0]
            for at in by_clock:
                current = labels[at] = current if labels[at] is None else labels[at]
    return labels


def _starts(
    sightings: Sequence[Sighting],
    given: Sequence[Day | None],
    labels: Sequence[Day | None],
    instruments: Sequence[str | None],
    times: Sequence[datetime | None],
) -> tuple[list[datetime | None], dict[datetime, bool]]:
    """The times that days are to be cut by; and each date with no times that follows another, with whether it
    was taken to continue that one's run.

    A named run belongs to the date on which it starts. So does a sequence of which only the dates are known.
    """
    exports, starts, midnights = _exports(sightings), list(times), {}
    clock = {at: when for at, when in enumerate(times) if when is not None}
    with_hours = {exports[at] for at, when in clock.items() if when.time() != time.min}
    several_runs = len(set(labels) - {None}) > 1
    keys = [
        (None if export in with_hours else export, run, instrument)
        for export, run, instrument in zip(exports, labels, instruments, strict=True)
    ]
    groups = [
        [[group[at] for at in stretch] for stretch in unbroken_sequences([times[at] for at in group])]
        for group in _grouped((at for at in clock if given[at] is None), keys)
    ]
    # Plate 1 and Plate 2 on each of two dates are four runs: only one run can pass an instrument's midnight.
    passing = Counter((instruments[at], clock[at].date()) for stretches in groups for at, *_ in stretches[1:])
    for stretches in groups:
        export, run, instrument = keys[stretches[0][0]]
        if export is None and (run is None or not several_runs):
            continue
        so_far = stretches[0]
        for before, stretch in pairwise([[], *stretches]):
            start = clock[stretch[0]]
            follows = bool(before) and start - clock[before[-1]] <= _ONE_DAY
            by_name = export is not None and run is not None and len(stretches) == 2
            by_name = by_name and passing[instrument, start.date()] == 1
            continues = follows and (by_name or _needs_calibrators(sightings, stretch, so_far))
            if follows and export is not None:
                midnights[start] = continues
            so_far = [*so_far, *stretch] if continues else stretch
            for at in stretch:
                starts[at] = datetime.combine(clock[so_far[0]], time.min)
    return starts, midnights


def _needs_calibrators(sightings: Sequence[Sighting], stretch: list[int], before: list[int]) -> bool:
    """Whether one of two stretches of a sequence has no full set of calibrators, so that it needs the other's."""
    later, earlier = (_calibrator_levels(sightings[at] for at in part) for part in (stretch, before))
    nominals = [level for level in later if isinstance(level, float)]
    lacks_a_level = any(
        not any(max(level, other) <= SAME_LEVEL * min(level, other) for other in nominals)
        for level in earlier
        if isinstance(level, float)
    )
    return lacks_a_level or len(later) < len(earlier) or 2 * len(earlier) < len(later)


def _calibrator_levels(sightings: Iterable[Sighting]) -> set[float | str]:
    """Each calibrator's label, or else its nominal, or else its name."""
    return {
        level_key(each.fact("level") or "") or each.fact("nominal") or fold(each.fact("sample"))
        for each in sightings
        if each.fact("role") == "calibrator" and each.fact("nominal") != 0
    }


def _midnight_warning(midnights: dict[datetime, bool]) -> list[str]:
    if not midnights:
        return []
    fates = [
        f"{listing(dates)} {fate}"
        for continues, fate in ((True, "as part of the run before"), (False, "as a new day"))
        if (dates := [f"{date:%Y-%m-%d}" for date in sorted(midnights) if midnights[date] == continues])
    ]
    return [
        f"The data have dates and no times, so a sequence may have run past midnight. "
        f"valcli took {', and '.join(fates)}. To settle it, export the times too, or set day: in a column, under "
        "samples, or for a whole file as in data: [{file: batch.csv, day: 1}]."
    ]


def _days(given: Sequence[Day | None], times: Sequence[datetime | None], labels: Sequence[Day | None]) -> list[Day]:
    """An injection with neither day nor time has the day of its run. With no days at all, each run is a day."""
    if all(day is None for day in given) and not any(times) and any(run is not None for run in labels):
        return [UNDATED if run is None else run for run in labels]
    days = assign_days(given, times)
    for run in _grouped((at for at, run in enumerate(labels) if run is not None), labels):
        if len(known := {days[at] for at in run} - {UNDATED}) == 1:
            for at in run:
                (days[at],) = known
    return days


def _in_order(run_of: Sequence[Run], days: list[Day], times: Sequence[datetime | None]) -> list[int]:
    """Within a day by the clock or, if a time is missing, run by run as the files list them."""
    rank = {day: position for position, day in enumerate(days)}
    untimed = {run.day for run, when in zip(run_of, times, strict=True) if when is None}
    place = {run: (rank[run.day], natural_order(run.instrument or "")) for run in set(run_of)}
    by_label = {run: natural_order(str(run.run)) if run.day in untimed else [] for run in place}
    clock = [None if run.day in untimed else when for run, when in zip(run_of, times, strict=True)]
    return sorted(
        range(len(times)), key=lambda at: (place[run_of[at]], by_label[run_of[at]], clock[at] or datetime.min)
    )
