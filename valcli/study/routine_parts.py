"""Which part of a split study, such as one matrix, each sample of a later run belongs to."""

from __future__ import annotations

from collections.abc import Mapping

from valcli.errors import InputError
from valcli.study.parts import NOT_STATED
from valcli.study.records import Injection, Study, has_role, named_injections, titled
from valcli.text import fold, listing
from valcli.vocabulary import Factor, Role

REPORTED_ROLES: tuple[Role, ...] = ("sample", "qc", "dilution")


def splitting_factors(study: Study) -> tuple[Factor, ...]:
    """The factors in which the parts of a study differ."""
    return tuple(dict.fromkeys(factor for analyte in study.targets.analytes for factor in analyte.group))


def matched_parts(study: Study, run: Study, *, strict: bool) -> dict[int, int]:
    """For each analyte of the run, the position of its part of the study, whose `group` it is given.

    No sample gets another part's validation. With `strict`, one whose part the study lacks is refused.
    """
    if not splitting_factors(study):
        return {at: study.targets.named(analyte.name)[0] for at, analyte in enumerate(run.targets.analytes)}
    groups = list({tuple(analyte.group.items()): analyte.group for analyte in study.targets.analytes}.values())
    group_of = [next((group for group in groups if _is_of(each, group)), None) for each in run.injections]
    matched: dict[int, int] = {}
    lacking: dict[str, list[int]] = {}
    for position, analyte in enumerate(run.targets.analytes):
        span, peaks = run.targets.span(position), run.targets.peaks
        counting = has_role(peaks.role[span], None, *REPORTED_ROLES) & (peaks.exclusion[span] < 0)
        reported = [at for at in peaks.injection[span][counting].tolist() if run.injections[at].role in REPORTED_ROLES]
        if not reported:
            continue
        group = group_of[reported[0]]
        if strays := [at for at in reported if group_of[at] is None or group_of[at] != group]:
            if strict:
                raise _no_such_part(run, [at for at in strays if group_of[at] is None] or strays, groups)
            continue
        parts = [at for at in study.targets.named(analyte.name) if study.targets.analytes[at].group == group]
        if parts:
            matched[position], analyte.group = parts[0], dict(group or {})
            _warn_of_other_calibrators(study, parts[0], run, position)
        else:
            lacking[titled(analyte.name, group or {})] = reported
    run.warnings.extend(
        f"The study did not validate {title}, so there is no result for it in {named_injections(run.injections, at)}."
        for title, at in lacking.items()
    )
    if strict and not matched:
        cause = "The run has no unknown and no QC of any part that the study validated."
        raise InputError(cause, f"The study's parts are {_parts_in_words(groups)}.", run.files[0])
    return matched


def _is_of(injection: Injection, group: Mapping[Factor, str]) -> bool:
    return all(fold(getattr(injection, factor) or NOT_STATED) == fold(value) for factor, value in group.items())


def _parts_in_words(groups: list[dict[Factor, str]]) -> str:
    return listing([" on ".join(group.values()) for group in groups])


def _no_such_part(run: Study, strays: list[int], groups: list[dict[Factor, str]]) -> InputError:
    first, factors = run.injections[strays[0]], list(groups[0])
    stated = " and ".join(
        f'the {factor} "{value}"' if (value := getattr(first, factor)) else f"no {factor}" for factor in factors
    )
    others = f" The like holds for {named_injections(run.injections, strays[1:])}." if strays[1:] else ""
    return InputError(
        f'"{first.sample}" has {stated}, and the study validated {_parts_in_words(groups)} apart.{others}',
        f"Give its {' and '.join(factors)} in a column of that name, in a sample sheet (--sample-sheet) or under "
        "samples in the spec. If the study does not cover it, give it the role ignore.",
        first.file,
        first.line,
    )


def _calibrator_matrices(study: Study, position: int) -> set[str]:
    span, peaks = study.targets.span(position), study.targets.peaks
    calibrators = peaks.injection[span][has_role(peaks.role[span], "calibrator")].tolist()
    return {fold(matrix) for at in calibrators if (matrix := study.injections[at].matrix)}


def _warn_of_other_calibrators(study: Study, in_study: int, run: Study, in_run: int) -> None:
    before, now = _calibrator_matrices(study, in_study), _calibrator_matrices(run, in_run)
    if before and (others := sorted(now - before)):
        run.targets.analytes[in_run].warnings.append(
            f"It is read off calibrators in {listing(others)}, but was validated with those in "
            f"{listing(sorted(before))}. Add calibrators in that matrix to the run."
        )


def outside_the_study(study: Study, run: Study) -> dict[int, str]:
    """The unknowns whose matrix, or other factor under `split_by`, is not the only one that the study has, and why."""
    outside: dict[int, str] = {}
    for factor in (factor for factor in study.spec.model.split_by if factor not in splitting_factors(study)):
        qcs = [each for each in study.injections if each.role == "qc"]
        tested = qcs or [each for each in study.injections if each.role == "calibrator"]
        validated = {fold(value): value for each in tested if (value := getattr(each, factor))}
        for position, injection in enumerate(run.injections if validated else ()):
            if injection.role == "sample" and (value := getattr(injection, factor)) and fold(value) not in validated:
                outside[position] = (
                    f'The study validated the {factor} "{listing(list(validated.values()))}", not "{value}" '
                    "(if it covers both, write split_by: [] in the spec)"
                )
    return outside
