"""A year's hours, days and months from its checked readings. The rules are in sql/stages/."""

from collections.abc import Mapping
from datetime import timedelta

import polars as pl

from heliobase.config import Station
from heliobase.config.project import CoverageSettings
from heliobase.config.units import PLANE_PREFIX, is_irradiance
from heliobase.transforms.overlaps import origin
from heliobase.transforms.periods import cut_at_hours, days_of, hours_of
from heliobase.warehouse.engine import Engine

_DAY_S = 86400.0
_PIECE = pl.Schema(
    {
        "variable_id": pl.UInt16(),
        "hour_utc": pl.Datetime("us"),
        "duration_s": pl.Float64(),
        "sunlit_s": pl.Float64(),
        "cos_zenith": pl.Float64(),
        "value": pl.Float64(),
        "is_valid": pl.Boolean(),
    }
)
_DAY_READING = pl.Schema(
    {
        "variable": pl.String(),
        "date": pl.Date(),
        "value": pl.Float64(),
        "is_valid": pl.Boolean(),
        "is_irradiance": pl.Boolean(),
    }
)
_LOGGED_DAY = pl.Schema({"variable": pl.String(), "date": pl.Date()})


def aggregate(
    station: Station,
    coverage: CoverageSettings,
    year: int,
    intervals: dict[float, pl.DataFrame],
    smn: pl.DataFrame,
) -> dict[str, pl.DataFrame]:
    hour, day = {"hour_coverage": coverage.hour}, {"day_coverage": coverage.day}
    stages: dict[str, Mapping[str, float]] = {
        "hour_radiation": hour,
        "hour_weather": {},
        "hourly": hour,
        "day_radiation": day,
        "day_weather": day,
        "daily": {},
        "monthly": {"month_days": coverage.month_days},
    }
    with Engine() as db:
        db.register(
            **_short_readings(station, year, intervals),
            day_readings=_day_readings(station, intervals.get(_DAY_S)),
            daily_first=_daily_first(station),
            days=days_of(year, station),
            planes=_orientations(station),
            smn=smn,
        )
        stage = {}
        for name, parameters in stages.items():
            stage[name] = db.query(f"stages/{name}", **parameters)
            db.register(**{name: stage[name]})
    return {
        **{name: stage[name] for name in ("hourly", "daily", "monthly")},
        "hourly_planes": _planes(stage["hour_radiation"]).rename({"w_m2": "poa_w_m2"}),
        "daily_planes": _planes(stage["day_radiation"]).rename({"mj_m2": "poa_mj_m2"}),
    }


def _short_readings(
    station: Station, year: int, intervals: dict[float, pl.DataFrame]
) -> dict[str, pl.DataFrame]:
    """Readings of an hour or less, one variable under another, and the days and hours that they fall in."""
    sunlit, weather, logged_days = [_PIECE.to_frame()], [_PIECE.to_frame()], [_LOGGED_DAY.to_frame()]
    for frame in (frame for duration_s, frame in intervals.items() if duration_s < _DAY_S):
        variables = [name for name in station.variables if name in frame.columns]
        pieces = cut_at_hours(frame, variables, station)
        by_day = pieces.filter(pl.col("sunlit_s") > 0)
        for name in variables:
            rows, destination = (by_day, sunlit) if is_irradiance(name) else (pieces, weather)
            number = pl.lit(station.variables.index(name), pl.UInt16)
            values = rows.with_columns(
                variable_id=number, value=rows[name], is_valid=rows[f"{name}_is_valid"]
            )
            destination.append(values.select(_PIECE.names()))
            hours = pieces["hour_utc"].filter(pieces[origin(name)].is_not_null()).rle().struct.field("value")
            days = (hours + station.utc_offset).dt.date().unique()
            logged_days.append(pl.select(variable=pl.lit(name), date=days))
    days_logged = pl.concat(logged_days).filter(pl.col("date").dt.year() == year).unique().sort(pl.all())
    return {
        "variables": pl.Series("variable", station.variables, pl.String)
        .to_frame()
        .with_row_index("variable_id"),
        "sunlit_pieces": pl.concat(sunlit),
        "weather_pieces": pl.concat(weather),
        "logged_days": days_logged.filter(
            pl.col("variable").is_in(list(filter(is_irradiance, station.variables)))
        ),
        "hours": hours_of(days_logged["date"].unique(), station),
    }


def _day_readings(station: Station, frame: pl.DataFrame | None) -> pl.DataFrame:
    readings = [_DAY_READING.to_frame()]
    for name in station.variables:
        if frame is not None and name in frame.columns:
            noon = frame["start_utc"] + station.utc_offset + timedelta(hours=12)
            columns = [name, noon.dt.date(), frame[name], frame[f"{name}_is_valid"], is_irradiance(name)]
            reading = pl.select(
                pl.lit(column).alias(key) for key, column in zip(_DAY_READING, columns, strict=True)
            )
            readings.append(reading.filter(frame[origin(name)].is_not_null()))
    return pl.concat(readings)


def _daily_first(station: Station) -> pl.DataFrame:
    first = {name: source for source in reversed(station.sources.values()) for name in source.columns}
    names = [name for name, source in first.items() if source.interval.total_seconds() == _DAY_S]
    return pl.DataFrame({"variable": names}, schema={"variable": pl.String()})


def _orientations(station: Station) -> pl.DataFrame:
    rows = [(PLANE_PREFIX + name, plane.tilt, plane.azimuth) for name, plane in station.planes.items()]
    return pl.DataFrame(
        rows, {"variable": pl.String, "tilt": pl.Float64, "azimuth": pl.Float64}, orient="row"
    )


def _planes(frame: pl.DataFrame) -> pl.DataFrame:
    variable = pl.col("variable").str
    return frame.filter(variable.starts_with(PLANE_PREFIX)).with_columns(
        plane=variable.strip_prefix(PLANE_PREFIX)
    )
