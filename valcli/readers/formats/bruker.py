"""Bruker's tables: the results of TASQ, and the compound lists of DataAnalysis."""

from __future__ import annotations

import re

from valcli.readers.builder import INTERNAL_STANDARD
from valcli.readers.declared import Columns, PeakList
from valcli.readers.format import Format, Signature
from valcli.readers.numbers import is_not_detected
from valcli.readers.table import Table
from valcli.readers.vendor_cleanup import finish
from valcli.readers.vendor_tables import is_zero, mended

_STANDARD_TAG = re.compile(r"\s\[IS\]$")


def _mend_tasq(table: Table, columns: Columns) -> Columns:
    """A standard is `Name [IS]` on its own rows and `Name` beside its analytes. A missing peak has the quantity 0."""
    names = columns["compound"]
    mends = {
        "compound": mended(names, lambda name: _STANDARD_TAG.sub("", name)),
        "compound_type": mended(names, lambda name: INTERNAL_STANDARD if _STANDARD_TAG.search(name) else ""),
    }
    if rt := columns.pop("rt", None):  # `_RT [min]` is the deviation, whose delta was lost
        measured = [at for at in table.positions(rt.heading.lstrip("_?")) if table.headings[at][0].isalpha()]
        if measured:
            mends["rt"] = table.column_at(measured[0])
    if (quantity := columns.get("final_concentration")) and (area := columns.get("area")):
        pairs = zip(quantity.cells, area.cells, strict=True)
        mends["final_concentration"] = quantity.with_cells(
            ["" if is_not_detected(size) and is_zero(cell) else cell for cell, size in pairs]
        )
    if unit := columns.get("unit"):
        mends["unit"] = mended(unit, lambda cell: "" if cell == "units" else cell)
    return mends


_TASQ = PeakList(
    ("Analyte Name", "Data Set|Analysis Name"),
    {
        "sample": ("Data Set", "Analysis Name"),
        "injection": ("Data Set", "Analysis Name"),
        "acquired": "Acquisition Date",
        "sample_type": "Sample Type",
        "compound": "Analyte Name",
        "nominal": ("Expected Quantity", "Quantity exp."),
        "rt": ("Retention Time[min]", "RT [min]"),
        "area": ("Area for Quantification", "Area", "Area of PI"),
        "height": "Height",
        "width": ("Full Width Half Maximum Chromatographic Peak [s]", "FWHM [s]"),
        "sn": ("Signal/Noise", "S/N"),
        INTERNAL_STANDARD: "Internal Standard(ISTD)",
        "is_area": ("ISTD Area", "Area [IS]"),
        "final_concentration": "Quantity",
        "dilution": "Dilution Factor",
        "unit": "Unit of Quantity",
        "instrument": "instrumentName",
    },
    _mend_tasq,
)
_DATA_ANALYSIS = PeakList(
    ("#|Cmpd. #", "RT [min]", "Area", "Chromatogram|Int. Type|Max. m/z"),
    {
        "sample": "Sample Name",
        "injection": ("Analysis Name", "Analysis", "File"),
        "compound": ("Compound Name", "Cmpd. Name", "Name"),
        "signal": "Chromatogram",
        "rt": "RT [min]",
        "area": "Area",
        "height": ("I", "Intens."),
        "width": "FWHM",
        "sn": "S/N",
    },
    has_library_names=True,
)

FORMATS = (
    Format(
        name="bruker-dataanalysis",
        vendor="Bruker",
        description="DataAnalysis compound list, with a sheet or a file for each injection",
        maturity="verified",
        signature=Signature(
            "the headings `#`, `RT [min]` and `Area`, with `Chromatogram`, `Int. Type` or `Max. m/z`",
            headings=_DATA_ANALYSIS.headings,
        ),
        read=_DATA_ANALYSIS.read,
        joins_sheets=True,
    ),
    Format(
        name="bruker-tasq",
        vendor="Bruker",
        description="TASQ results table; provisionally, its full export",
        maturity="verified",
        signature=Signature(
            "the headings `Analyte Name` and `Data Set`, or `AnalyteName` and `AnalysisName`",
            headings=(*_TASQ.headings, "Quantity|Area of PI|Area for Quantification|mSigma|Internal Standard(ISTD)"),
        ),
        read=_TASQ.read,
        finish=finish,
    ),
)
