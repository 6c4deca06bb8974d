"""What every layout is read into."""

from dataclasses import dataclass, field

import polars as pl

from heliobase.transforms.readers.block import LINE, SET_ASIDE_SCHEMA

QUANTITIES = ("sunshine_h", "tmax_c", "tmin_c", "rain_mm")

LAYOUTS = ("workbook", "crc_sas", "siga", "bulk", "inta_nh", "daily_table", "extremes", "hourly")
"""Those that give days, the most trusted first: from an archive's deliveries to same-day bulletins."""

_STATION = {LINE: pl.UInt32(), "layout": pl.String(), "smn_station": pl.String(), "name": pl.String()}
SMN_SCHEMAS = {
    "days": pl.Schema({**_STATION, "date": pl.Date(), **dict.fromkeys(QUANTITIES, pl.Float64())}),
    "hours": pl.Schema({**_STATION, "date": pl.Date(), "hour": pl.Int8(), "temperature_c": pl.Float64()}),
    "stations": pl.Schema(
        {**_STATION, **dict.fromkeys(("latitude", "longitude", "altitude_m"), pl.Float64())}
    ),
}
"""A row of days or hours has its station's id, or its name, or both."""


@dataclass(frozen=True)
class SmnFile:
    layout: str
    """Its name; for an archive with several, their names joined by commas."""
    days: pl.DataFrame = field(default_factory=SMN_SCHEMAS["days"].to_frame)
    hours: pl.DataFrame = field(default_factory=SMN_SCHEMAS["hours"].to_frame)
    stations: pl.DataFrame = field(default_factory=SMN_SCHEMAS["stations"].to_frame)
    set_aside: pl.DataFrame = field(default_factory=SET_ASIDE_SCHEMA.to_frame)

    @property
    def height(self) -> int:
        return self.days.height + self.hours.height + self.stations.height


def conform(rows: pl.DataFrame, kind: str, layout: str) -> pl.DataFrame:
    """`rows` in the schema of that kind, with null for the columns that the layout lacks."""
    rows = rows.with_columns(layout=pl.lit(layout))
    return rows.select(
        (pl.col(name) if name in rows.columns else pl.lit(None)).cast(dtype).alias(name)
        for name, dtype in SMN_SCHEMAS[kind].items()
    )
