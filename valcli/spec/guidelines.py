"""Guideline presets: data files with their limits, their source and how far the numbers were checked."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path

from pydantic import Field

from valcli.errors import InputError
from valcli.spec.acceptance import Acceptance
from valcli.spec.fields import Mistake, Section, Text, defaults_of, key_form
from valcli.spec.least_design import LeastDesign
from valcli.spec.loader import Document, load_document
from valcli.spec.method import Calibration, CheckList, Detection, Method, Stability
from valcli.spec.plan import PlanSettings
from valcli.spec.requirements import BasisName, Requirement, rows_of
from valcli.text import did_you_mean

DEFAULT_GUIDELINE = "alladio-2020"
PRESETS = Path(__file__).parent / "presets"


class Guideline(Section):
    """A preset, or a laboratory's own file of the same form."""

    name: Text
    title: Text | None = None
    source: Text = "not stated"
    edition: Text = "not stated"
    checked: Text = Field(default="not stated", description="How far the numbers were checked against the source.")
    basis: BasisName = Field(default="not stated", description="What its requirements were checked against.")
    calibration: Calibration = Field(default_factory=defaults_of(Calibration))
    detection: Detection = Field(default_factory=defaults_of(Detection))
    stability: Stability = Field(default_factory=defaults_of(Stability))
    acceptance: Acceptance = Field(default_factory=defaults_of(Acceptance))
    least_design: LeastDesign | None = None
    plan: PlanSettings = Field(default_factory=defaults_of(PlanSettings))
    require: CheckList = Field(default=(), description="The default of a spec of version 2; version 1 only warns.")
    requirements: tuple[Requirement, ...] = ()

    @cached_property
    def rows(self) -> dict[tuple[str, str | None], int]:
        """The position among `requirements` of each check, by its id and its part."""
        return rows_of([requirement.checks for requirement in self.requirements])

    @cached_property
    def citations(self) -> list[tuple[str, str]]:
        """Each requirement's section, and what it was checked against."""
        return [(requirement.section, requirement.basis or self.basis) for requirement in self.requirements]

    def method(self, version: int) -> Method:
        """The settings that a spec of this version starts from."""
        keys = ("calibration", "detection", "stability", "acceptance", *(["require"] if version > 1 else []))
        return Method().model_copy(update={key: getattr(self, key) for key in keys})


def preset_names() -> list[str]:
    """The presets that ship with valcli."""
    return sorted(path.stem for path in PRESETS.glob("*.yaml"))


def is_own_file(name: str) -> bool:
    """Whether `guideline:` names a laboratory's file, not a preset."""
    return name.lower().endswith((".yaml", ".yml"))


def load_guideline(name: str, folder: Path) -> Document[Guideline]:
    """A preset by its name, or a file by its path from `folder`. An unknown name is a Mistake."""
    if is_own_file(name):
        return load_document(folder / name.replace("\\", "/"), Guideline)
    names = preset_names()
    for preset in names:
        if key_form(preset) == key_form(name):
            return load_document(PRESETS / f"{preset}.yaml", Guideline)
    meant = did_you_mean(name, names)
    raise Mistake(f'There is no guideline "{name}".', f"{meant}Use {', '.join(names)}, or the path of a .yaml file.")


def read_guidelines(name: str | None = None) -> list[Document[Guideline]]:
    """Every preset, or the one preset or laboratory's file that is named. An unknown name raises InputError."""
    try:
        return [load_guideline(one, Path()) for one in (preset_names() if name is None else [name])]
    except Mistake as mistake:
        raise InputError(mistake.cause, mistake.fix) from None
