"""ChemStation's `.D` folders: one injection each, with its reports inside."""

from __future__ import annotations

from fnmatch import fnmatchcase
from pathlib import Path

from valcli.errors import InputError
from valcli.readers.format import Format
from valcli.readers.peak_table import ReadOptions
from valcli.readers.registry import all_formats, format_named
from valcli.readers.source import grids_of, load
from valcli.text import listing


def reports_in(folder: Path, options: ReadOptions) -> tuple[list[Path], list[str]]:
    """The best report of a `.D` folder, or of each one in a folder; and warnings about those that differ."""
    inner = [path for path in _entries(folder) if path.is_dir()]
    runs = inner if any(map(_is_run, inner)) else [folder]
    reports = {run: _best_report(run, options) for run in runs}
    found = {report[0]: report[1] for report in reports.values() if report}
    if not found:
        names = listing(sorted({name for each in all_formats().values() for name in each.report_files}), 12)
        raise InputError(
            f"This folder holds no ChemStation report ({names}), and no .D folder with one.",
            "Have the software write its reports to file, or name the exports themselves, as folder/*.csv.",
            folder,
        )
    warnings = []
    if without := [run.name for run, report in reports.items() if _is_run(run) and not report]:
        warnings.append(f"{folder}: no report was found in {listing(without)}.")
    if len(kinds := sorted(set(found.values()))) > 1:
        warnings.append(f"{folder}: the reports are of different kinds ({listing(kinds)}). Choose one with format.")
    return list(found), warnings


def _is_run(folder: Path) -> bool:
    return folder.suffix.lower() == ".d"


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir(), key=lambda path: path.name)
    except OSError as error:
        raise InputError(f"The folder cannot be read: {error.strerror}.", "Check its permissions.", folder) from None


def _best_report(folder: Path, options: ReadOptions) -> tuple[Path, str] | None:
    """The report that tells most, and its format. Under its usual name it wins over copies under other names."""
    allowed = [format_named(options.format, str(folder))] if options.format else list(all_formats().values())
    files = [path for path in _entries(folder) if path.is_file()]
    for each in sorted(allowed, key=lambda each: -each.report_rank):
        for pattern in each.report_files:
            named = [path for path in files if fnmatchcase(path.name.lower(), pattern.lower())]
            reports = [path for path in named if _is_report(path, each, has_usual_name="*" not in pattern)]
            if len(reports) > 1:
                cause = f"This folder holds several reports: {listing([path.name for path in reports])}."
                raise InputError(cause, f"Name the ones to read, as in *.D/{reports[0].name}.", folder)
            if reports:
                return reports[0], each.name
    return None


def _is_report(path: Path, kind: Format, has_usual_name: bool) -> bool:
    """Any other file may fit a pattern, but one that has a report's name must at least be readable."""
    try:
        return kind.signature.matches(grids_of(load(path), str(path))[0])
    except InputError:
        if has_usual_name:
            raise
        return False
