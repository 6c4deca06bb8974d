"""From a source's stored rows to its readings: on UTC, and in each variable's own unit."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta

import polars as pl

from heliobase.config import Station
from heliobase.transforms import clock
from heliobase.transforms.calibrate import calibrated, unit_of
from heliobase.transforms.overlaps import logged, origin
from heliobase.transforms.readers import LINE, STAMP, Heading, Layout, as_numbers, find_column

_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Logged:
    """Stored rows of one layout, from any of a source's files; `clock.FILE` says which."""

    source: str
    interval: timedelta
    layout: Layout
    rows: pl.DataFrame


def convert(station: Station, year: int, stored: Logged, paths: pl.Series) -> tuple[pl.DataFrame, list[str]]:
    """The readings of a local year, and the notices on those rows. `paths` names each `clock.FILE`.

    The frame has `clock.FILE`, `LINE`, `start_utc` and, for each variable that the rows have, its value,
    `logged(variable)` and `origin(variable)`.
    """
    source, layout, starts = station.sources[stored.source], stored.layout, starts_of(station, stored)
    marks = [*layout.missing, *source.numeric_marks]
    numbers, values = [], []
    for variable, column in source.columns.items():
        if (header := find_column(layout, column.column)) is None or header not in stored.rows.columns:
            continue
        heading = Heading.of(layout, header)
        codes = heading.no_direction if variable == "wind_direction" else []
        number = _numbers(stored.rows[header], variable, marks + codes)
        numbers += [pl.lit(number).alias(logged(variable)), pl.col(clock.FILE).alias(origin(variable))]
        amount = pl.col(logged(variable))
        amount = amount if heading.trace is None else amount.replace(heading.trace, 0)
        unit = unit_of(variable, column, heading)
        values.append(calibrated(amount, unit, column, stored.interval, station).alias(variable))
    rows = stored.rows.select(clock.FILE, LINE, *numbers, start_utc=starts)
    readings = in_year(rows, year, stored.interval, station).with_columns(values)
    return readings, [
        *_skipped_by_summer_time(station, year, stored, starts),
        *_before_calibration(station, year, stored, readings),
        *_no_night_offset(station, year, stored, readings),
        *_text_for_numbers(station, stored, paths),
        *_days_stamped_at_midnight(station, stored),
    ]


def starts_of(station: Station, stored: Logged) -> pl.Series:
    """Each row's `start_utc`, with the clock's corrections. Null for a stamp that summer time skips."""
    layout, offset = stored.layout, station.utc_offset
    starts = clock.starts_utc(stored.rows, layout, stored.interval, station.sources[stored.source], offset)
    corrections = [c for c in station.clock_corrections if stored.source in (c.sources or station.sources)]
    if layout.dated:  # bare dates were read from no clock
        corrections = [c for c in corrections if c.sources and timedelta(minutes=abs(c.minutes)) == _DAY]
    return pl.select(clock.corrected(pl.lit(starts), corrections, offset)).to_series()


def in_year(rows: pl.DataFrame, year: int, interval: timedelta, station: Station) -> pl.DataFrame:
    """A day belongs to the local year of its middle, whatever its clock; any other to that of its start."""
    start, lead = rows["start_utc"], station.utc_offset + (interval == _DAY) * _DAY / 2
    is_in = (start >= datetime(year, 1, 1) - lead) & (start < datetime(year + 1, 1, 1) - lead)
    first, count = is_in.arg_max() or 0, int(is_in.sum())
    is_one_run = is_in.slice(first, count).sum() == count  # as is usual, and then nothing is copied
    return rows.slice(first, count) if is_one_run else rows.filter(is_in)


def _numbers(cells: pl.Series, variable: str, marks: list[float]) -> pl.Series:
    """Null for a mark of "no value". Few columns hold one, and their range and sum show it."""
    numbers = as_numbers(cells, variable)
    low, high = numbers.min(), numbers.max()
    if not isinstance(low, float) or not isinstance(high, float):
        return numbers
    if not (within := [mark for mark in marks if low <= mark <= high]) and math.isfinite(numbers.sum()):
        return numbers
    return numbers.set((~numbers.is_finite() | numbers.is_in(within)).fill_null(False), None)


def _skipped_by_summer_time(station: Station, year: int, stored: Logged, starts: pl.Series) -> list[str]:
    if not starts.has_nulls():
        return []
    skipped = stored.rows.filter(starts.is_null(), pl.col(STAMP).dt.year() == year)[STAMP]
    return [
        f"sources.{stored.source}: {skipped.len()} stamps from {first} on do not exist in "
        f"{station.sources[stored.source].clock}, and are left out. Does the logger really keep summer time?"
        for first in skipped.head(1)
    ]


def _before_calibration(station: Station, year: int, stored: Logged, readings: pl.DataFrame) -> list[str]:
    return [
        f"{year}: some {variable} readings have no value, as they come before the first calibration "
        f"of '{column.instrument}'."
        for variable, column in station.sources[stored.source].columns.items()
        if variable in readings and readings[variable].null_count() > readings[logged(variable)].null_count()
    ]


def _no_night_offset(station: Station, year: int, stored: Logged, readings: pl.DataFrame) -> list[str]:
    entries = station.during(datetime(year, 1, 1), datetime(year + 1, 1, 1)).thermal_offsets
    return [
        f"{year}: {variable} is never below zero, so its thermal offset may not show. "
        "Does the logger leave out the night, or write zero for what is negative?"
        for variable in readings.columns
        if stored.interval < _DAY and any(entry.is_of(variable, stored.source) for entry in entries)
        if readings[variable].count() and not (readings[variable] < 0).any()
    ]


def _days_stamped_at_midnight(station: Station, stored: Logged) -> list[str]:
    """A logger means the day before; a spreadsheet or a script that adds 00:00 to a date means that day."""
    source = station.sources[stored.source]
    is_open = source.format == "delimited" and "label" not in source.model_fields_set
    if not is_open or stored.interval != _DAY or stored.layout.dated or stored.rows[STAMP].dt.hour().max():
        return []
    return [
        f"sources.{stored.source}: its days are stamped 00:00, which is taken as the end of the day before. "
        'Write label = "start" if each row is of the day that it names, or label = "end" to confirm.'
    ]


def _text_for_numbers(station: Station, stored: Logged, paths: pl.Series) -> list[str]:
    """A reader keeps as text, and finds no fault with, a column in which no cell is a number."""
    notices = []
    for variable, column in station.sources[stored.source].columns.items():
        header = find_column(stored.layout, column.column) or ""
        if header and header not in stored.rows.columns:
            notices.append(
                f"sources.{stored.source}.columns.{variable}: column '{header}' holds the stamp, so it gives "
                f"no {variable}. Positions count from 1."
            )
        elif stored.rows.schema.get(header) == pl.String:
            cells = stored.rows[header]
            for row in (cells.is_not_null() & as_numbers(cells, variable).is_null()).arg_true()[:1]:
                notices.append(
                    f"{paths[stored.rows[clock.FILE][row]]}, line {stored.rows[LINE][row]}: column "
                    f"'{header}' holds text such as '{cells[row]}' and no numbers, so it gives no {variable}."
                )
    return notices
