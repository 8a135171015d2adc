"""A study, and later exports of its method."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from valcli.errors import InputError
from valcli.readers.files import read_peak_tables
from valcli.readers.peak_table import ReadOptions
from valcli.spec.data import DataSource
from valcli.spec.study import AnalyteSpec, StudySpec, load_spec
from valcli.spec.synonyms import NO_STANDARD
from valcli.study.build import build_study, quantifiers_of
from valcli.study.compounds import marked_standards
from valcli.study.records import UNNAMED_STANDARD, Analyte, Compounds, Study
from valcli.study.sources import Source, read_sources, refuse_copies
from valcli.text import counted, fold, listing, nearest


@dataclass(frozen=True)
class Routine:
    """The validation study, and the run to be quantified with its method. Their days have nothing in common."""

    study: Study
    run: Study


def load_routine(
    path: Path, files: Sequence[Path], options: ReadOptions, *, skip_unknown: bool, day_per_file: bool
) -> Routine:
    """Read a study, and the files of a run."""
    spec = load_spec(path)
    sources = _read_run(spec, files, options, day_per_file)
    study_sources = read_sources(spec.document, quantifiers_of(spec))
    study = build_study(spec, study_sources)
    warnings = _unknown_compounds(study, study_sources, sources, skip_unknown)
    analytes = [one.spec for one in study.targets.analytes]
    run = build_study(_with_analytes(spec, analytes), sources, routine=True)
    if mended := _with_the_studys_standards(study, run):
        run = build_study(_with_analytes(spec, [mended.get(one.name, one) for one in analytes]), sources, routine=True)
    _warn_of_other_scales(study, run)
    run.warnings.extend([*warnings, *_undated_files(run, sources)])
    return Routine(study, run)


def _read_run(spec: StudySpec, files: Sequence[Path], options: ReadOptions, day_per_file: bool) -> list[Source]:
    """What the options leave open about a file is as in the spec."""
    stems = [file.stem for file in files]
    days = stems if len(set(map(fold, stems))) == len(stems) else list(map(str, files))
    listed = [
        DataSource(file=str(file), day=day if day_per_file else None) for file, day in zip(files, days, strict=True)
    ]
    options = replace(
        options,
        decimal=options.decimal or spec.model.decimal,
        date_order=options.date_order or spec.model.date_order,
        quantifiers={**quantifiers_of(spec), **options.quantifiers},
    )
    tables = read_peak_tables([(file, options) for file in files])
    refuse_copies((read.file, read.sha256) for table in tables for read in table.inputs)
    return [Source(entry, table) for entry, table in zip(listed, tables, strict=True)]


def _with_analytes(spec: StudySpec, analytes: list[AnalyteSpec]) -> StudySpec:
    """The spec with these analytes, even if it left them to the data, beside the standards that it describes."""
    names = {one.name for one in analytes}
    return replace(spec, analytes=(*analytes, *(one for one in spec.analytes if one.name not in names)))


def _names(analytes: Sequence[AnalyteSpec]) -> set[str]:
    return {fold(name) for one in analytes for name in one.names}


def _unknown_compounds(study: Study, study_sources: list[Source], sources: list[Source], skip: bool) -> list[str]:
    """Refuse a compound that is new to the study: it may be an analyte under another name. Warn of other extras."""
    analytes = [one.spec for one in study.targets.analytes]
    known = _names([*analytes, *study.spec.analytes, *(one.spec for one in study.surrogates.analytes)])
    known |= {fold(one.internal_standard or "") for one in (*study.targets.analytes, *study.surrogates.analytes)}
    in_study = {fold(name) for source in study_sources for name in set(source.table.text["compound"])}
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


def _undated_files(run: Study, sources: list[Source]) -> list[str]:
    undated = [one for one in sources if not one.entry.day and not one.table.text.keys() & {"day", "acquired"}]
    if len(undated) < 2 or all(one.role == "sample" for one in run.injections):
        return []
    return [
        f"{counted(len(undated), 'file')} state no day and no time, so their calibrators and QCs count as one day's. "
        "If each is a run of its own, add --day-per-file."
    ]
