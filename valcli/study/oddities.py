"""What is wrong with a study's data as a whole, or deserves a second look before the figures are trusted."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from valcli.stats.arrays import Ints
from valcli.study.records import Peaks, has_role, named_injections
from valcli.study.selection import Selection, anywhere
from valcli.vocabulary import UNSPIKED_ROLES


def refuse_repeated_injections(points: Selection, peaks: Peaks) -> None:
    """Overlapping exports would count an injection twice, and make the method look more precise than it is."""
    twins = defaultdict(list)
    for position, sighting in enumerate(points.run.sightings):
        for identity in sighting.identities():
            twins[identity].append(position)
    counts = (peaks.exclusion < 0) & ~has_role(peaks.role, None, "ignore")
    sightings = points.run.sightings
    for same in (same for same in twins.values() if len({sightings[i].file for i in same}) > 1):
        first: dict[int, int] = {}
        for point in np.flatnonzero(np.isin(points.injection, same) & counts).tolist():
            earlier = first.setdefault(int(points.analyte[point]), point)
            if peaks.file[earlier] != peaks.file[point]:
                other = f"{points.files[1][peaks.file[earlier]]}, line {peaks.line[earlier]}"
                fix = "List each injection once. If the files are of different days, give each its day under data."
                raise points.error(point, f"{points.described(point)} is the same injection as in {other}.", fix)


def refuse_unusable_dilutions(points: Selection, peaks: Peaks) -> None:
    """Dilution samples need their factor. On other spiked samples a factor is not applied, which must be said."""
    factor = np.array([one.dilution for one in points.run.injections], float)[points.injection]
    for point in np.flatnonzero(peaks.of_role("dilution") & ~(factor > 0))[:1].tolist():
        fix = "Give a factor above 0 in a column dilution, or under samples, as in dilution: 10."
        raise points.error(point, f"The dilution sample {points.described(point)} has no dilution factor.", fix)
    points.warn(
        peaks.of_role("calibrator", "qc", "stability") & (factor > 0) & (factor != 1),
        "A dilution factor counts for unknowns and for the role dilution only, so it was not applied to: {}.",
    )
    points.warn(
        peaks.of_role("sample", "dilution") & (factor > 0) & (factor < 1),
        "The dilution factor is under 1, so it lowers the result of {}. For a tenfold dilution, write 10.",
    )


def warn_of_vendor_exclusions(points: Selection, peaks: Peaks) -> None:
    marked = points.texts("vendor_excluded")[0] > 0
    points.warn(
        marked & (peaks.exclusion < 0) & ~has_role(peaks.role, None, *UNSPIKED_ROLES),
        "The export marks these as excluded, but they count here: {}. To leave one out, give a reason under exclude.",
    )


def warn_of_missing_rows(points: Selection, peaks: Peaks) -> None:
    """A compound that is in most of a file's spiked injections has probably lost its row in the others."""
    run = points.run
    spiked = np.array([one.role not in (None, *UNSPIKED_ROLES) for one in run.injections])
    source: Ints = np.array([sighting.source for sighting in run.sightings], np.intp)
    expected = np.bincount(source, spiked)
    group = points.analyte * len(expected) + source[points.injection]
    present = np.bincount(group, spiked[points.injection])[group]
    wanted = expected[source[points.injection]]
    short = anywhere(points.analyte, (present < wanted) & (2 * present > wanted))
    for position in np.unique(points.analyte[short]).tolist():
        own = points.span(position)
        files = source[peaks.injection[own][2 * present[own] > wanted[own]]]
        lacking = np.setdiff1d(np.flatnonzero(spiked & np.isin(source, files)), peaks.injection[own])
        points.analytes[position].warnings.append(
            f"The data have no row for it in {named_injections(run.injections, lacking.tolist())}, so these do not "
            "count. If it was looked for and not found there, add a row with an empty area."
        )
