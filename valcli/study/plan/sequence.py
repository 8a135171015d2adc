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
    injection: str | None  # a name for the data file, where repeat injections must differ in it
    role: Role
    day: int
    run: int | None
    level: str | None
    replicate: int
    nominal: float | None
    lot: str | None
    condition: str | None
    time: float | None
    dilution: float | None
    matrix: str | None
    instrument: str | None
    analyst: str | None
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
            sample=(name := namer.name(vial)),
            injection=f"{name}_I{vial.repeat or 1}" if layout.settings.injections > 1 else None,
            role=vial.role,
            day=vial.day,
            run=vial.run,
            level=vial.spike.label if vial.spike else None,
            replicate=vial.replicate,
            nominal=vial.spike.nominal if vial.spike else None,
            lot=vial.lot,
            condition=vial.condition,
            time=vial.time,
            dilution=vial.dilution,
            matrix=vial.factors.get("matrix"),
            instrument=vial.factors.get("instrument"),
            analyst=vial.factors.get("analyst"),
            comment=vial.comment,
        )
        for vial in layout.vials()
    ]
    return Plan(spec.title, spec.guideline.value.name, injections, [*layout.warnings, *namer.warnings()])
