"""The injections without which failed checks would pass. Nothing is dropped: they are where to look at the bench.

Each odd injection of a failing analyte is left out in turn, and that analyte is validated again. All these trials are
the rows of one more panel.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from valcli.pipeline.surrogates import Surrogates
from valcli.pipeline.validation.deviations import Deviations, deviations_of
from valcli.pipeline.validation.evidence import evidence_for, is_confined
from valcli.pipeline.validation.figures.identity import Extreme
from valcli.pipeline.validation.results import AnalyteResult, Suspect
from valcli.pipeline.verdicts import RAN
from valcli.stats.arrays import Floats
from valcli.study.records import Compounds, Excluded, Injection, Study, named_injections
from valcli.text import counted

_TRIALS = 48  # shared among the failing analytes; each gets at least one, and one for each gross error
_MOST_FOR_AN_ANALYTE = 6
_MOST_TOGETHER = 3
_GROSS = 0.3  # as a logarithm: 35% over its like, or 26% under
_AT_A_FAILING_LEVEL = 3.0  # such a point is tried before one that is this many times further out elsewhere
_SHARED = 1 / 4  # a suspect in this share of the failing analytes is tried in them all
_MOST_WARNED_SINGLY = 2

Trial = tuple[int, tuple[int, ...]]  # an analyte's row, and the injections that are left out
Validate = Callable[[Study, Sequence[int]], Mapping[int, AnalyteResult]]


def find_suspects(
    study: Study, results: Mapping[int, AnalyteResult], surrogates: Surrogates, validate: Validate
) -> list[Suspect]:
    """Those that explain most come first. `results` are by the analytes' positions in the study."""
    analytes, positions = list(results.values()), list(results)
    failing = [row for row, analyte in enumerate(analytes) if analyte.failed]
    if not failing:
        return []
    deviations = deviations_of(study, results, surrogates)

    known: dict[Trial, int] = {}

    def tried(trials: list[Trial]) -> dict[Trial, int]:
        if new := [trial for trial in trials if trial not in known]:
            whole = [
                (positions[row], tuple(repeat for at in left_out for repeat in deviations.with_repeats(row, at)))
                for row, left_out in new
            ]
            again = validate(_with_trials(study, whole), range(len(new)))
            known.update({trial: _checks_mended(analytes[trial[0]], again[at]) for at, trial in enumerate(new)})
        return {trial: known[trial] for trial in trials}

    each = min(max(_TRIALS // len(failing), 1), _MOST_FOR_AN_ANALYTE)
    own = [trial for row in failing for trial in _trials_of(study, analytes[row], deviations, row, each)]
    if len(candidates := dict.fromkeys(left_out for _, left_out in own)) * len(failing) <= _TRIALS / 2:
        tried([(row, left_out) for left_out in candidates for row in failing])  # cheaper than a second panel
    mended = tried(own)
    common = Counter(left_out for (_, left_out), count in mended.items() if count).most_common(_MOST_TOGETHER)
    shared = [left_out for left_out, count in common if count >= _SHARED * len(failing)]
    mended |= tried([(row, left_out) for left_out in shared for row in failing])

    explained, partners = _credit(mended)
    suspects = [
        _suspect(study, analytes, deviations, injection, by_row, sorted(partners[injection]))
        for injection, by_row in explained.items()
    ]
    size = np.nan_to_num(np.abs(deviations.off), nan=0.0).max(axis=0)
    return sorted(suspects, key=lambda suspect: (-suspect.explains, -size[suspect.position], suspect.position))


def _trials_of(study: Study, analyte: AnalyteResult, deviations: Deviations, row: int, most: int) -> Iterator[Trial]:
    """Its oddest injections one by one; and, since two bad vials can each hide the other's cure, the worst together."""
    failed = [check for check in analyte.checks if check.verdict == "fail"]
    size: Floats = np.where(deviations.no_result[row], 1.0, np.abs(deviations.off[row]))
    odd = [at for at in np.flatnonzero(deviations.is_odd[row]).tolist() if deviations.with_repeats(row, at)[0] == at]
    levels, sizes = {check.nominal for check in failed}, size.tolist()
    odd.sort(key=lambda at: -sizes[at] * (_AT_A_FAILING_LEVEL if deviations.level[row, at] in levels else 1))
    gross = sorted((at for at in odd if sizes[at] > _GROSS), key=lambda at: -sizes[at])[:_MOST_TOGETHER]
    furthest = [check.source[0] for check in failed if check.source and isinstance(check.source[0], Extreme)]
    named = [at for at in analyte.points.injection.tolist() for worst in furthest if _is(study.injections[at], worst)]
    yield from ((row, (at,)) for at in dict.fromkeys([*named[:_MOST_FOR_AN_ANALYTE], *gross, *odd[:most]]))
    if len(gross) > 1:
        yield row, tuple(sorted(gross))


def _is(injection: Injection, worst: Extreme) -> bool:
    return (injection.sample, injection.day, injection.run) == (worst.sample, worst.day, worst.run)


def _with_trials(study: Study, trials: Sequence[Trial]) -> Study:
    """The study with a copy of an analyte for each trial, in which the trial's injections are excluded."""
    targets = study.targets
    spans = [np.arange(targets.starts[position], targets.starts[position + 1]) for position, _ in trials]
    peaks, starts = targets.peaks.taken(np.concatenate(spans)), np.cumsum([0, *map(len, spans)])
    left_out = np.zeros((len(trials), len(study.injections)), bool)
    for row, (_, injections) in enumerate(trials):
        left_out[row, list(injections)] = True
    is_tried = left_out[np.arange(len(trials)).repeat(np.diff(starts)), peaks.injection]
    peaks = replace(peaks, exclusion=np.where(is_tried, len(study.exclusions), peaks.exclusion))
    return replace(
        study,
        targets=Compounds([targets.analytes[position] for position, _ in trials], peaks, starts),
        exclusions=[*study.exclusions, Excluded.of(study.injections[0], None, "on trial")],
    )


def _checks_mended(before: AnalyteResult, after: AnalyteResult) -> int:
    """How many failed checks now pass. A cure must not cost as many others.

    A check that can no longer run does not count, unless it was of a level whose only calibrator was left out.
    """

    def tally(result: AnalyteResult, verdicts: frozenset[str]) -> Counter[tuple[str, float | None]]:
        return Counter((check.id, check.nominal) for check in result.checks if check.verdict in verdicts)

    failed, still, passing = tally(before, frozenset({"fail"})), tally(after, frozenset({"fail"})), RAN - {"fail"}
    gone = {level.nominal for level in before.calibrators} - {level.nominal for level in after.calibrators}
    of_gone = Counter({key: count for key, count in failed.items() if key[1] in gone and after.calibration})
    mended = ((failed - still) & ((tally(after, passing) - tally(before, passing)) | of_gone)).total()
    return mended if mended > (still - failed).total() else 0


def _credit(mended: Mapping[Trial, int]) -> tuple[dict[int, dict[int, int]], dict[int, set[int]]]:
    """The checks that each injection explains in each analyte's row, and the injections that it needs beside it.

    Injections that mend more together than all of them do alone are each credited with the whole.
    """
    explained: dict[int, dict[int, int]] = {}
    partners: dict[int, set[int]] = {}
    for (row, left_out), count in sorted(mended.items(), key=lambda pair: len(pair[0][1])):
        if count > (sum(mended.get((row, (at,)), 0) for at in left_out) if len(left_out) > 1 else 0):
            for injection in left_out:
                explained.setdefault(injection, {})[row] = count
                partners.setdefault(injection, set()).update(set(left_out) - {injection})
    return explained, partners


def _suspect(
    study: Study,
    analytes: list[AnalyteResult],
    deviations: Deviations,
    position: int,
    by_row: Mapping[int, int],
    partners: list[int],
) -> Suspect:
    injection, rows = study.injections[position], sorted(by_row)
    names = list(dict.fromkeys(analytes[row].name for row in rows))
    exclusion: dict[str, list[str]] = _naming(study, deviations.with_repeats(rows[0], position))
    if is_confined(deviations, position, rows):
        exclusion["analyte"] = names
    return Suspect(
        sample=injection.sample,
        day=injection.day,
        run=injection.run,
        position=position,
        analytes=names,
        explains=sum(by_row.values()),
        evidence=evidence_for(study, analytes, deviations, position, rows, partners),
        exclusion=exclusion,
    )


def _naming(study: Study, positions: list[int]) -> dict[str, list[str]]:
    """The keys of an exclusion that takes these injections of one sample and, as far as the data allow, no other."""
    injection, *repeats = (study.injections[position] for position in positions)
    keys, alike = {"sample": [injection.sample]}, [each for each in study.injections if each.sample == injection.sample]
    for key in ("day", "run", "injection", "level", "replicate"):
        value = getattr(injection, key)
        narrower = [each for each in alike if getattr(each, key) == value]
        if value is not None and len(narrower) < len(alike) and all(getattr(each, key) == value for each in repeats):
            keys[key], alike = [str(value)], narrower
    return keys


def suspect_warnings(injections: Sequence[Injection], suspects: Sequence[Suspect]) -> list[str]:
    """The leading suspects each get a warning, and the others share one."""
    warnings = [
        f"Without {named_injections(injections, [suspect.position])}, "
        f"{counted(suspect.explains, 'failed check')} would pass. {suspect.evidence}"
        for suspect in suspects[:_MOST_WARNED_SINGLY]
    ]
    if others := [suspect.position for suspect in suspects[_MOST_WARNED_SINGLY:]]:
        names = ", ".join(named_injections(injections, [position]) for position in others)
        warnings.append(f"Further injections without which a failed check would pass: {names}.")
    return warnings
