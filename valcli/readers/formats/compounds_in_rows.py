"""Tables with a row for each compound and a column for each injection: anyone's, El-MAVEN's and MS-DIAL's."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from valcli.readers.draft import Cells, Draft
from valcli.readers.format import Format, Signature
from valcli.readers.grid import Grid
from valcli.readers.headings import MEASURES, column_named, heading_key, heading_keys
from valcli.readers.numbers import is_below_limit, is_not_detected, looks_numeric
from valcli.readers.table import Table, find_table, has_headings, is_summary
from valcli.readers.vendor_tables import file_name, marked, mended, numbered_apart, spelt_alike, without_remarks
from valcli.readers.wide import is_compound_heading
from valcli.text import fold

_OF_THE_INJECTION = {
    *("role", "nominal", "level", "day", "replicate", "lot", "condition", "dilution", "amount"),
    *("acquired", "injection", "run", "matrix", "instrument", "analyst"),
}
_OF_THE_COMPOUND = re.compile(
    r"(med|avg|average|mean|row|expected|exp|ref|reference|calc|precursor|product|parent|quant|exact|monoisotopic)?"
    r"(mz|mass|ion|rt|retentiontime|ri|retentionindex)|(mol|molecular)?(weight|formula)|mw|cas(no|number|rn)?|charge"
    r"|(row|compound|feature|peak|group|hmdb|kegg|pubchem|chebi)c?(id)?|parent|precursor|product|q[13]|ce|dp|ppm|score"
    r"|isotope(label)?|isotopologue|label|adduct|polarity|class|[lu]?lo[dq]|mdl|mrl|min|max|total|sum|stdev|slope|r2"
)
_DILUTED_SAMPLE = re.compile(r"dil(?!\w*[ .]*(fac\w*\.?|fold|ratio)?$)", re.IGNORECASE)  # Dilution 2
_GROUPINGS = ("class", "group", "label", "cohort", "treatment")
_NAMES = ("Metabolite", "Metabolite name", "Compounds", "Analytes", "Lipid")
_EL_MAVEN = ("compound", "groupId|metaGroupId", "medRt", "parent|ppmDiff")
_OF_EL_MAVEN = re.compile(
    r"label|(meta)?groupid|goodpeakcount|med(mz|rt)|maxquality|note|adductname|isotopelabel|compound(id)?|formula|parent"
    r"|category|database|expectedrtdiff|ppmdiff|ms2(eventcount|purity)|frag(numions|frac)matched|ticmatched"
    r"|(weigh?ted)?dotproduct|hypergeomscore|spearmanrankcorr|mzfragmenterror"
)
_ISOTOPES = ("IsotopeLabel", "Isotopologue", "Isotope")
_MS_DIAL_ROWS = ("filetype", "injectionorder", "batchid", "class")
_MS_DIAL = ("Alignment ID", "Metabolite name")
_MS_DIAL_MATRIX = re.compile(r"(Height|RT|Mz|SN|PeakID|Normalized)_\d|(Height)\.txt", re.IGNORECASE)


def _add(
    draft: Draft,
    table: Table,
    compounds: Mapping[str, Cells],
    injections: Mapping[int, Mapping[str, Cells]],
    measure: str = "area",
) -> None:
    """The columns at the positions `injections`, each with what is known of it."""
    if not injections:
        cause = f"No column holds the numbers of a sample. The headings are: {table.listed_headings}."
        raise table.grid.error(cause, "Give each sample a column of numbers, headed by its name.")
    for at, facts in injections.items():
        own: dict[str, Cells] = {
            "sample": table.headings[at],
            "injection_number": str(at),
            measure: table.column_at(at),
        }
        draft.add(table.lines, {**compounds, **facts, **own})


def _with_isotopes(names: Sequence[str], table: Table) -> list[str]:
    """`Name (C13-label-2)` for an isotopologue. MAVEN has the label under `note`."""
    notes = table.column("note") if table.position("groupId") is not None else None
    labels = table.column(*_ISOTOPES) or (notes and mended(notes, lambda note: note if "-label-" in note else ""))
    pairs = zip(names, labels.cells if labels else [""] * len(names), strict=True)
    return [f"{name} ({label})" if label and "PARENT" not in label.upper() else name for name, label in pairs]


def _is_value(cell: str) -> bool:
    return looks_numeric(cell) or is_not_detected(cell) or is_below_limit(cell)


def _number_columns(table: Table, after: int) -> list[int]:
    """The columns right of `after` that have a heading, and whose first rows are mostly numbers."""
    rows = table.rows[:200]
    headed = (at for at, heading in enumerate(table.headings) if at > after and heading)
    return [at for at in headed if 2 * sum(_is_value(row[at]) for row in rows) >= len(rows)]


def _sample_columns(table: Table, after: int) -> list[int]:
    """The columns of numbers whose headings say nothing of the compound."""

    headings = {at: table.headings[at] for at in _number_columns(table, after)}
    return [
        at
        for at, heading in headings.items()
        if (is_compound_heading(heading) or _DILUTED_SAMPLE.match(heading))
        and not _OF_THE_COMPOUND.fullmatch(heading_keys(heading)[-1])
    ]


def _name_column(row: Sequence[str]) -> int | None:
    names = (
        at
        for at, cell in enumerate(row[:20])
        if column_named(cell) == "compound" or has_headings([cell], ["|".join(_NAMES)])
    )
    is_described = has_headings(row[:20], ["m/z|Formula|Molecular formula|CAS|Adduct"])
    return next(names, next((at for at, cell in enumerate(row[:20]) if is_described and fold(cell) == "name"), None))


def _split(table: Table, names: int) -> tuple[Table, Table]:
    """The rows of compounds, and those such as `Nominal` or `Type` that describe the injections."""

    def is_fact(row: list[str]) -> bool:
        return column_named(row[names]) in _OF_THE_INJECTION or heading_key(row[names]) in _GROUPINGS

    return table.where(lambda row: not is_fact(row)), table.where(is_fact)


def _headings(grid: Grid) -> list[str]:
    """The first row that is no title. Its corner may be empty."""
    widths = [len(row) - row.count("") for row in grid.head]
    least = max(2, min(3, max(widths, default=0) - 1))
    return next((row for row, width in zip(grid.head, widths, strict=True) if width >= least), [])


def _is_plain(grid: Grid) -> bool:
    """It is sure only if a heading says that the rows are compounds, none repeats, and nothing else is a table's."""
    headings = _headings(grid)
    names = _name_column(headings)
    if names is None or {"sample", *MEASURES, "final_concentration", "nominal", "level", "replicate", "day"} & set(
        map(column_named, headings)
    ):
        return False
    rows = [(row + [""] * len(headings))[: len(headings)] for row in grid.head[grid.head.index(headings) + 1 :]]
    rows = [row for row in rows if row != headings and len(row) - row.count("") > 1]
    table, _ = _split(Table(grid, headings, rows, range(len(rows))), names)
    samples = _sample_columns(table, names)
    descriptions = {tuple(row[: samples[0]]) for row in table.rows} if samples else set()
    has_headings_below = any(not any(_is_value(row[at]) for at in samples) for row in table.rows[1:])
    may_repeat = table.position(*_ISOTOPES) is not None  # once for each group of peaks
    return (
        len(samples) > 1
        and bool(descriptions)
        and (may_repeat or len(descriptions) == len(table))
        and not has_headings_below
    )


def read_plain(grid: Grid, draft: Draft) -> None:
    if not (headings := _headings(grid)):
        raise grid.error("No row names the samples.", "Head the first column Compound, and each other with its sample.")
    table = without_remarks(Table.below(grid, grid.rows.index(headings)))
    if (names := _name_column(table.headings)) is None:  # the user has said how the table runs
        names = next((at for at in range(len(table.headings)) if any(row[at] for row in table.rows)), 0)
    table, facts = _split(table, names)
    injections: dict[int, dict[str, Cells]] = {at: {} for at in _sample_columns(table, names)}
    grid.heading_lines.update(facts.lines)
    for row in facts.rows:
        name = column_named(row[names]) or row[names]
        for at, known in injections.items():
            known["sample_type" if name == "role" and heading_key(row[names]) != "role" else name] = row[at]
    named = table.column_at(names)
    if "" in named.cells:
        raise named.error(named.cells.index(""), "This row has no compound.", "Fill in its name.")
    compounds: dict[str, Cells] = {
        "compound": named.with_cells(numbered_apart(draft, _with_isotopes(named.cells, table)))
    }
    compounds |= draft.pick(
        table, {"unit": ("Unit", "Units"), "internal_standard": ("Internal standard", "ISTD", "IS")}
    )
    units = table.column("Unit", "Units")
    is_result = units and any(re.search(r"[glM]/|^pp[mbt]$|^[pnuµμm]M$", unit) for unit in units.cells)
    _add(draft, table, compounds, injections, "concentration" if is_result else "area")


def read_el_maven(grid: Grid, draft: Draft) -> None:
    """Columns that are not the program's own are samples. A row without a group gives their cohorts."""
    table = find_table(grid, *_EL_MAVEN)
    number = table.require("groupId", "metaGroupId").position(0)
    table = without_remarks(table.where(lambda row: looks_numeric(row[number])))
    last = max(table.require(*heading.split("|")).position(0) for heading in _EL_MAVEN)
    before = (at for at in _sample_columns(table, -1) if at < last and any(row[at] for row in table.rows))
    samples = [
        at
        for at in (*before, *_number_columns(table, last))
        if not (_OF_EL_MAVEN.fullmatch(heading_key(table.headings[at])) or is_summary(table.headings[at]))
    ]
    _add(draft, table, _peak_groups(draft, table, number), {at: {} for at in samples})


def _peak_groups(draft: Draft, table: Table, number: int) -> dict[str, Cells]:
    """Of a compound's groups, the one labelled `g` (good) keeps the name, and those labelled `b` (bad) come last."""
    names = table.require("compound")
    families = table.require("metaGroupId", "groupId").cells  # the isotopologues share their parent's; 0 is none
    groups = [
        (name or f"Unknown {row[number]}", f"alone {row[number]}" if family == "0" else family)
        for name, family, row in zip(spelt_alike(names.cells), families, table.rows, strict=True)
    ]
    marks = labels.cells if (labels := table.column("label")) else [""] * len(table)
    verdicts = dict(zip(reversed(groups), reversed(marks), strict=True))  # that of its first row
    ranked = sorted(dict.fromkeys(groups), key=lambda group: {"g": 0, "b": 2}.get(verdicts[group], 1))
    renamed = dict(zip(ranked, numbered_apart(draft, [name for name, _ in ranked]), strict=True))
    distinct = numbered_apart(draft, _with_isotopes([renamed[group] for group in groups], table))
    return {"compound": names.with_cells(distinct), "vendor_excluded": marked(labels, "b")}


def read_ms_dial(grid: Grid, draft: Draft) -> None:
    """Four rows above the headings describe the samples. Means and deviations of the classes may follow them."""
    table = without_remarks(find_table(grid, *_MS_DIAL))
    names, ids = table.require("Metabolite name"), table.require("Alignment ID")
    above: dict[str, list[str]] = {}
    for row in grid.head[: grid.head.index(list(table.headings))]:
        if (at := next((at for at, cell in enumerate(row) if heading_key(cell) in _MS_DIAL_ROWS), None)) is not None:
            above[heading_key(row[at])] = [*row[:at], "", *row[at + 1 :], *[""] * len(table.headings)]
    last = table.position("MS/MS spectrum", "EI spectrum")
    if facts_row := next((above[key] for key in _MS_DIAL_ROWS if any(above.get(key, ()))), None):
        summaries = {at for row in above.values() for at, cell in enumerate(row) if cell in ("Average", "Stdev")}
        samples = [at for at in _number_columns(table, -1) if facts_row[at] not in ("", "NA") and at not in summaries]
    elif last is not None and last > names.position(0):
        samples = _number_columns(table, last)
    else:
        cause = 'Nothing tells which columns are samples: the rows "Class" to "Batch ID" are missing.'
        raise grid.error(cause, "Use the alignment as MS-DIAL wrote it, or read it with format: compounds-in-rows.")
    if (order := above.get("injectionorder")) and all(order[at].isdecimal() for at in samples):
        batch = above.get("batchid", [""] * len(order))
        samples.sort(key=lambda at: (batch[at].zfill(9), order[at].zfill(9)))
    if len({above["batchid"][at] for at in samples} if "batchid" in above else ()) < 2:
        above.pop("batchid", None)  # the default, 1, would make one run of several files
    facts = {"Class": "class", "sample_type": "filetype", "run": "batchid"}
    injections = {at: {name: above[key][at] for name, key in facts.items() if key in above} for at in samples}
    pairs = zip(names.cells, ids.cells, strict=True)
    compounds = [f"Unknown {number}" if name in ("", "Unknown") else name for name, number in pairs]
    _add(
        draft,
        table,
        {"compound": names.with_cells(numbered_apart(draft, compounds))},
        injections,
        _ms_dial_measure(grid),
    )


def _ms_dial_measure(grid: Grid) -> str:
    """MS-DIAL writes every matrix in one layout, and only the start of the file's name tells them apart."""
    kind = (found[1] or found[2]).lower() if (found := _MS_DIAL_MATRIX.match(file_name(grid.file))) else "area"
    if kind not in ("area", "height", "normalized"):
        cause = f"By its name, this is MS-DIAL's matrix of {kind.upper()}, which holds no areas."
        raise grid.error(cause, "Use the file whose name starts with Area or Height.")
    return "response" if kind == "normalized" else kind


FORMATS = (
    Format(
        name="el-maven",
        vendor="Elucidata",
        description="El-MAVEN and MAVEN group summary",
        maturity="verified",
        signature=Signature("the headings `groupId`, `medRt`, `compound` and `parent`", headings=_EL_MAVEN),
        read=read_el_maven,
    ),
    Format(
        name="ms-dial",
        vendor="RIKEN",
        description="MS-DIAL alignment result",
        maturity="provisional",
        signature=Signature("the headings `Alignment ID` and `Metabolite name`", headings=_MS_DIAL),
        read=read_ms_dial,
    ),
    Format(
        name="compounds-in-rows",
        vendor="any",
        description="A table with a row for each compound and a column for each sample",
        maturity="verified",
        signature=Signature("a heading such as `Compound`, then two or more columns of numbers", test=_is_plain),
        read=read_plain,
        generic=True,
    ),
)
