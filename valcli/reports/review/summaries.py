"""What `exclude` and `verify` print."""

from __future__ import annotations

from collections.abc import Iterator
from typing import cast

from valcli.reports.document import VERDICT_WORDS, Block, Bullets, Facts, Heading, Mark, Outcome, Paragraph
from valcli.reports.review.changes import brief_blocks
from valcli.reports.review.records import AddedExclusion, FileState, Verification
from valcli.text import counted, listing

_STATES: dict[FileState, Mark] = {
    "unchanged": Mark("pass", "as it was written"),
    "edited": Mark("fail", "EDITED, saved again or damaged"),
    "missing": Mark("fail", "MISSING"),
    "other_run": Mark("fail", "from ANOTHER RUN than the other reports"),
    "unsealed": Mark("incomplete", "has no seal: it is of valcli 1, or was saved again"),
}
_VERDICTS = {  # not PASS and FAIL, which would be taken for the study's verdict
    "pass": Mark("pass", "VERIFIED"),
    "fail": Mark("fail", "NOT VERIFIED"),
    "incomplete": Mark("incomplete", "VERIFIED IN PART"),
}
_HEADLINES = {
    "pass": "The reports are as they were written.",
    "incomplete": "Nothing was found wrong, but reports of valcli 1 have no seal that would show an edit.",
}


def exclusion_blocks(added: AddedExclusion, spec_as_typed: str) -> Iterator[Block]:
    """The entry, the injections that it takes, and what changes."""
    yield Heading(f"{'Added' if added.written else 'Would add'} to exclude in {added.spec}")
    yield Bullets([added.entry])
    injections = {(one["file"], one["line"], one["sample"]): one for one in added.exclusions}.values()
    names = [f"{one['sample']} (day {one['day']})" for one in injections]
    is_repeated = len({one["sample"] for one in injections}) < len(injections)
    narrower = " A name that repeats is taken each time: --day, --run or --injection picks one." if is_repeated else ""
    yield Paragraph(f"That takes {counted(len(names), 'injection')}: {listing(names, 10)}.{narrower}")
    if added.changes is None:
        yield Paragraph("Without the exclusion, the study could not be run.")
    else:
        yield from brief_blocks("What it changes", added.changes)
    status = cast(Outcome, added.status)
    next_step = f"Write the reports with: valcli run {spec_as_typed}" if added.written else "The spec is as it was."
    yield Paragraph(
        ["With the exclusion, the verdict is ", Mark(status, VERDICT_WORDS[status].upper()), f". {next_step}"]
    )


def verification_blocks(checked: Verification) -> Iterator[Block]:
    """Each report's state, what the inputs give, and the verdict."""
    yield from _findings(checked)
    for study in checked.studies:
        if study.status != "pass":
            yield Heading(study.folder)
            yield from _findings(study)
    if sound := [study for study in checked.studies if study.status == "pass"]:
        reproduced = sum(bool(study.reproduced) for study in sound)
        yield Paragraph(f"Studies as they were written: {len(sound)}. Computed again from their inputs: {reproduced}.")
    whole = all(report.state == "unchanged" for one in (checked, *checked.studies) for report in one.reports)
    stale = whole or (all(report.state == "unsealed" for report in checked.reports) and checked.reproduced is False)
    failure = (
        "The reports no longer follow from their inputs." if stale else "Not all reports are as they were written."
    )
    yield Paragraph([_VERDICTS[checked.status], f". {_HEADLINES.get(checked.status, failure)}"])


def _findings(checked: Verification) -> Iterator[Block]:
    yield Facts((report.file, _STATES[report.state]) for report in checked.reports)
    if checked.result_sha256 and not checked.studies:
        yield Paragraph(f"The result's checksum: {checked.result_sha256}")
    yield Paragraph(checked.message)
    if checked.changes:
        yield from brief_blocks("From the reports to what the inputs give", checked.changes, ("exclusion", "setting"))
