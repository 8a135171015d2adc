"""A draft as a short, commented spec. Every guess is marked, and a suggestion is a comment until it is taken up.

A suggestion has no space after its `#`, so that it is valid as soon as the `#` is taken away.
"""

from __future__ import annotations

import os
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from valcli.readers.peak_table import ReadOptions
from valcli.spec.guidelines import DEFAULT_GUIDELINE
from valcli.spec.levels import level_key
from valcli.study.draft.compounds import DraftAnalyte, DraftCompounds
from valcli.study.draft.findings import Draft, draft_study
from valcli.study.draft.name_shapes import nominals_in_labels
from valcli.study.draft.rules import DraftRule
from valcli.study.labels import in_one_spelling
from valcli.text import counted, listing
from valcli.version import SPEC_VERSION
from valcli.vocabulary import FACTORS, MATRIX_ROLES

SCHEMA_FILE = "valcli-spec.schema.json"
GUESS = "GUESS"
MOST_LISTED = 40  # analytes, if the list would add nothing to the exports
MOST_SUGGESTED = 6
_WIDTH = 100
_NO_NOMINALS = "# TO DO: the exports carry no nominal concentrations. Fill them in, and take away the # in front."


@dataclass(frozen=True)
class DraftedSpec:
    """The YAML text, and what was found."""

    text: str
    draft: Draft

    @property
    def guesses(self) -> int:
        return self.text.count(f"# {GUESS}")

    @property
    def lacks_levels(self) -> bool:
        return _NO_NOMINALS in self.text


def draft_spec(
    files: Sequence[Path],
    folder: Path | None = None,
    options: ReadOptions | None = None,
    sample_sheet: Path | None = None,
) -> DraftedSpec:
    """Draft a spec for some exports. Its data paths lead from `folder`, where it is to be saved, or else are absolute.

    If the exports carry nominals, it runs as it is. If not, it asks for `levels`. A file that cannot be read raises
    InputError.
    """
    draft = draft_study(files, options or ReadOptions(), sample_sheet)
    parts = [
        _head(draft, folder),
        _data(draft, folder),
        _factors(draft),
        _levels(draft),
        _analytes(draft.compounds),
        _samples(draft),
    ]
    return DraftedSpec("\n\n".join(filter(None, map("\n".join, parts))) + "\n", draft)


def _quoted(text: str) -> str:
    """In double quotes any name stays what it is, whichever program reads the YAML."""
    return '"' + "".join(f"\\{letter}" if letter in '"\\' else _escaped(letter) for letter in text) + '"'


def _escaped(character: str) -> str:
    return character if character.isprintable() else f"\\U{ord(character):08x}"


def _remark(text: str) -> str:
    return "# " + "".join(map(_escaped, text))


def _comment(text: str) -> list[str]:
    return [_remark(line) for line in textwrap.wrap(text, _WIDTH - 2, break_on_hyphens=False, break_long_words=False)]


def _numbers(values: Sequence[float]) -> str:
    return ", ".join(f"{value:.12g}" for value in values)


def _head(draft: Draft, folder: Path | None) -> Iterator[str]:
    yield f"# yaml-language-server: $schema=./{SCHEMA_FILE}"
    if folder is None:
        yield f"# For completion in an editor, run this beside the spec: valcli schema spec -o {SCHEMA_FILE}"
    yield f"# A draft by valcli init. Read the lines marked {GUESS}; valcli check shows what they do."
    yield f"version: {SPEC_VERSION}"
    yield f"title: {_quoted(draft.files[0].path.resolve().stem if len(draft.files) == 1 else 'Method validation')}"
    if draft.unit:
        yield f"unit: {_quoted(draft.unit)}  # as the exports state it"
    else:
        yield "#unit: ng/mL  # of the nominals; the exports state no common unit"
    yield f"guideline: {DEFAULT_GUIDELINE}  # sets the limits; valcli guidelines lists the others"
    yield "#design: {days: 3, replicates: 3}  # what you planned: missing injections are then reported"
    if any(rule.role == "lod" and not rule.lacks for rule in draft.samples.rules):
        yield f"detection: {{method: mdl}}  # {GUESS}: some samples are named MDL"
    if draft.only_heights:
        yield "measure: height  # the exports have no areas"
    if draft.signals:
        yield f"signal: {_quoted(draft.signals[0])}  {_remark(f'{GUESS}: or {listing(draft.signals[1:], 3)}')}"


def _data(draft: Draft, folder: Path | None) -> Iterator[str]:
    options = draft.options
    given = {
        "format": options.format,
        "sheet": options.sheet,
        "decimal": options.decimal,
        "date_order": options.date_order,
        "encoding": options.encoding,
    }
    settings = [f"{key}: {_quoted(value)}" for key, value in given.items() if value]
    if options.columns:
        settings.append(f"columns: {{{', '.join(f'{key}: {_quoted(text)}' for key, text in options.columns.items())}}}")
    yield "data:  # a path may be relative to this file"
    for file in draft.files:
        path, keys = (
            _quoted(_path(file.path, folder)),
            [*(f"{key}: {value}" for key, value in file.keys.items()), *settings],
        )
        guessed = f"{GUESS}: the {' and '.join(file.keys)}, which the file does not give"
        remark = guessed if file.keys else f"read as {file.format}"
        yield f"  - {{file: {path}, {', '.join(keys)}}}  # {remark}" if keys else f"  - {path}  # {remark}"
    if draft.sample_sheet:
        keys = [f"file: {_quoted(_path(draft.sample_sheet, folder))}"]
        keys += [setting for setting in settings if not setting.startswith(("format:", "sheet:"))]
        yield f"sample_sheet: {{{', '.join(keys)}}}"
    else:
        yield '#sample_sheet: "samples.csv"  # a second table, if it holds the nominals, weights or dilutions'


def _factors(draft: Draft) -> Iterator[str]:
    """The runs and factors that the exports or the guesses give. Only a matrix splits a study unasked."""
    if len(draft.runs) > 1:
        yield from _comment(f"The exports name the runs {listing(draft.runs)}. Each has a curve of its own.")
    varying = []
    for factor in FACTORS:
        stated = [getattr(injection, factor) for injection in draft.injections]
        stated += [file.keys.get(factor) for file in draft.files]
        stated += [rule.matrix for rule in draft.samples.rules if factor == "matrix" and not rule.lacks]
        if len(values := list(dict.fromkeys(filter(None, in_one_spelling(stated))))) > 1:
            varying.append(factor)
            yield from _comment(f"The {factor} varies: {listing(values)}.")
    if varying == ["matrix"]:
        yield "#split_by: []  # to pool the matrices; as it is, each is validated apart"
    elif varying:
        as_it_is = "only the matrices are" if "matrix" in varying else "they are pooled and compared"
        yield f"#split_by: [{', '.join(varying)}]  # to validate each apart; as it is, {as_it_is}"


def _path(file: Path, folder: Path | None) -> str:
    """Relative if the two have more than the root in common, so that they can be moved together."""
    path = file.resolve() if file.is_dir() else file.parent.resolve() / file.name
    if folder is None or (home := folder.resolve()).parts[:2] != path.parts[:2]:
        return path.as_posix()
    relative = Path(os.path.relpath(path, home)).as_posix()
    return f"./{relative}" if relative.startswith("~") else relative


def _levels(draft: Draft) -> Iterator[str]:
    if draft.guessed_nominals:
        yield from _comment(f'{GUESS}: the column "{draft.guessed_nominals}" holds the nominals: the peaks follow it.')
    if draft.has_nominals:
        lists = {tuple(analyte.levels) for analyte in draft.compounds.analytes}
        shared = f": {_numbers(only)}" if len(lists) == 1 and (only := lists.pop()) else ""
        yield from _comment(f"The exports carry the nominal concentrations, so no levels are needed here{shared}.")
        if {len(analyte.levels) for analyte in draft.compounds.analytes} == {1} and "calibrator" in _roles(draft):
            yield f"calibration: {{model: mean-rf}}  # {GUESS}: one level is a single-point calibration"
        return
    labels, suggested = draft.samples.labels, draft.samples.concentrations
    exported = {role: [each.level for each in draft.injections if each.role == role and each.level] for role in labels}
    if in_labels := nominals_in_labels(exported.get("calibrator", [])):
        of_sets = [label for role in MATRIX_ROLES for label in labels.get(role, [])]
        in_labels = nominals_in_labels([*in_labels, *of_sets]) or in_labels
        yield f"levels: {_mapping(in_labels)}  # {GUESS}: the labels are the nominals"
        if qcs := labels.get("qc"):
            if with_qcs := nominals_in_labels([*in_labels, *qcs]):
                qc_levels = _mapping({label: nominal for label, nominal in with_qcs.items() if label in qcs})
                yield f"qc_levels: {qc_levels}  # {GUESS}: likewise"
            else:
                yield f"#qc_levels: {_to_fill_in(qcs)}  # fill it in, so that the QCs' bias is judged"
        return
    if _needs_no_levels(draft):
        yield "# There are no calibrators and no nominals. A ratio, a CV and a stability against the start need none."
        return
    yield _NO_NOMINALS
    if suggested and len(suggested) == len(labels["calibrator"]):
        yield f"#levels: {_mapping(suggested)}  # {GUESS}: read from the sample names"
    else:
        suggested = {}
        yield f"#levels: {_to_fill_in(labels.get('calibrator', []))}  # of the calibrators"
    if len(draft.compounds.analytes) > 1:
        yield '# An analyte can have levels of its own, under analytes: - "NAME": {levels: [2, 5, 10]}'
    if qcs := labels.get("qc"):
        in_names = draft.samples.qc_concentrations
        if suggested and nominals_in_labels(list(suggested)) == suggested:  # named like the calibrators
            in_names = {label: x for label, x in nominals_in_labels([*suggested, *qcs]).items() if label in qcs}
        if len(in_names) == len(qcs):
            yield f"#qc_levels: {_mapping(in_names)}  # {GUESS}: read from the sample names"
        else:
            yield f"#qc_levels: {_to_fill_in(qcs)}  # without it, a QC's level is taken from levels"


def _roles(draft: Draft) -> set[str]:
    """Those that the exports give, and those of the rules, in force or not."""
    return {*(injection.role for injection in draft.injections), *(rule.role for rule in draft.samples.rules)} - {""}


def _needs_no_levels(draft: Draft) -> bool:
    """Whether the study is plainly no calibration: every injection has a role, and some are of an experiment."""
    roles = _roles(draft)
    return (
        "calibrator" not in roles and not draft.samples.unassigned and bool(roles & {"qc", "stability", *MATRIX_ROLES})
    )


def _mapping(nominals: Mapping[str, float]) -> str:
    return "{" + ", ".join(f"{_quoted(label)}: {_numbers([nominal])}" for label, nominal in nominals.items()) + "}"


def _to_fill_in(labels: Sequence[str]) -> str:
    """A word for each nominal, so that a line which is not filled in is refused."""
    distinct = {level_key(label): label for label in labels}.values()
    return (
        "{" + ", ".join(f"{_quoted(label)}: NUMBER" for label in distinct) + "}" if labels else "[NUMBER, NUMBER, ...]"
    )


def _analytes(compounds: DraftCompounds) -> Iterator[str]:
    analytes = compounds.analytes
    guessed = {analyte.guessed_standard for analyte in analytes}
    for_all = guessed.pop() if len(guessed) == 1 else None
    if for_all:
        yield f"internal_standard: {_quoted(for_all)}  # {GUESS}: the only standard in sight; none opts out"
    elif not compounds.has_ratios and not all(
        analyte.exported_standard or analyte.guessed_standard for analyte in analytes
    ):
        seen = f"Standards in the exports: {listing(compounds.standards)}. " if compounds.standards else ""
        yield from _comment(f"{seen}An analyte with no internal standard is validated on its bare peak areas.")
        yield '#internal_standard: "NAME"  # for every analyte that names none of its own'
    if len(analytes) > MOST_LISTED and not (
        compounds.by_name or compounds.steady or compounds.unspiked or any(guessed)
    ):
        names = listing([analyte.name for analyte in analytes], 4)
        yield from _comment(f"All {len(analytes)} compounds that are no standard are validated: {names}.")
        yield f"#analytes: [{_quoted(analytes[0].name)}, {_quoted(analytes[1].name)}]  # to choose some"
        return
    if any(analyte.window for analyte in analytes):
        yield "# The peaks have no names. These are the largest: name yours, and delete the others."
    yield "analytes:"
    differ = len({tuple(analyte.levels) for analyte in analytes}) > 1
    yield from (_analyte(analyte, for_all, differ) for analyte in analytes)
    for left_out, why in (
        (compounds.by_name, "as standards, by their names"),
        (compounds.steady, "as standards, since all calibrators hold one amount of them"),
        (compounds.unspiked, "for want of nominals"),
    ):
        if left_out:
            yield from _comment(f"{GUESS}: left out {why}: {listing(left_out, 12)}.")


def _analyte(analyte: DraftAnalyte, for_all: str | None, show_levels: bool) -> str:
    line, remarks = f"  - {_quoted(analyte.name)}", []
    if analyte.window:
        line, remarks = f"{line}: {{rt: [{_numbers(analyte.window)}]}}", [GUESS]
    elif analyte.guessed_standard and not for_all:
        line, remarks = f"{line}: {{internal_standard: {_quoted(analyte.guessed_standard)}}}", [GUESS]
    elif analyte.exported_standard:
        remarks = [f"internal standard {analyte.exported_standard}, as exported"]
    if show_levels and analyte.levels:
        ends = dict.fromkeys(f"{nominal:g}" for nominal in (analyte.levels[0], analyte.levels[-1]))
        remarks.append(f"{counted(len(analyte.levels), 'nominal')}, {' to '.join(ends)}")
    return f"{line}  {_remark('; '.join(remarks))}" if remarks else line


def _samples(draft: Draft) -> Iterator[str]:
    rules = draft.samples.rules
    in_force, suggested = ([rule for rule in rules if bool(rule.lacks) == lacks] for lacks in (False, True))
    typed = dict.fromkeys(injection.role for injection in draft.injections if injection.role)
    given = f"The exports give the roles {', '.join(typed)}. Rules by name overrule them" if typed else "Roles by name"
    yield from _comment(f"{given}: the first match wins, * stands for anything, and {{level}} is read from the name.")
    yield "samples:"
    yield from map(_rule, [*in_force, *suggested[:MOST_SUGGESTED]])
    if _roles(draft).isdisjoint(("calibrator", "lod")) and not _needs_no_levels(draft):
        yield '  #- {match: "CAL{level}*", role: calibrator}  # TO DO: say which injections are calibrators'
    if not _roles(draft) - {"sample"}:
        yield '  #- {match: "*", role: qc}  # or this, if all are one sample whose precision you want'
    if draft.samples.unassigned:
        yield from _comment(f"With no role so far: {listing(draft.samples.unassigned)}.")


def _rule(rule: DraftRule) -> str:
    keys, matched = f"match: {_quoted(rule.match)}, role: {rule.role}", counted(rule.count, "injection")
    keys += f", matrix: {rule.matrix}" if rule.matrix else ""
    if not rule.lacks:
        return f"  - {{{keys}}}  # {GUESS}: {matched}"
    if rule.lacks == "consent":
        return f"  #- {{{keys}}}  # {matched}; use it if the number in the name is the concentration"
    if rule.lacks == "a look":
        return f"  #- {{{keys}}}  # {matched}; use it if they are a set for the matrix effect or the recovery"
    blanks = {"nominal": "nominal: NUMBER", "dilution": "dilution: NUMBER", "condition": "condition: TEXT"}
    return f"  #- {{{keys}, {blanks[rule.lacks]}}}  # {matched}; fill it in to use it"
