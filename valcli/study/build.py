"""A spec and its files to a `Study`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from valcli.spec.study import AnalyteSpec, StudySpec, load_spec
from valcli.study import data_checks, dilutions
from valcli.study.compounds import Catalogue
from valcli.study.design_warnings import warn_of_unlikely_design, warn_of_unlikely_levels
from valcli.study.exclusions import Exclusions
from valcli.study.injections import list_injections
from valcli.study.levels import weighed_anew, with_weighed_levels
from valcli.study.nominals import Nominals, level_marks
from valcli.study.parts import parts_of, split
from valcli.study.peaks import assemble, replicates_of
from valcli.study.records import Analyte, Compounds, Peaks, Study
from valcli.study.responses import responses_of
from valcli.study.selection import Selection
from valcli.study.sources import Source, read_sources
from valcli.study.stated_units import adopt_stated_units
from valcli.text import fold, suggest
from valcli.vocabulary import Factor


def load_study(path: Path) -> Study:
    """Read a spec and the data that it names."""
    return read_study(load_spec(path))


def read_study(spec: StudySpec) -> Study:
    """Read the data that a spec names."""
    return build_study(spec, study_sources(spec))


def study_sources(spec: StudySpec) -> list[Source]:
    """The peak tables of a spec's data, joined with its sample sheets."""
    return read_sources(spec.document, quantifiers_of(spec), spec.model.sample_sheet)


def quantifiers_of(spec: StudySpec) -> dict[str, str]:
    """The quantifier transitions that the spec names, for the readers."""
    named = [analyte for analyte in spec.analytes if analyte.entry.quantifier]
    return {name: analyte.entry.quantifier or "" for analyte in named for name in analyte.names}


def build_study(
    spec: StudySpec,
    sources: Sequence[Source],
    *,
    routine: bool = False,
    split_run: bool = False,
    before_routine: bool = False,
    validated: Study | None = None,
    keep_all: bool = False,
) -> Study:
    """Give each injection its role, day, run and level, and each point its response.

    With `routine`, the sources are a later run of the spec's method: they may lack some of its analytes and all
    nominals, an injection with no role is an unknown, and nothing is split into parts without `split_run`.

    An exclusion must match in the study or in the run. So a study that is built `before_routine` keeps those that
    match nothing, and the run, which is given that study as `validated`, refuses those that it cannot match either.
    With `keep_all` nothing is excluded, and no calibrator or QC of the exports is ignored; `range` still holds.
    """
    injected = list_injections(sources, spec, routine=routine, keep_all=keep_all)
    if routine:
        dilutions.settle_dilutions_and_amounts(injected)
    dilutions.warn_of_unread_dilutions(spec, injected)
    catalogue = Catalogue(spec, injected, routine=routine)
    targets = _select(catalogue, _present(catalogue))
    surrogates = _select(catalogue, _surrogates_of(catalogue, targets.analytes))
    adopt_stated_units(targets)
    _refuse_unknown_pairs(spec, targets.analytes)

    _number_replicates(targets, spec.model.split_by)
    exclusions = Exclusions(
        spec, injected, [*targets.analytes, *surrogates.analytes], routine=routine, keep_all=keep_all
    )
    if validated:
        exclusions.hold_against(validated)
    elif exclusions.unmatched and not routine and not before_routine:
        raise next(iter(exclusions.unmatched.values()))

    in_study = [*validated.targets.analytes, *validated.surrogates.analytes] if validated else []
    usual_amounts = {analyte.name: analyte.is_amount for analyte in in_study if analyte.is_amount}
    weighed_in_study = weighed_anew(validated.targets) if validated else set()

    def peaks_of(points: Selection, are_analytes: bool) -> Peaks:
        role, exclusion = points.role, exclusions.of_points(points)
        nominals = Nominals(spec, points, role, exclusion >= 0)
        if are_analytes:
            stated = nominals.of_analytes(routine=routine, weighed_in_study=weighed_in_study)
            nominal = dilutions.as_injected(points, role, stated, "calibrator")
        else:
            nominal = nominals.of_surrogates()
        signal = responses_of(catalogue, points, role, nominal, usual_amounts)
        return assemble(points, role, nominal, nominals.without_nominal, signal, exclusion)

    peaks = peaks_of(targets, True)
    data_checks.refuse_repeated_injections(targets, peaks)
    dilutions.refuse_unusable_dilutions(targets, peaks)
    data_checks.warn_of_vendor_exclusions(targets, peaks)
    data_checks.warn_of_missing_rows(targets, peaks)
    if not routine:
        data_checks.warn_of_vendor_flags(targets, peaks)
        warn_of_unlikely_design(targets, peaks)
    if (split_run or not routine) and (parts := parts_of(spec, injected, routine=routine)):
        targets, rows = split(targets, parts)
        peaks = peaks.taken(rows)
    peaks = with_weighed_levels(targets, peaks)
    peaks = exclusions.with_range(targets, peaks, routine)
    if not routine:
        warn_of_unlikely_levels(targets, peaks)
    surrogate_peaks = with_weighed_levels(surrogates, peaks_of(surrogates, False))
    leaves_out = any(excluded.by != "range" for excluded in exclusions.records)
    return Study(
        spec=spec,
        inputs=list(injected.table.inputs),
        files=targets.files[1],
        days=injected.days,
        runs=injected.runs,
        injections=injected.injections,
        targets=Compounds(targets.analytes, peaks, targets.starts),
        surrogates=Compounds(surrogates.analytes, surrogate_peaks, surrogates.starts),
        exclusions=exclusions.records,
        warnings=[*(() if routine else spec.document.warnings), *injected.warnings],
        unit=spec.method.unit or injected.table.unit,
        run_of=injected.run_of,
        peak_notes=targets.texts("notes")[1],
        accounts=injected.table.accounts,
        notes=injected.notes,
        unmatched_exclusions=exclusions.unmatched,
        matched_exclusions=frozenset(exclusions.matched),
        without_exclusions=partial(build_study, spec, sources, keep_all=True) if leaves_out and not routine else None,
    )


def _present(catalogue: Catalogue) -> list[AnalyteSpec]:
    analytes = catalogue.analytes()
    present = [analyte for analyte in analytes if catalogue.is_present(analyte)]
    if len(present) < len(analytes) and not (catalogue.routine and present):
        name = next(analyte.name for analyte in analytes if not catalogue.is_present(analyte))
        raise catalogue.absent(name, "analyte", ("analytes", name))
    return present


def _select(catalogue: Catalogue, compounds: list[AnalyteSpec]) -> Selection:
    located = [catalogue.find(compound) for compound in compounds]
    analytes = [Analyte(compound, warnings=rows.warnings) for compound, rows in zip(compounds, located, strict=True)]
    return Selection.of(catalogue.injected, analytes, located)


def _surrogates_of(catalogue: Catalogue, analytes: list[Analyte]) -> list[AnalyteSpec]:
    """The surrogates that the analytes use, each once. A surrogate does not correct itself."""
    surrogates: dict[str, AnalyteSpec] = {}
    for analyte in analytes:
        if (name := analyte.method.surrogate and analyte.method.surrogate.compound) is None:
            continue
        surrogate = catalogue.described(str(name))
        if not catalogue.is_present(surrogate):
            raise catalogue.absent(surrogate.name, "surrogate", catalogue.spec.location(analyte.spec, "surrogate"))
        if surrogate.name != analyte.name:
            surrogates.setdefault(surrogate.name, surrogate)
            analyte.surrogate = list(surrogates).index(surrogate.name)
    return list(surrogates.values())


def _refuse_unknown_pairs(spec: StudySpec, analytes: list[Analyte]) -> None:
    names = [analyte.name for analyte in analytes] + [listed.name for listed in spec.analytes]
    known = set(map(fold, names))
    for position, pair in enumerate(spec.model.resolution_pairs):
        for name in pair:
            if fold(name) not in known:
                cause = f'"{name}" is not an analyte of this study.'
                raise spec.error(("resolution_pairs", position), cause, suggest(name, names))


def _number_replicates(points: Selection, split_by: Sequence[Factor]) -> None:
    """Show on each injection the count that its first analyte gives it, so that an exclusion can name it."""
    replicate = replicates_of(points, points.role, level_marks(points), split_by)
    for position, point in zip(*np.unique(points.injection, return_index=True), strict=True):
        injection = points.injected.injections[position]
        if injection.replicate is None and injection.role not in (None, "sample", "ignore"):
            injection.replicate = int(replicate[point])
