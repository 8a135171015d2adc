"""What a study leaves out: by the spec's `exclude`, by a rule that ignores, and by `range`."""

from __future__ import annotations

import fnmatch
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from valcli.errors import InputError
from valcli.spec.levels import level_key
from valcli.spec.loader import Location
from valcli.spec.study import StudySpec
from valcli.spec.study_model import EXCLUSION_KEYS, Exclusion
from valcli.stats.arrays import Bools, Ints
from valcli.study.dilutions import as_injected
from valcli.study.injections import InjectionList
from valcli.study.labels import label, without_extension
from valcli.study.nominals import AGREEMENT
from valcli.study.records import Analyte, Excluded, Peaks, Study, has_role, named_injections
from valcli.study.selection import Selection, anywhere, coded, combined
from valcli.text import fold, listing, suggest

Taken = tuple[int, str | None]  # an injection's position, and an analyte's name or None for all
Unmatched = dict[tuple[object, ...], InputError]  # by the place in the spec of each value that names no injection


class Exclusions:
    """The list of what is left out. `unmatched` are the spec's exclusions that name nothing in these injections."""

    def __init__(
        self, spec: StudySpec, injected: InjectionList, compounds: Sequence[Analyte], *, routine: bool, keep_all: bool
    ) -> None:
        self.spec, self.injected = spec, injected
        self.records: list[Excluded] = []
        self.unmatched: Unmatched = {}
        self.matched: dict[object, list[int]] = {}
        self._positions: dict[Taken, int] = {}
        names = {fold(name): compound.name for compound in compounds for name in compound.spec.names}
        for location, rule, analytes in () if keep_all else _rules(spec):
            for analyte in (analyte for analyte in analytes if fold(analyte) not in names and not routine):
                cause = f'"{analyte}" is not an analyte of this study.'
                raise spec.error((*location, "analyte"), cause, suggest(analyte, names.values()))
            if rule.scope != ("study" if routine else "routine"):
                present = [names[fold(analyte)] for analyte in analytes if fold(analyte) in names]
                for position in self._matching(location, rule):
                    for name in present if analytes else [None]:
                        self._add(Excluded.of(injected.injections[position], name, rule.reason), position)
        self._add_ignored()

    def _add(self, record: Excluded, position: int) -> None:
        if (position, record.analyte) not in self._positions:
            self._positions[position, record.analyte] = len(self.records)
            self.records.append(record)

    def _matching(self, location: Location, rule: Exclusion) -> list[int]:
        """Narrow the injections down key by key, so that an error can name the key that matches none."""
        injections, so_far = self.injected.injections, ""
        chosen, error = list(range(len(injections))), None
        hits: dict[tuple[str, str], set[int]] = {}
        errors: dict[tuple[str, str], InputError] = {}
        for key in (key for key in EXCLUSION_KEYS if getattr(rule, key)):
            values = [getattr(injections[position], key) for position in chosen]
            for wanted in getattr(rule, key):
                hits[key, wanted] = {at for at, same in zip(chosen, _alike(wanted, values, key), strict=True) if same}
                if chosen and not hits[key, wanted]:
                    error = errors[key, wanted] = self._no_match(location, key, wanted, values, so_far)
            chosen = sorted(set().union(*(hits[key, wanted] for wanted in getattr(rule, key))))
            so_far += f'the {key} "{" or ".join(getattr(rule, key))}" and '
        for (key, wanted), positions in hits.items():
            if rule.scope != "routine" and positions.isdisjoint(chosen):
                cause = f'Nothing to exclude: no injection with the {key} "{wanted}" fits the other keys.'
                narrowed_away = self.spec.error((*location, key), cause, "Give it an exclusion of its own.")
                own_error = errors.get((key, wanted)) or (None if chosen else error)
                self.unmatched[*location, key, wanted] = own_error or narrowed_away
        if chosen and rule.scope is None:
            self.matched[location] = chosen
        return chosen

    def _no_match(self, location: Location, key: str, wanted: str, values: Sequence[object], so_far: str) -> InputError:
        known = list(dict.fromkeys(str(value) for value in values if value is not None))
        fix = suggest(wanted, known) if key in ("sample", "injection") else f"The data have {key} {listing(known)}."
        fix = fix if known else f"The data name no {key}: remove the key."
        cause = f'Nothing to exclude: no injection has {so_far}the {key} "{wanted}".'
        return self.spec.error((*location, key), cause, f"{fix} If it is of a routine run, add in: routine.")

    def _add_ignored(self) -> None:
        """What the export calls a calibrator or a QC must not leave the study without a trace."""
        injections, ignored = self.injected.injections, []
        for position, (injection, sighting) in enumerate(zip(injections, self.injected.sightings, strict=True)):
            typed = {"calibrator": "calibrator", "qc": "QC"}.get(sighting.in_file.get("role", ""))
            if typed and injection.role == "ignore" and (position, None) not in self._positions:
                reason = f"the export calls it a {typed}, and the spec ignores it"
                self._add(replace(Excluded.of(injection, None, reason), by="ignore"), position)
                ignored.append(position)
        if ignored:
            self.injected.warnings.append(
                f"The export calls these calibrators or QCs, and the spec ignores them: "
                f"{named_injections(injections, ignored)}. Give the reason under exclude."
            )

    def hold_against(self, study: Study) -> None:
        """For a routine run: refuse an exclusion that matches in neither, and tell of one that matches in both."""
        for_the_study = {location for location, rule, _ in _rules(self.spec) if rule.scope == "study"}
        for (*location, key, wanted), error in study.unmatched_exclusions.items():
            if (*location, key, wanted) in self.unmatched or tuple(location) in for_the_study:
                raise error
        if twice := {
            at for location in study.matched_exclusions & self.matched.keys() for at in self.matched[location]
        }:
            self.injected.warnings.append(
                "An exclusion that names injections of the study leaves out these of the run too: "
                f"{named_injections(self.injected.injections, sorted(twice))}. To keep them, add in: study to it."
            )

    def of_points(self, points: Selection) -> Ints:
        """For each point, the position among `records` of the exclusion that takes it, or -1."""
        exclusion = np.full(len(points.row), -1, np.intp)
        positions = {analyte.name: position for position, analyte in enumerate(points.analytes)}
        of_injection = np.full(len(self.injected.injections), -1, np.intp)
        for (injection, name), number in self._positions.items():
            if name is None:
                of_injection[injection] = number
            elif name in positions:
                span = points.span(positions[name])
                exclusion[span][points.injection[span] == injection] = number
        return np.where(exclusion < 0, of_injection[points.injection], exclusion)

    def with_range(self, points: Selection, peaks: Peaks, routine: bool) -> Peaks:
        """Leave out the levels of calibrators and QCs that lie beyond `range`. A level is kept or left as a whole."""
        if not any(analyte.method.range for analyte in points.analytes):
            return peaks
        injected_nominal = as_injected(points, peaks.role, peaks.weighed, "qc")
        ranges = [analyte.method.range or (0.0, np.inf) for analyte in points.analytes]
        low, high = np.array(ranges, float)[points.analyte].T
        inside = (injected_nominal >= low * (1 - AGREEMENT)) & (injected_nominal <= high * (1 + AGREEMENT))
        dilution = np.unique(np.where(points.dilution > 0, points.dilution, 1), return_inverse=True)[1]
        level = combined(points.analyte, peaks.role, np.unique(peaks.level, return_inverse=True)[1], dilution)
        spiked = has_role(peaks.role, "calibrator", "qc") & (injected_nominal > 0)
        beyond = spiked & ~anywhere(level, inside)
        for point in np.flatnonzero(beyond & ~anywhere(points.analyte, spiked & ~beyond) & (not routine))[:1].tolist():
            analyte = points.analyte_at(point)
            cause = f"No calibrator or QC of {analyte.title} lies in the range {low[point]:g} to {high[point]:g}."
            fix = "Give the range in the unit of the nominals, or give the analyte a range of its own."
            raise self.spec.error(self.spec.location(analyte.spec, "range"), cause, fix)
        return replace(peaks, exclusion=self._add_beyond(points, peaks.exclusion, beyond))

    def _add_beyond(self, points: Selection, exclusion: Ints, beyond: Bools) -> Ints:
        """List an injection once if it is beyond the range for all its analytes."""
        name, names = coded([analyte.name for analyte in points.analytes])
        reason, reasons = coded([_beyond_reason(analyte.method.range) for analyte in points.analytes])
        chosen = np.flatnonzero(beyond & (exclusion < 0))
        injection, reason = points.injection[chosen], reason[points.analyte[chosen]]
        for_all = ~anywhere(points.injection, ~beyond)[chosen]
        name = np.where(for_all, -1, name[points.analyte[chosen]])
        _, firsts, entry = np.unique(combined(injection, name), return_index=True, return_inverse=True)
        mixed = anywhere(entry, reason != reason[firsts][entry])
        exclusion = exclusion.copy()
        exclusion[chosen] = len(self.records) + entry
        for at in firsts.tolist():
            why = "beyond each analyte's range" if mixed[at] else reasons[reason[at]]
            record = Excluded.of(self.injected.injections[injection[at]], None if for_all[at] else names[name[at]], why)
            self.records.append(replace(record, by="range"))
        return exclusion


def _beyond_reason(bounds: tuple[float, float] | None) -> str:
    return f"beyond the range {bounds[0]:g} to {bounds[1]:g}" if bounds else ""


def _rules(spec: StudySpec) -> Iterator[tuple[Location, Exclusion, tuple[str, ...]]]:
    """Each exclusion with its place in the spec and its analytes; with none, it is for all."""
    for position, rule in enumerate(spec.model.exclude):
        yield ("exclude", position), rule, rule.analyte
    for analyte in spec.analytes:
        for position, rule in enumerate(analyte.entry.exclude):
            yield ("analytes", analyte.name, "exclude", position), rule, (analyte.name,)


def _alike(wanted: str, values: Sequence[str | int | None], key: str) -> list[bool]:
    texts = [fold(str(value)) if value is not None else "" for value in values]
    if key in ("day", "run", "replicate"):
        return [text == fold(str(label(wanted))) for text in texts]
    if key == "level":
        return [level_key(text) == level_key(wanted) for text in texts]
    exact = [fold(wanted) in (text, without_extension(text) if key == "injection" else text) for text in texts]
    if any(exact) or "*" not in wanted:
        return exact
    pattern = fold(wanted).replace("[", "[[]").replace("?", "[?]")
    return [fnmatch.fnmatchcase(text, pattern) for text in texts]
