"""ChemStation's `.D` folders: one injection each, with its reports inside."""

from __future__ import annotations

from fnmatch import fnmatchcase
from pathlib import Path

from valcli.errors import InputError
from valcli.readers.peak_table import ReadOptions
from valcli.readers.registry import all_formats, format_named
from valcli.readers.source import grids_of, load
from valcli.text import listing


def reports_in(folder: Path, options: ReadOptions) -> tuple[list[Path], list[str]]:
    """The best report of a `.D` folder, or of each one in a folder; and a warning about those that have none."""
    inner = [path for path in _entries(folder) if path.suffix.lower() == ".d" and path.is_dir()]
    reports = {run: _best_report(run, options) for run in inner or [folder]}
    found = [report for report in reports.values() if report]
    if not found:
        names = listing(sorted({name for each in all_formats().values() for name in each.report_files}), 12)
        raise InputError(
            f"This folder holds no ChemStation report ({names}), and no .D folder with one.",
            "Have the software write its reports to file, or name the exports themselves, as folder/*.csv.",
            folder,
        )
    without = [run.name for run, report in reports.items() if not report]
    return found, [f"{folder}: no report was found in {listing(without)}."] if without else []


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir(), key=lambda path: path.name)
    except OSError as error:
        raise InputError(f"The folder cannot be read: {error.strerror}.", "Check its permissions.", folder) from None


def _best_report(folder: Path, options: ReadOptions) -> Path | None:
    allowed = [format_named(options.format, str(folder))] if options.format else list(all_formats().values())
    files = [path for path in _entries(folder) if path.is_file()]
    for each in sorted(allowed, key=lambda each: -each.report_rank):
        for pattern in each.report_files:
            for path in files:
                if fnmatchcase(path.name.lower(), pattern.lower()):
                    try:
                        grids = grids_of(load(path), str(path))
                    except InputError:
                        if "*" in pattern:  # some other file that happens to fit
                            continue
                        raise
                    if each.signature.matches(grids[0]):
                        return path
    return None
