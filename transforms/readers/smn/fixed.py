"""Tables in fixed columns: SMN's open-data bulletins and its station list, and INTA's NH files."""

import re
from collections.abc import Callable, Sequence

import polars as pl

from heliobase.transforms.readers.aside import gather, set_aside
from heliobase.transforms.readers.block import LINE
from heliobase.transforms.readers.smn.tables import SmnFile, conform
from heliobase.transforms.readers.smn.values import interpret

_TEXT = pl.col("text")
_NUMBER = r"-?\d*[.,]?\d+|S/D"
_HEADINGS = r"(?i)^\W*(?:fecha|nombre|hoa|gr)\b|^[-\s]*$"

EXTREMES = {"tmax_c": 6, "tmin_c": 6}
HOURLY = {"hour": 6, "temperature_c": 6, "humidity": 5, "pressure": 8, "direction": 5, "speed": 5}
"""The widths of the fields between the date and the name."""

_NH_ROW = (
    r"^\d(?P<smn_station>[ \d]{3}\d)(?P<year>(?:19|20)\d\d)(?P<month>[ \d]\d)(?P<day>[ \d]\d)"
    r"(?P<tmax_c>[ \d-]{3}[.,]\d)(?P<tmin_c>[ \d-]{3}[.,]\d)(?P<rain_mm>[ \d-]{3}[.,]\d)"
    r"[ \d.,-]{25}(?P<sunshine_h>[ \d-]{2}[.,]\d)[ \d.,-]*$"
)
_LISTED = (
    r"^(?P<place>[^\d\s].*?)\s+(?P<latitude>-\d\d)\s+(?P<latitude_min>[0-5]?\d)\s+(?P<longitude>-\d\d)\s+"
    r"(?P<longitude_min>[0-5]?\d)\s+(?P<altitude_m>-?[\d.,]+)\s+(?P<smn_station>8\d[.,]?\d{3})(?:\s+\S.*)?\s*$"
)
_PLACE_WIDTH, _HOURLY_NAME_WIDTH = 30, 26


def find_fixed(lines: Sequence[str]) -> tuple[int, Callable[[pl.DataFrame], SmnFile]] | None:
    """The line, from 0, at which one of these tables starts, and its reader."""
    signs: dict[str, Callable[[pl.DataFrame], SmnFile]] = {
        r"(?i)\s*fecha +tmax +tmin +nombre\s*$": _extremes,
        r"(?i)\s*fecha +hora +temp +hum +pnm +dd +ff +nombre\s*$": _hourly,
        r"(?i)\W*nombre\W+provincia\W+latitud\W+longitud": _station_list,
        _NH_ROW: _inta,
    }
    for start, line in enumerate(lines):
        if read := next((read for sign, read in signs.items() if re.match(sign, line)), None):
            return start, read
        if re.match(_LISTED, _as_spaced(line)):
            return start, _station_list
    return None


def _as_spaced(line: str) -> str:
    return re.sub(r'[\t;,"]', " ", line)


def _extremes(lines: pl.DataFrame) -> SmnFile:
    rows, aside = _bulletin(lines, EXTREMES, 40)
    return SmnFile("extremes", days=conform(rows, "days", "extremes"), set_aside=aside)


def _hourly(lines: pl.DataFrame) -> SmnFile:
    rows, aside = _bulletin(lines, HOURLY, _HOURLY_NAME_WIDTH)
    return SmnFile("hourly", hours=conform(rows, "hours", "hourly"), set_aside=aside)


def _bulletin(
    lines: pl.DataFrame, widths: dict[str, int], name_width: int
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """A blank is a missing value, so a row is cut by position; one out of line serves only if it is full."""
    name = r" +(?P<name>\p{L}.*?)\s*$"
    fields = (rf"(?P<{key}> {{{width}}}|.{{{width - 1}}}\S)" for key, width in widths.items())
    in_place = rf"^(?P<date>\d{{8}}){''.join(fields)}{name}"
    full = r"^\s*(?P<date>[\d/-]{7,10})" + "".join(rf"\s+(?P<{key}>{_NUMBER})" for key in widths) + name
    chosen = pl.when(_TEXT.str.contains(full)).then(_TEXT.str.extract_groups(full))
    cells, malformed = _cut(
        lines, chosen.otherwise(_TEXT.str.extract_groups(in_place)), r"^ {20,}(\D.*?)\s*$"
    )
    rows, aside = interpret(cells.with_columns(name=_unwrapped(pl.col("name"), name_width)))
    return rows, gather([malformed, aside])


def _station_list(lines: pl.DataFrame) -> SmnFile:
    """All are south and west, and only the degrees carry the sign: -34 35 is -34.583."""
    spaced = (
        _TEXT.str.replace_all(r'(\d)[.,](\d{3})"', "$1$2")
        .str.replace_all('"', "")
        .str.replace_all("[;,|]", "\t")
    )
    cells, malformed = _cut(
        lines.with_columns(spaced), _TEXT.str.extract_groups(_LISTED), r"^(\p{L}\D{0,29}?)\s*$"
    )
    place = pl.col("place")
    name = (
        pl.when(place.str.contains("\t"))
        .then(place.str.extract(r"^([^\t]*)"))
        .otherwise(place.str.head(_PLACE_WIDTH))
    )
    rows, aside = interpret(cells.with_columns(name=_unwrapped(name, _PLACE_WIDTH)))
    for angle in ("latitude", "longitude"):
        minutes = pl.col(f"{angle}_min").cast(pl.Float64) / 60
        rows = rows.with_columns(pl.col(angle) - minutes)
    return SmnFile(
        "station_list",
        stations=conform(rows, "stations", "station_list"),
        set_aside=gather([malformed, aside]),
    )


def _inta(lines: pl.DataFrame) -> SmnFile:
    """The fields touch, so each must have its decimal point in place."""
    cells, malformed = _cut(lines, _TEXT.str.extract_groups(_NH_ROW))
    rows, aside = interpret(
        cells.with_columns(
            smn_station="NH" + pl.col("smn_station").str.replace_all(" ", "0"),
            date=pl.concat_str("year", "month", "day", separator="-").str.replace_all(" ", "0"),
        )
    )
    return SmnFile("inta_nh", days=conform(rows, "days", "inta_nh"), set_aside=gather([malformed, aside]))


def _cut(
    lines: pl.DataFrame, fields: pl.Expr, wrapped: str | None = None
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows' cells, with `rest`: the end of a name that ran on to the next line. And the other lines."""
    lines = lines.filter(_TEXT.str.contains(r"\w") & ~_TEXT.str.contains(_HEADINGS))
    lines = lines.with_columns(
        fields.alias("cells"), rest=_TEXT.str.extract(wrapped) if wrapped else pl.lit(None, pl.String)
    )
    is_row = pl.col("cells").struct[0].is_not_null()
    runs_on = pl.col("rest").is_not_null() & is_row.shift(fill_value=False)
    cells = (
        lines.with_columns(pl.col("rest").shift(-1))
        .filter(is_row)
        .select(LINE, "rest", "cells")
        .unnest("cells")
    )
    return cells, set_aside(lines.filter(~is_row & ~runs_on), "the line does not fit the table's columns")


def _unwrapped(name: pl.Expr, width: int) -> pl.Expr:
    """Only a name that fills its column runs on; it is one short where the cut fell after a space."""
    name = name.str.strip_chars()
    whole = name.str.pad_end(width) + pl.col("rest")
    return pl.when(name.str.len_chars() >= width - 1).then(whole).fill_null(name)
