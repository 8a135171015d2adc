"""Reports read back, as their users' programs read them."""

import io
from html.parser import HTMLParser

import openpyxl

from valcli.reports.saving.report_files import render

AWKWARD_TEXTS = [
    "=1+1",
    "=Summary!A1",
    "<b>bold</b> & </style><script>alert(1)</script>",
    "[red]x[/red]",
    '"quoted" a/b\\c:d*e?',
    "_x0041_",
    "{{ 7 * 7 }}",
    "a name that is much too long for the tab of any sheet " * 3 + "end",
]


def rendered(report, format_name):
    stream = io.BytesIO()
    render(report, format_name, stream)
    return stream.getvalue()


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def workbook_of(report, data_only=False):
    return openpyxl.load_workbook(io.BytesIO(rendered(report, "xlsx")), data_only=data_only)


def cells_of(sheet):
    """The rows under the filter, each as its cells by their headings."""
    headings, *rows = sheet[sheet.auto_filter.ref]
    return [{heading.value: cell for heading, cell in zip(headings, row, strict=True)} for row in rows]


def rows_of(sheet):
    return [{heading: cell.value for heading, cell in row.items()} for row in cells_of(sheet)]


def text_of(sheet):
    return " ".join(str(value) for row in sheet.values for value in row if value is not None)


class Page(HTMLParser):
    """A page's elements, and its visible text: in all, and by the id of each section."""

    def __init__(self, html):
        super().__init__()
        self.elements, self.plots, self._texts, self._section = [], {}, {}, "top"
        self.feed(html.decode())
        self.sections = {name: " ".join(" ".join(texts).split()) for name, texts in self._texts.items()}
        self.text = " ".join(self.sections.values())

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        self.elements.append((tag, attributes))
        if tag == "section":
            self._section = attributes["id"]
        elif tag == "svg" and "aria-label" in attributes:
            self.plots.setdefault(self._section, []).append(attributes["aria-label"])

    def handle_data(self, data):
        if self.lasttag not in ("style", "script"):
            self._texts.setdefault(self._section, []).append(data)

    def values(self, attribute):
        return [attributes[attribute] for _, attributes in self.elements if attribute in attributes]


def page_of(report):
    return Page(rendered(report, "html"))
