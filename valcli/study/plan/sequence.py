"""The injection list for a study that has no data yet."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from valcli.spec.study import load_spec
from valcli.study.plan.layout import Layout
from valcli.study.plan.naming import Namer
from valcli.study.plan.spikes import Spikes
from valcli.vocabulary import Role


@dataclass(frozen=True)
class PlannedInjection:
    """One line of the sequence. `nominal` is None where the analytes differ in it: then `level` names it."""

    sample: str
    role: Role
    day: int
    level: str | None
    replicate: int
    nominal: float | None
    lot: str | None
    condition: str | None
    time: float | None
    dilution: float | None
    comment: str


@dataclass(frozen=True)
class Plan:
    """Injections in run order, and what the analyst should know before making them."""

    title: str
    guideline: str
    injections: list[PlannedInjection]
    warnings: list[str]


def plan_study(path: Path) -> Plan:
    """The injections that a spec's design and guideline call for, under names that the spec then recognises.

    The spec's data files are not opened. A spec with no levels raises InputError.
    """
    spec = load_spec(path)
    spikes = Spikes(spec)
    layout, namer = Layout(spec, spikes), Namer(spec.model, spikes)
    injections = [
        PlannedInjection(
            sample=namer.name(vial),
            role=vial.role,
            day=vial.day,
            level=vial.spike.label if vial.spike else None,
            replicate=vial.replicate,
            nominal=vial.spike.nominal if vial.spike else None,
            lot=vial.lot,
            condition=vial.condition,
            time=vial.time,
            dilution=vial.dilution,
            comment=vial.comment,
        )
        for vial in layout.vials()
    ]
    return Plan(spec.title, spec.guideline.value.name, injections, [*layout.warnings, *namer.warnings()])
