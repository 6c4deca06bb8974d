"""The best estimate: measurements where there are any, models elsewhere."""

from heliobase.warehouse.schemas import common as c
from heliobase.warehouse.table import Column, Table

_ORIGINS = (
    "'measured', 'closure' (from the other two), 'night', 'separation' (from the hour's measured GHI), "
    "'interpolation' (from the hours around), 'daily_total' (from the day's measured sum), 'sunshine', "
    "'temperature' (of the day), 'monthly_mean' (measured), 'monthly_sunshine' or 'monthly_temperature'"
)
_PLANE_ORIGINS = (
    "'measured', 'night', 'transposition' (of the hour in `hourly_best`) or 'daily_total' (that, scaled to "
    "the day's measured sum)"
)
_TRAINED_AT = Column("trained_at", "VARCHAR", "The station whose measurements it learned from")
_HOURLY = {"ghi": c.GHI, "dni": c.DNI, "dhi": c.DHI}
_DAILY = {"ghi": c.GHI_SUM, "dni": c.DNI_SUM, "dhi": c.DHI_SUM}


def _estimate(name: str, value: Column, origins: str) -> tuple[Column, ...]:
    limit = "One true value in ten is {} this; null where the value is measured"
    return (
        value,
        Column(f"{name}_origin", "VARCHAR", f"What the value rests on: {origins}; null if it is missing"),
        Column(f"{name}_p10", "DOUBLE", limit.format("below"), "W/m2"),
        Column(f"{name}_p90", "DOUBLE", limit.format("above"), "W/m2"),
    )


def _day(name: str, value: Column) -> tuple[Column, ...]:
    share = "Share that comes from estimated hours: those neither measured nor from closure"
    return value, Column(f"{name}_estimated_share", "DOUBLE", share)


def _bands() -> tuple[Column, ...]:
    limit = "One true `{}_mj_m2` in ten is {} this; null where all of it is measured, or an hour has no band"
    return tuple(
        Column(f"{name}_{part}", "DOUBLE", limit.format(name, side), "MJ/m2")
        for name in _DAILY
        for part, side in (("p10", "below"), ("p90", "above"))
    )


def _month(name: str, value: Column) -> tuple[Column, ...]:
    return (
        *_day(name, value.meaning(f"{value.description}: mean of the month's days")),
        Column(f"{name}_total_mj_m2", "DOUBLE", "Sum of the month; null unless every day has it", "MJ/m2"),
        Column(f"{name}_days", "INTEGER", "Days of the month that have it"),
    )


HOURLY_BEST = Table(
    "hourly_best",
    "One row for every hour from the station's first day to its last, but for gaps of over a year: the "
    "measurement, or else the best estimate. What cannot be estimated is null.",
    key=("station", "start_utc"),
    columns=(
        c.STATION,
        c.START_UTC,
        c.START_LOCAL,
        *(column for name, value in _HOURLY.items() for column in _estimate(name, value, _ORIGINS)),
        c.BEAM,
        c.EXTRATERRESTRIAL,
        c.SOLAR_ALTITUDE,
    ),
)

HOURLY_BEST_PLANES = Table(
    "hourly_best_planes",
    "One row a plane, with or without a sensor, and hour of `hourly_best`.",
    key=("station", "plane", "start_utc"),
    columns=(
        c.STATION,
        c.PLANE,
        c.START_UTC,
        c.START_LOCAL,
        *_estimate("poa", c.POA, _PLANE_ORIGINS),
    ),
)

DAILY_BEST = Table(
    "daily_best",
    "One row a local day: sums of `hourly_best`, null unless every hour has a value.",
    key=("station", "date"),
    columns=(
        c.STATION,
        c.DATE,
        *(column for name, value in _DAILY.items() for column in _day(name, value)),
        *_bands(),
    ),
)

DAILY_BEST_PLANES = Table(
    "daily_best_planes",
    "One row a plane and local day: sums of `hourly_best_planes`, null unless every hour has a value.",
    key=("station", "plane", "date"),
    columns=(c.STATION, c.PLANE, c.DATE, *_day("poa", c.POA_SUM)),
)

MONTHLY_BEST = Table(
    "monthly_best",
    "One row a month: means and sums of `daily_best`. A mean needs as many days as one in `monthly`.",
    key=("station", "month"),
    columns=(
        c.STATION,
        c.MONTH,
        *(column for name, value in _DAILY.items() for column in _month(name, value)),
        *_bands(),
    ),
)

MONTHLY_BEST_PLANES = Table(
    "monthly_best_planes",
    "One row a plane and month: means and sums of `daily_best_planes`.",
    key=("station", "plane", "month"),
    columns=(c.STATION, c.PLANE, c.MONTH, *_month("poa", c.POA_SUM)),
)

BEST_MODELS = Table(
    "best_models",
    "One row a model that the best estimate uses.",
    key=("station", "role"),
    columns=(
        c.STATION,
        Column(
            "role",
            "VARCHAR",
            "What it gives: 'separation' (an hour's diffuse), 'daily_separation' (a day's); 'sunshine', "
            "'temperature' or 'sunshine_temperature' (a day's GHI from those), 'profile' (its hours); "
            "'monthly_separation', 'monthly_sunshine' and 'monthly_temperature' (for monthly means); or "
            "'transposition:<plane>'",
        ),
        Column("model", "VARCHAR", "Model id, as in `models`"),
        Column("fit", "VARCHAR", "'published' or 'local'"),
        Column("ranked_at", "VARCHAR", "The station whose ranking chose it; null if it is the default"),
    ),
)

LEARNED_MODELS = Table(
    "learned_models",
    "One row an ensemble of trees of `boosted_trees`, a station's correction to `boosted_trees_world`.",
    key=("station", "trained_at", "duration_s", "fold"),
    columns=(
        c.STATION,
        _TRAINED_AT,
        c.DURATION.meaning("Length of the station's GHI readings that it is for"),
        Column("averaged_to_s", "DOUBLE", "Length that it takes them at: that of those it learned from", "s"),
        Column("slot_s", "INTEGER", "Length of the periods that it estimates", "s"),
        Column("fold", "INTEGER", "The fold that it never saw; -1 for the final fit, which saw them all"),
        Column("n", "BIGINT", "Hours that it learned from"),
        c.START_UTC.meaning("Start of the first of them, in UTC"),
        c.END_UTC.meaning("End of the last of them, in UTC"),
        Column("trees", "VARCHAR", "The trees, in LightGBM's text format"),
    ),
)

LEARNED_FRACTIONS = Table(
    "learned_fractions",
    "One row a set of trees, the station's own or borrowed, and sunlit hour.",
    key=("station", "trained_at", "start_utc"),
    columns=(
        c.STATION,
        _TRAINED_AT,
        c.START_UTC,
        c.KD.meaning("Diffuse fraction by the final trees"),
        Column("held_out_kd", "DOUBLE", "By the trees that never saw the hour's fold; null if borrowed"),
    ),
    internal=True,
)
