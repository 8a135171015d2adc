"""Which samples a design needs, and on which day each is injected."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, product

from valcli.spec.guidelines import LeastDesign
from valcli.spec.levels import tidy_nominal
from valcli.spec.plan import PlanSettings
from valcli.spec.study import StudySpec
from valcli.study.plan.spikes import Spike, Spikes, in_order, spread
from valcli.text import counted, listing
from valcli.vocabulary import Role

MOST_INJECTIONS = 20_000
USUAL = 3  # days, sequences, QC levels and replicates, where nothing says otherwise (Talanta 2.3)
DILUTION_REPLICATES = 5  # ICH M10, 3.2.7
USUAL_CONDITIONS = ("bench-top", "freeze-thaw")
USUAL_DILUTIONS = (10.0,)

_MATRIX_SETS: dict[Role, str] = {
    "neat": "in solvent",
    "post_spike": "blank matrix, spiked after extraction",
    "pre_spike": "blank matrix, spiked before extraction",
}


@dataclass(frozen=True)
class Vial:
    """An injection that has no name yet."""

    role: Role
    day: int
    replicate: int
    spike: Spike | None = None
    lot: str | None = None
    condition: str | None = None
    time: float | None = None
    dilution: float | None = None
    comment: str = ""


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
        self.days, self.sequences, self.qc_replicates = self._size()
        self.levels = [spike for spike in spikes.calibrators if spike.size and None not in spike.nominals]
        self.qcs = self._qc_levels()
        by_qcs = [one.acceptance.matrix_lots.count for one in self.methods if one.acceptance.matrix_lots]
        by_cv = any(one.acceptance.matrix_effect_cv is not None for one in self.methods)
        self.lots = [str(lot) for lot in _up_to(self.settings.lots or max(by_qcs, default=USUAL if by_cv else 0))]
        self.qcs_by_lot, self.sets_by_lot = bool(by_qcs), bool(self.lots) and (by_cv or not by_qcs)
        self._warn_of_levels()

    def vials(self) -> list[Vial]:
        """Day by day. The further experiments are shared out over the days, and stability comes last."""
        second, last = min(2, self.days), self.days
        further = [
            (1, self._blank_lots(1)),
            (1, self._qcs_in_lots(1)),
            (second, self._matrix_sets(second)),
            (second, self._dilutions(second)),
            (last, self._detection(last)),
            (last, self._stability(last)),
        ]
        days = (chain(self._day(day), *(vials for on, vials in further if on == day)) for day in _up_to(last))
        vials = list(islice(chain.from_iterable(days), MOST_INJECTIONS + 1))
        if len(vials) > MOST_INJECTIONS:
            cause = f"The plan would have more than the limit of {MOST_INJECTIONS:,} injections."
            raise self.spec.error(["design"], cause, "Check the days and the replicates.")
        return vials

    def _size(self) -> tuple[int, int, int]:
        """Days, calibration sequences on each, and QCs at each level on each."""
        least, designs = self.least, [method.design for method in self.methods if method.design]
        least_days = max(least.days or 0, least.qc_days or 0)
        days = max((design.days for design in designs), default=least_days or USUAL)
        sequences = max((design.replicates for design in designs), default=1 if least.levels else USUAL)
        qcs = max((design.qc_replicates or 0 for design in designs), default=0) or least.qc_replicates or USUAL
        days = self._at_least(days, least_days, "day")
        daily = math.ceil((least.qc_replicates or 0) / (1 if least.qc_days else days))
        return days, sequences, self._at_least(qcs, daily, "QC replicate")

    def _at_least(self, designed: int, least: int, noun: str) -> int:
        if designed < least:
            name = self.spec.guideline.value.name
            self.warnings.append(
                f"The design has {counted(designed, noun)}, and {name} needs {least}: so has the plan."
            )
        return max(designed, least)

    def _qc_levels(self) -> list[Spike]:
        own = [spike for spike in self.spikes.qcs if spike.size]
        wanted = self.least.qc_levels or (len(own) or USUAL)
        if len(own) >= wanted or any(qc_levels for _, qc_levels in self.spikes.lists):
            return own
        unused = [spike for spike in self.levels if spike.nominals not in {one.nominals for one in own}]
        self.warnings.append(
            "The spec has no qc_levels, so QCs are planned at calibrator levels. To give them their own, "
            "add a line such as qc_levels: {low: 6, mid: 50, high: 100}."
        )
        return in_order([*own, *spread(unused, wanted - len(own))])

    def _warn_of_levels(self) -> None:
        name = self.spec.guideline.value.name
        for noun, found, least in (
            ("calibration level", len(self.levels), self.least.levels),
            ("QC level", len(self.qcs), self.least.qc_levels),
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

    def _day(self, day: int) -> Iterator[Vial]:
        without = self._without_standard()
        yield Vial("blank", day, 1, comment=f"blank matrix{without}")
        if without:
            yield Vial("blank", day, 2, comment="zero sample: blank matrix with internal standard")
        for sequence in _up_to(self.sequences):
            yield from (Vial("calibrator", day, sequence, spike) for spike in self.spikes.calibrators)
            yield Vial("carryover", day, sequence, comment=f"blank straight after the top level{without}")
        for replicate, spike in product(_up_to(self.qc_replicates), self.qcs):
            yield Vial("qc", day, replicate, spike)

    def _without_standard(self) -> str:
        judged = any(method.acceptance.blank_internal_standard is not None for method in self.methods)
        return ", without internal standard" if judged else ""

    def _blank_lots(self, day: int) -> Iterator[Vial]:
        for lot in self.lots:
            yield Vial("blank", day, 1, lot=lot, comment=f"blank matrix{self._without_standard()}")

    def _low_and_high(self) -> list[Spike]:
        """Of four QC levels or more, the lowest is that of the LOQ, and the next is the low QC."""
        return spread(self.qcs[1:] if len(self.qcs) > USUAL else self.qcs, 2)

    def _qcs_in_lots(self, day: int) -> Iterator[Vial]:
        for lot, spike, replicate in product(self.lots if self.qcs_by_lot else (), self._low_and_high(), _up_to(USUAL)):
            yield Vial("qc", day, replicate, spike, lot=lot, comment="made in this lot of matrix")

    def _matrix_sets(self, day: int) -> Iterator[Vial]:
        fixed = in_order([spike for role in _MATRIX_SETS for spike in self.spikes.in_rules(role)])
        for spike in fixed or spread(self.levels, 2 if self.sets_by_lot else USUAL):
            for role, comment in _MATRIX_SETS.items():
                lots: Sequence[str | None] = self.lots if self.sets_by_lot and role != "neat" else [None]
                for lot, replicate in product(lots, _up_to(math.ceil(USUAL / len(lots)))):
                    yield Vial(role, day, replicate, spike, lot=lot, comment=comment)

    def _is_asked_for(self, role: Role) -> bool:
        """By `require` or by a rule under `samples`, unless the spec's `plan` says otherwise."""
        key = "dilutions" if role == "dilution" else role
        if self.spec.model.plan and key in self.spec.model.plan.model_fields_set:
            return False
        return any(role in one.require for one in self.methods) or any(one.role == role for one in self.spikes.rules)

    def _stability(self, day: int) -> Iterator[Vial]:
        rules = [rule for rule in self.spikes.rules if rule.role == "stability"]
        fixed = [(rule.condition, rule.time) for rule in rules if rule.condition or rule.time is not None]
        conditions = self.settings.stability or (USUAL_CONDITIONS if self._is_asked_for("stability") else ())
        spikes = self.spikes.in_rules("stability") or self._low_and_high()
        for condition, time in dict.fromkeys(fixed or [(condition, None) for condition in conditions]):
            for spike, replicate in product(spikes, _up_to(USUAL)):
                yield Vial("stability", day, replicate, spike, None, condition, time, comment="a QC, stored thus")

    def _dilutions(self, day: int) -> Iterator[Vial]:
        fixed = [rule.dilution for rule in self.spikes.rules if rule.role == "dilution" and rule.dilution]
        factors = fixed or self.settings.dilutions or (USUAL_DILUTIONS if self._is_asked_for("dilution") else ())
        for factor in dict.fromkeys(factors):
            comment = f"spiked at the nominal, then diluted {factor:g}-fold with blank matrix"
            for spike, replicate in product(self._to_dilute(factor), _up_to(DILUTION_REPLICATES)):
                yield Vial("dilution", day, replicate, spike, dilution=factor, comment=comment)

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
            )
            return self.qcs[-1:]
        top = max(spike.size for spike in self.spikes.calibrators)
        diluted = next((spike for spike in self.qcs if spike.size * factor > top), self.qcs[-1])
        return [self.spikes.of("dilution", None, tidy_nominal(diluted.size * factor))]

    def _detection(self, day: int) -> Iterator[Vial]:
        """Their levels depend on an LOD that is not known yet, so only the spec can give them."""
        spikes = self.spikes.in_rules("lod")
        if not spikes and self._is_asked_for("lod"):
            self.warnings.append("No lod samples are planned: no rule under samples gives their nominal.")
        yield from (Vial("lod", day, replicate, spike) for replicate, spike in product(_up_to(USUAL), spikes))
        if self._is_asked_for("lod_check") or any("lod.confirmed" in method.require for method in self.methods):
            spike = next(iter(self.spikes.in_rules("lod_check")), None)
            for replicate in _up_to(USUAL):
                yield Vial("lod_check", day, replicate, spike, comment="blank matrix, spiked at the LOD")
