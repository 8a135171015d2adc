"""The study against the smallest one that its guideline accepts. It needs only the injections, and no figures."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import median
from typing import TypeVar

from valcli.pipeline.validation.identity import IS_AREA_RANGE
from valcli.pipeline.validation.made import Made
from valcli.pipeline.verdicts import Check, as_given, not_run
from valcli.spec.least_design import LeastDesign, fill_places, lies_in
from valcli.spec.method import Method
from valcli.study.records import Study
from valcli.text import counted, listing
from valcli.vocabulary import BLANK_ROLES, Role, Verdict

Key = TypeVar("Key", bound=Hashable)


@dataclass
class Inventory:
    """An analyte's samples, with what is needed to word a verdict on them."""

    study: Study
    method: Method
    least: LeastDesign
    samples: list[Made]

    @property
    def guideline(self) -> str:
        return self.study.spec.guideline.value.name

    def of_role(self, *roles: Role) -> list[Made]:
        return [sample for sample in self.samples if sample.role in roles]

    @cached_property
    def calibrators(self) -> list[Made]:
        """Those above 0, in the runs that keep some."""
        samples = [sample for sample in self.of_role("calibrator") if sample.nominal]
        kept = {sample.run for sample in samples if not sample.is_excluded}
        return [sample for sample in samples if sample.run in kept]

    @cached_property
    def calibrated(self) -> tuple[float, float] | None:
        """The lowest and the top calibrator that are in use."""
        levels = [sample.nominal or 0.0 for sample in self.calibrators if not sample.is_excluded]
        return (min(levels), max(levels)) if levels else None

    def at(self, nominal: float | None) -> str:
        return "" if nominal is None else f" at {as_given(nominal, self.method.result_unit)}"

    def count(self, part: str, what: str, found: int, needed: int, more: str = "") -> Check:
        """`more` says what is missing, and is told only if something is."""
        enough = found >= needed
        message = f"{what}: the study has {found}, and {self.guideline} asks for at least {needed}."
        message += f" {more}" if more and not enough else ""
        return Check("design", None, found, needed, "pass" if enough else "incomplete", message, "at_least", _part=part)

    def finding(self, part: str, verdict: Verdict, message: str) -> Check:
        return Check("design", None, None, None, verdict, message, _part=part)

    def absent(self, part: str, subject: str, reason: str) -> Check:
        """An experiment that is not there makes the study incomplete only if the design is required."""
        return replace(not_run("design", subject, reason), _part=part)


def group_sizes(samples: Iterable[Made], group_of: Callable[[Made], Key]) -> Counter[Key]:
    """Excluded samples count as made, but for no more than those that are kept: one result is no triplicate."""
    counts = Counter((group_of(sample), sample.is_excluded) for sample in samples)
    kept = {group: count for (group, is_excluded), count in counts.items() if not is_excluded}
    return Counter({group: count + min(count, counts[group, True]) for group, count in kept.items()})


def calibration_design(made: Inventory, is_quadratic: bool) -> Iterator[Check]:
    """The levels, the runs and the days of the calibrators, and each run's blanks."""
    least, levels = made.least, len({sample.nominal for sample in made.calibrators})
    has_zero = least.zero_is_a_level and any(not each.nominal for each in made.of_role("calibrator", *BLANK_ROLES))
    if is_quadratic and least.quadratic_levels:
        yield made.count("levels", "Calibration levels of a parabola", levels, least.quadratic_levels)
    elif least.levels:
        what = "Calibration levels" + (", with a blank as one" if least.zero_is_a_level else "")
        yield made.count("levels", what, levels + (has_zero and levels > 0), least.levels)
    full = min((least.levels or 1) - least.zero_is_a_level, levels)
    in_runs = Counter(place[:2] for place in {(sample.run, sample.day, sample.nominal) for sample in made.calibrators})
    full_runs = [place for place, count in in_runs.items() if count >= full]
    what = f"with {counted(full, 'calibration level')}"
    if least.runs:
        yield made.count("runs", f"Runs {what}", len(full_runs), least.runs)
    if least.days:
        yield made.count("runs", f"Days {what}", len({day for _, day in full_runs}), least.days)
    if least.run_blanks and full_runs:
        yield _run_blanks(made, sorted(run for run, _ in full_runs))


def _run_blanks(made: Inventory, runs: list[int]) -> Check:
    """Without an internal standard, a blank is all that a run needs."""
    with_standard = [sample for sample in made.calibrators if sample.standard_area > 0]
    lacking: dict[str, list[str]] = defaultdict(list)
    for run in runs:
        areas = [sample.standard_area for sample in with_standard if sample.run == run]
        carried = IS_AREA_RANGE[0] / 100 * median(areas) if areas else None
        blanks = [sample for sample in made.of_role(*BLANK_ROLES) if sample.run == run]
        zeros = [blank for blank in blanks if blank.role == "zero" or (carried and blank.standard_area >= carried)]
        if not any(blank.role == "blank" for blank in blanks):
            lacking["blank"].append(made.study.runs[run].name)
        if carried and not (zeros and (len(blanks) > 1 or blanks[0].role == "zero")):
            lacking["zero sample"].append(made.study.runs[run].name)
    if lacking:
        reason = ", and ".join(f"there is no {kind} on {listing(names, 3)}" for kind, names in lacking.items())
        return made.absent("run_blanks", "Each run's blank and zero sample", reason)
    return made.finding("run_blanks", "pass", f"Each run has a blank{' and a zero sample' * bool(with_standard)}.")


def qc_design(made: Inventory) -> Iterator[Check]:
    """How many QCs there are, and where they lie. QCs that are judged lot by lot are another experiment."""
    least, qcs = made.least, [sample for sample in made.of_role("qc") if sample.nominal]
    if made.method.acceptance.matrix_lots:
        with_others = {sample.nominal for sample in qcs if not sample.injection.lot}
        qcs = [sample for sample in qcs if not (sample.injection.lot and sample.nominal in with_others)]
    kept = {(sample.nominal, sample.run) for sample in qcs if not sample.is_excluded}
    by_level: dict[float, list[Made]] = defaultdict(list)
    for sample in (sample for sample in qcs if (sample.nominal, sample.run) in kept):
        by_level[sample.nominal or 0.0].append(sample)
    complete = [nominal for nominal, samples in by_level.items() if _is_complete(least, samples)]

    most = max(group_sizes(qcs, lambda sample: sample.nominal).values(), default=0)
    if least.qc_single_level and most >= least.qc_single_level and len(complete) < (least.qc_levels or 1):
        yield made.count("qcs", "QCs at one level", most, least.qc_single_level)
    elif least.qc_levels or least.qc_replicates or least.qc_runs or least.qc_days:
        what = f"QC levels with {counted(least.qc_replicates or 1, 'replicate')}"
        what += f" in each of {counted(least.qc_runs, 'run')}" if least.qc_runs else ""
        what += f" on {'' if least.qc_runs else 'each of '}{counted(least.qc_days, 'day')}" if least.qc_days else ""
        yield made.count("qcs", what, len(complete), least.qc_levels or 1)
    if by_level:
        yield from _places(made, complete if len(complete) >= (least.qc_levels or 1) else [*by_level])


def _is_complete(least: LeastDesign, samples: list[Made]) -> bool:
    replicates = least.qc_replicates or 1
    if not (least.qc_runs or least.qc_days):
        return group_sizes(samples, lambda sample: sample.nominal).total() >= replicates
    counts = group_sizes(samples, lambda sample: (sample.day, sample.run if least.qc_runs else None))
    days = [day for (day, _), count in counts.items() if count >= replicates]
    return len(days) >= (least.qc_runs or 1) and len(set(days)) >= (least.qc_days or 1)


def _places(made: Inventory, nominals: list[float]) -> Iterator[Check]:
    for place, span, found in fill_places(made.least.qc_places, nominals, made.calibrated, made.method):
        top = as_given(span[1], made.method.result_unit)
        where = "about " * place.about + (top if span[0] == span[1] else f"{as_given(span[0], '')} to {top}")
        asked = f"{made.guideline} asks for {where}"
        if found is None:
            yield made.finding("qc_places", "incomplete", f"There is no {place.name}: {asked}, as a level of its own.")
        elif lies_in(found, span):
            yield made.finding("qc_places", "pass", f"The {place.name} lies{made.at(found)}.")
        else:
            yield made.finding("qc_places", "warn", f"The {place.name} lies{made.at(found)}, and {asked}.")
