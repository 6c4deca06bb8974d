"""Many files into one table of days. The result depends on what the files hold, never on when they came."""

from datetime import timedelta
from typing import NamedTuple

import polars as pl

from heliobase.transforms.readers.block import LINE
from heliobase.transforms.readers.smn.stations import ids_named, name_key
from heliobase.transforms.readers.smn.tables import LAYOUTS, QUANTITIES

DAY_ENDS_AT = 21
"""SMN's day of temperature extremes ends at this hour of local time, which is midnight in UTC."""
FEWEST_HOURS = 20
"""Of 24. A station that is read only by day has no lowest temperature among its hours."""
ROUNDING = 0.051
"""Tables have one decimal or more, so values this close are the same."""

_DAY = ("smn_station", "date")
_RANK = pl.col("layout").replace_strict(LAYOUTS, range(len(LAYOUTS)), default=-1, return_dtype=pl.Int8)
_FROM_HOURS = pl.col("layout") == "hourly"


class Combined(NamedTuple):
    daily: pl.DataFrame
    stations: pl.DataFrame
    conflicts: pl.DataFrame


def combine_smn(days: pl.DataFrame, hours: pl.DataFrame, stations: pl.DataFrame) -> Combined:
    """The tables `smn_daily`, `smn_stations` and `smn_conflicts`.

    The inputs are those of `SMN_SCHEMAS` with `path`, and `edition`: a number that grows each time a
    path is given other content. Each value comes from the most trusted layout that has it; among
    equals, from the path that sorts last, its last edition and its last line.
    """
    named = _by_preference(pl.concat([stations, _mentions(days), _mentions(hours)], how="diagonal"))
    ids = _ids_by_name(named)
    station = pl.col("smn_station").fill_null(pl.col("name").replace(ids) if ids else pl.col("name"))
    days, hours, named = (frame.with_columns(station) for frame in (days, hours, named))
    days = _by_preference(pl.concat([days, _extremes(hours)], how="diagonal"))
    is_extreme = pl.col("tmax_c", "tmin_c").is_not_null()
    daily = days.group_by(_DAY).agg(
        pl.col(QUANTITIES).first(ignore_nulls=True),
        extremes_from_hours=_FROM_HOURS.any() & ~pl.all_horizontal((is_extreme & ~_FROM_HOURS).any()),
    )
    listed = named.group_by("smn_station").agg(
        pl.col("name", "latitude", "longitude", "altitude_m").first(ignore_nulls=True)
    )
    return Combined(daily.sort(_DAY), listed.sort("smn_station"), _conflicts(days.filter(~_FROM_HOURS)))


def _by_preference(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.sort(_RANK, "path", "edition", LINE, descending=[False, True, True, True])


def _mentions(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.group_by("layout", "smn_station", "name", "path", "edition").agg(pl.max(LINE))


def _ids_by_name(named: pl.DataFrame) -> dict[str, str]:
    """For each name that comes with no id: the one id that fits it, or else its own first spelling."""
    pairs = named.select("smn_station", "name").drop_nulls("name").unique(maintain_order=True).rows()
    known = [(smn_id, name_key(name)) for smn_id, name in pairs if smn_id]
    ids: dict[str, str] = {}
    spellings: dict[str, str] = {}
    for name in (name for smn_id, name in pairs if not smn_id):
        found = ids_named(name, known)
        ids[name] = found[0] if len(found) == 1 else spellings.setdefault(name_key(name), name.upper())
    return ids


def _extremes(hours: pl.DataFrame) -> pl.DataFrame:
    """The highest and lowest hourly reading of each of SMN's days."""
    hours = _by_preference(hours.drop_nulls("temperature_c")).unique([*_DAY, "hour"], keep="first")
    date = pl.when(pl.col("hour") > DAY_ENDS_AT).then(pl.col("date") + timedelta(days=1)).otherwise("date")
    return (
        hours.group_by("layout", "smn_station", date.alias("date"))
        .agg(pl.len(), tmax_c=pl.max("temperature_c"), tmin_c=pl.min("temperature_c"))
        .filter(pl.col("len") >= FEWEST_HOURS)
        .drop("len")
    )


def _conflicts(days: pl.DataFrame) -> pl.DataFrame:
    """Each value that lost to a different one. `days` is in order of preference."""
    contested = days.filter(pl.len().over(_DAY) > 1)
    values = contested.unpivot(QUANTITIES, index=[*_DAY, "path", LINE], variable_name="quantity").drop_nulls(
        "value"
    )
    key = (*_DAY, "quantity")
    return (
        values.select(
            *key,
            pl.col("value", "path").first().over(key),
            other_value="value",
            other_path="path",
            other_line=pl.col(LINE).cast(pl.Int64),
        )
        .filter((pl.col("value") - pl.col("other_value")).abs() > ROUNDING)
        .unique([*key, "other_path", "other_line"], keep="first", maintain_order=True)
        .sort(*key, "other_path", "other_line")
    )
