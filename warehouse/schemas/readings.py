"""Readings: calibrated, on UTC, each once."""

from dataclasses import replace

from heliobase.config.constants import COMPONENTS
from heliobase.warehouse.schemas import common as c
from heliobase.warehouse.table import Column, Table

LOGGED_VALUE = Column(
    "logged_value", "DOUBLE", "The number in the file, in the logger's unit; null if missing"
)

READINGS = Table(
    "readings",
    "One row a variable and interval, valid or not.",
    key=("station", "variable", "start_utc", "duration_s"),
    columns=(c.STATION, c.SOURCE, c.VARIABLE, c.START_UTC, c.DURATION, LOGGED_VALUE, c.VALUE, c.PATH),
    stored=False,
)

_FLAGS = Column(
    "flags", "UINTEGER", "The number of its row in internal.flags; null where there is no reading"
)
_ALONE = Column("ghi_is_valid_alone", "BOOLEAN", "Whether GHI passed the tests that look at nothing else")
_SUN = tuple(
    replace(column, type="FLOAT")
    for column in (
        c.SUNLIT,
        c.COS_ZENITH,
        c.EXTRATERRESTRIAL,
        c.EXTRATERRESTRIAL_NORMAL,
        c.SOLAR_ALTITUDE,
        c.SOLAR_AZIMUTH,
        c.SOLAR_TIME,
    )
)
_SIDE_BY_SIDE = {
    "ghi": c.GHI,
    "dni": c.DNI,
    "dhi": c.DHI,
    "temperature": c.TEMPERATURE,
    "humidity": c.HUMIDITY,
    "pressure": c.PRESSURE,
    "sunshine": c.SUNSHINE,
    "tmax": c.TMAX.meaning("Highest air temperature"),
    "tmin": c.TMIN.meaning("Lowest air temperature"),
    "rain": c.RAIN,
    "dew_point": c.DEW_POINT,
    "wind_speed": c.WIND_SPEED,
    "wind_direction": c.WIND_DIRECTION,
}


def _is_valid(name: str) -> Column:
    return Column(
        f"{name}_is_valid",
        "BOOLEAN",
        f"Whether {name.upper() if name in COMPONENTS else name} passed; null if it is missing",
    )


MEASUREMENTS = Table(
    "measurements",
    "One row an interval, by day and by night: the variables side by side, valid or not, with the sun in "
    "single precision. Planes and second sensors are in `readings` and `qc_flags`.",
    key=("station", "start_utc", "duration_s"),
    columns=(
        c.STATION,
        c.START_UTC,
        c.START_LOCAL,
        c.DURATION,
        *_SIDE_BY_SIDE.values(),
        *map(_is_valid, _SIDE_BY_SIDE),
        _ALONE,
        *_SUN,
    ),
    stored=False,
    repeats_readings=True,
)

INTERVALS = Table(
    "intervals",
    "The rows of measurements as they are stored. A logged value is null where it equals the value.",
    key=MEASUREMENTS.key,
    columns=(
        *MEASUREMENTS.columns[:4],
        *_SUN,
        Column("next_hour_s", "DOUBLE", "How much of the interval lies in the next hour; null if none", "s"),
        Column("next_hour_sunlit_s", "FLOAT", "The sunlit time of that part", "s"),
        Column("next_hour_cos_zenith", "FLOAT", "Its mean cosine of the zenith angle"),
        *(
            column
            for name in _SIDE_BY_SIDE
            for column in (
                replace(c.VALUE, name=name),
                replace(LOGGED_VALUE, name=f"{name}_logged"),
                replace(_FLAGS, name=f"{name}_flags"),
                _is_valid(name),
            )
        ),
        *(Column(f"{name}_seri", "UTINYINT", "SERI QC flag") for name in COMPONENTS),
        _ALONE,
    ),
    internal=True,
)

NAMED_READINGS = Table(
    "named_readings",
    "One row a reading of a sensor whose name the station file chooses, and so has no column in intervals.",
    key=READINGS.key,
    columns=(
        c.STATION,
        c.VARIABLE,
        c.START_UTC,
        c.DURATION,
        c.VALUE,
        replace(LOGGED_VALUE, name="logged"),
        _FLAGS,
    ),
    internal=True,
)

LOGGED_DAYS = Table(
    "logged_days",
    "One row a variable and local day that has readings, valid or not, of a daily source or of any other.",
    key=("station", "variable", "date", "is_daily"),
    columns=(
        c.STATION,
        c.VARIABLE,
        c.DATE,
        Column("is_daily", "BOOLEAN", "Whether they are of a daily source"),
        Column("is_listed_first", "BOOLEAN", "Whether a daily source is the first listed of the day's"),
    ),
    internal=True,
)

SUN_HOURS = Table(
    "sun_hours",
    "One row for each hour of every day that has readings of an hour or less: the sun.",
    key=("station", "start_utc"),
    columns=(c.STATION, c.START_UTC, c.START_LOCAL, c.DATE, *(replace(x, type="DOUBLE") for x in _SUN)),
    internal=True,
)

SUN_DAYS = Table(
    "sun_days",
    "One row for each day of every year that has data: the sun.",
    key=("station", "date"),
    columns=(c.STATION, c.DATE, c.START_UTC, c.SUNLIT, c.EXTRATERRESTRIAL, c.DECLINATION),
    internal=True,
)

SMN_SOURCES = Table(
    "smn_sources",
    "One row a year and weather-service station that a station uses.",
    key=("station", "year", "smn_station"),
    columns=(
        c.STATION,
        c.YEAR,
        Column("smn_station", "VARCHAR", "Its id"),
        Column("priority", "INTEGER", "Its place in the station file, from 0"),
    ),
    internal=True,
)

SUNLIT_INTERVALS = Table(
    "sunlit_intervals",
    "One row a sunlit interval of an hour or less that has GHI, DNI or DHI: the components side by side, "
    "valid or not, with the sun's position. Single precision.",
    key=("station", "start_utc", "duration_s"),
    columns=(
        c.STATION,
        c.START_UTC,
        c.DURATION,
        *(replace(column, type="FLOAT") for column in (c.GHI, c.DNI, c.DHI)),
        *_SUN[2:],
        *map(_is_valid, COMPONENTS),
        _ALONE,
    ),
    stored=False,
)

CONFLICTS = Table(
    "conflicts",
    "One row a logged value that lost to a different one for the same reading of the same source.",
    key=("station", "source", "variable", "start_utc", "other_path", "other_value"),
    columns=(
        c.STATION,
        c.SOURCE,
        c.VARIABLE,
        c.START_UTC,
        LOGGED_VALUE.meaning("The logged value that is used"),
        c.PATH.meaning("Its file"),
        Column("other_value", "DOUBLE", "The logged value that is not"),
        Column("other_path", "VARCHAR", "Its file"),
        Column("other_line", "BIGINT", "Its line"),
    ),
)
