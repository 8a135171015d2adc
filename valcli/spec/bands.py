"""Limits that vary with concentration: a list of bands, from the lowest concentration up."""

from __future__ import annotations

from itertools import pairwise
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag

from valcli.spec.fields import Mistake, Number, OrNone, Percent, Positive, Section, Text, key_form
from valcli.units import mass_fraction, same_unit

_EXAMPLE = "[{up_to: 1, limit: 30}, {below: 10, limit: 25}, {limit: 20}]"
_LOWER_BOUNDS = ("from", "above", "over")


def _around_zero(ends: tuple[float, float]) -> tuple[float, float]:
    if not ends[0] < 0 < ends[1]:
        fix = "Write a bias as [-30, 20]. For a recovery such as [70, 120], use qc_recovery."
        raise Mistake(f"A bias from {ends[0]:g} to {ends[1]:g}% leaves out 0.", fix)
    return ends


_SignedPercent = Annotated[
    Number, BeforeValidator(lambda given: given.removesuffix("%").strip() if isinstance(given, str) else given)
]
_Ends = Annotated[tuple[_SignedPercent, _SignedPercent], AfterValidator(_around_zero)]


class Band(Section):
    """The limit from the last band's bound to this one's. The last band has no bound."""

    up_to: Positive | None = Field(default=None, description="The band's top, which belongs to it.")
    below: Positive | None = Field(default=None, description="The band's top, which belongs to the next band.")
    unit: Text | None = Field(
        default=None, description="Of the bounds. Left out: `acceptance.unit`, or the result unit."
    )
    limit: Annotated[
        Annotated[Percent, Tag("<percent>")] | Annotated[_Ends, Tag("<ends>")],
        Discriminator(lambda given: "<ends>" if isinstance(given, list | tuple) else "<percent>"),
    ]

    @property
    def top(self) -> float | None:
        return self.up_to or self.below


Bands = tuple[Band, ...]


def _as_bands(given: Any) -> Any:
    """`[-30, 20]` is one band for all concentrations. A lower bound may be written, if it leaves no gap."""
    if isinstance(given, dict):
        given = [given]
    if given and not any(isinstance(band, dict | Band) for band in given):
        return [{"limit": given}]
    bands, last_top = [], 0
    for band in given:
        if isinstance(band, dict):
            band = {key_form(str(key)): value for key, value in band.items()}
            for start in [band.pop(key) for key in _LOWER_BOUNDS if key in band]:
                if str(start).removesuffix(".0") != str(last_top).removesuffix(".0"):
                    cause = f"One band ends at {last_top} and the next starts at {start}: a gap, or an overlap."
                    raise Mistake(cause, f"Give each band only its top, as in {_EXAMPLE}.")
            last_top = band.get("up_to") or band.get("below") or 0
        bands.append(band)
    return bands


def _without_gaps(bands: Bands) -> Bands:
    if not bands:
        raise Mistake("The list of bands is empty.", f"Write one number, or bands such as {_EXAMPLE}.")
    if any(band.up_to and band.below for band in bands):
        raise Mistake("A band has both up_to and below.", "Give each band only its top: it starts where the last ends.")
    tops = [band.top for band in bands[:-1] if band.top]
    if len(tops) < len(bands) - 1:
        raise Mistake("A band with no bound stands before others.", f"Put it last, as in {_EXAMPLE}.")
    if top := bands[-1].top:
        cause = f"The bands leave a gap: there is no limit above {top:g}."
        raise Mistake(cause, "End the list with a band that has no bound, such as {limit: 20}.")
    if any(lower >= upper for lower, upper in pairwise(tops)):
        raise Mistake("The bands are not in rising order.", f"Start with the lowest, as in {_EXAMPLE}.")
    if len(units := {band.unit for band in bands} - {None}) > 1:
        raise Mistake("The bands are in different units.", "Give all bounds in one unit, and name it with unit.")
    return tuple(band.model_copy(update={"unit": next(iter(units), None)}) for band in bands)


def _one_sided(bands: Bands) -> Bands:
    if any(isinstance(band.limit, tuple) for band in bands):
        raise Mistake("A CV has one limit, not two.", f"Write one number, or bands such as {_EXAMPLE}.")
    return bands


def _shape(given: Any) -> str:
    return "<bands>" if isinstance(given, list | tuple | dict) else "<percent>"


_Bands = Annotated[
    Bands, BeforeValidator(_as_bands, json_schema_input_type=Bands | _Ends), AfterValidator(_without_gaps)
]
_Plain = Annotated[Percent, Tag("<percent>")]
BiasLimit = Annotated[Annotated[_Plain | Annotated[_Bands, Tag("<bands>")], Discriminator(_shape)] | None, OrNone]
CvLimit = Annotated[
    Annotated[_Plain | Annotated[_Bands, AfterValidator(_one_sided), Tag("<bands>")], Discriminator(_shape)] | None,
    OrNone,
]


def bounds_factor(bands: Bands, default_unit: str | None, unit: str | None) -> float:
    """What turns a concentration in `unit` into the unit of the bounds. A Mistake if nothing does."""
    stated = bands[0].unit or default_unit
    if stated is None or len(bands) == 1 or (unit and same_unit(stated, unit)):
        return 1.0
    if (own := mass_fraction(unit)) and (theirs := mass_fraction(stated)):
        return own / theirs
    results = f"the results are in {unit}, which cannot be converted" if unit else "the results have no unit"
    fix = f"State a unit of mass per mass or volume, as in unit: {stated}, or set bands of your own under acceptance."
    raise Mistake(f"The limits vary with the concentration in {stated}, but {results}.", fix)


def band_limit(bands: Bands, concentration: float) -> float | tuple[float, float]:
    """The limit at a concentration in the unit of the bounds."""
    at = float(f"{concentration:.9g}")  # 0.01 mg/kg is 10 µg/kg, not a hair under it
    return next(band.limit for band in bands if at <= (band.up_to or at) and (not band.below or at < band.below))
