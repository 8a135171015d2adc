"""A study, and later exports of its method. The study decides the quantifier, the unit and the internal standard."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from valcli.errors import InputError
from valcli.readers.builder import ONLY_A_LIMIT
from valcli.readers.peak_table import ReadOptions
from valcli.readers.transitions import TRANSITION, NoSuchQuantifier
from valcli.spec.data import DataSource
from valcli.spec.study import AnalyteSpec, StudySpec, load_spec
from valcli.spec.synonyms import NO_STANDARD
from valcli.study.build import build_study, quantifiers_of, study_sources
from valcli.study.compounds import marked_standards
from valcli.study.records import UNNAMED_STANDARD, Analyte, Compounds, Study, named_injections
from valcli.study.routine_parts import matched_parts, splitting_factors
from valcli.study.routine_units import in_the_studys_units
from valcli.study.sample_sheets import read_with_sample_sheets
from valcli.study.sources import Source, refuse_copies
from valcli.text import counted, fold, listing, nearest

_FACTOR = r"(?:[2-9]|[1-9]\d{0,2}[05])"
_DILUTED = re.compile(  # 10x, 1:10, dil, DF10; not x10, which is as often a sample's number
    rf"(?<![a-z\d:.])(?:{_FACTOR} ?(?:[x×]|-?fold)|1:{_FACTOR}|df ?{_FACTOR}|dil(?:uted|ution|n)?\d*x?)(?![a-z\d:])",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Validation:
    """The study that validated a method, and the tables that it was read from."""

    study: Study
    sources: list[Source]

    @property
    def analytes(self) -> list[AnalyteSpec]:
        """Each analyte once, however many parts the study has."""
        return list({analyte.name: analyte.spec for analyte in self.study.targets.analytes}.values())


@dataclass(frozen=True)
class Routine:
    """The validation study, and the run to be quantified with its method. Their days have nothing in common."""

    study: Study
    run: Study
    in_study: dict[int, int]  # for each analyte of the run, by its position, that of its part of the study


def load_validation(path: Path) -> Validation:
    """Read the study of a spec."""
    spec = load_spec(path)
    sources = study_sources(spec)
    return Validation(build_study(spec, sources, before_routine=True), sources)


def read_exports(
    validation: Validation,
    files: Sequence[Path],
    options: ReadOptions,
    *,
    day_per_file: bool = False,
    sample_sheets: Sequence[Path] = (),
) -> list[Source]:
    """Read later exports in the study's units. What the options leave open about a file is as in the spec."""
    spec = validation.study.spec
    options = replace(
        options,
        decimal=options.decimal or spec.model.decimal,
        date_order=options.date_order or spec.model.date_order,
        encoding=options.encoding or spec.model.encoding,
        quantifiers={**_quantifiers_used(validation), **quantifiers_of(spec), **options.quantifiers},
    )
    sheets = [(sheet, replace(options, sheet=None, format=None)) for sheet in sample_sheets]
    try:
        tables = read_with_sample_sheets([(file, options) for file in files], sheets)
    except NoSuchQuantifier as error:
        fix = "The study was validated on that transition, so the run is read by it too. Add it to the export."
        raise InputError(error.cause, fix, error.file, error.line) from None
    tables = in_the_studys_units(validation.study, validation.sources, tables)
    tables = [  # here a limit keeps its meaning
        replace(table, warnings=tuple(text for text in table.warnings if not text.endswith(ONLY_A_LIMIT)))
        for table in tables
    ]
    entries = (
        DataSource(file=str(file), day=name if day_per_file else None)
        for file, name in zip(files, short_names(files), strict=True)
    )
    return [Source(entry, table) for entry, table in zip(entries, tables, strict=True)]


def short_names(files: Sequence[Path]) -> list[str]:
    """The files' names with no folder and no extension, if those tell them apart."""
    stems = [file.stem for file in files]
    return stems if len(set(map(fold, stems))) == len(stems) else list(map(str, files))


def _quantifiers_used(validation: Validation) -> dict[str, str]:
    """The transition that the study measured for each compound, under each of the compound's names."""
    used: dict[str, Counter[str]] = defaultdict(Counter)
    for text in (source.table.text for source in validation.sources if TRANSITION in source.table.text):
        for (compound, label), rows in Counter(zip(text["compound"], text[TRANSITION], strict=True)).items():
            if label:
                used[fold(compound)][label] += rows
    chosen = {compound: labels.most_common(1)[0][0] for compound, labels in used.items()}
    for analyte in validation.study.spec.analytes:
        names = list(map(fold, analyte.names))
        if measured := next((chosen[name] for name in names if name in chosen), None):
            chosen |= dict.fromkeys(names, measured)
    return chosen


def routine_of(validation: Validation, sources: list[Source], *, skip_unknown: bool, earlier: bool = False) -> Routine:
    """Understand the exports of a run. Of `earlier` runs only the QCs matter, so less is asked of them."""
    study, analytes = validation.study, validation.analytes
    refuse_copies((read.file, read.sha256) for source in sources for read in source.table.inputs)
    warnings = _unknown_compounds(study, validation.sources, sources, skip_unknown or earlier)
    validated = replace(study, unmatched_exclusions={}, matched_exclusions=frozenset()) if earlier else study

    def built(analytes: list[AnalyteSpec]) -> Study:
        spec = _for_a_run(study, analytes)
        return build_study(spec, sources, routine=True, validated=validated, split_run=bool(spec.model.split_by))

    run = built(analytes)
    if mended := _with_the_studys_standards(study, run):
        run = built([mended.get(analyte.name, analyte) for analyte in analytes])
    _warn_of_other_scales(study, run)
    run.warnings.extend([*warnings, *_undated_files(run, sources), *_named_as_diluted(run)])
    return Routine(study, run, matched_parts(study, run, strict=not earlier))


def _for_a_run(study: Study, analytes: list[AnalyteSpec]) -> StudySpec:
    """The spec with these analytes, even if it left them to the data, and split only as its study was."""
    spec, names = study.spec, {analyte.name for analyte in analytes}
    model = spec.model.model_copy(update={"split_by": splitting_factors(study)})
    standards = (listed for listed in spec.analytes if listed.name not in names)
    return replace(spec, document=replace(spec.document, value=model), analytes=(*analytes, *standards))


def _names(analytes: Sequence[AnalyteSpec]) -> set[str]:
    return {fold(name) for one in analytes for name in one.names}


def _unknown_compounds(study: Study, in_the_study: list[Source], sources: list[Source], skip: bool) -> list[str]:
    """Refuse a compound that is new to the study: it may be an analyte under another name. Warn of other extras."""
    analytes = [one.spec for one in study.targets.analytes]
    known = _names([*analytes, *study.spec.analytes, *(one.spec for one in study.surrogates.analytes)])
    known |= {fold(one.internal_standard or "") for one in (*study.targets.analytes, *study.surrogates.analytes)}
    in_study = {fold(name) for source in in_the_study for name in set(source.table.text["compound"])}
    by_window = any(one.entry.rt for one in analytes)
    extras: dict[str, None] = {}
    for table in (source.table for source in sources):
        compounds = table.text["compound"]
        standards = {"", *marked_standards(table), *table.text_column("internal_standard")}
        others = [name for name in dict.fromkeys(compounds) if name not in standards and fold(name) not in known]
        if (new := [name for name in others if fold(name) not in in_study]) and not skip:
            row = compounds.index(new[0])
            raise InputError(*_why_unknown(new, analytes), table.file[row], int(table.line[row]))
        extras |= dict.fromkeys(others)
    in_run = {fold(name) for source in sources for name in set(source.table.text["compound"])}
    if in_run.isdisjoint(_names(analytes)) and not (by_window and "" in in_run):
        fix = f"The study's are {listing([one.name for one in analytes])}. Give other spellings under aliases."
        raise InputError("No compound of this run is an analyte of the study.", fix, sources[0].entry.file)
    return [f"Not analytes of the study, so not quantified: {listing(list(extras), 20)}."] if extras else []


def _why_unknown(new: list[str], analytes: list[AnalyteSpec]) -> tuple[str, str]:
    more = f" Nor does it know {listing(new[1:])}." if new[1:] else ""
    meant = nearest(new[0], [one.name for one in analytes])
    fix = f'If it is "{meant}"' if meant else "If it is an analyte under another name"
    fix += ", add the name to that analyte's aliases in the spec. To quantify the rest, add --skip-unknown."
    return f'The study does not know the analyte "{new[0]}".{more}', fix


def _in_both(study: Study, run: Study) -> list[tuple[Analyte, Analyte, bool, bool]]:
    """Each compound as the study and the run have it, and whether its responses there are bare areas."""
    pairs = []
    for before, now in ((study.targets, run.targets), (study.surrogates, run.surrogates)):
        positions = {one.name: position for position, one in enumerate(before.analytes)}
        for position, one in enumerate(now.analytes):
            if (earlier := positions.get(one.name)) is not None:
                bare = _are_bare_areas(before, earlier), _are_bare_areas(now, position)
                if bare[0] is not None and bare[1] is not None:
                    pairs.append((before.analytes[earlier], one, bare[0], bare[1]))
    return pairs


def _are_bare_areas(compounds: Compounds, position: int) -> bool | None:
    """None for a compound with no responses."""
    own = compounds.span(position)
    response, area = compounds.peaks.response[own], compounds.peaks.area[own]
    return bool((response == area)[response > 0].any()) if np.any(response > 0) else None


def _with_the_studys_standards(study: Study, run: Study) -> dict[str, AnalyteSpec]:
    """Where the spec leaves the internal standard to the exports, a run must still divide by the study's."""
    mended = {}
    for before, now, was_bare, is_bare in _in_both(study, run):
        if now.method.internal_standard or before.internal_standard == UNNAMED_STANDARD:
            continue
        wanted = NO_STANDARD if was_bare else before.internal_standard
        has = NO_STANDARD if is_bare else now.internal_standard
        if wanted and has and fold(wanted) != fold(has) and (was_bare or has != UNNAMED_STANDARD):
            mended[now.name] = replace(now.spec, method=now.method.model_copy(update={"internal_standard": wanted}))
    return mended


def _warn_of_other_scales(study: Study, run: Study) -> None:
    for _, now, was_bare, is_bare in _in_both(study, run):
        if was_bare != is_bare:
            areas, ratios = ("study", "run") if was_bare else ("run", "study")
            now.warnings.append(
                f"The {areas} has bare areas and the {ratios} has responses. If those are ratios, the study's curve "
                "does not hold for the run: name the internal standard in the spec, and export its areas."
            )


def _named_as_diluted(run: Study) -> list[str]:
    """Unknowns whose names alone tell of a dilution. Those that nearly match a rule have their warning already."""
    named = " ".join(warning for warning in run.warnings if "undiluted" in warning)
    unread = [
        position
        for position, each in enumerate(run.injections)
        if each.role == "sample" and each.dilution in (None, 1)
        if _DILUTED.search(each.sample) and each.sample not in named
    ]
    fix = "If they were diluted, give the factor in a column dilution, or by a rule under samples."
    names = named_injections(run.injections, unread) if unread else ""
    return [f"These names tell of a dilution, but they count as undiluted: {names}. {fix}"] if unread else []


def _pooled_exports(run: Study) -> list[str]:
    """Exports of one day that each have calibrators and unknowns are more likely two runs than one."""
    roles: dict[tuple[int, str], set[str | None]] = defaultdict(set)
    for injection, position in zip(run.injections, run.run_of.tolist(), strict=True):
        roles[position, injection.file].add(injection.role)
    whole = [key for key, held in roles.items() if held >= {"calibrator", "sample"}]
    in_run = Counter(position for position, _ in whole)
    if files := list(dict.fromkeys(file for position, file in whole if in_run[position] > 1)):
        fix = "If each is a run of its own, add --day-per-file, or a column run."
        return [f"These files are of one day, so their calibrators make one curve: {listing(files)}. {fix}"]
    return []


def _undated_files(run: Study, sources: list[Source]) -> list[str]:
    undated = [one for one in sources if not one.entry.day and not one.table.text.keys() & {"day", "run", "acquired"}]
    if len(undated) < 2 or all(one.role == "sample" for one in run.injections):
        return _pooled_exports(run)
    return [
        f"{counted(len(undated), 'file')} state no day and no time, so their calibrators and QCs count as one day's. "
        "If each is a run of its own, add --day-per-file."
    ]
