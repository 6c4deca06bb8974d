"""From stored logger rows to a station's readings: on UTC, calibrated, side by side, each once.

An aligned frame holds intervals of one length, in order. It has `start_utc` and, for each variable,
its value, `logged(variable)` and `origin(variable)`.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import polars as pl

from heliobase.config import Station
from heliobase.config.units import find_unit, is_irradiance
from heliobase.transforms import clock
from heliobase.transforms.calibrate import calibrated, unit_of
from heliobase.transforms.overlaps import Stream, first_source_wins, logged, origin, settle_repeats
from heliobase.transforms.readers import find_column
from heliobase.transforms.readers.block import LINE, STAMP, Layout

DAY = timedelta(days=1)


@dataclass(frozen=True)
class Logged:
    """Stored rows of one layout, from any of a source's files; `clock.FILE` says which."""

    source: str
    interval: timedelta
    layout: Layout
    rows: pl.DataFrame


@dataclass
class Aligned:
    intervals: dict[float, pl.DataFrame] = field(default_factory=dict)
    """By duration in seconds."""
    conflicts: list[pl.DataFrame] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def align(station: Station, year: int, stored: list[Logged], paths: pl.Series) -> Aligned:
    """The readings of a local year. `paths` names the files, which are numbered by path and then by age."""
    result = Aligned(notices=_idle_exclusions(station))
    frames: dict[tuple[str, timedelta], list[pl.DataFrame]] = defaultdict(list)
    for rows in stored:
        frames[rows.source, rows.interval].append(_convert(station, year, rows, result.notices))
        result.notices += _text_for_numbers(station, rows, paths) + _days_stamped_at_midnight(station, rows)
    streams = []
    for source, interval in sorted(frames, key=lambda key: (list(station.sources).index(key[0]), key[1])):
        together = pl.concat(frames[source, interval], how="diagonal")
        variables = [name for name in station.sources[source].columns if name in together.columns]
        if variables and not together.is_empty():
            once, conflicts = settle_repeats(together, variables, paths)
            result.conflicts += [frame.with_columns(source=pl.lit(source)) for frame in conflicts]
            streams.append(Stream(interval, variables, once))
    # A daily total and the minutes of its day are not the same reading; the daily table chooses.
    for alike in ([s for s in streams if s.interval < DAY], [s for s in streams if s.interval == DAY]):
        result.intervals |= first_source_wins(alike)
    if count := sum(frame.height for frame in result.conflicts):
        result.notices.append(
            f"{year}: {count} logged values disagree with another; see the table conflicts."
        )
    return result


def _idle_exclusions(station: Station) -> list[str]:
    return [
        f"The exclusion from {exclusion.start} has no effect: no source gives "
        f"{' or '.join(exclusion.variables)}. A component by closure goes out with either of the other two."
        for exclusion in station.exclusions
        if exclusion.variables and not set(exclusion.variables) & set(station.variables)
    ]


def _days_stamped_at_midnight(station: Station, stored: Logged) -> list[str]:
    """A logger means the day before; a spreadsheet or a script that adds 00:00 to a date means that day."""
    source = station.sources[stored.source]
    is_open = source.format == "delimited" and "label" not in source.model_fields_set
    if not is_open or stored.interval != DAY or stored.layout.dated or stored.rows[STAMP].dt.hour().max():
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
            for row in (cells.is_not_null() & cells.cast(pl.Float64, strict=False).is_null()).arg_true()[:1]:
                notices.append(
                    f"{paths[stored.rows[clock.FILE][row]]}, line {stored.rows[LINE][row]}: column "
                    f"'{header}' holds text such as '{cells[row]}' and no numbers, so it gives no {variable}."
                )
    return notices


def _convert(station: Station, year: int, stored: Logged, notices: list[str]) -> pl.DataFrame:
    source, layout, offset = station.sources[stored.source], stored.layout, station.utc_offset
    rows = stored.rows.with_columns(
        _start=clock.starts_utc(stored.rows, layout, stored.interval, source, offset)
    )
    if rows["_start"].has_nulls():
        skipped = rows.filter(pl.col("_start").is_null(), pl.col(STAMP).dt.year() == year)[STAMP]
        if not skipped.is_empty():
            notices.append(
                f"sources.{stored.source}: {skipped.len()} stamps from {skipped[0]} on do not exist in "
                f"{source.clock}, and are left out. Does the logger really keep summer time?"
            )
    corrections = [c for c in station.clock_corrections if stored.source in (c.sources or station.sources)]
    start = clock.corrected(pl.col("_start"), [] if layout.dated else corrections, offset)
    # A day belongs to the year of its middle, whatever its clock; a shorter interval to that of its start.
    first, last = (datetime(y, 1, 1) - offset - (stored.interval == DAY) * DAY / 2 for y in (year, year + 1))
    marks = [*layout.missing, *source.numeric_marks]
    numbers, values = [], []
    for variable, column in source.columns.items():
        if (header := find_column(layout, column.column)) is None or header not in rows.columns:
            continue
        number = pl.nth(rows.columns.index(header)).cast(pl.Float64, strict=False)
        present = pl.all_horizontal(number.is_finite(), *(number != mark for mark in marks))
        numbers += [
            pl.when(present).then(number).alias(logged(variable)),
            pl.col(clock.FILE).alias(origin(variable)),
        ]
        stated = layout.units.get(header)
        unit = unit_of(variable, column, stated)
        if stated and column.unit is None and find_unit(variable, stated) is None:
            notices.append(
                f"sources.{stored.source}.columns.{variable}: the files give its unit as '{stated}', which "
                f"is not a known one. It is taken as {unit.name}; state its `unit` to be sure."
            )
        elif stored.interval == DAY and is_irradiance(variable) and not (stated or column.unit):
            notices.append(
                f"sources.{stored.source}.columns.{variable}: with no `unit`, it is taken as the day's mean "
                'in W/m2. For daily totals, state one such as "MJ/m2" or "kWh/m2".'
            )
        values.append(
            calibrated(pl.col(logged(variable)), unit, column, stored.interval, station).alias(variable)
        )
    frame = (
        rows.select(clock.FILE, LINE, *numbers, start_utc=start)
        .filter(pl.col("start_utc").is_between(first, last, closed="left"))
        .with_columns(values)
    )
    for variable, column in source.columns.items():
        if variable in frame.columns and frame[variable].null_count() > frame[logged(variable)].null_count():
            notices.append(
                f"{year}: some {variable} readings have no value, as they come before the first calibration "
                f"of '{column.instrument}'."
            )
    return frame
