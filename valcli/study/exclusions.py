"""The points that the spec's `exclude` leaves out."""

from __future__ import annotations

import fnmatch
from collections.abc import Iterator, Sequence

import numpy as np

from valcli.spec.loader import Location
from valcli.spec.study import StudySpec
from valcli.spec.study_model import Exclusion
from valcli.stats.arrays import Ints
from valcli.study.labels import label, without_extension
from valcli.study.records import Analyte, Excluded, Injection
from valcli.study.selection import Selection
from valcli.text import fold, listing, suggest


def listed_exclusions(
    spec: StudySpec, injections: list[Injection], compounds: Sequence[Analyte]
) -> dict[tuple[int, str | None], Excluded]:
    """Each exclusion by its injection and its analyte, which is None for all. One that matches nothing is an error."""
    names = {fold(name): one.name for one in compounds for name in one.spec.names}
    excluded: dict[tuple[int, str | None], Excluded] = {}
    for location, rule, analyte in _rules(spec):
        if analyte is not None and fold(analyte) not in names:
            cause = f'"{analyte}" is not an analyte of this study.'
            raise spec.error((*location, "analyte"), cause, suggest(analyte, names.values()))
        name = None if analyte is None else names[fold(analyte)]
        for position in _matching(spec, location, rule, injections):
            one = injections[position]
            record = Excluded(one.sample, one.injection, one.day, name, rule.reason, one.file, one.line)
            excluded.setdefault((position, name), record)
    return excluded


def excluded_points(points: Selection, excluded: Sequence[tuple[int, str | None]]) -> Ints:
    """For each point, the position of the exclusion that takes it, or -1."""
    exclusion = np.full(len(points.row), -1, np.intp)
    positions = {analyte.name: position for position, analyte in enumerate(points.analytes)}
    of_injection = np.full(len(points.run.injections), -1, np.intp)
    for number, (injection, name) in enumerate(excluded):
        if name is None:
            of_injection[injection] = number
        elif name in positions:
            own = points.span(positions[name])
            exclusion[own][points.injection[own] == injection] = number
    return np.where(exclusion < 0, of_injection[points.injection], exclusion)


def _rules(spec: StudySpec) -> Iterator[tuple[Location, Exclusion, str | None]]:
    for position, rule in enumerate(spec.model.exclude):
        yield ("exclude", position), rule, rule.analyte
    for analyte in spec.analytes:
        for position, rule in enumerate(analyte.entry.exclude):
            yield ("analytes", analyte.name, "exclude", position), rule, analyte.name


def _matching(spec: StudySpec, location: Location, rule: Exclusion, injections: list[Injection]) -> list[int]:
    """Narrow the injections down key by key, so that the error can name the key that matches none."""
    chosen = list(range(len(injections)))
    so_far = ""
    for key in ("sample", "injection", "day", "replicate"):
        if (wanted := getattr(rule, key)) is None:
            continue
        values = [getattr(injections[position], key) for position in chosen]
        matches = _alike(wanted, values, key)
        if not any(matches):
            known = list(dict.fromkeys(str(value) for value in values if value is not None))
            fix = suggest(wanted, known) if key in ("sample", "injection") else f"The data have {key} {listing(known)}."
            cause = f'Nothing to exclude: no injection has {so_far}the {key} "{wanted}".'
            raise spec.error((*location, key), cause, fix if known else f"The data name no {key}: remove the key.")
        chosen = [position for position, match in zip(chosen, matches, strict=True) if match]
        so_far += f'the {key} "{wanted}" and '
    return chosen


def _alike(wanted: str, values: list[str | int | None], key: str) -> list[bool]:
    texts = [fold(str(value)) if value is not None else "" for value in values]
    if key in ("day", "replicate"):
        return [text == fold(str(label(wanted))) for text in texts]
    exact = [fold(wanted) in (text, without_extension(text) if key == "injection" else text) for text in texts]
    if any(exact) or "*" not in wanted:
        return exact
    pattern = fold(wanted).replace("[", "[[]").replace("?", "[?]")
    return [fnmatch.fnmatchcase(text, pattern) for text in texts]
