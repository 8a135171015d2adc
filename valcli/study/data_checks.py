"""Checks of the exports as a whole: injections that come twice, rows that are lost, points that the vendor left out."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from valcli.study.records import Peaks, has_role, named_injections
from valcli.study.selection import Selection, anywhere, coded
from valcli.text import fold
from valcli.vocabulary import UNSPIKED_ROLES


def refuse_repeated_injections(points: Selection, peaks: Peaks) -> None:
    """Overlapping exports would count an injection twice, and make the method look more precise than it is."""
    twins = defaultdict(list)
    for position, sighting in enumerate(points.injected.sightings):
        for identity in sighting.identities():
            twins[identity].append(position)
    counts = (peaks.exclusion < 0) & ~has_role(peaks.role, None, "ignore")
    sightings = points.injected.sightings
    for same in (same for same in twins.values() if len({sightings[i].file for i in same}) > 1):
        data_files = {fold(sightings[i].in_file.get("injection", "")) for i in same} - {""}
        if len(data_files) == len(same):  # repeat injections of one preparation
            continue
        by_name_alone = not any(sightings[i].in_file.keys() & {"injection", "acquired"} for i in same)
        first: dict[tuple[int, str], int] = {}
        for point in np.flatnonzero(np.isin(points.injection, same) & counts).tolist():
            earlier = first.setdefault((int(points.analyte[point]), str(peaks.level[point]) * by_name_alone), point)
            if peaks.file[earlier] != peaks.file[point]:
                other = f"{points.files[1][peaks.file[earlier]]}, line {peaks.line[earlier]}"
                fix = "List each injection once. If the files are of different days, give each its day under data."
                raise points.error(point, f"{points.described(point)} is the same injection as in {other}.", fix)


def warn_of_vendor_exclusions(points: Selection, peaks: Peaks) -> None:
    marked = points.texts("vendor_excluded")[0] > 0
    points.warn(
        marked & (peaks.exclusion < 0) & ~has_role(peaks.role, None, *UNSPIKED_ROLES),
        "The export marks these as excluded, but they count here: {}. To leave one out, give a reason under exclude.",
    )


def warn_of_vendor_flags(points: Selection, peaks: Peaks) -> None:
    """A peak that the vendor's software calls truncated or saturated has too small an area."""
    counts = (peaks.note > 0) & (peaks.exclusion < 0) & ~has_role(peaks.role, None, *UNSPIKED_ROLES)
    notes = points.texts("notes")[1] if counts.any() else []
    for code in np.unique(peaks.note[counts]).tolist():
        if ": " not in notes[code]:  # the others are words in place of one column's number
            flag = notes[code].replace("{", "{{").replace("}", "}}")
            points.warn(
                counts & (peaks.note == code), f'The export marks these peaks as "{flag}", and they count: {{}}.'
            )


def warn_of_missing_rows(points: Selection, peaks: Peaks) -> None:
    """A compound that is in most of a file's spiked injections has probably lost its row in the others."""
    injected = points.injected
    spiked = np.array([injection.role not in (None, *UNSPIKED_ROLES) for injection in injected.injections])
    places = zip(injected.sightings, injected.injections, strict=True)
    source = coded([(sighting.source, injection.matrix, injection.instrument) for sighting, injection in places])[0]
    expected = np.bincount(source, spiked)
    group = points.analyte * len(expected) + source[points.injection]
    present = np.bincount(group, spiked[points.injection])[group]
    wanted = expected[source[points.injection]]
    short = anywhere(points.analyte, (present < wanted) & (2 * present > wanted))
    for position in np.unique(points.analyte[short]).tolist():
        span = points.span(position)
        files = source[peaks.injection[span][2 * present[span] > wanted[span]]]
        lacking = np.setdiff1d(np.flatnonzero(spiked & np.isin(source, files)), peaks.injection[span])
        points.analytes[position].warnings.append(
            f"The data have no row for it in {named_injections(injected.injections, lacking.tolist())}, so these do "
            "not count. If it was looked for and not found there, add a row with an empty area."
        )
