"""A study spec with its defaults, its guideline and each analyte's overrides filled in."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from valcli.errors import InputError
from valcli.spec.acceptance import Acceptance
from valcli.spec.data import title_of
from valcli.spec.fields import Mistake, Section
from valcli.spec.guidelines import Guideline, load_guideline
from valcli.spec.levels import LevelList
from valcli.spec.loader import Document, Location, load_document
from valcli.spec.method import Method
from valcli.spec.study_model import AnalyteEntry, StudyModel
from valcli.stats.models import model_named
from valcli.text import fold, suggest
from valcli.units import mass_fraction, same_unit


@dataclass(frozen=True)
class AnalyteSpec:
    """All that a spec says of one analyte."""

    name: str
    method: Method
    levels: LevelList | None = None
    qc_levels: LevelList | None = None
    entry: AnalyteEntry = field(default_factory=AnalyteEntry)

    @property
    def names(self) -> tuple[str, ...]:
        """Its name and its aliases."""
        return self.name, *self.entry.aliases


@dataclass(frozen=True)
class StudySpec:
    """A checked spec. `method` holds for every analyte that has no settings of its own."""

    document: Document[StudyModel]
    guideline: Document[Guideline]
    method: Method
    analytes: tuple[AnalyteSpec, ...]  # empty if the spec leaves them to the data

    @property
    def model(self) -> StudyModel:
        """The spec as it was written."""
        return self.document.value

    @property
    def title(self) -> str:
        return title_of(self.document)

    def error(self, location: Location, cause: str, fix: str = "") -> InputError:
        """An error at a key's line."""
        return self.document.error(location, cause, fix)

    def location(self, analyte: AnalyteSpec, key: str) -> Location:
        """Where an analyte's setting was given: with the analyte, or for the whole study."""
        return ("analytes", analyte.name, key) if key in analyte.entry.model_fields_set else (key,)

    def unlisted(self, name: str) -> AnalyteSpec:
        """A compound that the spec does not list, with the study's settings."""
        levels, qc_levels = (_levels(self.document, name, None, key) for key in ("levels", "qc_levels"))
        return AnalyteSpec(name, self.method, levels, qc_levels)

    def settings(self) -> dict[str, Any]:
        """The settings after defaults, as plain data. An analyte shows only what it sets for itself."""
        listed = self.model.model_dump(mode="json", exclude={"analytes", *Method.model_fields})
        analytes = {a.name: a.entry.model_dump(mode="json", exclude_unset=True) for a in self.analytes}
        return {**listed, **self.method.model_dump(mode="json"), "analytes": analytes}


def load_spec(path: Path, content: bytes | None = None) -> StudySpec:
    """Read and check a study spec. Its data files are not opened. `content` stands in for the file's own."""
    for section in (Acceptance, AnalyteEntry):  # pydantic then builds these once, and not for each that holds them
        section.model_rebuild()
    document = load_document(path, StudyModel, content=content)
    model = document.value
    try:
        guideline = load_guideline(model.guideline, path.parent)
    except Mistake as mistake:
        raise document.error(["guideline"], mistake.cause, mistake.fix) from None
    defaults = guideline.value.method(model.version).model_copy(update={"statistics": model.default_statistics})
    method = _method(document, defaults, model, ())
    analytes = []
    methods: dict[tuple[tuple[str, Any], ...], Method] = {(): method}  # hundreds of analytes share a few
    for name, entry in model.analytes.items():
        own = tuple((key, repr(entry.model_dump(include={key}, exclude_unset=True))) for key in _method_keys(entry))
        if own not in methods:
            methods[own] = _method(document, method, entry, ("analytes", name))
        levels = _levels(document, name, entry.levels, "levels")
        qc_levels = _levels(document, name, entry.qc_levels, "qc_levels")
        analytes.append(AnalyteSpec(name, methods[own], levels, qc_levels, entry))
    _refuse_shared_aliases(document, analytes)
    return StudySpec(document, guideline, method, tuple(analytes))


def _method_keys(section: Section) -> list[str]:
    return sorted(section.model_fields_set & Method.model_fields.keys())


def _method(document: Document[StudyModel], base: Method, own: Method, at: Location) -> Method:
    acceptance = base.acceptance.overruled_by(own.acceptance)
    method = base.overridden_by(own).model_copy(update={"acceptance": acceptance})
    if method.statistics == "by-run" and "method" not in method.detection.model_fields_set:
        method = method.model_copy(update={"detection": method.detection.model_copy(update={"method": "auto"})})
    if method.surrogate and None in (method.surrogate.compound, method.surrogate.nominal):
        fix = "Write both, as in surrogate: {compound: Phenanthrene-d10, nominal: 20}."
        raise document.error((*at, "surrogate"), "A surrogate needs its compound and its nominal.", fix)
    _refuse_unfit_curve(document, method, at)
    _refuse_relabelled_unit(document, method, at)
    return method


def _refuse_unfit_curve(document: Document[StudyModel], method: Method, at: Location) -> None:
    """Settings that the model or the weight cannot go with."""
    settings = method.calibration
    model = None if settings.model == "auto" else model_named(settings.model)
    if settings.include_zero and model and model.own_weight:
        cause = f"include_zero cannot go with the model {model.name}, which cannot use a nominal of 0."
        raise document.error((*at, "calibration"), cause, "Remove include_zero, or use the model linear.")
    if settings.include_zero and settings.weight in ("1/x", "1/x^2"):
        cause = f"include_zero cannot go with the weight {settings.weight}, which is infinite at 0."
        raise document.error((*at, "calibration"), cause, "Use weight 1 or 1/s^2, or remove include_zero.")
    if method.background == "calibrators" and model and 0 not in (model.powers or ()):
        cause = f"background: calibrators takes the native level from the intercept, and {model.name} has none."
        raise document.error((*at, "background"), cause, "Use the model linear or quadratic.")


def _refuse_relabelled_unit(document: Document[StudyModel], method: Method, at: Location) -> None:
    """With no volume and no amount, the numbers would keep their size under a unit of another."""
    if method.preparation and not method.preparation.model_fields_set & {"volume", "amount"}:
        unit, wanted = method.unit or "", method.result_unit or ""
        if mass_fraction(unit) and mass_fraction(wanted) and not same_unit(unit, wanted):
            cause = f"The results would be in {unit} and be called {wanted}: valcli converts no units."
            fix = f"Give the volume and the amount for which c x volume / amount is in {wanted}."
            raise document.error((*at, "preparation"), cause, fix)


def _levels(document: Document[StudyModel], analyte: str, own: LevelList | str | None, key: str) -> LevelList | None:
    """An analyte's own list, the named list that it asks for, or the study's only list."""
    if own is not None and not isinstance(own, str):
        return own
    shared = getattr(document.value, key)
    named = _named_lists(shared)
    if own is None:
        return (shared or None) if not named else next(iter(named.values())) if len(named) == 1 else None
    named = _named_lists(document.value.levels) | named
    for name, levels in named.items():
        if fold(name) == fold(own):
            return levels
    fix = suggest(own, named) or f"Name the list under {key}, as in {key}: {{{own}: [2, 5, 10]}}."
    raise document.error(("analytes", analyte, key), f'There is no list of levels named "{own}".', fix)


def _named_lists(levels: Any) -> dict[str, LevelList]:
    is_named = isinstance(levels, dict) and any(not isinstance(value, float) for value in levels.values())
    return dict(levels) if is_named else {}


def _refuse_shared_aliases(document: Document[StudyModel], analytes: list[AnalyteSpec]) -> None:
    owners = {fold(analyte.name): analyte.name for analyte in analytes}
    for analyte in analytes:
        for alias in analyte.entry.aliases:
            if (owner := owners.setdefault(fold(alias), analyte.name)) != analyte.name:
                cause = f'"{alias}" would mean both {owner} and {analyte.name}.'
                raise document.error(("analytes", analyte.name, "aliases"), cause, "Give each name to one analyte.")
