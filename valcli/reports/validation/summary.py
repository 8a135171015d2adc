"""The verdict in a sentence, and the summary for the terminal."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from valcli.pipeline.nulls import Figure
from valcli.pipeline.validation.results import AnalyteResult, StudyResult
from valcli.pipeline.verdicts import RAN
from valcli.reports.document import (
    Block,
    Bullets,
    Cell,
    Column,
    Heading,
    Judged,
    Missing,
    Paragraph,
    Table,
    figure,
)
from valcli.reports.parts import verdict_line
from valcli.reports.validation.verdicts import CHECK_NAMES, MARKS, by_id, whom
from valcli.rounding import LEVEL, ROUGH, SPREAD
from valcli.stats.models import model_named
from valcli.text import counted, listing
from valcli.vocabulary import Verdict


def headline(result: StudyResult) -> str:
    """How many analytes pass and which do not, and whether they are all of the study."""
    run, total = len(result.analytes), len(result.analytes) + len(result.analytes_left_out)
    return _outcome(result) + (f" This covers only {run} of the study's {total} analytes." if run < total else "")


def _outcome(result: StudyResult) -> str:
    total = len(result.analytes)
    failing, incomplete = (
        [a.title for a in result.analytes if a.status == status] for status in ("fail", "incomplete")
    )
    if result.status == "pass":
        return f"Every check that ran passed, for {'all ' if total > 1 else ''}{counted(total, 'analyte')}."
    sentences = [] if failing else ["No check failed."]
    for names, one, several in ((failing, "fails", "fail"), (incomplete, "is incomplete", "are incomplete")):
        verb = several if len(names) > 1 else one
        if len(names) == total:
            sentences.append(f"All {total} analytes {verb}." if total > 1 else f"{names[0]} {verb}.")
        elif names:
            sentences.append(f"{len(names)} of {total} analytes {verb}: {listing(names, 3)}.")
    if not any(check.verdict in RAN and check.id != "design" for a in result.analytes for check in a.checks):
        sentences.append("No check of the method's performance could run.")
    return " ".join(sentences)


def largest_uncertainty(analyte: AnalyteResult) -> Cell:
    """The largest expanded uncertainty of the levels in the validated range."""
    if not (ends := analyte.detection.validated_range):
        return Missing(analyte.detection.reasons.get("loq", ""))
    inside = [level for nominal, level in analyte.levels_with_nominal if ends[0] <= nominal <= ends[1]]
    if lacking := [level for level in inside if not level.uncertainty]:
        return Missing(lacking[0].reasons.get("uncertainty", ""))
    largest = max((level.uncertainty.expanded for level in inside if level.uncertainty), default=None)
    return _beside_limit(largest, analyte.method.acceptance.uncertainty)


def range_ends(analyte: AnalyteResult) -> list[Cell]:
    """The LOQ, and the top of the validated range."""
    detection = analyte.detection
    if detection.validated_range:
        return [_beside_limit(detection.loq, analyte.method.acceptance.loq), detection.validated_range[1]]
    return [Missing(detection.reasons.get("loq", ""))] * 2


def range_notes(analytes: Sequence[AnalyteResult]) -> Iterator[str]:
    """What goes under a table of ranges."""
    yield "Validated range: LOQ to ULOQ. U: the largest expanded uncertainty in that range."
    if unjudged := [
        a.title for a in analytes if a.detection.range_basis == "no_limits" and a.detection.validated_range
    ]:
        yield f"No limit was applied to the range of {whom(unjudged, analytes)}."


def shared_unit(analytes: Sequence[AnalyteResult]) -> tuple[str | None, bool]:
    """The result unit if all analytes have the same, and whether they differ."""
    units = {analyte.result_unit for analyte in analytes}
    return (None, True) if len(units) > 1 else (next(iter(units), None), False)


def _beside_limit(value: Figure, limit: Figure) -> Cell:
    return figure(value) if value is None or limit is None else Judged(value, limits=[limit])


def summary_blocks(result: StudyResult) -> Iterator[Block]:
    """A row for each analyte, each failure in a sentence, what was not judged, and last the verdict."""
    yield Heading(result.title)
    yield _table(result.analytes)
    failures = [f"{a.title}: {check.message}" for a in result.analytes for check in a.checks if check.verdict == "fail"]
    for title, sentences in (("Failed", failures), ("Incomplete", shared_messages(result.analytes, "incomplete"))):
        if sentences:
            yield Heading(title)
            yield Bullets(sentences)
    if remarks := " ".join(_remarks(result)):
        yield Paragraph(remarks)
    yield verdict_line(result.status, headline(result))


def shared_messages(analytes: Sequence[AnalyteResult], verdict: Verdict) -> list[str]:
    """The messages of the checks with this verdict, each once, behind the analytes that it concerns."""
    names: dict[str, dict[str, None]] = {}
    for analyte in analytes:
        for check in analyte.checks:
            if check.verdict == verdict:
                names.setdefault(check.message, {})[analyte.title] = None
    everyone = "All analytes" if len(analytes) > 1 else ""
    return [
        f"{(len(concerned) == len(analytes) and everyone) or listing(list(concerned), 3)}: {message}"
        for message, concerned in names.items()
    ]


def _table(analytes: Sequence[AnalyteResult]) -> Table:
    unit, mixed = shared_unit(analytes)
    columns = [
        Column("Analyte"),
        Column("Curve"),
        Column("LOD", unit, ROUGH),
        Column("LOQ", unit, LEVEL),
        Column("ULOQ", unit, LEVEL),
        *([Column("Unit")] if mixed else []),
        Column("U", "%", SPREAD),
        Column("Result"),
    ]
    rows = (
        [
            analyte.title,
            f"{model_named(curve.model).short_name} {curve.weight}" if (curve := analyte.calibration) else "none",
            figure(analyte.detection.lod),
            *range_ends(analyte),
            *([analyte.result_unit] if mixed else []),
            largest_uncertainty(analyte),
            MARKS[analyte.status],
        ]
        for analyte in analytes
    )
    return Table(columns, rows, note=" ".join(range_notes(analytes)))


def _remarks(result: StudyResult) -> Iterator[str]:
    """What a pass does not cover."""
    analytes = result.analytes
    verdicts = Counter(check.verdict for analyte in analytes for check in analyte.checks)
    if verdicts["warn"]:
        yield f"{counted(verdicts['warn'], 'check')} passed with a warning."
    if verdicts["not_run"]:
        skipped: dict[str, list[str]] = {}
        for analyte in analytes:
            for kind, checks in by_id(analyte.checks).items():
                if lacking := sum(check.verdict == "not_run" for check in checks):
                    name = CHECK_NAMES[kind] + ("" if lacking == len(checks) else " in part")
                    skipped.setdefault(name, []).append(analyte.title)
        counts = {
            name: "" if len(of) == len(analytes) else f" ({counted(len(of), 'analyte')})"
            for name, of in skipped.items()
        }
        yield f"Not run: {', '.join(name + count for name, count in counts.items())}."
    if result.exclusions:
        yield f"The spec makes {counted(len(result.exclusions), 'exclusion')}."
