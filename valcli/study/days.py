"""Which day each injection belongs to."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import count, pairwise

from valcli.study.labels import in_one_spelling
from valcli.text import natural_order
from valcli.vocabulary import Day

LONGEST_PAUSE = timedelta(hours=6)  # not midnight: a sequence often runs past it
UNDATED = "undated"


def acquisition_time(acquired: str | None) -> datetime | None:
    """The instrument's clock time, from ISO 8601."""
    try:
        return datetime.fromisoformat(acquired).replace(tzinfo=None) if acquired else None
    except ValueError:
        return None


def assign_days(given: Sequence[Day | None], times: Sequence[datetime | None]) -> list[Day]:
    """Keep the days that are given. For the rest, a pause of more than six hours starts a new day.

    An injection that runs on from one with a given day shares that day. Injections with no day and no time are
    one day.
    """
    days = in_one_spelling(given)
    taken = set(days)
    unused = (number for number in count(1) if number not in taken)
    for sequence in unbroken_sequences(times):
        known = [day for position in sequence if (day := days[position]) is not None]
        current = known[0] if known else next(unused)
        for position in sequence:
            current = days[position] = current if (stated := days[position]) is None else stated
    fallback = UNDATED if any(day is not None for day in days) else 1
    return [fallback if day is None else day for day in days]


def unbroken_sequences(times: Sequence[datetime | None]) -> list[list[int]]:
    """The positions of the times, in order, cut at each long pause."""
    timed = sorted((time, position) for position, time in enumerate(times) if time is not None)
    sequences = [[timed[0][1]]] if timed else []
    for (before, _), (time, position) in pairwise(timed):
        if time - before > LONGEST_PAUSE:
            sequences.append([])
        sequences[-1].append(position)
    return sequences


def days_in_order(days: Sequence[Day], times: Sequence[datetime | None]) -> list[Day]:
    """Numbered days by their numbers; others by the clock if each has a time, else by their labels."""
    by_label = sorted(set(days), key=lambda day: natural_order(str(day)))
    first: dict[Day, datetime] = {}
    for day, time in zip(days, times, strict=True):
        if time is not None:
            first[day] = min(time, first.get(day, time))
    if len(first) < len(by_label) or all(isinstance(day, int) for day in by_label):
        return by_label
    return sorted(by_label, key=lambda day: first[day])
