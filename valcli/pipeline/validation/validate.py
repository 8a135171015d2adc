"""A study to its result: figures first, then verdicts."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from valcli.errors import InputError
from valcli.pipeline.dates import analysis_dates
from valcli.pipeline.outcome import merged_warnings, worst_status
from valcli.pipeline.panel import panels
from valcli.pipeline.surrogates import Surrogates, quantify_surrogates
from valcli.pipeline.validation.figures.identity import Resolution
from valcli.pipeline.validation.judge import judge
from valcli.pipeline.validation.requirements import requirement_outcomes
from valcli.pipeline.validation.resolution import resolution_figures
from valcli.pipeline.validation.results import AnalyteResult, GuidelineUsed, StudyResult, WithoutExclusions
from valcli.pipeline.validation.stages import compute_figures
from valcli.pipeline.validation.suspects import find_suspects, suspect_warnings
from valcli.readers.peak_table import InputFile
from valcli.spec.guidelines import is_own_file
from valcli.spec.study import StudySpec
from valcli.study.records import Study
from valcli.study.sources import spec_file
from valcli.text import fold, suggest
from valcli.version import RESULT_FORMAT, VERSION

Progress = Callable[[int, int], None]  # analytes done, and in all


def validate(
    study: Study, analytes: Sequence[str] = (), progress: Progress | None = None, *, for_review: bool = True
) -> StudyResult:
    """Run the pipeline on all analytes of a study, or on those named.

    Only `for_review` are suspects looked for, and the verdicts computed again without the exclusions.
    """
    chosen = analyte_positions(study, analytes)
    surrogates, resolutions = quantify_surrogates(study), resolution_figures(study)
    done = _judged(study, chosen, surrogates, resolutions, progress)
    results = list(done.values())
    resolved = {id(study.targets.analytes[position]): resolutions[position] for position in chosen}

    def on_trial(copies: Study, positions: Sequence[int]) -> dict[int, AnalyteResult]:
        return _judged(copies, positions, surrogates, [resolved[id(analyte)] for analyte in copies.targets.analytes])

    suspects = find_suspects(study, done, surrogates, on_trial) if for_review else []
    spec, guideline = study.spec, study.spec.guideline
    own_guideline = [InputFile(str(guideline.path), guideline.sha256, "guideline")]
    result = StudyResult(
        format=RESULT_FORMAT,
        version=VERSION,
        title=spec.title,
        document=spec.model.document,
        analysis_dates=analysis_dates(study.injections),
        unit=study.unit,
        result_unit=spec.method.result_unit or study.unit,
        status=worst_status(result.status for result in results),
        spec=spec_file(spec.document),
        inputs=study.inputs + (own_guideline if is_own_file(spec.model.guideline) else []),
        guideline=_guideline_used(spec),
        requirements=requirement_outcomes(results, guideline.value),
        settings=spec.settings(),
        exclusions=study.exclusions,
        suspects=suspects,
        warnings=[
            *study.warnings,
            *suspect_warnings(study.injections, suspects),
            *surrogates.warnings,
            *merged_warnings((each.title, each.warnings) for each in results),
        ],
        injections=study.injections,
        analytes_left_out=[
            analyte.title for position, analyte in enumerate(study.targets.analytes) if position not in done
        ],
        analytes=results,
    )
    if study.without_exclusions and for_review:
        try:
            _add_verdicts_without_exclusions(result, study.without_exclusions())
        except InputError as error:  # an injection may have been excluded because it stops the study
            result.reasons["status_without_exclusions"] = error.cause
    return result


def _add_verdicts_without_exclusions(result: StudyResult, whole: Study) -> None:
    """Validate again, on the `whole` data, each analyte that an exclusion touches."""
    touched = {exclusion.analyte for exclusion in result.exclusions if exclusion.by != "range"}
    touches_all = None in touched or any(surrogate.name in touched for surrogate in whole.surrogates.analytes)
    by_title = {analyte.title: analyte for analyte in result.analytes if touches_all or analyte.name in touched}
    positions = [position for position, analyte in enumerate(whole.targets.analytes) if analyte.title in by_title]
    for again in _judged(whole, positions, quantify_surrogates(whole), resolution_figures(whole)).values():
        verdict = WithoutExclusions(again.status, again.failed, again.detection.validated_range)
        by_title[again.title].without_exclusions = verdict
    result.status_without_exclusions = worst_status(
        (each.without_exclusions or each).status for each in result.analytes
    )


def _judged(
    study: Study,
    positions: Sequence[int],
    surrogates: Surrogates,
    resolutions: Sequence[list[Resolution]],
    progress: Progress | None = None,
) -> dict[int, AnalyteResult]:
    """The figures and verdicts of the analytes at these positions, in that order."""
    done: dict[int, AnalyteResult] = {}
    for panel in panels(study, positions):
        for position, result in zip(panel.positions, compute_figures(panel, surrogates), strict=True):
            result.resolution = resolutions[position]
            judge(result, study)
            done[position] = result
        if progress:
            progress(len(done), len(positions))
    return {position: done[position] for position in positions}


def analyte_positions(study: Study, names: Sequence[str]) -> list[int]:
    """Where the named analytes, with all their parts, stand among the study's; all of them if none is named."""
    analytes = study.targets.analytes
    known: dict[str, list[int]] = {}
    for position, analyte in enumerate(analytes):
        for name in (*analyte.spec.names, analyte.title):
            known.setdefault(fold(name), []).append(position)
    for name in names:
        if fold(name) not in known:
            fix = suggest(name, dict.fromkeys(analyte.name for analyte in analytes))
            raise InputError(f'"{name}" is not an analyte of this study.', fix, study.spec.document.path)
    return sorted({at for name in names for at in known[fold(name)]}) if names else list(range(len(analytes)))


def _guideline_used(spec: StudySpec) -> GuidelineUsed:
    preset = spec.guideline.value
    own = [spec.model.acceptance, *(analyte.entry.acceptance for analyte in spec.analytes)]
    overridden = sorted({key for acceptance in own for key in acceptance.model_fields_set})
    return GuidelineUsed(preset.name, preset.title, preset.source, preset.edition, preset.checked, overridden)
