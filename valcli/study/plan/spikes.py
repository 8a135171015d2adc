"""The levels at which a plan's samples are spiked."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from valcli.spec.least_design import lies_in
from valcli.spec.levels import LevelList, labelled, nominal_of
from valcli.spec.study import StudySpec
from valcli.vocabulary import CONTROL_ROLES, Role


@dataclass(frozen=True)
class Spike:
    """A level, with its nominal in each of the spec's lists of levels; None where a list lacks it."""

    label: str | None
    nominals: tuple[float | None, ...]

    @property
    def nominal(self) -> float | None:
        """The nominal, if it is the same for all analytes."""
        return self.nominals[0] if len(set(self.nominals)) == 1 else None

    @property
    def size(self) -> float:
        return next((nominal for nominal in self.nominals if nominal is not None), 0.0)


class Spikes:
    """Reads levels as a study will: by `levels`, `qc_levels` and the rules under `samples`."""

    def __init__(self, spec: StudySpec) -> None:
        self.rules = spec.model.samples
        analytes = spec.analytes or (spec.unlisted(""),)
        pairs = {repr((one.levels, one.qc_levels)): (one.levels, one.qc_levels) for one in analytes}
        self.lists = [pair for pair in pairs.values() if any(pair)] or [(None, None)]
        keys = [repr(pair) for pair in self.lists]
        own_lists = ((analyte.method, repr((analyte.levels, analyte.qc_levels))) for analyte in analytes)
        shared = {(id(method), key): (method, keys.index(key) if key in keys else 0) for method, key in own_lists}
        self.methods = [*shared.values()]  # each with the position of its lists
        self.calibrators = self._listed("calibrator", [levels for levels, _ in self.lists])
        self.qcs = self._listed("qc", [qc_levels for _, qc_levels in self.lists])
        if not any(spike.size for spike in self.calibrators):
            fix = "List the calibrators' nominal concentrations, as in levels: [2, 5, 10, 25, 50, 125]."
            if spec.model.levels:
                fix = "Say which list each analyte has, as in analytes: {Caffeine: {levels: mix1}}."
            raise spec.error(["levels"], "The spec gives no levels to plan.", fix)

    @property
    def whole_levels(self) -> list[Spike]:
        """The calibrators above 0 that every analyte has."""
        return [spike for spike in self.calibrators if spike.size and None not in spike.nominals]

    def of(self, role: Role, label: str | None, nominal: float | None = None) -> Spike:
        """What a label or a nominal means on an injection of this role."""
        if nominal is not None or label is None:
            return Spike(label, (nominal,) * len(self.lists))
        control = role in CONTROL_ROLES
        lists = [(qc_levels if control else None) or levels or () for levels, qc_levels in self.lists]
        return Spike(label, tuple(nominal_of(levels, label, of_controls=control) for levels in lists))

    def in_rules(self, role: Role) -> list[Spike]:
        """The levels that rules under `samples` fix for a role, as in {match: "QC low*", nominal: 6}."""
        fixed = [self.of(role, rule.level, rule.nominal) for rule in self.rules if rule.role == role]
        return in_order([spike for spike in fixed if spike.size])

    def _listed(self, role: Role, lists: Sequence[LevelList | None]) -> list[Spike]:
        labels = dict.fromkeys(label for levels in lists for label in labelled(levels or ()))
        spikes = [*(self.of(role, label) for label in labels), *self.in_rules(role)]
        return in_order([spike for spike in spikes if not spike.size or self._is_in_a_range(spike)])

    def _is_in_a_range(self, spike: Spike) -> bool:
        """A level beyond every analyte's `range` would be left out of the study."""
        nominals = ((spike.nominals[position], method.range) for method, position in self.methods)
        return any(nominal and (not span or lies_in(nominal, span)) for nominal, span in nominals)


def in_order(spikes: Sequence[Spike]) -> list[Spike]:
    """Each level once, under its first label, and the lowest first."""
    distinct = {spike.nominals: spike for spike in reversed(spikes)}
    complete = [spike for spike in distinct.values() if None not in spike.nominals]
    partial = [spike for spike in distinct.values() if None in spike.nominals]
    return [*sorted(complete, key=lambda spike: spike.size), *sorted(partial, key=lambda spike: spike.size)]


def spread(spikes: Sequence[Spike], count: int) -> list[Spike]:
    """Some of the levels: the lowest, the highest and others evenly between."""
    last = len(spikes) - 1
    positions = {step * last // max(count - 1, 1) for step in range(count)}
    return [spikes[position] for position in sorted(positions)] if spikes else []
