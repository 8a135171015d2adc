"""A spec and its files to a `Study`."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from valcli.spec.study import AnalyteSpec, StudySpec, load_spec
from valcli.study import oddities
from valcli.study.compounds import Catalogue
from valcli.study.exclusions import excluded_points, listed_exclusions
from valcli.study.factors import settle_factors
from valcli.study.injections import list_injections
from valcli.study.nominals import Nominals, level_marks
from valcli.study.peaks import assemble, replicates_of, roles_of
from valcli.study.records import Analyte, Compounds, Run, Study
from valcli.study.responses import responses_of
from valcli.study.selection import Selection
from valcli.study.slips import warn_of_slips
from valcli.study.sources import Source, read_sources
from valcli.study.stated_units import adopt_stated_units
from valcli.text import fold, suggest


def load_study(path: Path) -> Study:
    """Read a spec and the data that it names."""
    return read_study(load_spec(path))


def read_study(spec: StudySpec) -> Study:
    """Read the data that a spec names."""
    return build_study(spec, read_sources(spec.document, quantifiers_of(spec)))


def quantifiers_of(spec: StudySpec) -> dict[str, str]:
    """The quantifier transitions that the spec names, for the readers."""
    named = [analyte for analyte in spec.analytes if analyte.entry.quantifier]
    return {name: one.entry.quantifier or "" for one in named for name in one.names}


def build_study(spec: StudySpec, sources: Sequence[Source], *, routine: bool = False) -> Study:
    """Give each injection its role, day and level, and each point its response.

    With `routine`, the sources are a later run of the spec's method: they may lack some of its analytes and all
    nominals, an injection with no role is an unknown, and the spec's exclusions are not meant for them.
    """
    run = list_injections(sources, spec, routine=routine)
    if routine:
        settle_factors(run)
    catalogue = Catalogue(spec, run, routine=routine)
    targets = _select(catalogue, _present(catalogue))
    surrogates = _select(catalogue, _surrogates_of(catalogue, targets.analytes))
    adopt_stated_units(targets)
    _refuse_unknown_pairs(spec, targets.analytes)

    _number_replicates(targets)
    excluded = {} if routine else listed_exclusions(spec, run.injections, [*targets.analytes, *surrogates.analytes])

    def compounds(points: Selection) -> Compounds:
        role, exclusion = roles_of(points), excluded_points(points, list(excluded))
        nominals = Nominals(spec, points, role, exclusion >= 0)
        nominal = nominals.of_analytes(routine=routine) if points is targets else nominals.of_surrogates()
        signal = responses_of(catalogue, points, role, nominal)
        return Compounds(points.analytes, assemble(points, role, nominal, signal, exclusion), points.starts)

    analytes = compounds(targets)
    oddities.refuse_repeated_injections(targets, analytes.peaks)
    oddities.refuse_unusable_dilutions(targets, analytes.peaks)
    oddities.warn_of_vendor_exclusions(targets, analytes.peaks)
    oddities.warn_of_missing_rows(targets, analytes.peaks)
    if not routine:
        warn_of_slips(targets, analytes.peaks)
    return Study(
        spec=spec,
        inputs=list(run.table.inputs),
        files=targets.files[1],
        days=run.days,
        runs=[Run(day) for day in run.days],
        injections=run.injections,
        targets=analytes,
        surrogates=compounds(surrogates),
        exclusions=list(excluded.values()),
        warnings=run.warnings,
        unit=spec.method.unit or run.table.unit,
    )


def _present(catalogue: Catalogue) -> list[AnalyteSpec]:
    analytes = catalogue.analytes()
    present = [analyte for analyte in analytes if catalogue.is_present(analyte)]
    if len(present) < len(analytes) and not (catalogue.routine and present):
        name = next(analyte.name for analyte in analytes if not catalogue.is_present(analyte))
        raise catalogue.absent(name, "analyte", ("analytes", name))
    return present


def _select(catalogue: Catalogue, compounds: list[AnalyteSpec]) -> Selection:
    found = [catalogue.find(compound) for compound in compounds]
    analytes = [Analyte(compound, warnings=one.warnings) for compound, one in zip(compounds, found, strict=True)]
    return Selection.of(catalogue.run, analytes, found)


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


def _number_replicates(points: Selection) -> None:
    """Show on each injection the count that its first analyte gives it, so that an exclusion can name it."""
    replicate = replicates_of(points, roles_of(points), level_marks(points))
    for injection, point in zip(*np.unique(points.injection, return_index=True), strict=True):
        one = points.run.injections[injection]
        if one.replicate is None and one.role not in (None, "sample", "ignore"):
            one.replicate = int(replicate[point])
