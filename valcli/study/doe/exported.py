"""The responses of runs, from an instrument's exports."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import get_args

import numpy as np

from valcli.spec.doe import DoeModel, Experiment
from valcli.spec.fields import Mistake
from valcli.spec.loader import Document
from valcli.spec.synonyms import NO_STANDARD, Measure
from valcli.stats.arrays import Floats
from valcli.study.doe.run_lists import RunList
from valcli.study.labels import label
from valcli.study.response_grid import ResponseGrid
from valcli.text import fold, listing


def sample_name(experiment: Experiment, run: str) -> str:
    """What the spec calls a run's injection."""
    return (experiment.sample_names or "{run}").replace("{run}", run)


class ExportedRuns:
    """The injections of the exports that belong to each run, by sample name."""

    def __init__(
        self,
        spec: Document[DoeModel],
        grid: ResponseGrid,
        lists: Sequence[RunList],
        labels: Sequence[str],
        warnings: list[str],
    ) -> None:
        self.spec, self.warnings = spec, warnings
        names = _sample_names(spec.value.doe, lists, labels)
        matches = _matches(names, [injection.sample for injection in grid.injections])
        if not any(matches):
            exported = listing(list(dict.fromkeys(injection.sample for injection in grid.injections)))
            cause = f"No sample of the exports ({exported}) has the name of a run ({listing(names)})."
            fix = 'Give the names in a column sample of the run list, or in the spec, as in sample_names: "DOE_{run}".'
            raise spec.error(["data"], cause, fix)
        if unmatched := [name for name, found in zip(names, matches, strict=True) if not found]:
            warnings.append(f"The exports have no sample named {listing(unmatched)}.")
        if repeated := [name for name, found in zip(names, matches, strict=True) if len(found) > 1]:
            warnings.append(f"The exports have several injections of {listing(repeated)}. Their mean is used.")
        self.grid = grid.among([at for found in matches for at in found])
        self.run_of = np.repeat(np.arange(len(names)), [len(found) for found in matches])
        self.runs = len(names)

    def responses(self, name: str) -> dict[str, Floats]:
        """The compound of this name or, for a measure such as `area`, every compound."""
        experiment = self.spec.value.doe
        try:
            if self.grid.has(name) or fold(name) not in get_args(Measure):
                found = {name: self._by_run(name, experiment.measure)}
            else:
                found = self._every_compound(fold(name))
        except Mistake as mistake:
            raise self.spec.error(["doe"], mistake.cause, mistake.fix) from None
        empty = [heading for heading, values in found.items() if np.isnan(values).all()]
        if len(empty) == len(found):
            cause = f'The exports have no value of "{name}" for any run.'
            raise self.spec.error(("doe", "response"), cause, "Check the measure, and that the peaks are named.")
        if empty:
            self.warnings.append(f"Left out, with no peak in any run: {listing(empty, 12)}.")
        return {heading: values for heading, values in found.items() if heading not in empty}

    def _every_compound(self, measure: str) -> dict[str, Floats]:
        experiment = self.spec.value.doe
        compounds = experiment.analytes or self.grid.analytes([experiment.internal_standard])
        ending = f" {measure}" if len(experiment.response) > 1 else ""
        stated = experiment.measure if "response" not in experiment.model_fields_set else measure
        return {compound + ending: self._by_run(compound, stated) for compound in compounds}

    def _by_run(self, compound: str, measure: str | None) -> Floats:
        """No internal standard unless it is asked for: it would cancel the gain in signal that is being sought."""
        standard = self.spec.value.doe.internal_standard or NO_STANDARD
        values = self.grid.responses(compound, measure, standard).values
        found = np.isfinite(values)
        counts = np.bincount(self.run_of[found], minlength=self.runs)
        return np.bincount(self.run_of[found], values[found], self.runs) / np.where(counts, counts, np.nan)


def _sample_names(experiment: Experiment, lists: Sequence[RunList], labels: Sequence[str]) -> list[str]:
    names: dict[str, str] = {}
    rows = [(found, row) for found in lists for row in range(len(found.labels))]
    for (found, row), run in zip(rows, labels, strict=True):
        if not (found.samples[row] or found.labels[row]):
            cause = "This run has no name by which to find it in the exports."
            raise found.error(row, cause, "Give each run its sample name, in a column sample.")
        name = found.samples[row] or sample_name(experiment, run)
        if fold(name) in names:
            cause = f'Two runs are named "{name}", so their injections cannot be told apart.'
            raise found.error(row, cause, "Give each run a sample name of its own, here and in the export.")
        names[fold(name)] = name
    return list(names.values())


def _matches(names: Sequence[str], samples: Sequence[str]) -> list[list[int]]:
    """The injections of each name. Unless most names are spelt the same, `7`, `07` and `Run 7` are one name."""
    for form in (fold, lambda name: fold(str(label(name)))):
        by_form: dict[str, list[int]] = defaultdict(list)
        for at, sample in enumerate(samples):
            by_form[form(sample)].append(at)
        matches = [by_form.pop(form(name), []) for name in names]
        if 2 * sum(map(bool, matches)) > len(names):
            return matches
    return [[at for at, sample in enumerate(samples) if fold(sample) == fold(name)] for name in names]
