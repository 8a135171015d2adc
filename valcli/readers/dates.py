"""Times of acquisition in any usual spelling, to ISO 8601. The order of day and month is settled across files."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from valcli.errors import InputError
from valcli.readers.grid import shortened
from valcli.text import fold

ORDERS = ("dmy", "mdy", "ymd")
Reading = dict[str, datetime]  # each cell's time under one order

_ORDER_NAMES = {"dmy": "day/month/year", "mdy": "month/day/year", "ymd": "year/month/day"}
_MONTHS = (  # as they start in English, then in German, French, Spanish, Italian, Portuguese and Dutch
    "jan ene gen|feb fév fev|mar mär mrz mrt maa|apr avr abr|may mai mag mei|jun juin giu|jul juil lug|"
    "aug aoû aou ago|sep set|oct okt ott out|nov|dec dez déc dic"
)
_MONTH_STARTS = {start: month for month, names in enumerate(_MONTHS.split("|"), 1) for start in names.split()}
_CLOCK = re.compile(
    r"(?:(?P<before>上午|下午|午前|午後|오전|오후) ?)?(?<!\d)(?P<h>\d\d?):(?P<m>\d\d)(?::(?P<s>\d\d)(?:[.,]\d+)?)?"
    r"(?: ?(?P<after>[ap])\.? ?m\b\.?)?(?: ?(?:z\b|utc|gmt))?(?: ?[+-]\d\d:?\d\d\b)?"
)
_DOTTED_CLOCK = re.compile(r"(?<=\d )(\d\d?)\.(\d\d)(?:\.(\d\d))?$")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[t_ ]?(\d\d)(\d\d)(\d\d)?)?(?:z|[+-]\d{4})?")
_SERIAL = re.compile(r"[2-7]\d{4}(?:[.,]\d+)?")  # days since 1899-12-30, as spreadsheets count
_YEAR_OF_TAIWAN = 1911


@dataclass(frozen=True)
class FileDates:
    """The readings that fit every date of one file, the likeliest first."""

    file: str
    readings: Mapping[str, Reading]

    @property
    def is_open(self) -> bool:
        """Whether day and month could still change places."""
        return "dmy" in self.readings and "mdy" in self.readings and self.readings["dmy"] != self.readings["mdy"]

    def narrowed_by(self, others: Iterable[str]) -> FileDates:
        """Other dates in the same file, such as 21/08/2024, may leave only one order."""
        if not self.is_open:
            return self
        cells = [cell for cell in set(others) if cell]
        orders = [order for order in ("dmy", "mdy") if all(parse_time(cell, order) for cell in cells)]
        return FileDates(self.file, {orders[0]: self.readings[orders[0]]}) if len(orders) == 1 else self


def read_dates(
    file: str, cells: Iterable[str], order: str | None, complain: Callable[[str, str, str], InputError]
) -> FileDates:
    """`complain` takes the cell, the cause and the fix."""
    distinct = [cell for cell in dict.fromkeys(cells) if cell]
    times = {each: {cell: parse_time(cell, each) for cell in distinct} for each in ([order] if order else ORDERS)}
    readings = {
        each: {cell: time for cell, time in found.items() if time}
        for each, found in times.items()
        if all(found.values())
    }
    if not readings:
        best = min(times, key=lambda each: list(times[each].values()).count(None))
        cell = next(cell for cell, time in times[best].items() if time is None)
        if any(parse_time(cell, each) for each in ORDERS):
            why = "date_order says" if order else "the other dates are"
            cause = f'"{shortened(cell)}" is not a date in the order {_ORDER_NAMES[best]}, as {why}.'
            raise complain(
                cell, cause, "Write all dates in one order, and check the setting date_order (--date-order)."
            )
        raise complain(cell, f'"{shortened(cell)}" is not a date and time.', "Write it as 2024-03-31 14:05.")
    if len(readings) > 1 and "ymd" in readings and _only_fits_year_first(readings):
        return FileDates(file, {"ymd": readings["ymd"]})
    if "dmy" in readings and all(re.match(r"\d\d?\. ?\d\d?\.", cell) for cell in distinct):
        return FileDates(file, {"dmy": readings["dmy"]})  # no country writes month.day.year
    return FileDates(file, readings)


def _only_fits_year_first(readings: Mapping[str, Reading]) -> bool:
    """24/05/22 and 24/05/23 are two days running, not the same day in two years."""
    others = min(_span([reading]) for order, reading in readings.items() if order != "ymd")
    return others > timedelta(days=360) and _span([readings["ymd"]]) < timedelta(days=60)


def _span(readings: Iterable[Reading]) -> timedelta:
    times = [time for reading in readings for time in reading.values()]
    return max(times) - min(times) if times else timedelta()


def settle(files: Sequence[FileDates]) -> list[tuple[dict[str, str], str | None]]:
    """For each file: its cells in ISO 8601, and a sentence if the order of day and month had to be guessed."""
    proven = {
        order
        for dates in files
        for order, other in (("dmy", "mdy"), ("mdy", "dmy"))
        if order in dates.readings and other not in dates.readings and _depends_on_order(dates.readings[order])
    }

    def reading(dates: FileDates, order: str) -> Reading:
        return dates.readings[order] if dates.is_open else next(iter(dates.readings.values()))

    twelve_hour = any(fold(cell).endswith("m") for dates in files for cell in reading(dates, "dmy"))
    candidates = list(proven) if len(proven) == 1 else ["mdy", "dmy"] if twelve_hour else ["dmy", "mdy"]
    order = min(candidates, key=lambda order: _span(reading(dates, order) for dates in files))
    return [
        (
            {cell: time.isoformat() for cell, time in reading(dates, order).items()},
            _doubt(dates, order) if dates.is_open and len(candidates) > 1 else None,
        )
        for dates in files
    ]


def _depends_on_order(reading: Reading) -> bool:
    return any(parse_time(cell, "dmy") != parse_time(cell, "mdy") for cell in reading)


def _doubt(dates: FileDates, order: str) -> str:
    cell = next(cell for cell, time in dates.readings["dmy"].items() if time != dates.readings["mdy"][cell])
    return (
        f'{dates.file}: dates such as "{cell}" could have the day or the month first, and were read as '
        f"{_ORDER_NAMES[order]}. Set date_order (--date-order) to dmy or mdy to be sure."
    )


def parse_time(cell: str, order: str) -> datetime | None:
    """The time on the instrument's clock; a time zone is dropped. `order` bears only on dates such as 3/8/23."""
    text = fold(cell)
    if len(text) > 80:
        return None
    try:
        if compact := _COMPACT.fullmatch(text):
            year, month, day, hour, minute, second = (int(part or 0) for part in compact.groups())
            return datetime(year, month, day, hour, minute, second)
        if _SERIAL.fullmatch(text):
            return datetime(1899, 12, 30) + timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
        text = _DOTTED_CLOCK.sub(lambda found: ":".join(filter(None, found.groups())), text)
        clock = _CLOCK.search(text)
        date = _parse_date(f"{text[: clock.start()]} {text[clock.end() :]}" if clock else text, order)
        if date is None or clock is None:
            return date
        return date.replace(hour=_hour(clock), minute=int(clock["m"]), second=int(clock["s"] or 0))
    except (ValueError, OverflowError):
        return None


def _hour(clock: re.Match[str]) -> int:
    hour, half = int(clock["h"]), clock["after"] or clock["before"]
    if half is None or hour > 12:
        return hour
    return hour % 12 + (12 if half in ("p", "下午", "午後", "오후") else 0)


def _parse_date(text: str, order: str) -> datetime | None:
    parts = re.findall(r"\d+", text)
    words = re.findall(r"[^\W\d_]{3,}", text)
    months = [month for word in words for start, month in _MONTH_STARTS.items() if word.startswith(start)]
    if months and len(parts) == 2:
        day, year = reversed(parts) if len(parts[0]) == 4 else parts
        month = str(months[-1])  # a weekday comes first, and "mardi" is not March
    elif len(parts) == 3 and not months:
        named = dict(zip("ymd" if len(parts[0]) > 2 else order, parts, strict=True))
        year, month, day = named["y"], named["m"], named["d"]
    else:
        return None
    if len(year) not in (2, 3, 4):
        return None
    offset = {2: 2000 if int(year) < 70 else 1900, 3: _YEAR_OF_TAIWAN, 4: 0}[len(year)]
    return datetime(int(year) + offset, int(month), int(day)) if 1900 < int(year) + offset < 2700 else None
