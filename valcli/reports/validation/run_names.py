"""What a report calls the run of each injection."""

from __future__ import annotations

from collections.abc import Sequence

from valcli.study.records import Injection, Run


def runs_are_days(injections: Sequence[Injection]) -> bool:
    """Whether the data name runs and no days, so that each run counts as a day."""
    return all(injection.run == injection.day for injection in injections)


def run_names(injections: Sequence[Injection], *, with_instrument: bool = True) -> list[str]:
    """`day 2`, `day 2, run B`, or `run B` where runs stand in for days."""
    are_days = runs_are_days(injections)
    places = [(each.day, each.run, each.instrument if with_instrument else None) for each in injections]
    names = {place: Run(*place, are_days).name for place in set(places)}
    return [names[place] for place in places]
