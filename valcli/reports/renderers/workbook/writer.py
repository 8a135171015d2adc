"""A report as an Excel workbook: a sheet for each section."""

from __future__ import annotations

import io
import itertools
import re
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import BinaryIO
from urllib.parse import quote

import xlsxwriter

from valcli.reports.document import (
    VERDICT_WORDS,
    Block,
    Bullets,
    Command,
    Facts,
    Heading,
    Paragraph,
    Report,
    Section,
    Signatures,
    Table,
)
from valcli.reports.plots import Plot
from valcli.reports.provenance import byline, report_time
from valcli.reports.renderers.cells import Reasons, cell_text, cell_verdict, plain, with_reason
from valcli.reports.renderers.workbook.charts import DATA_SHEET, Charts
from valcli.reports.renderers.workbook.formulas import Place
from valcli.reports.renderers.workbook.package import write_package
from valcli.reports.renderers.workbook.sheet import Sheet, batches_of
from valcli.reports.renderers.workbook.styles import FONT, Styles
from valcli.text import counted, printable

MOST_CHARTS = 200  # Excel grows slow with more
_RECENT_EXCEL = 191029  # the version of its calculation engine
_THREADS = 4  # that compress; they spend most of their time waiting for the interpreter
_LONGEST_NAME = 31
_LONGEST_LINK = 255
_UNFIT_FOR_A_NAME = re.compile("[][:*?/\\\\\t\n\U00010000-\U0010ffff]")
_SIGNATURE_LINE = (" " * 70).join(("Name", "Date", "Signature"))


def write_workbook(report: Report, stream: BinaryIO) -> None:
    """Write the workbook."""
    with ThreadPoolExecutor(_THREADS) as threads:
        _Workbook(report, threads).write(stream)


class _Workbook:
    def __init__(self, report: Report, threads: Executor) -> None:
        self.report = report
        self.threads = threads
        self.outline = io.BytesIO()
        self.book = xlsxwriter.Workbook(self.outline, {"in_memory": True, "default_format_properties": FONT})
        self.book.calc_on_load = False  # each formula has its result, and a recalculation would ask to be saved
        self.book.set_calc_mode("auto", _RECENT_EXCEL)
        self.styles = Styles(self.book)
        self.charts = Charts(self.book)
        self.sheets: list[Sheet] = []
        self.places: dict[str, Place] = {}
        self.taken = {DATA_SHEET.lower(), "history"}  # Excel keeps the name History for itself
        self.sections = [section for section in report.sections() if section.only != "html"]
        self.names = [self._new_name(section.title) for section in self.sections]
        self.anchors = {f"#{section.anchor}": name for section, name in zip(self.sections, self.names, strict=True)}

    def write(self, stream: BinaryIO) -> None:
        title = printable(self.report.title)
        for section, name in zip(self.sections, self.names, strict=True):
            self._add_section(section, name)
        if self.charts.count:
            self._start_sheet(DATA_SHEET).worksheet.hide()  # so that it is not printed
            self._add_table(self.charts.data(), Section(DATA_SHEET, ()))
        rows = {number: sheet.finish(title, byline()) for number, sheet in enumerate(self.sheets, 1)}
        self.book.set_properties({"title": title[:255], "subject": self.report.kind, "created": report_time()})
        self.book.close()
        write_package(self.outline, rows, stream)

    def _new_name(self, title: str) -> str:
        """A name that Excel accepts and no other sheet has."""
        fit = _UNFIT_FOR_A_NAME.sub("-", printable(title)).strip("' ") or "Sheet"
        for number in itertools.count(1):
            ending = f" ({number})" if number > 1 else ""
            name = fit[: _LONGEST_NAME - len(ending)].rstrip("' ") + ending
            if name.lower() not in self.taken:
                break
        self.taken.add(name.lower())
        return name

    def _address_of(self, target: str) -> str | None:
        if not target.startswith("#"):
            address = re.sub('[ "#%<>^`{}[\\]]', lambda found: quote(found[0]), target)  # `#` would start an anchor
            return f"external:{address}" if len(address) <= _LONGEST_LINK and target.isprintable() else None
        name = self.anchors.get(target)
        return name and "internal:'{}'!A1".format(name.replace("'", "''"))

    def _start_sheet(self, name: str) -> Sheet:
        self.sheets.append(Sheet(self.book.add_worksheet(name), self.styles, self._address_of, self.threads))
        return self.sheets[-1]

    def _sheet(self, section: Section) -> Sheet:
        """The sheet being filled, or a new one that carries on from it once it has all the rows Excel allows."""
        if self.sheets[-1].is_full:
            name = self._new_name(section.title)
            self.sheets[-1].add_line(f'Continued on the sheet "{name}".', "subtitle")
            self._start_sheet(name).add_line(f"{section.title}, continued", "title")
        return self.sheets[-1]

    def _add_section(self, section: Section, name: str) -> None:
        sheet, report = self._start_sheet(name), self.report
        if len(self.sheets) > 1:
            sheet.add_line(section.title + (f": {VERDICT_WORDS[section.verdict]}" if section.verdict else ""), "title")
        else:
            sheet.add_line(report.title, "title")
            sheet.add_line(f"{report.kind}. {byline()}", "quiet")
            for label, text in report.head:
                sheet.add_line(text, name=label)
            if report.show_status:
                sheet.add_line(f"{VERDICT_WORDS[report.status].upper()}. {report.headline}", "subtitle", report.status)
            elif report.headline:
                sheet.add_line(report.headline)
            sheet.row += 1
        for are_plots, blocks in itertools.groupby(section.blocks, lambda block: isinstance(block, Plot)):
            if are_plots:
                self._add_plots([plot for plot in blocks if isinstance(plot, Plot) and plot.in_workbook], section)
            else:
                for block in blocks:
                    self._add_block(block, section)

    def _add_plots(self, plots: Sequence[Plot], section: Section) -> None:
        sheet, room = self._sheet(section), MOST_CHARTS - self.charts.count
        charts = [(self.charts.chart_of(plot), printable(plot.title)) for plot in plots[:room]]
        if len(plots) > room:
            more = counted(len(plots) - room, "more plot")
            sheet.add_line(f"A workbook gets at most {MOST_CHARTS} charts. The HTML report has {more} here.", "quiet")
        sheet.add_charts([entry for entry in charts if entry[0] is not None])

    def _add_block(self, block: Block, section: Section) -> None:
        sheet = self._sheet(section)
        if isinstance(block, Table):
            self._add_table(block, section)
        elif isinstance(block, Heading):
            sheet.add_line(block.text, "subtitle")
        elif isinstance(block, Paragraph):
            sheet.add_line(plain(block.text), "quiet" if block.quiet else "prose", block.verdict)
        elif isinstance(block, Command):
            sheet.add_line(block.text)
        elif isinstance(block, Bullets):
            self._add_lines((f"• {plain(item)}" for item in block.items), "prose", section)
        elif isinstance(block, Facts):
            for name, value in block.items:
                self._sheet(section).add_line(cell_text(with_reason(value)), "prose", cell_verdict(value), name)
            self.sheets[-1].row += 1
        elif isinstance(block, Signatures):
            sheet.keep_with_last_table()
            sheet.add_line(self.report.what_is_signed(byline()))
            for role in block.roles:
                sheet.add_line(_SIGNATURE_LINE, "signature", name=role)
            sheet.row += 1

    def _add_lines(self, lines: Iterable[str], look: str, section: Section) -> None:
        for line in lines:
            self._sheet(section).add_line(line, look)
        self.sheets[-1].row += 1

    def _add_table(self, table: Table, section: Section) -> None:
        batches, reasons = batches_of(table), Reasons()
        batch = next(batches, None)
        started = batch is not None
        while batch:
            if table.title:
                self._sheet(section).add_line(table.title, "subtitle")
            batch = self._sheet(section).add_rows(table, batch, batches, reasons, self.places)
        if started:
            notes = [note for note in (table.note, *reasons.notes()) if note]
            self.sheets[-1].row += bool(notes)
            self._add_lines(notes, "quiet", section)
