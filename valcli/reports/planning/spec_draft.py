"""A draft as a short, commented spec. Every guess is marked, and a suggestion is a comment until it is taken up."""

from __future__ import annotations

import os
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from valcli.readers.peak_table import ReadOptions
from valcli.spec.guidelines import DEFAULT_GUIDELINE
from valcli.spec.levels import level_key
from valcli.study.draft.compounds import DraftAnalyte, DraftCompounds
from valcli.study.draft.findings import Draft, DraftFile, draft_study
from valcli.study.draft.rules import DraftRule
from valcli.text import counted, listing
from valcli.version import SPEC_VERSION

SCHEMA_FILE = "valcli-spec.schema.json"
GUESS = "GUESS"
MOST_LISTED = 40  # analytes, if the list would add nothing to the exports
MOST_SUGGESTED = 6
_WIDTH = 100


@dataclass(frozen=True)
class DraftedSpec:
    """The YAML text, and what was found."""

    text: str
    draft: Draft

    @property
    def guesses(self) -> int:
        return self.text.count(f"# {GUESS}")


def draft_spec(files: Sequence[Path], folder: Path | None = None, options: ReadOptions | None = None) -> DraftedSpec:
    """Draft a spec for some exports. Its data paths lead from `folder`, where it is to be saved, or else are absolute.

    If the exports carry nominals, it runs as it is. If not, it asks for `levels`. A file that cannot be read raises
    InputError.
    """
    draft = draft_study(files, options or ReadOptions())
    parts = [_head(draft, folder), _data(draft, folder), _levels(draft), _analytes(draft.compounds), _samples(draft)]
    return DraftedSpec("\n\n".join("\n".join(lines) for lines in parts) + "\n", draft)


def _quoted(text: str) -> str:
    """In double quotes any name stays what it is, whichever program reads the YAML."""
    return '"' + "".join(f"\\{one}" if one in '"\\' else _escaped(one) for one in text) + '"'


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
        yield "# unit: ng/mL  # of the nominals; the exports state no common unit"
    yield f"guideline: {DEFAULT_GUIDELINE}  # sets the limits; valcli guidelines lists the others"
    yield "# design: {days: 3, replicates: 3}  # what you planned: missing injections are then reported"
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
    }
    settings = [f"{key}: {_quoted(value)}" for key, value in given.items() if value]
    if options.columns:
        settings.append(f"columns: {{{', '.join(f'{key}: {_quoted(text)}' for key, text in options.columns.items())}}}")
    yield "data:  # a path may be relative to this file"
    for file in draft.files:
        path, own = _quoted(_path(file, folder)), settings if file.day is None else [f"day: {file.day}", *settings]
        remark = f"read as {file.format}" if file.day is None else f"{GUESS}: the day, which the file does not give"
        yield f"  - {{file: {path}, {', '.join(own)}}}  # {remark}" if own else f"  - {path}  # {remark}"


def _path(file: DraftFile, folder: Path | None) -> str:
    """Relative if the two have more than the root in common, so that they can be moved together."""
    path = file.path.resolve() if file.path.is_dir() else file.path.parent.resolve() / file.path.name
    if folder is None or (home := folder.resolve()).parts[:2] != path.parts[:2]:
        return path.as_posix()
    relative = Path(os.path.relpath(path, home)).as_posix()
    return f"./{relative}" if relative.startswith("~") else relative


def _levels(draft: Draft) -> Iterator[str]:
    if draft.has_nominals:
        lists = {tuple(analyte.levels) for analyte in draft.compounds.analytes}
        shared = f": {_numbers(only)}" if len(lists) == 1 and (only := lists.pop()) else ""
        yield from _comment(f"The exports carry the nominal concentrations, so no levels are needed here{shared}.")
        return
    labels, suggested = draft.samples.labels, draft.samples.concentrations
    yield "# TO DO: the exports carry no nominal concentrations. Fill them in, and take away the # in front."
    if suggested and len(suggested) == len(labels["calibrator"]):
        pairs = ", ".join(f"{_quoted(label)}: {_numbers([value])}" for label, value in suggested.items())
        yield f"# levels: {{{pairs}}}  # {GUESS}: read from the sample names"
    else:
        yield f"# levels: {_to_fill_in(labels.get('calibrator', []))}  # of the calibrators"
    if len(draft.compounds.analytes) > 1:
        yield '# An analyte can have levels of its own, under analytes: - "NAME": {levels: [2, 5, 10]}'
    if labels.get("qc"):
        yield f"# qc_levels: {_to_fill_in(labels['qc'])}  # without it, a QC's level is taken from levels"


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
    elif not compounds.has_ratios and not all(one.exported_standard or one.guessed_standard for one in analytes):
        seen = f"Standards in the exports: {listing(compounds.standards)}. " if compounds.standards else ""
        yield from _comment(f"{seen}An analyte with no internal standard is validated on its bare peak areas.")
        yield '# internal_standard: "NAME"  # for every analyte that names none of its own'
    if len(analytes) > MOST_LISTED and not (compounds.by_name or compounds.unspiked or any(guessed)):
        names = listing([analyte.name for analyte in analytes], 4)
        yield from _comment(f"All {len(analytes)} compounds that are no standard are validated: {names}.")
        yield f"# analytes: [{_quoted(analytes[0].name)}, {_quoted(analytes[1].name)}]  # to choose some"
        return
    if any(analyte.window for analyte in analytes):
        yield "# The peaks have no names. These are the largest: name yours, and delete the others."
    yield "analytes:"
    differ = len({tuple(analyte.levels) for analyte in analytes}) > 1
    yield from (_analyte(analyte, for_all, differ) for analyte in analytes)
    for left_out, why in (
        (compounds.by_name, "as standards, by their names"),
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
        remarks.append(f"{counted(len(analyte.levels), 'level')}, {analyte.levels[0]:g} to {analyte.levels[-1]:g}")
    return f"{line}  {_remark('; '.join(remarks))}" if remarks else line


def _samples(draft: Draft) -> Iterator[str]:
    rules = draft.samples.rules
    in_force, suggested = ([rule for rule in rules if bool(rule.lacks) == lacks] for lacks in (False, True))
    typed = dict.fromkeys(one.role for one in draft.injections if one.role)
    given = f"The exports give the roles {', '.join(typed)}. Rules by name overrule them" if typed else "Roles by name"
    yield from _comment(f"{given}: the first match wins, * stands for anything, and {{level}} is read from the name.")
    yield "samples:"
    yield from map(_rule, [*in_force, *suggested[:MOST_SUGGESTED]])
    if "calibrator" not in {*typed, *(rule.role for rule in rules)}:
        yield '  # - {match: "CAL{level}*", role: calibrator}  # TO DO: say which injections are calibrators'
    if draft.samples.unassigned:
        yield from _comment(f"With no role so far: {listing(draft.samples.unassigned)}.")


def _rule(rule: DraftRule) -> str:
    keys, matched = f"match: {_quoted(rule.match)}, role: {rule.role}", counted(rule.count, "injection")
    if not rule.lacks:
        return f"  - {{{keys}}}  # {GUESS}: {matched}"
    if rule.lacks == "consent":
        return f"  # - {{{keys}}}  # {matched}; use it if the number in the name is the concentration"
    blanks = {"nominal": "nominal: NUMBER", "dilution": "dilution: NUMBER", "condition": "condition: TEXT"}
    return f"  # - {{{keys}, {blanks[rule.lacks]}}}  # {matched}; fill it in to use it"
