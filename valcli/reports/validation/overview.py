"""Did it pass, and if not, where and why: the tables of the whole study."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from valcli.pipeline.validation.results import AnalyteResult, StudyResult
from valcli.pipeline.verdicts import Check
from valcli.reports.document import Block, Cell, Column, Judged, Link, Paragraph, Section, Table, figure
from valcli.reports.parts import injections_table
from valcli.reports.validation.decisions import range_text
from valcli.reports.validation.findings import findings_of
from valcli.reports.validation.summary import largest_uncertainty, range_ends, range_notes, shared_unit
from valcli.reports.validation.verdicts import CHECK_NAMES, MARKS, by_id, overall, whom
from valcli.rounding import LEVEL, ROUGH, SIGNED_PERCENT, SPREAD

_REJECTED = "The calibrators that calibration.reject left out are listed with the curves of the runs."
_KEY = (
    'Each cell is the worst verdict over the levels. "warn" passes with a remark. "not run" is no pass: the data '
    "do not allow the check. A check that is not in force has no verdict."
)


def names_of(analytes: Sequence[AnalyteResult], linked: bool) -> list[Cell]:
    """The analytes' names, which on the page lead to their sections."""
    return [Link(a.title, f"#{anchor_of(at)}") if linked else a.title for at, a in enumerate(analytes)]


def anchor_of(position: int) -> str:
    return f"analyte-{position + 1}"


def verdict_matrix(analytes: Sequence[AnalyteResult], linked: bool) -> Table:
    """Analytes by the checks that are in force for any of them."""
    in_force = {check.id for analyte in analytes for check in analyte.checks}
    kinds = [kind for kind in CHECK_NAMES if kind in in_force]

    def row(name: Cell, analyte: AnalyteResult) -> list[Cell]:
        checks = by_id(analyte.checks)
        return [name, MARKS[analyte.status], *(overall(checks.get(kind, ())) for kind in kinds)]

    columns = [Column("Analyte"), Column("Result"), *(Column(CHECK_NAMES[kind]) for kind in kinds)]
    return Table(columns, map(row, names_of(analytes, linked), analytes), note=_KEY, filterable=True, upright=True)


def key_figures(analytes: Sequence[AnalyteResult], linked: bool, title: str = "") -> Table:
    """What a method's description quotes: the curve, the limits, the range and the uncertainty."""
    unit, mixed = shared_unit(analytes)
    columns = [
        *map(Column, ("Analyte", "Result", "Model", "Weight", *(["Unit"] if mixed else []))),
        Column("Decision limit", unit, ROUGH),
        Column("LOD", unit, ROUGH),
        Column("LOQ", unit, LEVEL),
        Column("ULOQ", unit, LEVEL),
        Column("Largest U", "%", SPREAD),
    ]

    def row(name: Cell, analyte: AnalyteResult) -> list[Cell]:
        curve, detection = analyte.calibration, analyte.detection
        return [
            name,
            MARKS[analyte.status],
            *((curve.model, curve.weight) if curve else ("none", None)),
            *([analyte.result_unit] if mixed else []),
            figure(detection.decision_limit, detection.reasons.get("decision_limit")),
            figure(detection.lod, detection.reasons.get("lod")),
            *range_ends(analyte),
            largest_uncertainty(analyte),
        ]

    note = " ".join(range_notes(analytes))
    return Table(columns, map(row, names_of(analytes, linked), analytes), title, note, filterable=True)


def findings(analytes: Sequence[AnalyteResult]) -> Iterator[tuple[int, Check]]:
    """The checks that failed and then those that are incomplete, each with its analyte's position."""
    for verdict in ("fail", "incomplete"):
        yield from ((at, check) for at, one in enumerate(analytes) for check in one.checks if check.verdict == verdict)


def check_value(check: Check) -> Cell:
    """The value that a check judged, if it has one."""
    if check.value is None:
        return None
    digits = ROUGH if check.unit != "%" else SIGNED_PERCENT if check.bound == "within" else SPREAD
    return Judged(check.value, check.verdict, check.edges, digits)


def exclusions(result: StudyResult) -> Iterator[Block]:
    """Each point that the spec leaves out, with its reason, and the verdicts with those points put back."""
    if not result.exclusions:
        rejects = any(
            run.rejected for analyte in result.analytes if analyte.calibration for run in analyte.calibration.runs
        )
        yield Paragraph(
            f"Nothing was excluded. {_REJECTED if rejects else 'valcli never drops a point as an outlier.'}"
        )
    fields = ("sample", "injection", "day", "run", "analyte", "reason", "file", "line")
    yield injections_table(result.exclusions, fields)
    if why := result.reasons.get("status_without_exclusions"):
        yield Paragraph(f"With the excluded injections put back, the study cannot be computed: {why}", "warn")
    elif result.status_without_exclusions:
        yield _without_exclusions(result.analytes)


def _without_exclusions(analytes: Sequence[AnalyteResult]) -> Block:
    rows: list[list[Cell]] = [
        [
            analyte.title,
            MARKS[analyte.status],
            MARKS[other.status],
            ", ".join(CHECK_NAMES[kind] for kind in other.failed),
            range_text(analyte.detection.validated_range, analyte.result_unit),
            range_text(other.validated_range, analyte.result_unit),
        ]
        for analyte in analytes
        if (other := analyte.without_exclusions)
        and (other.status, other.failed, other.validated_range)
        != (analyte.status, analyte.failed, analyte.detection.validated_range)
    ]
    if not rows:
        return Paragraph("With the excluded injections put back, no verdict and no validated range differs.")
    columns = [
        *map(Column, ("Analyte", "Result", "Without the exclusions")),
        Column("Checks that then fail", prose=True),
        *map(Column, ("Validated range", "Range without them")),
    ]
    note = "Any other analyte has the same verdicts and the same range either way."
    return Table(columns, rows, "Verdicts without the exclusions", note)


def overview_section(result: StudyResult) -> Section:
    """What failed, the verdict of every check, and the key figures."""

    def blocks() -> Iterator[Block]:
        analytes = result.analytes
        columns = [Column("Analyte"), Column("Verdict"), Column("Check"), Column("Finding", prose=True)]
        yield Table(columns, _findings(analytes), "What failed or is incomplete")
        yield verdict_matrix(analytes, linked=True)
        yield key_figures(analytes, linked=True, title="Key figures")

    return Section("Overview", blocks(), "overview", only="html")


def _findings(analytes: Sequence[AnalyteResult]) -> Iterator[list[Cell]]:
    links = names_of(analytes, linked=True)
    for finding in (*findings_of(analytes, "fail"), *findings_of(analytes, "incomplete")):
        first, *others = finding.analytes
        concerned = whom([analytes[at].title for at in finding.analytes], analytes) if others else links[first]
        yield [concerned, MARKS[finding.check.verdict], CHECK_NAMES[finding.check.id], finding.sentence]
