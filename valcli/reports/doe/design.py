"""The run list as CSV, and the report on a design."""

from __future__ import annotations

import codecs
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from valcli.errors import InputError
from valcli.pipeline.doe.design import DesignResult
from valcli.reports.document import Block, Bullets, Cell, Column, Facts, Heading, Report, Section, Table
from valcli.reports.doe.tables import factor_columns, factors_table
from valcli.reports.provenance import provenance_section
from valcli.reports.renderers.delimited import delimited_text, file_content
from valcli.reports.saving.files import write_file
from valcli.spec.doe import RUN, SAMPLE
from valcli.text import listing

_ROMAN = ("III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI")
_MOST_ALIASES_IN_TERMINAL = 7


def run_list_csv(result: DesignResult) -> str:
    """One row for each run, with empty responses. A spec with decimal commas gets them, between semicolons."""
    mark = result.settings["decimal"] or "."
    named = result.runs[0].sample is not None
    rows: list[list[object]] = [[RUN, *[SAMPLE] * named, *result.factors, *result.responses]]
    for run in result.runs:
        settings = [np.format_float_positional(value, trim="-").replace(".", mark) for value in run.settings.values()]
        rows.append([run.run, *[run.sample] * named, *settings, *[None] * len(result.responses)])
    return delimited_text(rows, ";" if mark == "," else ",")


def write_run_list(result: DesignResult, path: Path, replace: bool) -> None:
    """Write the CSV. Unless told to `replace` it, leave alone a file that may hold someone's results."""
    content = file_content(run_list_csv(result))
    if path.suffix.lower() in (".xlsx", ".xls"):
        raise InputError("The run list is a CSV file, which Excel opens.", "End its name with .csv.", path)
    if not replace and path.is_file() and not _is_blank_run_list(path.read_bytes(), len(result.responses)):
        cause = "This file exists and is not an empty run list, so nothing was written."
        raise InputError(cause, "Choose another name with -o, or give --force to replace it.", path)
    write_file(path, content)


def _is_blank_run_list(content: bytes, responses: int) -> bool:
    heading, *rows = content.removeprefix(codecs.BOM_UTF8).splitlines() or [RUN.encode()]
    return heading.startswith(RUN.encode()) and all(row.endswith((b"," * responses, b";" * responses)) for row in rows)


def design_report(result: DesignResult) -> Report:
    """The terminal summary, the JSON, the workbook and the page."""
    return Report(
        title=result.title,
        kind="Design of an experiment",
        status=result.status,
        data=result,
        summary=lambda: [Heading(result.title), *_description(result, _MOST_ALIASES_IN_TERMINAL)],
        sections=lambda: _sections(result),
        warnings=result.warnings,
        show_status=False,
    )


def _description(result: DesignResult, most_aliases: int) -> Iterator[Block]:
    counts = Counter(sorted((run.kind for run in result.runs), key=("factorial", "edge", "axial", "centre").index))
    facts: list[tuple[str, Cell]] = [
        ("Design", f"{result.kind}, for the {result.model} model"),
        ("Runs", f"{len(result.runs)}: " + ", ".join(f"{count} {kind}" for kind, count in counts.items())),
        ("Order", "standard" if result.seed is None else f"random, with seed {result.seed}"),
    ]
    if result.alpha is not None:
        facts.append(("Star", f"alpha = {result.alpha:.4g}" + (", face-centred" if result.alpha == 1 else "")))
    if result.resolution is not None:
        facts += [("Resolution", _ROMAN[result.resolution - 3]), ("Generators", "; ".join(result.generators))]
    if result.kind == "plackett-burman":
        facts.append(("Resolution", "III: any two-factor interaction is mixed into the main effects"))
    yield Facts(facts)
    yield factors_table(result.factors)
    note = "Of the factorial runs. " * (result.kind == "central-composite")
    note += "Only the shortest aliases are listed." * (len(result.generators) > 2)
    rows = ([alias.term, listing(alias.aliases, most_aliases)] for alias in result.aliases)
    yield Table([Column("Effect"), Column("Aliased with", prose=True)], rows, "Alias table", note.strip())


def _sections(result: DesignResult) -> Iterator[Section]:
    yield Section("Design", [*_description(result, 1000), Bullets(result.warnings)], "design")
    named = result.runs[0].sample is not None
    columns = [Column("Run"), *[Column("Sample")] * named, *factor_columns(result.factors), Column("Point")]
    rows = ([run.run, *[run.sample] * named, *run.settings.values(), run.kind] for run in result.runs)
    yield Section("Runs", [Table(columns, rows)], "runs")
    yield provenance_section([result.spec], result.settings)
