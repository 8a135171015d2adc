"""The nominal concentration of each spiked point, from the spec or from the file."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import NoReturn

import numpy as np

from valcli.spec.levels import SAME_LEVEL, LevelList, labelled, level_key, nominal_of, tidy_nominal
from valcli.spec.study import StudySpec
from valcli.stats.arrays import Bools, Floats, Ints, only
from valcli.study.compounds import NO_ROW
from valcli.study.records import ROLE_CODES, has_role, needs_nominal
from valcli.study.selection import Selection, anywhere, coded, combined, extent
from valcli.text import listing
from valcli.vocabulary import CONTROL_ROLES, MATRIX_ROLES, UNSPIKED_ROLES

AGREEMENT = 0.01  # the spec and a file may round a nominal differently
_WEIGHING = 0.001  # nominals of one level that differ by more were weighed apart
_ADD_LEVELS = "Add the calibrators' nominal concentrations to the spec, lowest first, as in levels: [2, 5, 10, 25]."
_GIVE_ROLES = (
    'Give roles in a column role, or in the spec by name, as in samples: [{match: "Mix{level}*", role: calibrator}, '
    '{match: "Pool*", role: qc}].'
)
_LIKE_A_CALIBRATOR = re.compile(
    r"(?<![a-z])(cal[a-z]*|std|standard|level|lvl)(?![a-z])|^(c|cc|cs|l|k|st)[ _-]?[0-9]", re.I
)


def _disagree(nominal: Floats, other: Floats) -> Bools:
    return np.asarray(np.abs(nominal - other) > AGREEMENT * (1 + 1e-9) * np.abs(nominal))


def _by_rule(points: Selection) -> Floats:
    return np.array([sighting.in_spec.get("nominal", np.nan) for sighting in points.injected.sightings], float)[
        points.injection
    ]


def _in_file(points: Selection) -> Floats:
    """A compound that a list of peaks lacks has the nominal that the injection's other peaks agree on."""
    injected = points.injected
    if (points.row != NO_ROW).all():
        return points.numbers("nominal")
    lowest, highest = extent(injected.of_row, injected.table.number_column("nominal"), len(injected.injections))
    return np.where(points.row == NO_ROW, only(lowest == highest, lowest)[points.injection], points.numbers("nominal"))


def level_marks(points: Selection) -> Floats:
    """Numbers that are equal within a level, for use before the nominals are settled."""
    label, _, level = points.level_labels
    by_rule = _by_rule(points)
    return np.where(np.isnan(by_rule), np.where(label > 0, -1.0 - level, points.numbers("nominal")), by_rule)


class Nominals:
    """Settles the nominals of a selection. NaN for unspiked points, and where none is to be had."""

    def __init__(self, spec: StudySpec, points: Selection, role: Ints, excluded: Bools) -> None:
        self.spec, self.points, self.role = spec, points, role
        self.spiked = ~has_role(role, None, *UNSPIKED_ROLES)
        self.counts = needs_nominal(role) & ~excluded
        self.is_control = has_role(role, *CONTROL_ROLES)
        self.label, self.labels, self.level = points.level_labels
        by_rule = _by_rule(points)
        self.in_spec = only(self.spiked, np.where(np.isnan(by_rule), self._by_label(), by_rule))
        self.in_file = only(self.spiked, _in_file(points))
        self.without_nominal = np.zeros(len(role), bool)  # the points that count though they have none

    def of_analytes(self, *, routine: bool, weighed_in_study: Collection[str] = ()) -> Floats:
        """The spec's nominal where it gives one, and else the file's. The file's too for standards weighed anew."""
        listed = self._nearest_levels()
        anew = self._weighed_anew(np.where(np.isnan(listed), self.in_spec, listed), weighed_in_study)
        in_spec, listed = (np.where(anew, self.in_file, planned) for planned in (self.in_spec, listed))
        self._refuse_disagreement(in_spec)
        nominal = self._filled(np.where(np.isnan(in_spec), self._held_to_levels(listed, routine), in_spec))
        if not routine:
            self.without_nominal = self._need_none(nominal)
            self._refuse_none_at_all(nominal)
        self._account_for(self.counts & np.isnan(nominal) & ~self.without_nominal, nominal, routine)
        return tidied(nominal)

    def of_surrogates(self) -> Floats:
        """The spec's levels are those of the analytes, so here the file comes first."""
        in_file = self._filled(self.in_file)
        return tidied(np.where(anywhere(self.points.analyte, ~np.isnan(in_file)), in_file, self.in_spec))

    def _levels(self, point: int) -> LevelList | None:
        analyte = self.points.analyte_at(point).spec
        return (analyte.qc_levels if self.is_control[point] else None) or analyte.levels

    def _by_label(self) -> Floats:
        lists = coded([repr((analyte.spec.levels, analyte.spec.qc_levels)) for analyte in self.points.analytes])[0]
        group = combined(lists[self.points.analyte], self.label, self.is_control.astype(np.intp))
        return np.array([self._named_by_label(point) for point in _firsts(group)], float)[group]

    def _named_by_label(self, point: int) -> float | None:
        levels, text = self._levels(point), self.labels[self.label[point]]
        if not levels or not text:
            return None
        nominal = nominal_of(levels, text, of_controls=bool(self.is_control[point]))
        return 0.0 if nominal is None and level_key(text) == "0" else nominal

    def _weighed_anew(self, planned: Floats, weighed_in_study: Collection[str]) -> Bools:
        """The points whose nominal in the file is a weighing of the one that the spec plans.

        A slip of the pen changes one level. Weighing anew changes at least two, and half, of the calibrators' or the
        QCs' levels.
        """
        near = (self.in_file <= SAME_LEVEL * planned) & (planned <= SAME_LEVEL * self.in_file) & (planned > 0)
        if not (near & (np.abs(self.in_file - planned) > _WEIGHING * planned)).any():
            return np.zeros(len(planned), bool)
        at = np.flatnonzero(near & self.counts)
        series = combined(self.points.analyte[at], self.role[at])
        level = combined(series, np.unique(planned[at], return_inverse=True)[1])
        lowest, highest = extent(level, self.in_file[at], len(at))
        first = _firsts(level)
        varying = np.bincount(series[first], (highest > (1 + _WEIGHING) * lowest)[level[first]])
        shows_it = np.zeros(len(planned), bool)
        shows_it[at] = (varying >= np.maximum(2, np.bincount(series[first]) / 2))[series]
        shows_it |= self.points.where(lambda analyte: analyte.name in weighed_in_study)
        return np.asarray(near & anywhere(self.points.analyte, shows_it))

    def _refuse_disagreement(self, in_spec: Floats) -> None:
        for point in np.flatnonzero(self.counts & _disagree(in_spec, self.in_file))[:1].tolist():
            level = f" (level {self.labels[self.label[point]]})" if self.label[point] else ""
            cause = (
                f"The nominal of {self.points.described(point)}{level} is {self.in_file[point]:g} in this file, "
                f"but {self.in_spec[point]:g} by the spec."
            )
            fix = "Correct the one that is wrong, or leave the nominals to the file."
            if self.is_control[point]:
                fix += " If the QCs have levels of their own, list these under qc_levels."
            raise self.points.error(point, cause, fix)

    def _nearest_levels(self) -> Floats:
        """For each calibrator whose nominal only the file gives, the nearest of the spec's levels, if it lists any."""
        nominal, listed = self.in_file, np.full(len(self.role), np.nan)
        loose = np.isnan(self.in_spec) & has_role(self.role, "calibrator") & (nominal > 0)
        positions = np.flatnonzero(loose & self.points.where(lambda analyte: analyte.spec.levels))
        group = combined(self.points.analyte[positions], np.unique(nominal[positions], return_inverse=True)[1])
        nearest = [self._nearest_level(point) for point in positions[_firsts(group)].tolist()]
        listed[positions] = np.array(nearest, float)[group]
        return listed

    def _held_to_levels(self, listed: Floats, routine: bool) -> Floats:
        """The file's nominals. A calibrator's must be the `listed` one."""
        nominal = self.in_file
        foreign = _disagree(listed, nominal)
        if not routine:
            for point in np.flatnonzero(foreign & self.counts)[:1].tolist():
                known = listing([f"{level:g}" for level in labelled(self._levels(point) or ()).values()], 12)
                cause = f"The nominal {nominal[point]:g} of {self.points.described(point)} is not in levels: {known}."
                raise self.points.error(point, cause, "Correct the one that is wrong, or leave out levels.")
        return np.where(foreign | np.isnan(listed), nominal, listed)

    def _nearest_level(self, point: int) -> float:
        given = float(self.in_file[point])
        return min(labelled(self._levels(point) or ()).values(), key=lambda level: abs(level - given))

    def _filled(self, nominal: Floats) -> Floats:
        """A nominal given once for a level holds for the others of that level and role: in its run, in its file,
        then anywhere.

        The matrix-effect and recovery sets are spiked like the calibrators whose labels they bear.
        Failing that, they and the stability samples are spiked like the QCs.
        """
        like_calibrators = has_role(self.role, "calibrator", *MATRIX_ROLES)
        everywhere, analyte = np.ones(len(nominal), bool), self.points.analyte
        sets, like_qcs = has_role(self.role, *MATRIX_ROLES), has_role(self.role, "stability", *MATRIX_ROLES)
        calibrators, qcs, in_file = has_role(self.role, "calibrator"), has_role(self.role, "qc"), self.points.in_file
        run = self.points.run
        for place, donors, takers, must_be_clear in (
            ((in_file, run, self.role), everywhere, everywhere, True),
            ((in_file, self.role), everywhere, everywhere, True),
            ((analyte, self.role), everywhere, everywhere, True),
            ((analyte, run), calibrators, like_calibrators, False),
            ((analyte,), calibrators, like_calibrators, True),
            ((analyte,), sets, sets, False),
            ((analyte, run), qcs, like_qcs, False),
            ((analyte,), qcs, like_qcs, False),
        ):
            wanting = self.spiked & takers & np.isnan(nominal) & (self.label > 0)
            if wanting.any():
                group = combined(*place, self.level)
                lowest, highest = extent(group, only(donors, nominal), len(nominal))
                unclear = _disagree(lowest, highest)[group]
                for point in np.flatnonzero(wanting & self.counts & unclear & must_be_clear)[:1].tolist():
                    self._refuse_unclear(point, lowest[group[point]], highest[group[point]])
                nominal = np.where(wanting & (must_be_clear | ~unclear), lowest[group], nominal)
        return nominal

    def _need_none(self, nominal: Floats) -> Bools:
        """The points with no nominal that a ratio, a CV or a stability can use, unless it was plainly forgotten."""
        lacking = has_role(self.role, "qc", "stability", *MATRIX_ROLES) & np.isnan(nominal)
        if not lacking.any():
            return lacking
        points, has_one = self.points, nominal > 0
        experiment = np.where(has_role(self.role, *MATRIX_ROLES), ROLE_CODES["neat"], self.role)
        forgotten = anywhere(combined(points.analyte, experiment), has_one) | anywhere(points.injection, has_one)
        forgotten |= has_role(self.role, "qc") & points.where(lambda analyte: analyte.spec.qc_levels)
        lacking &= ~forgotten
        calibrated = anywhere(points.analyte, has_one & has_role(self.role, "calibrator"))
        points.warn(
            lacking & self.counts & calibrated & has_role(self.role, "qc"),
            "These QCs have no nominal concentration, so only their precision is judged, and those with no level "
            "label count as one level: {}. To judge their bias, give the nominal under samples, levels or qc_levels.",
        )
        return lacking

    def _refuse_unclear(self, point: int, lowest: float, highest: float) -> NoReturn:
        cause = (
            f"{self.points.described(point)} has no nominal, and other injections of its level "
            f"{self.labels[self.label[point]]} have both {lowest:g} and {highest:g}."
        )
        raise self.points.error(point, cause, "Fill in its nominal, or give it under samples in the spec.")

    def _refuse_none_at_all(self, nominal: Floats) -> None:
        offered = self.points.where(lambda analyte: analyte.spec.levels or analyte.spec.qc_levels)
        offered |= ~np.isnan(self.points.numbers("nominal")) | ~np.isnan(nominal)
        if offered.any() or self.spec.model.levels is not None:
            return
        unassigned = [injection for injection in self.points.injected.injections if injection.role is None]
        like_calibrators = any(each.level or _LIKE_A_CALIBRATOR.search(each.sample) for each in unassigned)
        if like_calibrators or has_role(self.role, "calibrator").any():
            fix = _ADD_LEVELS
            if not (self.spiked & (self.label > 0)).any():
                fix += ' Then say which injection is which: samples: [{match: "CAL{level}*", role: calibrator}].'
            if self.spec.model.sample_sheet:
                fix += " Or give the sample sheet a column nominal, and one for the compound if these differ."
            raise self.spec.error(["levels"], "Neither the spec nor the data give any nominal concentration.", fix)
        if self.without_nominal.any():
            return
        for point in np.flatnonzero(self.counts)[:1].tolist():
            cause = f"{self.points.described(point)} has no nominal concentration, nor has any other injection."
            raise self.points.error(point, cause, "Give it in a column nominal, or under samples, as in nominal: 5.")
        names = listing(list(dict.fromkeys(each.sample for each in unassigned)), 4)
        cause = "No injection has a role that a validation could judge: none looks like a calibrator or a QC."
        raise self.spec.error(["samples"], cause + (f" These have no role: {names}." if names else ""), _GIVE_ROLES)

    def _account_for(self, lacking: Bools, nominal: Floats, routine: bool) -> None:
        """An export may leave a level undefined for one compound. Any other calibrator must have a nominal."""
        from_export = self.points.where(lambda analyte: not analyte.spec.levels and self.spec.model.levels is None)
        undefined = anywhere(self.points.injection, ~np.isnan(nominal)) & from_export
        undefined &= (self.label > 0) | ~anywhere(self.points.analyte, ~np.isnan(nominal))
        for point in np.flatnonzero(lacking & has_role(self.role, "calibrator") & ~undefined)[:1].tolist():
            raise self.points.error(point, *self._why_lacking(point))
        fate = "Not judged" if routine else "Left out"
        self.points.warn(
            lacking, fate + " for want of a nominal concentration: {}. Give it under samples, levels or qc_levels."
        )

    def _why_lacking(self, point: int) -> tuple[str, str]:
        who, levels, text = self.points.described(point), self._levels(point), self.labels[self.label[point]]
        if levels and text:
            known = listing([f"{name} = {level:g}" for name, level in labelled(levels).items()], 12)
            fix = "Add the level, or correct the label. If the name holds the concentration, match it with {nominal}."
            return f'The level "{text}" of {who} is not one of the spec\'s levels: {known}.', fix
        cause = f"The calibrator {who} has no nominal concentration."
        if levels:
            return cause, 'Say which of the levels it is, as in samples: [{match: "CAL{level}*", role: calibrator}].'
        if self.spec.model.levels is not None:
            name = self.points.analyte_at(point).name
            return cause, f"Say which list of levels is its own, as in analytes: {{{name}: {{levels: mix1}}}}."
        return cause, f"Fill it in. Or: {_ADD_LEVELS}"


def _firsts(group: Ints) -> list[int]:
    """The first point of each group."""
    return list(np.unique(group, return_index=True)[1].tolist())


def tidied(nominal: Floats) -> Floats:
    """Nominals without the last digits of floating point, so that equal ones compare equal."""
    values, position = np.unique(nominal, return_inverse=True)
    return np.array([tidy_nominal(value) for value in values.tolist()], float)[position]
