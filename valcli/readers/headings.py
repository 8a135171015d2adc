"""The peak table's columns, and how people and programs spell their headings."""

from __future__ import annotations

import re
from functools import lru_cache

from valcli.text import fold

_SPELLINGS = {  # the first that a table has wins
    "sample": "sample name, sample id, sample code, sample identifier, sample label, samples",
    "injection": "data file, data file name, data filename, file name, file, raw file, injection name, injection id",
    "acquired": "acq. date-time, acquisition date & time, acquisition date time, acquisition time, acquisition date, "
    "acq. date, date acquired, acquired time, injection date, injection time, date time, timestamp, analysis date, "
    "run date, date",
    "role": "sample role, sample type, type",
    "day": "validation day, day no, day number, run day, analysis day",
    "run": "run id, run no, run number, run name, analytical run, batch, batch name, batch id, batch no, batch number, "
    "plate, plate id, plate name, sequence, sequence name",
    "matrix": "sample matrix, matrix type",
    "instrument": "instrument name, instrument id",
    "analyst": "analyst name, operator, operator name, acq. operator, technician",
    "replicate": "rep, repl, replicate no, replicate number, repeat, repetition",
    "level": "cal level, calibration level, level id, level name, lvl",
    "nominal": "nominal concentration, nominal conc., nominal value, exp. conc., expected concentration, "
    "expected conc., theoretical concentration, theoretical conc., std. conc., standard concentration, "
    "actual concentration, "
    "known concentration, true concentration, target concentration, spiked concentration, spiked conc.",
    "lot": "matrix lot, lot no, lot number",
    "condition": "storage condition, stability condition",
    "compound": "compound name, analyte, analyte name, component, component name, peak name, substance, molecule",
    "compound_type": "analyte type",
    "signal": "signal name, channel, detector",
    "area": "peak area, areas, area counts, analyte area, analyte peak area, quantifier area, resp.",
    "height": "peak height",
    "response": "area ratio, peak area ratio, response ratio, istd resp. ratio, relative response",
    "concentration": "calc. conc., calculated concentration, calculated conc., measured concentration, measured conc., "
    "found concentration, conc., result, found, measured",
    "final_concentration": "final conc.",
    "rt": "retention time, ret. time, r. time, tr",
    "width": "fwhm, peak width, width at 50%, half-height width",
    "sn": "signal to noise, signal / noise, signal-to-noise ratio, snr, s/n ratio",
    "ion_ratio_1": "ion ratio, qualifier ratio",
    "qualifier_area_1": "qualifier area",
    "internal_standard": "istd, is, is name, istd name, internal standard name",
    "is_area": "istd area, internal standard area, is peak area, area is, area istd, istd resp., istd response",
    "is_amount": "is actual concentration, is concentration, is conc., istd amount, istd amt, istd concentration, "
    "istd conc., internal standard amount, internal standard concentration",
    "dilution": "dilution factor, dil., dil. factor, df, sample dilution, sample dilution factor, dilution ratio, "
    "dilution fold, fold dilution, diln, dil. fac.",
    "amount": "sample amount, sample weight, sample mass",
    "vendor_excluded": "",
    "bound": "",
    "notes": "",
    "unit": "units",
    "injection_number": "",
    "source_file": "",
    "source_line": "",
}
SPELLINGS = {name: (name, *filter(None, others.split(", "))) for name, others in _SPELLINGS.items()}
MEASURES = ("area", "height", "response", "concentration")
NUMBER_COLUMNS = (*MEASURES, "nominal", "rt", "width", "sn", "is_area", "is_amount", "dilution", "amount")
FACTORS = ("run", "matrix", "instrument", "analyst")
_ONLY_AS_WRITTEN = ("bound", "notes")  # `Bound` may be a fraction of a drug, and `Notes` are anyone's remarks
OTHER = " (other)"  # ends the heading of a column that is only kept, whatever else the heading says
SCALING_COLUMNS = ("amount", "dilution")
_COULD_CHANGE_A_RESULT = {  # the peak table's column that would use it -> headings, as `heading_key` gives them
    "amount": r"(sample|dry|wet|fresh|net|tissue|aliquot)?(weight|wt|size|mass)|einwaage|(sample|tot)?amt"
    r"|%?(solids|moisture|drymatter)%?",
    "dilution": r"(sample|user|conversion|correction|prep|scale|scaling|conc)?(factor|multiplier|divisor)\d?|mult|fold"
    r"|dil(ution|uted|n|f)\w{0,8}|verdünnung\w*|(sample|final|extract|extraction|total|inj|injection|aliquot)?vol(ume)?",
    "run": r"(batch|plate|worklist)(id|no|nr|number|#)?|series|assay",
    "vendor_excluded": r"exclude[d]?|outlier|reject(ed)?|omit(ted)?|invalid|ignore[d]?",
    "notes": r"(peak|qc|quality)?flags?|use[d]?|include[d]?|valid|accepted",
}
_WOULD_SERVE = re.compile("|".join(f"(?P<{name}>{form})" for name, form in _COULD_CHANGE_A_RESULT.items()))
_NUMBERS = {*NUMBER_COLUMNS, "final_concentration"}
_NUMBERED = re.compile(r"(ion_ratio|qualifier_area)_[1-9]\d?")
_TRAILING_UNIT = re.compile(r"(.*\S)\s*[(\[（]([^()\[\]（）]{1,30})[)\]）]")
_CONCENTRATION_UNIT = re.compile(r"[a-zµμ]{0,3}(g|mol) ?/ ?\d* ?[a-zµμ]{1,3}3?|pp[mbt]v?|(?-i:[pnuµμm]M)", re.I)
_BARE_UNIT = re.compile(r"(.*?\S)(?:\s+in\s+|\s*[,/]\s*|[\s_]+)([a-zµμ]{1,4}/[a-zµμ]{1,2}|pp[mbt]|min)", re.IGNORECASE)


def is_number_column(name: str) -> bool:
    return name in _NUMBERS or _NUMBERED.fullmatch(name) is not None


def is_known_column(name: str) -> bool:
    return name in SPELLINGS or is_number_column(name)


@lru_cache(maxsize=32768)
def heading_key(heading: str) -> str:
    """The form in which headings are compared: only letters, digits, `%` and `#` count. `Area %` is not `Area`."""
    return re.sub(r"[^\w%#]|_", "", fold(heading))


def is_concentration_unit(unit: str) -> bool:
    """`ng/mL`, `µmol/L`, `nM` or `ppb`, but not `g`."""
    return _CONCENTRATION_UNIT.fullmatch(unit) is not None


def split_unit(heading: str) -> tuple[str, str | None]:
    """`Nominal (µg/L)` is `Nominal` and `µg/L`."""
    found = len(heading) < 200 and (_TRAILING_UNIT.fullmatch(heading) or _BARE_UNIT.fullmatch(heading))
    return (found[1], found[2].strip()) if found else (heading, None)


@lru_cache(maxsize=32768)
def heading_keys(heading: str) -> tuple[str, ...]:
    """The key of a heading as it stands, then without its unit. `Area (%)` and `Area (IS)` have no unit."""
    name, unit = split_unit(heading)
    if unit is None or heading_key(unit) in ("is", "istd", "other"):
        return (heading_key(heading),)
    if "%" in unit and heading_key(name) in ("area", "peakarea", "height", "peakheight"):
        return (heading_key(heading),)
    return heading_key(heading), heading_key(name)


_COLUMN_BY_KEY = {heading_key(spelling): name for name, spellings in SPELLINGS.items() for spelling in spellings}


def split_field(heading: str) -> tuple[str, str] | None:
    """In a wide table, `rt: Caffeine` is the column `rt` of the compound `Caffeine`."""
    name, colon, compound = heading.partition(": ")
    return (name, compound.strip()) if colon and is_known_column(name) and name not in ("sample", "compound") else None


def column_named(heading: str) -> str | None:
    """The peak-table column that a heading usually means."""
    for key in () if split_field(heading) else heading_keys(heading):
        if key in _COLUMN_BY_KEY and (key not in _ONLY_AS_WRITTEN or key == heading):
            return _COLUMN_BY_KEY[key]
        if numbered := re.fullmatch(r"(?:ion|qualifier)ratio([1-9]\d?)", key):
            return f"ion_ratio_{numbered[1]}"
        if numbered := re.fullmatch(r"qualifier(?:area)?([1-9]\d?)(?:area)?", key) if "area" in key else None:
            return f"qualifier_area_{numbered[1]}"
    return None


def would_serve_as(heading: str) -> str | None:
    """The peak-table column that a weight, volume, factor, batch or flag would fill, if the user said so."""
    key = heading_keys(heading)[-1]
    if _COLUMN_BY_KEY.get(key) in SCALING_COLUMNS:
        return _COLUMN_BY_KEY[key]
    return found.lastgroup if (found := _WOULD_SERVE.fullmatch(key)) else None
