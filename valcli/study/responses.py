"""The response of each point: its area over that of its internal standard (Talanta 2.3.1)."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from valcli.bundles import bundle
from valcli.stats.arrays import Bools, Floats, Ints, finite, only, quiet
from valcli.study.compounds import NO_ROW, Catalogue, spec_standard
from valcli.study.records import UNNAMED_STANDARD, has_role
from valcli.study.selection import Selection, anywhere, combined
from valcli.text import fold
from valcli.vocabulary import UNSPIKED_ROLES


@bundle
class Responses:
    """The columns of `Peaks` that come from the signal."""

    area: Floats
    is_area: Floats
    response: Floats
    concentration: Floats
    detected: Bools
    no_standard: Bools


@quiet
def responses_of(
    catalogue: Catalogue, points: Selection, role: Ints, nominal: Floats, usual_amounts: Mapping[str, float]
) -> Responses:
    """A `response` column is taken as it is, unless the spec settles the internal standard and the areas are there."""
    by_height = points.where(lambda analyte: analyte.method.measure == "height")
    area = np.where(by_height, points.numbers("height"), points.numbers("area"))
    given, exported = points.numbers("response"), points.numbers("concentration")
    has_areas = anywhere(points.in_file, ~np.isnan(area))
    _refuse_absent_measure(catalogue, points, area, given, exported, by_height)

    is_area, has_standard = _internal_standards(catalogue, points, by_height)
    settled = points.where(lambda analyte: analyte.method.internal_standard) | by_height
    from_areas = settled & has_areas & (~has_standard | anywhere(points.in_file, is_area > 0))
    as_given = anywhere(points.in_file, ~np.isnan(given)) & ~from_areas
    response = np.where(as_given, given, np.where(has_standard, finite(area / only(is_area > 0, is_area)), area))
    response = response * _standard_shares(points, role, has_standard | as_given, usual_amounts)
    _warn_of_mixed_scales(points, as_given & ~np.isnan(given), ~as_given & ~has_standard & (area > 0))

    signal = np.where(as_given & ~np.isnan(given), given, area)
    always = points.where(lambda analyte: analyte.method.use_exported_concentrations)
    quantified = always | np.isnan(signal)
    concentration = only(quantified & (exported != 0) & (signal != 0), exported)
    detected = (~np.isnan(signal) & (signal != 0)) | ~np.isnan(concentration)
    lacks_standard = np.where(as_given, np.isnan(given) & (area > 0), has_standard & ~(is_area > 0))
    lacks_standard &= np.isnan(concentration) | (has_role(role, "calibrator") & ~np.isnan(signal))
    lacks_standard &= anywhere(points.analyte, ~np.isnan(signal))
    if catalogue.routine:  # an unknown with neither peak is a failed injection, not a clean sample
        has_standard_areas = anywhere(points.in_file, is_area > 0) | (not _may_lack(catalogue))
        lacks_standard |= ~detected & has_standard & has_standard_areas & ~(is_area > 0)
    zero_is_a_value = (has_role(role, *UNSPIKED_ROLES) & ~has_role(role, "sample")) | (nominal == 0)
    response = only(detected | zero_is_a_value, response)
    return Responses(area, is_area, response, concentration, detected, lacks_standard)


def _standard_shares(points: Selection, role: Ints, is_ratio: Bools, usual_amounts: Mapping[str, float]) -> Floats:
    """Each injection's amount of internal standard, over the mean of its run's calibrators; 1 where none is stated.

    A run with no calibrators is held against all calibrators, then against `usual_amounts`, which are those of a
    routine run's study, and last against its own median.
    """
    if "is_amount" not in points.injected.table.numbers:
        return np.ones(1)
    amount = points.numbers("is_amount")
    amount = only(is_ratio & (amount > 0), amount)
    in_calibrator = has_role(role, "calibrator") & ~np.isnan(amount)

    def mean_of(group: Ints, groups: int) -> Floats:
        total = np.bincount(group, np.where(in_calibrator, amount, 0), groups)
        return np.asarray(total / np.bincount(group, in_calibrator, groups))

    overall = mean_of(points.analyte, len(points.analytes))
    for position, analyte in enumerate(points.analytes):
        if np.isnan(overall[position]) and not np.isnan(stated := amount[points.span(position)]).all():
            overall[position] = usual_amounts.get(analyte.name) or np.nanmedian(stated)
        analyte.is_amount = None if np.isnan(overall[position]) else float(overall[position])
    run = combined(points.analyte, points.run)
    of_run = mean_of(run, 0)[run]
    share = amount / np.where(np.isnan(of_run), overall[points.analyte], of_run)
    return np.where(np.abs(share - 1) > 1e-12, share, 1.0)


def _refuse_absent_measure(
    catalogue: Catalogue, points: Selection, area: Floats, given: Floats, exported: Floats, by_height: Bools
) -> None:
    other = np.where(by_height, points.numbers("area"), points.numbers("height"))
    measured = ~np.isnan(area) | (~by_height & ~np.isnan(given))
    wrong_measure = (other > 0) & ~anywhere(points.analyte, measured | (~by_height & ~np.isnan(exported)))
    for point in np.flatnonzero(wrong_measure)[:1].tolist():
        has, lacks = ("area", "height") if by_height[point] else ("height", "area")
        raise points.error(
            point, f"{points.described(point)} has a peak {has} but no {lacks}.", f"Write measure: {has}."
        )
    if points.where(lambda analyte: analyte.method.use_exported_concentrations).any() and np.isnan(exported).all():
        fix = "Export the calculated concentrations too, or remove the key."
        raise catalogue.spec.error(["use_exported_concentrations"], "The data hold no concentrations.", fix)


def _internal_standards(catalogue: Catalogue, points: Selection, by_height: Bools) -> tuple[Floats, Bools]:
    """Each point's internal standard area, and whether its analyte has an internal standard at all."""
    linked, links = points.texts("internal_standard")
    exported_areas = points.numbers("is_area")
    beside = only(~by_height, exported_areas)
    is_area, has_standard = np.full(len(linked), np.nan), np.zeros(len(linked), bool)
    known: dict[tuple[str, str], Floats] = {}
    for position, analyte in enumerate(points.analytes):
        span = points.span(position)
        named = spec_standard(analyte.spec)
        if analyte.method.internal_standard and not named:
            continue
        exported = list({fold(links[code]): links[code] for code in set(linked[span].tolist()) if code}.values())
        if len(exported) > 1 and not named:
            cause = f"The exports give {analyte.name} different internal standards: {', '.join(sorted(exported))}."
            raise catalogue.spec.error(("analytes", analyte.name), cause, "Name one with internal_standard.")
        name = named or next(iter(exported), None)
        is_the_exported = not named or [fold(named)] == list(map(fold, exported))
        if name:
            standard = catalogue.described(name)
            if named and not is_the_exported and not catalogue.is_present(standard) and not _may_lack(catalogue):
                location = catalogue.spec.location(analyte.spec, "internal_standard")
                raise catalogue.absent(name, "internal standard", location)
            key = (name, analyte.method.measure)
            if key not in known:
                known[key] = _by_injection(catalogue, name, analyte.method.measure, analyte.warnings)
            is_area[span], analyte.internal_standard = known[key][points.injection[span]], standard.name
            if analyte.method.acceptance.relative_retention_time is not None:
                analyte.standard_rt = _by_injection(catalogue, name, "rt", [])
        if is_the_exported:
            is_area[span] = np.where(np.isnan(beside[span]), is_area[span], beside[span])
        has_standard[span] = bool(name) or not np.isnan(exported_areas[span]).all()
        if not name and has_standard[span].any():
            analyte.internal_standard = UNNAMED_STANDARD
    return is_area, has_standard


def _may_lack(catalogue: Catalogue) -> bool:
    """A routine run that gives ratios or concentrations needs no areas of the standard."""
    return catalogue.routine and bool(catalogue.table.numbers.keys() & {"response", "concentration"})


def _by_injection(catalogue: Catalogue, name: str, measure: str, warnings: list[str]) -> Floats:
    located = catalogue.find(catalogue.described(name))
    warnings += located.warnings
    areas = np.full(len(catalogue.injected.injections), np.nan)
    areas[located.injections] = only(located.rows != NO_ROW, catalogue.table.number_column(measure)[located.rows])
    return areas


def _warn_of_mixed_scales(points: Selection, as_given: Bools, raw: Bools) -> None:
    points.warn(
        raw & anywhere(points.analyte, as_given),
        "Other files give a response, but these injections only an area, which is used in its place: {}. "
        "If the responses are ratios, name the internal standard in the spec.",
    )
