"""Skyline's small-molecule reports, long or pivoted by replicate or isotope label, with any spelling of headings."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from valcli.readers.builder import INTERNAL_STANDARD
from valcli.readers.draft import Cells, Draft
from valcli.readers.format import Format, Signature
from valcli.readers.grid import Grid, StoredNumber
from valcli.readers.headings import heading_key
from valcli.readers.numbers import looks_numeric, table_numbers
from valcli.readers.table import Column, Table, find_row, has_headings
from valcli.readers.transitions import transition_columns
from valcli.readers.vendor_cleanup import finish
from valcli.readers.vendor_tables import (
    add_columns,
    columns_of,
    marked,
    mended,
    spelt_alike,
    warn_of_cut_table,
    without_remarks,
)
from valcli.text import fold, listing

_MOLECULES = (
    "Molecule Name",
    "Molecule",
    "Precursor Ion Name",
    "Peptide",
    "Peptide Modified Sequence",
    "Peptide Sequence",
)
_LISTS = ("Molecule List Name", "Molecule List", "Protein Name", "Protein")
_REPLICATES = ("Replicate Name", "Replicate", "File Name")
_OWN_HEADINGS = (
    *_LISTS,
    "Replicate Name",
    "Precursor Mz",
    "Product Mz",
    "Precursor",
    "Total Area",
    "Isotope Label Type",
)
_COLUMNS = {
    "sample": _REPLICATES[:2],
    "injection": ("File Name",),
    "acquired": ("Acquired Time",),
    "sample_type": ("Sample Type",),
    "nominal": ("Analyte Concentration",),
    "explicit_nominal": ("Explicit Analyte Concentration",),
    "rt": ("Retention Time", "Best Retention Time", "Molecule Retention Time", "Peptide Retention Time"),
    "area": ("Area", "Total Area", "Total Area Fragment", "Total Area MS1"),
    "height": ("Height", "Max Height"),
    "width": ("Fwhm", "Max Fwhm"),
    "response": ("Ratio To Standard", "RatioLightToHeavy"),
    "final_concentration": ("Calculated Concentration",),
    "quantification": ("Quantification",),
    "unit": ("Concentration Units",),
    "dilution": ("Sample Dilution Factor",),
    "vendor_excluded": ("Exclude From Calibration",),
}
_FIELDS = sorted(
    (each for spellings in (*_COLUMNS.values(), ["Truncated"]) for each in spellings), key=len, reverse=True
)
_PIVOTED = re.compile(rf"(.+?)[ .]({'|'.join(each.replace(' ', '[ .]?') for each in _FIELDS)})", re.IGNORECASE)
_STATISTIC = re.compile(r"(?:^|[ .])(?:normalized|library|mean|cv|stdev|min|max|range)$", re.IGNORECASE)
_LABEL = re.compile(r"(?:^|[ .])(light|heavy\w*)(?:$|[ .])", re.IGNORECASE)
_OWN_LABEL = re.compile(r"(?:^|[ .])(qua[nl](?:t|t?ifier)?\d?)(?:$|[ .])", re.IGNORECASE)
_UNLABELLED = "light"


def _is_heading_row(row: list[str]) -> bool:
    """`Molecule` and `Replicate` may head anyone's table, so some heading must be Skyline's alone, or all be its."""
    if not has_headings(row[:400], ["|".join(_MOLECULES)]):
        return False
    if has_headings(row, ["Sample|Sample Name|Compound"]):
        return has_headings(row, ["Replicate Name"])
    is_pivoted = any(re.search(r".[ .]Total[ .]?Area$", cell, re.IGNORECASE) for cell in row)
    has_areas = has_headings(row, ["|".join(_REPLICATES)]) or any(fold(cell).endswith("area") for cell in row)
    return is_pivoted or (has_areas and has_headings(row, ["|".join(_OWN_HEADINGS)])) or _has_only_own_headings(row)


def _has_only_own_headings(row: list[str]) -> bool:
    known = set(map(heading_key, (*_MOLECULES, *_FIELDS, "Background", "Normalized Area", "Accuracy", "")))
    return has_headings(row, ["|".join(_REPLICATES)]) and known.issuperset(map(heading_key, row))


def read(grid: Grid, draft: Draft) -> None:
    at = find_row(grid, lambda row: has_headings(row, ["|".join(_MOLECULES)]))
    if at is None:
        raise grid.error('No row has the heading "Molecule Name".', "Add that column to the report.")
    table = without_remarks(Table.below(grid, at))
    parts = _parts(table)
    labels = [_isotope_labels(part, label) for _, label, part in parts]
    if not any(_UNLABELLED in each for each in labels):
        labels = _without_own_words(labels)
    molecules = _molecules(table)
    forms: dict[str, set[str]] = defaultdict(set)
    for each in labels:
        for molecule, label in zip(molecules, each, strict=True):
            forms[molecule].add(label)
    for (replicate, pivoted, part), each in zip(parts, labels, strict=True):
        compounds = _compounds(part, molecules, each, forms)
        columns: dict[str, Cells] = {"sample": replicate, **_values(draft, part), **compounds}
        if not (columns["sample"] or columns.get("injection")):
            part.require("Replicate Name")
        types = [pivoted] * len(part) if pivoted else _first_filled(part, ["Isotope Label Type"])
        transitions = transition_columns(_transitions(part, compounds["compound"], types), _quantifiers(part, types))
        add_columns(draft, part, columns | transitions)
    _warn_of_hidden_labels(draft, table, molecules)
    warn_of_cut_table(draft)


def _parts(table: Table) -> list[tuple[str, str, Table]]:
    """The table as each replicate and isotope label of a pivoted report would have it alone."""
    fields: dict[str, dict[int, str]] = defaultdict(dict)
    known = set(map(heading_key, _FIELDS))
    for at, heading in enumerate(table.headings):
        if heading_key(heading) not in known and (found := _PIVOTED.fullmatch(heading)):
            fields[found[1]][at] = found[2]
    measured = [
        prefix
        for prefix, own in fields.items()
        if not _STATISTIC.search(prefix) and has_headings(list(own.values()), ["|".join(_COLUMNS["area"])])
    ]
    if not measured or table.column(*_COLUMNS["area"]):
        return [("", "", table)]
    parts = []
    labels = _OWN_LABEL if all(map(_OWN_LABEL.search, measured)) else _LABEL
    for prefix in measured:
        label, replicate = labels.search(prefix), labels.sub("", prefix)
        own = fields.get(replicate, {}) | fields[prefix]
        headings = [own.get(at, heading) for at, heading in enumerate(table.headings)]
        parts.append((replicate, label[1] if label else "", Table(table.grid, headings, table.rows, table.lines)))
    return parts


def _first_filled(table: Table, spellings: Sequence[str]) -> list[str]:
    columns = [column.cells for spelling in spellings if (column := table.column(spelling))] or [[""] * len(table)]
    rows = zip(*columns, strict=True)
    return spelt_alike([next((cell for cell in cells if cell not in ("", "#N/A")), "") for cells in rows])


def _molecules(table: Table) -> list[str]:
    """A name that stands in several molecule lists takes its list's name too."""
    pairs = list(zip(_first_filled(table, _MOLECULES), _first_filled(table, _LISTS), strict=True))
    lists = Counter(name for name, _ in set(pairs))
    return [f"{name} ({group})" if name and lists[name] > 1 else name for name, group in pairs]


def _isotope_labels(table: Table, pivoted: str) -> list[str]:
    """From the label's column, or else a precursor such as `91.06[M4C13-H] (heavy)`."""

    def label(cell: str) -> str:
        if named := re.search(r"[\]+-] \((\w+)\)$", cell):
            return named[1]
        return "heavy" if re.search(r"\[\d?M\d*(?:[A-Z][a-z]?\d|D)", cell) else _UNLABELLED

    stated = [pivoted] * len(table) if pivoted else _first_filled(table, ["Isotope Label Type"])
    precursors = _first_filled(table, ["Precursor", "Precursor Adduct"])
    labels = (given or label(precursor) for given, precursor in zip(stated, precursors, strict=True))
    return [_UNLABELLED if each.lower() == _UNLABELLED else each for each in labels]


def _without_own_words(labels: list[list[str]]) -> list[list[str]]:
    """With no light form, label types are the laboratory's own words, such as Quan and Qual, and mark no standard."""
    is_all_heavy = all(_LABEL.search(label) for each in labels for label in each)
    return [[label if _LABEL.search(label) and not is_all_heavy else _UNLABELLED for label in each] for each in labels]


def _quantifiers(table: Table, label_types: list[str]) -> list[str]:
    """Filled on the transitions that the report calls quantitative."""
    if any(label.lower().startswith("quan") for label in set(label_types)):
        return ["yes" if label.lower().startswith("quan") else "" for label in label_types]
    ticks = table.column("Quantitative")
    return ["yes" if cell.lower() == "true" else "" for cell in ticks.cells] if ticks else [""] * len(table)


def _warn_of_hidden_labels(draft: Draft, table: Table, molecules: list[str]) -> None:
    """With only its m/z to go by, a labelled standard looks like one more transition of its analyte."""
    if not table.column("Isotope Label Type", "Precursor", "Precursor Adduct"):
        precursors = set(zip(molecules, map(_plain_mass, _first_filled(table, ["Precursor Mz"])), strict=True))
        if several := sorted(name for name, count in Counter(name for name, _ in precursors).items() if count > 1):
            draft.warn(
                f"the precursors of {listing(several)} were taken as transitions of one compound. If any is a "
                "labelled standard, add the column Isotope Label Type to the report."
            )


def _compounds(
    table: Table, molecules: list[str], labels: list[str], forms: dict[str, set[str]]
) -> dict[str, list[str]]:
    """A labelled form is a compound of its own, `Name (heavy)`, and the internal standard of the unlabelled one."""
    names, kinds, standards = [], [], []
    declared, methods = _first_filled(table, ["Standard Type"]), _first_filled(table, ["Normalization Method"])
    for molecule, label, kind, method in zip(molecules, labels, declared, methods, strict=True):
        is_labelled, others = label != _UNLABELLED, sorted(forms[molecule] - {label})
        names.append(f"{molecule} ({label})" if is_labelled and others else molecule)
        kinds.append(INTERNAL_STANDARD if is_labelled or "standard" in kind.lower() else "")
        if is_labelled:
            standards.append("")
        elif surrogate := re.fullmatch(r"Ratio to surrogate (.+?)(?: \(heavy\w*\))?", method, re.IGNORECASE):
            standards.append(surrogate[1])
        else:
            standards.append(f"{molecule} ({others[0]})" if len(others) == 1 else "")
    return {"compound": names, "compound_type": kinds, INTERNAL_STANDARD: standards}


def _values(draft: Draft, table: Table) -> dict[str, Cells]:
    columns = columns_of(draft, table, _COLUMNS)
    results = columns.pop("quantification", None)
    values: dict[str, Cells] = {**columns, "nominal": _nominals(draft, table, columns), "explicit_nominal": None}
    if "area" in columns:  # Skyline's ratio is of the summed transitions
        values["response"] = None
    if results:  # `1.25 uM`, or words
        units = mended(results, lambda cell: cell.partition(" ")[2] if re.match(r"-?\d", cell) else "")
        values.setdefault("unit", units)
        numbers = mended(results, lambda cell: number if looks_numeric(number := cell.partition(" ")[0]) else "")
        values.setdefault("final_concentration", numbers)
    values["vendor_excluded"] = marked(columns.get("vendor_excluded"), "true")
    return values


def _nominals(draft: Draft, table: Table, columns: dict[str, Column]) -> Column | None:
    """As Skyline takes them: the molecule's own, or else the replicate's times the molecule's multiplier."""
    nominals, own = columns.get("nominal"), columns.get("explicit_nominal")
    if nominals and (multipliers := table.column("Concentration Multiplier")):
        numbers = [nominals, multipliers, *(columns[name] for name in ("rt", "area") if name in columns)]
        given, factors, *_ = table_numbers(table, [each.position(0) for each in numbers], draft.options.decimal)
        scaled = zip(nominals.cells, (given * factors).tolist(), strict=True)
        nominals = nominals.with_cells(
            [StoredNumber(f"{value:.12g}") if value >= 0 else cell for cell, value in scaled]
        )
    if not own or not nominals:
        return own or nominals
    return own.with_cells(
        [one if looks_numeric(one) else other for one, other in zip(own.cells, nominals.cells, strict=True)]
    )


def _plain_mass(cell: str) -> str:
    """`363,20` is `363.2`, so that a transition has one name in every file."""
    is_mass = re.fullmatch(r"\d+[.,]\d+(?:[eE][+-]?\d+)?", cell)
    return f"{float(cell.replace(',', '.')):.10g}" if is_mass else cell


def _transitions(table: Table, compounds: list[str], label_types: list[str]) -> list[str]:
    """Transitions are named `precursor > product`; those that the columns do not tell apart are numbered."""
    precursors = _first_filled(table, ["Precursor Mz", "Precursor", "Precursor Adduct"])
    products = _first_filled(table, ["Product Mz", "Fragment Ion", "Transition"])
    if not any(products):
        products = [label * label.lower().startswith("qua") for label in label_types]
    elif not table.column("Area") and table.column(*_COLUMNS["area"]) and any(products):
        cause = "The report lists transitions, but only their total area."
        raise table.grid.error(cause, 'Add the column "Area" to the report, or remove those of the transitions.')
    injections = zip(_first_filled(table, _REPLICATES), _first_filled(table, ["File Name"]), strict=True)
    seen: Counter[object] = Counter()
    labels = []
    for injection, compound, *masses in zip(injections, compounds, precursors, products, strict=True):
        label = " > ".join(map(_plain_mass, filter(None, masses)))
        seen[injection, compound, label] += 1
        repeat = seen[injection, compound, label]
        labels.append(label if label and repeat == 1 else f"{label} #{repeat}".strip())
    return labels


FORMAT = Format(
    name="skyline",
    vendor="MacCoss Lab",
    description="Skyline small-molecule report, long or pivoted",
    maturity="verified",
    signature=Signature(
        "the headings `Molecule Name` and `Replicate Name`, or their older forms",
        headings=("|".join(_MOLECULES),),
        test=lambda grid: any(map(_is_heading_row, grid.head)),
    ),
    read=read,
    finish=finish,
)
