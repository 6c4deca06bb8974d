"""Stamps written as text, in any of the ways that loggers and spreadsheets write them."""

import re
from datetime import datetime

import numpy as np
import polars as pl

from heliobase.transforms.readers.block import STAMP, STAMP_OFFSET, Question, ReadError
from heliobase.transforms.readers.tables.cells import MERIDIEM, MONTH, MONTH_NUMBERS

BARE = "_bare"
"""Boolean: the stamp has no time of day."""
ELAPSED = "_elapsed"
"""Duration: how much of the stamp is its time of day, which may have run past 24:00."""
EARLIEST, LATEST = datetime(1850, 1, 1), datetime(2100, 1, 1)
CENTURY_PIVOT = 50
"""A two-digit year from here up is 19xx."""

_WEEKDAY = r"(?:lun|mar|mi[eé]|jue|vie|s[aá]b|dom|mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? "
_GAP = r"(?:\.? del? |[-/., ]+)"
_DATE = rf"^(?:{_WEEKDAY})??(?<a>\d{{1,4}}|{MONTH}){_GAP}(?<b>\d{{1,2}}|{MONTH}){_GAP}(?<c>\d{{4}}|\d\d?)$"
_TIME = (
    r"^(?<h>\d{1,5}):(?<m>\d\d)(?::(?<s>\d\d(?:[.,]\d+)?))? ?"
    rf"(?:(?<half>{MERIDIEM})|hs?\.?)? ?(?<zone>z|utc|gmt|(?:utc|gmt)?[+-]\d\d?(?::?\d\d)?)?$"
)
_RESPELLINGS = {
    r"^\d{7}": {
        r"^(\d{8})[ t_:]?(\d\d)(\d\d)(\d\d)": "$1 $2:$3:$4",
        r"^(\d{8})[ t_:]?(\d\d):?(\d\d)": "$1 $2:$3",
        r"^(\d{8})(\d\d)$": "$1 $2:00",
        r"^(\d\d?)(\d\d)((?:19|20)\d\d)( |$)": "$1/$2/$3$4",
        r"^((?:19|20)\d\d)(\d\d)(\d\d)([ t]|$)": "$1-$2-$3$4",
    },
    r" \d{1,4} ?[hugz][^:]*$": {
        r" (\d\d?)h?(\d\d) ?(utc|gmt|z|hs?\.?)$": " $1:$2$3",
        r" (\d\d?)h(\d\d)(?:min)?$": " $1:$2",
        r" (\d\d?) ?(utc|gmt|z|hs?\.?)$": " $1:00$2",
    },
}
"""Stamps of digits alone, and times with no colon such as "0400 UTC": how each shows, and its plain form."""
_ISO_DAYS = re.compile(rb"(?:\d{4}-\d\d-\d\d )*+")
_FORMATS = {"dmy": "%d/%m/%Y", "mdy": "%m/%d/%Y", "ymd": "%y/%m/%d"}


def parse_iso(text: pl.Series) -> pl.Series | None:
    """The stamps, if all are as a logger writes them: 2011-03-02 09:00:00.

    Most files take this way, so it works on their bytes, and parses a date only where it changes.
    """
    size = len("2011-03-02 09:00:00")
    if text.is_empty() or text.has_nulls() or not (text.str.len_bytes() == size).all():
        return None
    data = text.cast(pl.Binary).bin.reinterpret(dtype=pl.Array(pl.UInt8, size)).to_numpy().ravel()
    year_month, day_space, time = (
        np.ndarray(len(text), kind, data, start, size)
        for kind, start in (("<u8", 0), ("<u4", 7), ("<u8", 11))
    )
    starts = np.flatnonzero(
        np.append(True, (year_month[1:] != year_month[:-1]) | (day_space[1:] != day_space[:-1]))
    )
    days = np.ndarray(len(text), "S11", data, 0, size)[starts]
    if not _ISO_DAYS.fullmatch(days.tobytes()):
        return None
    try:  # from a list, since numpy 2.4 crashes on a wrong date in a long array of text
        midnights = np.array(days.tobytes().decode().split(), "datetime64[us]").view(np.int64)
    except ValueError:  # no such day
        return None
    digits = (time ^ np.frombuffer(b"00:00:00", "<u8")).view(np.uint8).reshape(-1, 8)
    hour, minute, second = (digits[:, at] * np.uint8(10) + digits[:, at + 1] for at in (0, 3, 6))
    has_colons = not (digits[:, 2] | digits[:, 5]).any()
    if not has_colons or digits.max() > 9 or hour.max() > 23 or max(minute.max(), second.max()) > 59:
        return None
    stamps = np.repeat(midnights, np.diff(starts, append=len(text)))
    stamps += ((hour * np.int32(60) + minute) * 60 + second) * np.int64(1_000_000)
    return pl.Series(STAMP, stamps).cast(pl.Datetime("us"))


def parse_text(text: pl.Series, order: str | None) -> tuple[pl.DataFrame, str | None]:
    """`STAMP` (null where there is none), `STAMP_OFFSET`, `BARE` and `ELAPSED`; and the order of the date.

    A file has few distinct dates and times of day, so each is parsed once.
    """
    halves = _halves(text)
    days = _fields(halves["day"].unique(maintain_order=True))
    order = order or _settle(days)
    days = days.select("day", midnight=_date(order or "dmy").cast(pl.Datetime("us")))
    times = _times(halves["time"].unique())
    stamps = (
        halves.join(days, "day", how="left", maintain_order="left")
        .join(times, "time", how="left", maintain_order="left")
        .select(
            (pl.col("midnight") + pl.col("elapsed")).alias(STAMP),
            STAMP_OFFSET,
            BARE,
            pl.col("elapsed").alias(ELAPSED),
        )
    )
    return stamps, order


def settle_order(text: pl.Series) -> str | None:
    return _settle(_fields(_halves(text)["day"].unique(maintain_order=True)))


def order_of(time_format: str) -> str | None:
    """The order in a format such as "%d/%m/%Y %H:%M", if that is all there is to learn from it."""
    date = re.fullmatch(r"%([dembByY])[-/. ]+%([dembB])[-/., ]+%([deyY])(?:[ T]%[HIT].*)?", time_format)
    order = "".join(date.groups()).lower().replace("e", "d").replace("b", "m") if date else None
    return order if order in _FORMATS else None


def full_year(year: pl.Expr) -> pl.Expr:
    return (
        pl.when(year >= 100).then(year).when(year >= CENTURY_PIVOT).then(year + 1900).otherwise(year + 2000)
    )


def calendar_date(year: pl.Expr, month: pl.Expr, day: pl.Expr) -> pl.Expr:
    """Null, rather than an error, for a date that does not exist."""
    sound = year.is_between(1, 9999) & month.is_between(1, 12) & day.is_between(1, 31)
    first = pl.date(pl.when(sound).then(year), pl.when(sound).then(month), 1)
    date = first + pl.duration(days=pl.when(sound).then(day - 1))
    return pl.when(date.dt.day() == day).then(date)


def _halves(text: pl.Series) -> pl.DataFrame:
    cell = pl.col("text")
    frame = text.alias("text").to_frame().select(cell.str.strip_chars().str.to_lowercase())
    no_colon = r"^(\S+[-/.]\S+) (\d\d)(\d\d)(\d\d)?$"
    if all(own.str.contains(no_colon).all() for own in (frame["text"].head(9), frame["text"])):
        frame = frame.select(cell.str.replace(no_colon, "$1 $2:$3:$4").str.strip_suffix(":"))
    for sign, spellings in _RESPELLINGS.items():
        if frame["text"].str.contains(sign).any():
            for pattern, plain in spellings.items():
                frame = frame.select(cell.str.replace(pattern, plain))
    frame = frame.with_columns(time=cell.str.extract(r"[ t_]\d{1,5}:\d\d.*$", 0).fill_null(""))
    day = cell.str.head(cell.str.len_chars() - pl.col("time").str.len_chars())
    return frame.select("time", day=day)


def _fields(days: pl.Series) -> pl.DataFrame:
    """The three numbers of each date, and `fixed`: their order, where the spelling shows it."""
    a, b, c = pl.col("a"), pl.col("b"), pl.col("c")
    groups = pl.col("day").str.strip_chars(" ,").str.extract_groups(_DATE).struct.unnest()
    fixed = (
        pl.when(a.str.contains(r"^\d{4}"))
        .then(pl.lit("ymd"))
        .when(a.str.contains(r"^\D"))
        .then(pl.lit("mdy"))
        .when(b.str.contains(r"^\D"))
        .then(pl.lit("dmy"))
    )
    whole = (a.str.len_bytes() == 4) | (c.str.len_bytes() > 1)
    return (
        days.to_frame()
        .with_columns(groups)
        .filter(whole)
        .select("day", *map(month_number, (a, b, c)), fixed=fixed)
    )


def month_number(field: pl.Expr) -> pl.Expr:
    month = field.str.head(3).replace_strict(MONTH_NUMBERS, default=None, return_dtype=pl.Int32)
    return field.cast(pl.Int32, strict=False).fill_null(month)


def _date(order: str) -> pl.Expr:
    a, b, c, used = pl.col("a"), pl.col("b"), pl.col("c"), pl.col("fixed").fill_null(order)
    year = pl.when(used == "ymd").then(a).otherwise(c)
    month = pl.when(used == "mdy").then(a).otherwise(b)
    day = pl.when(used == "ymd").then(c).when(used == "mdy").then(b).otherwise(a)
    return calendar_date(full_year(year), month, day)


def _settle(days: pl.DataFrame) -> str | None:
    """The one order under which the dates exist and follow each other. None if it makes no difference."""
    open_days = days.filter(pl.col("fixed").is_null())
    if open_days.is_empty():
        return None
    _check_not_half_converted(days, open_days)
    dates = open_days.select(**{order: _date(order) for order in _FORMATS})
    valid = {order: dates[order].count() for order in _FORMATS}
    steps = {order: (dates[order].drop_nulls().diff().dt.total_days().abs() == 1).sum() for order in _FORMATS}
    orders = ["dmy", "mdy"]
    if steps["ymd"] > max(steps["dmy"], steps["mdy"]) or "-" in open_days["day"][0]:
        orders.append("ymd")  # with a two-digit year: too rare to cast doubt on the others by itself
    best = [order for order in orders if valid[order] == max(valid[order] for order in orders)]
    best = [order for order in best if steps[order] == max(steps[order] for order in orders)]
    if len(best) == 1 and _could_be_months(open_days):
        best = ["dmy", "mdy"]
    if not any(valid[order] for order in orders):
        return None
    if len(best) > 1 and all(dates[order].equals(dates[best[0]]) for order in best):
        return None if best[0] == "dmy" else best[0]
    if len(best) != 1:
        example = open_days.filter(pl.col("a") != pl.col("b"))["day"].first() or open_days["day"][0]
        listing = " or ".join(f'time_format = "{_FORMATS[order]}"' for order in best or orders)
        raise ReadError(
            f"the order of day and month in '{example!s}' cannot be told from this file; "
            f"add {listing} to the source",
            Question("time_format", _FORMATS[(best or orders)[0]], f"the file allows {listing}"),
        )
    other = "mdy" if best[0] == "dmy" else "dmy"
    strays = open_days.filter(dates[best[0]].is_null() & dates[other].is_not_null())["day"]
    if len(strays) > 1:
        raise ReadError(
            f"some dates have the day first and some the month, as '{strays[0]}'; mend the file, "
            "or add `time_format` to the source to read one kind only"
        )
    return best[0]


def check_not_swapped(text: pl.Series, order: str) -> None:
    """Under the wrong order, the days up to the 12th would be read into other months and the rest refused."""
    days = _fields(_halves(text)["day"].unique(maintain_order=True))
    other = {"dmy": "mdy", "mdy": "dmy"}.get(order, order)
    both = days.filter(pl.col("fixed").is_null()).select("day", given=_date(order), other=_date(other))
    strays = both.filter(pl.col("given").is_null() & pl.col("other").is_not_null())["day"]
    given_steps, other_steps = both.select(
        (pl.col("given", "other").diff().dt.total_days().abs() == 1).sum()
    ).row(0)
    if len(strays) and other_steps > given_steps and not both["other"].has_nulls():
        raise ReadError(
            f"its dates, such as '{strays[0]}', do not go as \"{_FORMATS[order]}\"; "
            f'it needs a source with time_format = "{_FORMATS[other]}"'
        )


def _could_be_months(days: pl.DataFrame) -> bool:
    """The first twelve days of January, year after year, are more likely the first day of each month."""
    first, second = days["a"], days["b"]
    if days["c"].n_unique() < 2 or days.height <= 12:
        return False
    return any((one == 1).all() and (other <= 12).all() for one, other in ((first, second), (second, first)))


def _check_not_half_converted(days: pl.DataFrame, open_days: pl.DataFrame) -> None:
    """A spreadsheet set to the other order converts the days up to the 12th, wrongly, and leaves the rest."""
    converted = days.filter(pl.col("fixed") == "ymd")
    left = (open_days["a"] > 12) | (open_days["b"] > 12)
    consecutive = converted.select((_date("ymd").diff().dt.total_days() == 1).all()).item()
    if left.all() and (converted["c"] <= 12).all() and not consecutive:
        raise ReadError(
            "dates up to the 12th were converted by a spreadsheet and later ones, as "
            f"'{open_days['day'][0]}', were not, so day and month are probably swapped; use the original file"
        )


def _times(times: pl.Series) -> pl.DataFrame:
    hour, minute, half = (
        pl.col("h").cast(pl.Int64, strict=False),
        pl.col("m").cast(pl.Int64, strict=False),
        pl.col("half"),
    )
    second = pl.col("s").str.replace(",", ".").cast(pl.Float64, strict=False).fill_null(0)
    afternoon = half.str.starts_with("p")
    hour_of_day = (
        pl.when(half.is_null())
        .then(hour)
        .when(hour <= 12)
        .then(hour % 12 + 12 * afternoon.cast(pl.Int64))
        .when(afternoon)
        .then(hour)
    )
    bare = pl.col("time") == ""
    return (
        times.to_frame()
        .with_columns(pl.col("time").str.slice(1).str.extract_groups(_TIME).struct.unnest())
        .select(
            "time",
            _offset_s(pl.col("zone")).alias(STAMP_OFFSET),
            bare.alias(BARE),
            elapsed=pl.when(bare)
            .then(pl.duration(microseconds=0))
            .otherwise(time_of_day(hour_of_day, minute, second)),
        )
    )


def time_of_day(hour: pl.Expr, minute: pl.Expr, second: pl.Expr) -> pl.Expr:
    """The time since midnight; null for minutes or seconds that no clock shows."""
    seconds = hour * 3600 + minute * 60 + second
    sound = (hour >= 0) & minute.is_between(0, 59) & second.is_between(0, 60, "left")
    return pl.duration(microseconds=(pl.when(sound).then(seconds) * 1e6).round().cast(pl.Int64))


def _offset_s(zone: pl.Expr) -> pl.Expr:
    parts = zone.str.extract_groups(r"[+-](?<h>\d\d?):?(?<m>\d\d)?$")
    hours, minutes = (parts.struct[name].cast(pl.Int32, strict=False).fill_null(0) for name in "hm")
    sign = 1 - 2 * zone.str.contains("-", literal=True).cast(pl.Int32)
    return (sign * (hours * 3600 + minutes * 60)).cast(pl.Int32)
