"""Which samples a design needs, and in which run each is injected."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice, product

from valcli.spec.least_design import LeastDesign, StabilitySize
from valcli.spec.levels import tidy_nominal
from valcli.spec.plan import PlanSettings
from valcli.spec.study import StudySpec
from valcli.study.plan.qc_levels import qc_levels
from valcli.study.plan.schedule import Factors, runs_in_data
from valcli.study.plan.spikes import Spike, Spikes, in_order, spread
from valcli.text import counted, listing
from valcli.vocabulary import UNSPIKED_ROLES, Factor, Role

MOST_INJECTIONS = 20_000
USUAL = 3  # days, sequences, QC levels and replicates, where nothing says otherwise (Talanta 2.3)
DILUTION_REPLICATES = 5  # ICH M10, 3.2.7
USUAL_CONDITIONS = ("bench-top", "freeze-thaw")
USUAL_DILUTIONS = (10.0,)
AT_TIME_0 = "initial-0h"  # a condition that a study reads as the start of all the others

_MATRIX_SETS: dict[Role, str] = {
    "neat": "in solvent",
    "post_spike": "blank matrix, spiked after extraction",
    "pre_spike": "blank matrix, spiked before extraction",
}


@dataclass(frozen=True)
class Vial:
    """An injection that has no name yet. Until `Layout.vials` gives it its day, `day` counts the runs."""

    role: Role
    day: int
    replicate: int
    spike: Spike | None = None
    lot: str | None = None
    condition: str | None = None
    time: float | None = None
    dilution: float | None = None
    comment: str = ""
    run: int | None = None  # within its day, where days hold several
    factors: dict[Factor, str] = field(default_factory=dict)
    repeat: int | None = None  # which injection of its vial it is, where there are several


def _up_to(count: int) -> range:
    return range(1, count + 1)


class Layout:
    """The larger of the spec's design and its guideline's least one, with the experiments that the limits need."""

    def __init__(self, spec: StudySpec, spikes: Spikes) -> None:
        guideline = spec.guideline.value
        self.spec, self.spikes = spec, spikes
        self.least = guideline.least_design or LeastDesign()
        self.settings = guideline.plan.overridden_by(spec.model.plan or PlanSettings())
        self.methods = [analyte.method for analyte in spec.analytes] or [spec.method]
        self.warnings: list[str] = []
        self.factors = Factors(spec.model, self.settings)
        self.daily_runs = max(runs_in_data(spec.model), *(one.design.runs if one.design else 1 for one in self.methods))
        self.days, self.sequences, self.qc_replicates = self._size()
        self.levels = spikes.whole_levels
        self.qcs = qc_levels(spikes, self.least, guideline.name, self.warnings)
        by_qcs = [one.acceptance.matrix_lots.count for one in self.methods if one.acceptance.matrix_lots]
        by_cv = any(one.acceptance.matrix_effect_cv is not None for one in self.methods)
        in_sets = (self.least.matrix_sets.lots or 0) if self.least.matrix_sets else 0
        self.least_lots = max(self.least.blank_lots or 0, in_sets, *by_qcs)
        self.lots = [str(lot) for lot in _up_to(self.settings.lots or self.least_lots or (USUAL if by_cv else 0))]
        self.qcs_by_lot, self.sets_by_lot = bool(by_qcs), bool(self.lots and (by_cv or in_sets or not by_qcs))
        self._warn_of_levels()

    def vials(self) -> list[Vial]:
        """Run by run. The further experiments are shared out over the runs, and stability comes last."""
        last = self.days * self.daily_runs
        second = min(2, last)
        further = [
            (1, self._blank_lots(1)),
            (1, self._qcs_in_lots(1)),
            (1, self._at_time_0(1)),
            (second, self._matrix_sets(second)),
            (second, self._dilutions(second)),
            (last, self._detection(last)),
            (last, self._stability(last)),
        ]
        planned = (chain(self._run(run), *(vials for on, vials in further if on == run)) for run in _up_to(last))
        runs = ([*islice(run, MOST_INJECTIONS + 1)] for run in planned)
        placed = (self._placed(vial, part) for run in runs for part in self.factors.parts() for vial in run)
        vials = list(islice(chain.from_iterable(placed), MOST_INJECTIONS + 1))
        if len(vials) > MOST_INJECTIONS:
            cause = f"The plan would have more than the limit of {MOST_INJECTIONS:,} injections."
            raise self.spec.error(["design"], cause, "Check the days and the replicates.")
        return vials

    def _placed(self, vial: Vial, part: dict[Factor, str]) -> list[Vial]:
        """A vial's injections, with its run's day and factors."""
        day, run = divmod(vial.day - 1, self.daily_runs)
        factors = part | self.factors.of_run(vial.day)
        vial = replace(vial, day=day + 1, run=run + 1 if self.daily_runs > 1 else None, factors=factors)
        if self.settings.injections == 1 or vial.role in UNSPIKED_ROLES:
            return [vial]
        return [replace(vial, repeat=repeat) for repeat in _up_to(self.settings.injections)]

    def _size(self) -> tuple[int, int, int]:
        """Days, calibration sequences in each run, and QCs at each level in each run."""
        least, designs = self.least, [method.design for method in self.methods if method.design]
        for_runs = math.ceil(max(least.runs or 0, least.qc_runs or 0) / self.daily_runs)
        least_days = max(least.days or 0, least.qc_days or 0, for_runs)
        days = max((design.days for design in designs), default=self.settings.days or least_days or USUAL)
        sequences = max((design.replicates for design in designs), default=1 if least.levels else USUAL)
        qcs = max((design.qc_replicates or 0 for design in designs), default=0) or least.qc_replicates or USUAL
        days = self._at_least(days, least_days, "day")
        if days < (for_factors := math.ceil(self.factors.least_runs / self.daily_runs)):
            varied = " and ".join(self.factors.varied)
            self.warnings.append(f"The plan has {for_factors} days, so that each {varied} gets a run.")
            days = for_factors
        shared_by = 1 if least.qc_runs or least.qc_days else days * self.daily_runs
        return days, sequences, self._at_least(qcs, math.ceil((least.qc_replicates or 0) / shared_by), "QC replicate")

    def _at_least(self, designed: int, least: int, noun: str) -> int:
        if designed < least:
            name = self.spec.guideline.value.name
            self.warnings.append(
                f"The design has {counted(designed, noun)}, and {name} needs {least}: so has the plan."
            )
        return max(designed, least)

    def _warn_of_levels(self) -> None:
        name = self.spec.guideline.value.name
        for noun, found, least in (
            ("calibration level", len(self.levels) + self.least.zero_is_a_level, self.least.levels),
            ("QC level", len(self.qcs), self.least.qc_levels),
            ("lot", len(self.lots), self.least_lots),
        ):
            if found < (least or 0):
                self.warnings.append(
                    f"The spec has {counted(found, noun)}, and {name} needs {least}: the study will be incomplete."
                )
        if partial := [str(one.label) for one in (*self.spikes.calibrators, *self.qcs) if None in one.nominals]:
            self.warnings.append(
                f"Not every list of levels has the level {listing(partial)}. For the analytes that lack it, "
                "leave those injections out under exclude."
            )

    def _run(self, run: int) -> Iterator[Vial]:
        without = self._without_standard()
        blanks = math.ceil((self.least.carryover or 1) / (self.days * self.daily_runs * self.sequences))
        yield Vial("blank", run, 1, comment=f"blank matrix{without}")
        if without or self.least.run_blanks:
            yield Vial("zero", run, 1, comment="zero sample: blank matrix with internal standard")
        for sequence in _up_to(self.sequences):
            yield from (Vial("calibrator", run, sequence, spike) for spike in self.spikes.calibrators)
            for replicate in range((sequence - 1) * blanks + 1, sequence * blanks + 1):
                yield Vial("carryover", run, replicate, comment=f"blank straight after the top level{without}")
        for replicate, spike in product(_up_to(self.qc_replicates), self.qcs):
            yield Vial("qc", run, replicate, spike)

    def _without_standard(self) -> str:
        judged = any(method.acceptance.blank_internal_standard is not None for method in self.methods)
        return ", without internal standard" if judged else ""

    def _blank_lots(self, run: int) -> Iterator[Vial]:
        for lot in self.lots:
            yield Vial("blank", run, 1, lot=lot, comment=f"blank matrix{self._without_standard()}")

    def _low_and_high(self) -> list[Spike]:
        """Of four QC levels or more, the lowest is that of the LOQ, and the next is the low QC."""
        return spread(self.qcs[1:] if len(self.qcs) > USUAL else self.qcs, 2)

    def _qcs_in_lots(self, run: int) -> Iterator[Vial]:
        replicates = _up_to(max(USUAL, self.least.lot_qcs.replicates if self.least.lot_qcs else 0))
        for lot, spike, replicate in product(self.lots if self.qcs_by_lot else (), self._low_and_high(), replicates):
            yield Vial("qc", run, replicate, spike, lot=lot, comment="made in this lot of matrix")

    def _matrix_sets(self, run: int) -> Iterator[Vial]:
        """A set for which another role serves needs no vials, unless it is made by lot or has a least size."""
        borrowed = self.spec.method.matrix_sets.borrowed
        neat = (self.least.matrix_sets.neat or 0) if self.least.matrix_sets else 0
        fixed = in_order([spike for role in _MATRIX_SETS for spike in self.spikes.in_rules(role)])
        for spike in fixed or spread(self._levels_of_sets(), 2 if self.sets_by_lot else USUAL):
            for role, comment in _MATRIX_SETS.items():
                lots: Sequence[str | None] = self.lots if self.sets_by_lot and role != "neat" else [None]
                least = neat if role == "neat" else len(lots) if role == "post_spike" and self.sets_by_lot else 0
                count = least if role in borrowed else max(least, USUAL)
                for lot, replicate in product(lots, _up_to(math.ceil(count / len(lots)))):
                    yield Vial(role, run, replicate, spike, lot=lot, comment=comment)

    def _levels_of_sets(self) -> list[Spike]:
        """The levels that the roles under `matrix_sets` share."""
        roles = self.spec.method.matrix_sets.borrowed.values()
        if "qc" not in roles:
            return self.levels
        shared = [spike for spike in self.levels if spike.nominals in {qc.nominals for qc in self.qcs}]
        if "calibrator" in roles and not shared:
            self.warnings.append(
                "Under matrix_sets both calibrators and QCs serve as sets, but they share no level, so no ratio can "
                "hold both. Give qc_levels a level of the calibrators."
            )
        by_nominal = [self.spikes.of("neat", None, qc.nominal) for qc in self.qcs if qc.nominal]
        return shared if "calibrator" in roles and shared else by_nominal or shared or self.levels

    def _is_asked_for(self, role: Role) -> bool:
        """By `require` or by a rule under `samples`, unless the spec's `plan` says otherwise."""
        key = "dilutions" if role == "dilution" else role
        if self.spec.model.plan and key in self.spec.model.plan.model_fields_set:
            return False
        return any(role in one.require for one in self.methods) or any(one.role == role for one in self.spikes.rules)

    def _conditions(self) -> list[tuple[str | None, float | None]]:
        """Each storage condition, with its time if a rule fixes that."""
        rules = [rule for rule in self.spikes.rules if rule.role == "stability"]
        fixed = [(rule.condition, rule.time) for rule in rules if rule.condition or rule.time is not None]
        conditions = self.settings.stability or (USUAL_CONDITIONS if self._is_asked_for("stability") else ())
        return [*dict.fromkeys(fixed or [(condition, None) for condition in conditions])]

    def _aliquots(self, run: int, condition: str | None, time: float | None, comment: str) -> Iterator[Vial]:
        replicates = max(USUAL, self.least.stability.replicates if self.least.stability else 0)
        for spike, replicate in product(self.spikes.in_rules("stability") or self._low_and_high(), _up_to(replicates)):
            yield Vial("stability", run, replicate, spike, None, condition, time, comment=comment)

    def _at_time_0(self, run: int) -> Iterator[Vial]:
        """What stored samples are compared with, under `stability: {against: initial}`."""
        conditions = self._conditions()
        starts: list[tuple[str | None, float | None]] = [start for start in conditions if start[1] == 0]
        if conditions and not starts and any(method.stability.against == "initial" for method in self.methods):
            starts = [(AT_TIME_0, None)]
        for condition, time in starts:
            yield from self._aliquots(run, condition, time, "a QC, before any storage")

    def _stability(self, run: int) -> Iterator[Vial]:
        conditions = [(condition, time) for condition, time in self._conditions() if time != 0]
        for condition, time in conditions:
            yield from self._aliquots(run, condition, time, "a QC, stored thus")
        size = self.least.stability or StabilitySize()
        tested = [size.kind_of(name or "") for name, _ in conditions]
        if lacking := [kind.name for kind in size.conditions if kind not in tested]:
            self.warnings.append(
                f"{self.spec.guideline.value.name} asks for storage that no condition is named for: "
                f"{listing(lacking)}. Add it under plan.stability, or to the rules under samples."
            )

    def _dilutions(self, run: int) -> Iterator[Vial]:
        fixed = [rule.dilution for rule in self.spikes.rules if rule.role == "dilution" and rule.dilution]
        factors = fixed or self.settings.dilutions or (USUAL_DILUTIONS if self._is_asked_for("dilution") else ())
        replicates = max(DILUTION_REPLICATES, self.least.dilution.replicates if self.least.dilution else 0)
        for factor in dict.fromkeys(factors):
            comment = f"spiked at the nominal, then diluted {factor:g}-fold with blank matrix"
            for spike, replicate in product(self._to_dilute(factor), _up_to(replicates)):
                yield Vial("dilution", run, replicate, spike, dilution=factor, comment=comment)

    def _to_dilute(self, factor: float) -> list[Spike]:
        """Above the top calibrator, and at a QC level once it is diluted."""
        rules = [rule for rule in self.spikes.rules if rule.role == "dilution" and rule.dilution in (None, factor)]
        own = [self.spikes.of("dilution", rule.level, rule.nominal) for rule in rules]
        if own := in_order([spike for spike in own if spike.size]):
            return own
        if not self.qcs or any(spike.nominal is None for spike in self.qcs):
            self.warnings.append(
                f"The analytes differ in their levels, so the {factor:g}-fold dilution is planned on the highest QC. "
                "To start above the calibration range, give each analyte's nominal in the export."
                + " Otherwise the study will be incomplete."
                * bool(self.least.dilution and self.least.dilution.above_top)
            )
            return self.qcs[-1:]
        top = max(spike.size for spike in self.spikes.calibrators)
        diluted = next((spike for spike in self.qcs if spike.size * factor > top), self.qcs[-1])
        return [self.spikes.of("dilution", None, tidy_nominal(diluted.size * factor))]

    def _detection(self, run: int) -> Iterator[Vial]:
        """Their levels depend on an LOD that is not known yet, so only the spec can give them."""
        spikes = self.spikes.in_rules("lod")
        if not spikes and self._is_asked_for("lod"):
            self.warnings.append("No lod samples are planned: no rule under samples gives their nominal.")
        yield from (Vial("lod", run, replicate, spike) for replicate, spike in product(_up_to(USUAL), spikes))
        if self._is_asked_for("lod_check") or any("lod.confirmed" in method.require for method in self.methods):
            spike = next(iter(self.spikes.in_rules("lod_check")), None)
            for replicate in _up_to(USUAL):
                yield Vial("lod_check", run, replicate, spike, comment="blank matrix, spiked at the LOD")
