"""A year's measurements: the variables side by side with the sun's geometry, and the calendar that they fill.

The frame is in order of `duration_s` and then of time. Beside the columns of `align` and `with_sun` it has
`start_local`, `middle_s` (seconds since 1970), the local `month` of that middle, `source:<variable>`,
and the site's and planes' constants.
"""

from datetime import date

import numpy as np
import polars as pl

from heliobase.config import Station
from heliobase.config.constants import COMPONENTS, DAY_S, HOUR_S
from heliobase.config.units import PLANE_PREFIX, variables_in
from heliobase.transforms.geometry import with_sun
from heliobase.transforms.instruments.corrections import corrected
from heliobase.transforms.overlaps import origin

_NO_INTERVALS = pl.Schema({"start_utc": pl.Datetime("us"), "duration_s": pl.Float64()})
_LOGGED_DAY = pl.Schema(
    {"date": pl.Date, "is_daily": pl.Boolean, "variable": pl.String, "is_listed_first": pl.Boolean}
)
_NEXT_HOUR = {"next_hour_s": pl.Float64, "next_hour_sunlit_s": pl.Float32, "next_hour_cos_zenith": pl.Float32}


def measurements_of(
    intervals: dict[float, pl.DataFrame], sources: pl.Series, station: Station
) -> pl.DataFrame:
    """`intervals` are aligned frames by their duration, and `sources` has the source of each file."""
    frames = [intervals[seconds].with_columns(duration_s=float(seconds)) for seconds in sorted(intervals)]
    rows = pl.concat(frames or [_NO_INTERVALS.to_frame()], how="diagonal", rechunk=True)
    names = sources.cast(pl.Enum(sources.unique().sort()))
    rows = with_times(rows, station, np.float32).with_columns(
        (pl.lit(names[0], names.dtype) if names.n_unique() == 1 else names.gather(rows[origin(v)])).alias(
            f"source:{v}"
        )
        for v in variables_in(rows.columns)
    )
    for name, plane in station.planes.items():
        angles = {"tilt_deg": plane.tilt, "azimuth_deg": plane.azimuth}
        rows = rows.with_columns(
            pl.lit(float(deg)).alias(f"{k}:{PLANE_PREFIX}{name}") for k, deg in angles.items()
        )
    rows = corrected(rows, station)
    return _with_next_hour(rows.with_columns(month=_months(rows["middle_s"], station)), station)


def with_times(
    rows: pl.DataFrame, station: Station, precision: type[np.floating] = np.float64
) -> pl.DataFrame:
    """`with_sun`, and `start_local`, `middle_s` and `altitude_m`."""
    return with_sun(rows, station.latitude, station.longitude, precision).with_columns(
        start_local=pl.col("start_utc") + station.utc_offset,
        middle_s=pl.col("start_utc").to_physical() / 1e6 + pl.col("duration_s") / 2,
        altitude_m=pl.lit(float(station.altitude_m)),
    )


def run_starts(*keys: np.ndarray) -> np.ndarray:
    """The first row of each run of rows that are alike in all the keys."""
    is_new = np.zeros(keys[0].size, bool)
    is_new[:1] = True
    for key in keys:
        is_new[1:] |= key[1:] != key[:-1]
    return np.flatnonzero(is_new)


def durations_of(measurements: pl.DataFrame) -> list[float]:
    durations = measurements["duration_s"].to_numpy()
    return durations[run_starts(durations)].tolist()


def short_intervals(measurements: pl.DataFrame) -> list[tuple[float, pl.Series]]:
    """Each length of an hour or less that readings have, and which rows have it."""
    return [(s, measurements["duration_s"] == s) for s in durations_of(measurements) if s < DAY_S]


def as_day_intervals(dates: pl.DataFrame, station: Station) -> pl.DataFrame:
    """Rows that have a local `date`, as intervals with the sun's geometry."""
    start = pl.col("date").cast(pl.Datetime("us")) - station.utc_offset
    return with_times(dates.with_columns(start_utc=start, duration_s=float(DAY_S)), station)


def sun_days(year: int, station: Station) -> pl.DataFrame:
    dates = pl.date_range(date(year, 1, 1), date(year, 12, 31), eager=True)
    return as_day_intervals(dates.to_frame("date"), station)


def calendar(measurements: pl.DataFrame, year: int, station: Station) -> dict[str, pl.DataFrame]:
    """The tables `logged_days`, `sun_hours` and `sun_days`."""
    logged = _logged_days(measurements, station).filter(pl.col("date").dt.year() == year)
    dates = logged.filter(~pl.col("is_daily")).select(pl.col("date").unique().sort())
    start = (
        pl.col("date").cast(pl.Datetime("us"))
        + pl.duration(hours="hour", time_unit="us")
        - station.utc_offset
    )
    hours = dates.join(pl.DataFrame({"hour": range(24)}), how="cross", maintain_order="left_right")
    return {
        "logged_days": logged,
        "sun_hours": with_times(hours.select("date", start_utc=start, duration_s=float(HOUR_S)), station),
        "sun_days": sun_days(year, station),
    }


def planes_of(station: Station) -> pl.DataFrame:
    """The rows of `planes`."""
    return pl.DataFrame(
        {
            "plane": name,
            "tilt_deg": plane.tilt,
            "azimuth_deg": plane.azimuth,
            "has_sensor": PLANE_PREFIX + name in station.variables,
        }
        for name, plane in station.planes.items()
    )


def _months(middle_s: pl.Series, station: Station) -> pl.Series:
    """Worked out once a day, which is ten times quicker than for each reading."""
    days = np.floor((middle_s.to_numpy() + station.utc_offset.total_seconds()) / DAY_S)
    firsts = run_starts(days)
    months = days[firsts].astype("datetime64[D]").astype("datetime64[M]").astype("datetime64[D]")
    return pl.Series(np.repeat(months.astype(np.int32), np.diff(firsts, append=days.size))).cast(pl.Date)


def _logged_days(measurements: pl.DataFrame, station: Station) -> pl.DataFrame:
    """A daily reading is of the date of its middle; a shorter one is of every date that it touches."""
    is_daily = measurements["duration_s"].to_numpy() == DAY_S
    starts_s = measurements["start_local"].to_physical().to_numpy() // 1_000_000
    day, spills = (starts_s + DAY_S // 2 * is_daily) // DAY_S, measurements["next_hour_s"].is_not_null()
    firsts, days = run_starts(day, is_daily), [_LOGGED_DAY.to_frame()]
    for name in variables_in(measurements.columns) if day.size else ():
        is_logged = measurements[origin(name)].is_not_null()
        at = firsts if is_logged.all() else firsts[np.logical_or.reduceat(is_logged.to_numpy(), firsts)]
        spilt = (is_logged & spills).arg_true().to_numpy()
        dates = np.append(day[at], (starts_s[spilt] + HOUR_S) // DAY_S).astype("datetime64[D]")
        own = pl.DataFrame({"date": dates, "is_daily": np.append(is_daily[at], is_daily[spilt])})
        is_first = pl.col("is_daily")
        if own["is_daily"].n_unique() > 1:
            is_first &= pl.col("date").is_in(_days_led_by_a_table(measurements, name, day, station).implode())
        days.append(own.with_columns(variable=pl.lit(name), is_listed_first=is_first))
    return pl.concat(days).unique().sort(pl.all())


def _days_led_by_a_table(
    measurements: pl.DataFrame, name: str, day: np.ndarray, station: Station
) -> pl.Series:
    """The dates on which a daily source is the first listed of those that gave the variable."""
    place = pl.col(f"source:{name}").cast(pl.String).cast(pl.Enum(list(station.sources)))
    rows = measurements.select("duration_s", place=place, date=pl.Series(day).cast(pl.Date))
    first = pl.col("duration_s").sort_by("place", "duration_s").first()
    leading = rows.filter(measurements[origin(name)].is_not_null()).group_by("date").agg(first)
    return leading.filter(duration_s=DAY_S)["date"]


def _with_next_hour(rows: pl.DataFrame, station: Station) -> pl.DataFrame:
    """The length and the sun of the part of an interval that lies in the next local hour; null for most."""
    hour_us = HOUR_S * 1_000_000
    into_hour_us = rows["start_local"].to_physical().to_numpy() % hour_us
    duration_s = rows["duration_s"].to_numpy()
    at = np.flatnonzero(duration_s * 1e6 + into_hour_us > hour_us + 0.5)
    at = at[duration_s[at] < DAY_S]
    rows = rows.with_columns(pl.lit(None, kind).alias(name) for name, kind in _NEXT_HOUR.items())
    if not at.size:
        return rows
    left_us = pl.Series(hour_us - into_hour_us[at])
    parts = pl.DataFrame(
        {
            "start_utc": rows["start_utc"][at] + left_us.cast(pl.Duration("us")),
            "duration_s": duration_s[at] - left_us / 1e6,
        }
    )
    sun = with_sun(parts, station.latitude, station.longitude).select("duration_s", "sunlit_s", "cos_zenith")
    return rows.with_columns(rows[name].scatter(at, part) for name, part in zip(_NEXT_HOUR, sun, strict=True))


def sunlit_intervals(intervals: pl.LazyFrame) -> pl.LazyFrame:
    """The rows of the view of that name, from stored `intervals`."""
    is_logged = pl.any_horizontal(pl.col(f"{name}_flags").is_not_null() for name in COMPONENTS)
    values = {f"{name}_w_m2": pl.col(name).cast(pl.Float32) for name in COMPONENTS}
    return intervals.filter(pl.col("sunlit_s") > 0, pl.col("duration_s") <= HOUR_S, is_logged).select(
        "start_utc",
        "duration_s",
        pl.col("^(extraterrestrial|solar)_.*$"),
        pl.col("^(ghi|dni|dhi)_is_valid.*$"),
        **values,
    )
