"""The dilution and the amount of each sample, which scale its results directly."""

from __future__ import annotations

import numpy as np

from valcli.errors import InputError
from valcli.spec.patterns import nearly_matches
from valcli.spec.study import StudySpec
from valcli.stats.arrays import Floats, Ints, only
from valcli.study.injections import InjectionList
from valcli.study.nominals import tidied
from valcli.study.records import Peaks, has_role, named_injections
from valcli.study.sample_sheets import NOT_IN_SHEET
from valcli.study.selection import Selection, extent
from valcli.vocabulary import Role

_PLAIN_TABLE = "table"
_IF_EMPTY = {"dilution": "a sample that was not diluted", "amount": "the amount under preparation in the spec"}


def settle_dilutions_and_amounts(injected: InjectionList) -> None:
    """Refuse an unknown's dilution or amount unless it is above 0, and the same on all its rows."""
    for name, if_empty in _IF_EMPTY.items():
        lowest, highest = _stated_range(injected, name)
        for position, (injection, sighting) in enumerate(zip(injected.injections, injected.sightings, strict=True)):
            low, high = (sighting.in_spec.get(name, end[position]) for end in (lowest, highest))
            if injection.role == "sample" and low <= 0:
                fix = f"Give a number above 0. An empty cell stands for {if_empty}."
                raise InputError(f'The {name} of "{injection.sample}" is {low:g}.', fix, injection.file, injection.line)
            is_scaled = injection.role == "sample" or (name == "dilution" and injection.role in ("calibrator", "qc"))
            if is_scaled and high > low:
                cause = f'The {name} of "{injection.sample}" is {low:g} on one of its rows and {high:g} on another.'
                raise InputError(
                    cause, f"An injection has one {name}: correct the other.", injection.file, injection.line
                )
            if np.isnan(low) or (is_scaled and low <= 0):
                setattr(injection, name, None)
    unlisted = [at for at, sighting in enumerate(injected.sightings) if NOT_IN_SHEET in sighting.in_file]
    if unlisted := [at for at in unlisted if injected.injections[at].role == "sample"]:
        injected.warnings.append(
            "The sample sheet has no row for these samples, so it gives them no amount and no dilution: "
            f"{named_injections(injected.injections, unlisted)}."
        )


def _stated_range(injected: InjectionList, name: str) -> tuple[Floats, Floats]:
    """The lowest and the highest value on each injection's rows.

    Instrument software writes 0 where nobody filled a column in, so there a column of nothing but 0 counts as empty.
    """
    values = injected.table.number_column(name)
    if (values == 0).any():
        files = np.array(injected.table.file, object)
        for export in injected.table.inputs:
            in_file = files == export.file
            stated = values[in_file & ~np.isnan(values)]
            if export.format != _PLAIN_TABLE and len(stated) and not stated.any():
                values = only(~in_file, values)
                injected.warnings.append(f"{export.file}: the {name} is 0 throughout, which is taken as not filled in.")
    return extent(injected.of_row, values, len(injected.injections))


def as_injected(points: Selection, role: Ints, nominal: Floats, *roles: Role) -> Floats:
    """The nominals, with those of diluted samples of these roles divided by their factor."""
    diluted = has_role(role, *roles) & (points.dilution > 0) & (points.dilution != 1)
    nominal = nominal.copy()
    nominal[diluted] = tidied(nominal[diluted] / points.dilution[diluted])
    return nominal


def refuse_unusable_dilutions(points: Selection, peaks: Peaks) -> None:
    """Dilution samples need their factor. Where a factor is not applied, that must be said."""
    factor = points.dilution
    for point in np.flatnonzero(peaks.of_role("dilution") & ~(factor > 0))[:1].tolist():
        fix = "Give a factor above 0 in a column dilution, or under samples, as in dilution: 10."
        raise points.error(point, f"The dilution sample {points.described(point)} has no dilution factor.", fix)
    points.warn(
        peaks.of_role("lod") & (factor > 0) & (factor != 1),
        "A dilution factor does not count for the role lod, so it was not applied to: {}.",
    )
    points.warn(
        peaks.of_role("sample", "dilution", "qc", "calibrator", "stability") & (factor > 0) & (factor < 1),
        "The dilution factor is under 1, so it lowers the result of {}. For a tenfold dilution, write 10.",
    )


def warn_of_unread_dilutions(spec: StudySpec, injected: InjectionList) -> None:
    """A name that all but matches a rule with a dilution would be reported undiluted."""
    undiluted = [
        (position, injection)
        for position, (injection, sighting) in enumerate(zip(injected.injections, injected.sightings, strict=True))
        if injection.role in ("sample", "qc", "calibrator")
        and injection.dilution in (None, 1)
        and "dilution" not in sighting.in_spec
    ]
    named: set[int] = set()
    for rule in spec.model.samples:
        patterns = [(rule.match, "sample"), (rule.injection, "injection")]
        written = [(pattern, key) for pattern, key in patterns if pattern]
        if rule.dilution in (None, 1) and not any("{dilution}" in pattern.lower() for pattern, _ in written):
            continue
        near = [
            position
            for position, injection in undiluted
            if position not in named
            and all(nearly_matches(pattern, getattr(injection, key) or "", rule.dilution) for pattern, key in written)
        ]
        if near:
            named.update(near)
            injected.warnings.append(
                f'These names nearly match the pattern "{written[0][0]}", which gives a dilution, but they count as '
                f"undiluted: {named_injections(injected.injections, near)}. If they were diluted, correct the names, "
                "or add a rule for them under samples."
            )
