"""A reference: a spec with its data, and the figures that its source has published for them."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

from valcli.shipped import examples_folder
from valcli.spec.fields import Count, Names, NonNegative, Percent, Section, Text
from valcli.spec.loader import Document, load_document

FOLDER = Path(__file__).parent

# Listed, not searched for: a file that has gone missing must fail the qualification.
REFERENCES = (
    "nist-norris",
    "nist-pontius",
    "nist-no-intercept",
    "nist-anova",
    "clsi-ep15",
    "din-32645",
    "gibbons-1997-cadmium",
    "brevik-2023-validation",
    "brevik-2023-samples",
    "brevik-2023-screening",
    "brevik-2023-surface",
    "poster-standard-mixes",
)


class PublishedTable(Section):
    """Figures as they are printed, and where the result has each.

    A figure lies at `at`, followed by its column's path. `{0}` and `{1}` in `at` stand for the parts of the row's
    label, between commas. A cell that is null is not compared.

    A number agrees within half a unit of its last printed digit, plus `within` and `within_percent`, which `why`
    explains. With `digits`, that many significant digits must agree. Words must be the same.
    """

    title: Text
    at: Text
    columns: dict[str, Text]
    rows: dict[str, tuple[Text | None, ...]]
    digits: Count | None = None
    within: NonNegative = 0
    within_percent: Percent = 0
    why: Text | None = None


class Reference(Section):
    """One command on one data set. Paths start in the folder `data`, or with `examples/` in valcli's examples."""

    title: Text
    source: Text
    shows: Text
    command: Literal["run", "quantify", "standards", "doe fit"]
    spec: Text
    files: Names = ()
    tables: tuple[PublishedTable, ...]


def load_reference(name: str) -> Document[Reference]:
    return load_document(FOLDER / "references" / f"{name}.yaml", Reference)


def shipped_file(path: str) -> Path:
    """Where a path of a reference leads in this installation."""
    folder, _, rest = path.partition("/")
    return examples_folder() / rest if folder == "examples" else FOLDER / "data" / path
