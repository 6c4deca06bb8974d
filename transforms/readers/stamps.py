"""Each row's stamp, from whichever columns the source's `time` names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import polars as pl

from heliobase.config.source import TimeParts
from heliobase.transforms.readers import dates
from heliobase.transforms.readers.block import LINE, STAMP, STAMP_OFFSET, ReadError
from heliobase.transforms.readers.dates import BARE
from heliobase.transforms.readers.header import Header
from heliobase.transforms.readers.names import time_column
from heliobase.transforms.readers.options import Options

_SERIAL_ORIGIN = datetime(1899, 12, 30)
_SERIAL = r"^\d{5}(?:[.,]\d+)?(?: [01]?(?:[.,]\d+(?:[eE]-\d+)?)?| \d\d?:\d\d.*)?$"
EARLIEST, LATEST = datetime(1850, 1, 1), datetime(2100, 1, 1)


@dataclass
class StampHabits:
    """What the rows read so far have shown. It carries over from one block to the next."""

    order: str | None = None
    year: int | None = None
    """Of the last row, where rows have none; and its day of the year."""
    day_of_year: int | None = None


def text_columns(header: Header, options: Options) -> list[str]:
    """The columns that spell the stamp as text. A stamp in parts has none but `date`."""
    time = options.time
    if isinstance(time, TimeParts):
        return [] if time.date is None else [time_column(header.names, time.date)]
    if time is None:
        return list(header.stamp)
    return [time_column(header.names, ref) for ref in (time if isinstance(time, tuple) else (time,))]


def stamp_text(cells: pl.DataFrame, columns: Sequence[str]) -> pl.Series:
    if len(columns) == 1:
        return cells[columns[0]]
    date, *rest = (pl.col(name).str.strip_chars() for name in columns)
    return cells.select(
        pl.concat_str(date.str.replace(r"[ T]0?0:00(:00)?$", ""), *rest, separator=" ")
    ).to_series()


def read_stamps(cells: pl.DataFrame, header: Header, options: Options, habits: StampHabits) -> pl.DataFrame:
    """`STAMP`, null where a row has none; `BARE`; and `STAMP_OFFSET` if any stamp states one."""
    columns = text_columns(header, options)
    if isinstance(options.time, TimeParts):
        day = _from_text(cells[columns[0]], options, habits)[STAMP] if columns else None
        stamps = _from_parts(cells, header, options.time, day, habits)
    elif columns:
        stamps = _from_text(stamp_text(cells, columns), options, habits)
    else:
        raise ReadError("no column looks like a date; say which holds the stamp with `time`")
    if STAMP_OFFSET in stamps.columns and stamps[STAMP_OFFSET].null_count() == stamps.height:
        stamps = stamps.drop(STAMP_OFFSET)
    return stamps


def _from_text(text: pl.Series, options: Options, habits: StampHabits) -> pl.DataFrame:
    stated = options.time_format if options.time_format != "excel" else None
    order = dates.order_of(stated) if stated else habits.order
    if stated and not order:
        return _by_format(text, stated)
    if (clean := dates.parse_iso(text)) is not None:
        return clean.to_frame().with_columns(pl.lit(False).alias(BARE))
    if (text.head(50).str.strip_chars().str.contains(_SERIAL).mean() or 0) > 0.5:  # type: ignore[operator]
        return _from_serials(text, options.interval)
    stamps, habits.order = dates.parse_text(text, order)
    if stated and stamps[STAMP].null_count() == stamps.height:
        return _by_format(text, stated)
    return stamps


def _by_format(text: pl.Series, time_format: str) -> pl.DataFrame:
    if "%H" in time_format and "%M" not in time_format:  # polars wants both or neither
        text, time_format = text.str.strip_chars() + " 00", time_format + " %M"
    try:
        stamps = text.str.strip_chars().str.to_datetime(
            time_format.replace(".%f", "%.f"), time_unit="us", strict=False
        )
    except pl.exceptions.PolarsError as error:
        raise ReadError(
            f'time_format "{time_format}" cannot be used: {str(error).splitlines()[0]}'
        ) from error
    in_utc = re.search(r"%[:#]?z|%s|%\+", time_format) is not None
    return (
        stamps.dt.replace_time_zone(None)
        .alias(STAMP)
        .to_frame()
        .with_columns(
            pl.lit(0 if in_utc else None, pl.Int32).alias(STAMP_OFFSET),
            pl.lit(not re.search(r"%-?[HIklTRXsc+]", time_format)).alias(BARE),
        )
    )


def _from_serials(text: pl.Series, interval: timedelta | None) -> pl.DataFrame:
    """Days since 1899-12-30; the time of day is their fraction, or a second column."""
    cell = pl.col("text").str.strip_chars().str.replace_all(",", ".")
    parts = (
        text.alias("text")
        .to_frame()
        .select(
            pl.when(cell.str.contains(_SERIAL))
            .then(cell)
            .str.splitn(" ", 2)
            .struct.rename_fields(["day", "time"])
            .struct.unnest()
        )
    )
    clock, _ = dates.parse_text("1899-12-30 " + parts["time"], None)
    fraction = (
        parts["time"]
        .cast(pl.Float64, strict=False)
        .fill_null((clock[STAMP] - _SERIAL_ORIGIN).dt.total_microseconds() / 864e8)
    )
    fraction = fraction.zip_with(parts["time"].is_not_null(), pl.zeros(len(text), eager=True))
    seconds = (parts["day"].cast(pl.Float64, strict=False) + fraction) * 86400
    decimals = text.str.extract(r"[.,](\d+)").str.len_bytes().max() or 0
    # Five decimals are coarser than a second: such a stamp means the nearest minute.
    step = (
        0.001
        if interval and interval < timedelta(seconds=1)
        else 60
        if decimals <= 5 and clock[STAMP].count() == 0
        else 1
    )  # type: ignore[operator]
    elapsed = ((seconds / step).round() * round(step * 1000)).cast(pl.Int64).cast(pl.Duration("ms"))
    return pl.select(
        (pl.lit(_SERIAL_ORIGIN) + elapsed).cast(pl.Datetime("us")).alias(STAMP),
        pl.lit(parts["time"].is_null() & (seconds % 86400 == 0)).alias(BARE),
    )


def _from_parts(
    cells: pl.DataFrame, header: Header, time: TimeParts, day: pl.Series | None, habits: StampHabits
) -> pl.DataFrame:
    refs = time.model_dump(exclude_none=True, exclude={"date"})
    parts = cells.select(
        LINE, **{part: _part(cells, time_column(header.names, ref), part) for part, ref in refs.items()}
    )
    if day is not None:
        midnight = pl.lit(day)
    else:
        if "year" not in refs:
            parts = parts.with_columns(year=_running_year(parts, habits))
        parts = parts.with_columns(year=dates.full_year(pl.col("year")))
        midnight = _midnight(parts.columns)
    hour, minute, second = (
        pl.col(part) if part in refs else pl.lit(0) for part in ("hour", "minute", "second")
    )
    if "hhmm" in refs:
        hour, minute = pl.col("hhmm") // 100, pl.col("hhmm") % 100
    elif "minute_of_day" in refs:
        hour, minute = pl.col("minute_of_day") // 60, pl.col("minute_of_day") % 60
    return parts.select(
        (midnight + dates.time_of_day(hour, minute, second)).alias(STAMP),
        pl.lit(not refs.keys() & {"hour", "hhmm", "minute_of_day"}).alias(BARE),
    )


def _part(cells: pl.DataFrame, name: str, part: str) -> pl.Expr:
    cell = pl.col(name)
    if cells.schema[name] == pl.String:
        if part == "month":
            return dates.month_number(cell.str.to_lowercase()).cast(pl.Int64)
        cell = cell.str.replace(r"^(\d\d?):(\d\d)(:00)?$", "$1$2") if part == "hhmm" else cell
        cell = cell.cast(pl.Float64, strict=False)
    return (
        cell
        if part == "second"
        else pl.when((cell == cell.floor()) & cell.is_between(0, 9999)).then(cell).cast(pl.Int64)
    )


def _midnight(parts: Sequence[str]) -> pl.Expr:
    year = pl.col("year")
    if "day_of_year" not in parts:
        return dates.calendar_date(year, pl.col("month"), pl.col("day")).cast(pl.Datetime("us"))
    date = pl.date(year, 1, 1) + pl.duration(days=pl.col("day_of_year") - 1)
    return pl.when(date.dt.year() == year).then(date).cast(pl.Datetime("us"))


def _running_year(parts: pl.DataFrame, habits: StampHabits) -> pl.Series:
    """Count the New Years passed: the day of the year falls by more than half a year."""
    assert habits.year is not None, "check_source asks for first_year"
    day = (
        pl.col("day_of_year")
        if "day_of_year" in parts.columns
        else (pl.col("month") - 1) * 30 + pl.col("day")
    )
    day = pl.when(day.is_between(1, 366)).then(day)
    before, after = day.forward_fill().shift(), day.backward_fill().shift(-1)
    stray = (
        ((day - before).abs() > 30) & ((day - after).abs() > 30) & ((after - before).abs() <= 1)
    ).fill_null(False)
    days = parts.select(LINE, day=pl.when(~stray).then(day))
    known = pl.col("day").forward_fill()
    days = days.with_columns(
        step=(known - known.shift().fill_null(pl.lit(habits.day_of_year, pl.Int64))).fill_null(0)
    )
    if (leaps := days.filter((pl.col("step") > 300) | pl.col("step").is_between(-183, -60))).height:
        raise ReadError(
            f"line {leaps[LINE][0]}: the date jumps by {leaps['step'][0]:+} days, and with no year in the rows "
            "it cannot be told in which direction; split the file there and give each part its `first_year`"
        )
    years = (days["step"] < -183).cum_sum().cast(pl.Int64) + habits.year
    if days["day"].count():
        habits.year, habits.day_of_year = years[-1], days["day"].drop_nulls()[-1]
    return years.set(days["day"].is_null(), None)  # type: ignore[arg-type]


def first_year(options: Options, file_name: str) -> int | None:
    """The year of the first row, for rows that have none."""
    if not isinstance(options.first_year, str):
        return options.first_year
    name = file_name.rsplit("/", 1)[-1]
    years = set(re.findall(r"(?<!\d)((?:19|20)\d\d)(?:\d\d){0,2}(?!\d)", name))
    if len(years) != 1:
        raise ReadError(
            f"`first_year` is to come from the file's name, but '{name}' does not hold exactly one year"
        )
    return int(years.pop())
