"""What a run changes in a folder that holds the reports of an earlier one."""

from __future__ import annotations

from pathlib import Path

from valcli.errors import InputError
from valcli.reports.checksums import run_checksum
from valcli.reports.review.records import Comparison
from valcli.reports.saving.report_files import FILE_NAMES
from valcli.reports.saving.seals import stated_facts


def changes_since(folder: Path, result: object) -> Comparison | None:
    """From the folder's JSON to this result. None if it has none to compare, or one of the same code and inputs."""
    earlier = folder / FILE_NAMES["json"]
    try:
        if not earlier.is_file() or stated_facts(earlier).get("run") == run_checksum(result):
            return None
        from valcli.review.compare import compare

        return compare(earlier, result)
    except (OSError, InputError):  # a damaged report, or another job's, is no reason to stop a run
        return None
