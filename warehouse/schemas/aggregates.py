"""Hours, days and months of valid readings."""

from heliobase.config.constants import COMPONENTS
from heliobase.warehouse.schemas import common as c
from heliobase.warehouse.table import Column, Table


def _coverages(meaning: str) -> tuple[Column, ...]:
    return tuple(Column(f"{name}_coverage", "DOUBLE", meaning.format(name.upper())) for name in COMPONENTS)


def _source(of: str) -> Column:
    return Column(f"{of}_source", "VARCHAR", f"Where {of} comes from: 'station' or 'smn:<id>'")


HOURLY = Table(
    "hourly",
    "One row for each hour of every day that has readings. Darkness counts as zero; a value that lacks "
    "coverage is null.",
    key=("station", "start_utc"),
    columns=(
        c.STATION,
        c.START_UTC,
        c.START_LOCAL,
        c.GHI,
        c.DNI,
        c.DHI,
        c.BEAM,
        *_coverages("Share of the hour's sunlit time with valid measured {}"),
        Column("by_closure", "VARCHAR", "The component that was computed from the other two, if any"),
        Column("filled_from", "VARCHAR", "Second sensors that stand in for the first, coverage included"),
        c.EXTRATERRESTRIAL,
        c.EXTRATERRESTRIAL_NORMAL,
        c.SUNLIT,
        c.SOLAR_ALTITUDE,
        c.SOLAR_AZIMUTH,
        c.SOLAR_TIME,
        c.KT,
        c.KD,
        c.TEMPERATURE,
        c.HUMIDITY.meaning("Mean relative humidity: as logged, or else from temperature and dew point"),
        c.PRESSURE,
        c.DEW_POINT.meaning("Mean dew point: as logged, or else from temperature and humidity"),
        c.WIND_SPEED,
        c.WIND_DIRECTION.meaning("Whence the mean wind vector blows, clockwise from north; null in a calm"),
        Column("is_suspect", "BOOLEAN", "Whether the components disagree for no known cause"),
    ),
)

HOURLY_PLANES = Table(
    "hourly_planes",
    "One row a plane with a sensor and hour.",
    key=("station", "plane", "start_utc"),
    columns=(
        c.STATION,
        c.PLANE,
        c.START_UTC,
        c.POA,
        Column("coverage", "DOUBLE", "Share of the hour's sunlit time with valid readings"),
    ),
)

_DAY_COLUMNS = (
    c.GHI_SUM,
    c.DNI_SUM,
    c.DHI_SUM,
    c.BEAM_SUM,
    Column(
        "extraterrestrial_mj_m2", "DOUBLE", "Extraterrestrial irradiation of a day on the horizontal", "MJ/m2"
    ),
    c.KT,
    c.KD,
    Column("day_length_h", "DOUBLE", "Time with the sun above the horizon", "h"),
    c.DECLINATION,
    c.SUNSHINE,
    Column("relative_sunshine", "DOUBLE", "Sunshine over day length"),
    Column("sunshine_source", "VARCHAR", "Where sunshine comes from: 'station', 'smn:<id>' or 'dni'"),
    c.TMAX,
    _source("tmax"),
    c.TMIN,
    _source("tmin"),
    c.RAIN,
    _source("rain"),
)

DAILY = Table(
    "daily",
    "One row a local day that has readings or weather-service data.",
    key=("station", "date"),
    columns=(
        c.STATION,
        c.DATE,
        *_DAY_COLUMNS,
        Column("coverage", "DOUBLE", "Share of the day's extraterrestrial energy that GHI covers"),
        Column("dni_coverage", "DOUBLE", "Share of the day's expected DNI that is covered"),
        Column("dhi_coverage", "DOUBLE", "As coverage, for DHI"),
        Column("by_closure", "VARCHAR", "Components that were computed from the other two in some hour"),
        Column("filled_from", "VARCHAR", "Second sensors that stand in for the first in some hour"),
        c.WIND_SPEED,
        Column("is_suspect", "BOOLEAN", "Whether suspect hours bring over a quarter of its GHI"),
        Column("from_table", "VARCHAR", "Components whose sum a source of daily values gave, not the hours"),
    ),
)

DAILY_PLANES = Table(
    "daily_planes",
    "One row a plane with a sensor and local day.",
    key=("station", "plane", "date"),
    columns=(
        c.STATION,
        c.PLANE,
        c.DATE,
        c.POA_SUM,
        Column("coverage", "DOUBLE", "Share of the plane's expected energy that is covered"),
        Column("is_from_table", "BOOLEAN", "Whether a source of daily values gave the sum, not the hours"),
    ),
)

MONTHLY = Table(
    "monthly",
    "One row a month: means of its days, rain included. Each ratio is a ratio of means over the days that "
    "have both its terms; a source lists all that the days drew on.",
    key=("station", "month"),
    columns=(
        c.STATION,
        c.MONTH,
        *_DAY_COLUMNS,
        Column("rain_total_mm", "DOUBLE", "Rainfall of the month; null unless every day has it", "mm"),
        Column("coverage", "DOUBLE", "Share of the month's days that have GHI"),
        Column("dni_coverage", "DOUBLE", "The same for DNI"),
        Column("dhi_coverage", "DOUBLE", "The same for DHI"),
        c.WIND_SPEED,
        Column("by_closure", "VARCHAR", "Components that were computed from the other two on some day"),
        Column("adjusted", "VARCHAR", "Components that allow for missing days which are unlike the rest"),
        Column(
            "is_suspect", "BOOLEAN", "Whether over seven days are suspect, or from a sensor that is blamed"
        ),
        Column("note", "VARCHAR", "Why a mean is null, adjusted or suspect"),
        Column("from_table", "VARCHAR", "Variables whose mean a source of monthly means gave, not the days"),
    ),
)

MONTH_READINGS = Table(
    "month_readings",
    "One row a variable and month of a source that gives monthly means, in the unit of a daily reading.",
    key=("station", "month", "variable"),
    columns=(c.STATION, c.MONTH, c.VARIABLE, c.VALUE),
    internal=True,
)
