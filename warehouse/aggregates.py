"""A year's hours and days, and a record's months: the macros of sql/aggregates/, in their order."""

import polars as pl

from heliobase.config.project import CoverageSettings
from heliobase.config.units import PLANE_PREFIX, variables_in
from heliobase.warehouse.engine import Engine, literal
from heliobase.warehouse.frames import constant_of, double
from heliobase.warehouse.schemas.readings import INTERVALS

_READ = (
    "start_local", "duration_s", "sunlit_s", "cos_zenith",
    "next_hour_s", "next_hour_sunlit_s", "next_hour_cos_zenith",
)  # fmt: skip
_NO_READINGS = (
    "select 0::utinyint as station, '' as variable, null::double as value, "
    f"{', '.join(f'null::{c.type} as {c.name}' for c in INTERVALS.columns if c.name in _READ)} limit 0"
)
_OF_DAYS = (
    "logged_days", "sun_hours", "sun_days", "smn_sources", "smn_daily", "spells", "qc_tests",
    "closure_ratios", "planes", "gap_fillers",
)  # fmt: skip
_OF_MONTHS = ("daily", "sun_days", "blamed_periods", "month_readings")
_IS_PLANE = pl.col("variable").str.starts_with(PLANE_PREFIX)
_STEPS = """
create temp table hour_radiation as from internal.hour_radiation('irradiance', hour_coverage := {hour});
create temp table hour_weather as from internal.hour_weather('weather');
create temp table hourly as
from internal.hourly_from('hour_radiation', 'hour_weather', hour_coverage := {hour});
create temp table whole as from internal.day_readings('whole_days');
create temp table day_radiation as
from internal.day_radiation('hourly', 'hour_radiation', 'whole', day_coverage := {day});
create temp table daily as
with smn as (from internal.smn_days()),
day_weather as (
    from internal.day_weather('hour_weather', 'hour_radiation', 'whole', 'smn', day_coverage := {day})
)
from internal.daily_from('hourly', 'day_radiation', 'day_weather')
"""
"""`daily_of`, in sql/queries/aggregates.sql, chains the same as one query."""


def aggregate(
    irradiance: list[pl.DataFrame],
    weather: list[pl.DataFrame],
    whole_days: list[pl.DataFrame],
    tables: dict[str, pl.DataFrame],
    coverage: CoverageSettings,
) -> dict[str, pl.DataFrame]:
    """From the valid readings, a frame for each length of interval, and the tables that the macros name."""
    with Engine() as db:
        db.register_tables(**{name: tables[name] for name in _OF_DAYS if name in tables})
        _stack(db, "irradiance", irradiance)
        _stack(db, "weather", weather)
        _stack(db, "whole_days", whole_days)
        if any("wind_direction" in block for block in weather):
            vectors = db.run("from internal.with_wind_vectors('weather')")
            db.connection.execute("drop view weather")
            db.register(weather=vectors)
        db.connection.execute(_STEPS.format(hour=double(coverage.hour), day=double(coverage.day)))
        made = {name: db.run(f"from {name}") for name in ("hourly", "daily")}
        if not any("_" in name for name in tables["logged_days"]["variable"].unique()):
            return made
        hours, days = (db.run(f"from {x}_radiation where contains(variable, '_')") for x in ("hour", "day"))
    return made | {
        "hourly_planes": _planes(hours).sort("plane", "start_utc").rename({"w_m2": "poa_w_m2"}),
        "daily_planes": _planes(days).sort("plane", "date").rename({"mj_m2": "poa_mj_m2"}),
        "daily_sensors": days.remove(_IS_PLANE).sort("variable", "date"),
    }


def months_of(tables: dict[str, pl.DataFrame], coverage: CoverageSettings) -> pl.DataFrame:
    with Engine() as db:
        db.register_tables(**{name: tables[name] for name in _OF_MONTHS})
        return db.run("from internal.monthly_with_tables('daily', month_days := $n)", n=coverage.month_days)


def _stack(db: Engine, name: str, blocks: list[pl.DataFrame]) -> None:
    """Make a view of the readings that have a value, one variable under another."""
    selects = []
    for n, block in enumerate(blocks):
        values = {f"value_{m}": block[variable] for m, variable in enumerate(variables_in(block.columns))}
        db.register(**{f"{name}_{n}": block.select(*_READ, **values)})
        beside = ", ".join(f"{constant_of(block[column]) or column} as {column}" for column in _READ)
        selects += [
            f"select 0::utinyint as station, {literal(value.name)} as variable, {alias} as value, {beside} "
            f"from {name}_{n} where {alias} is not null"
            for alias, value in values.items()
        ]
    db.connection.execute(f"create temp view {name} as {' union all '.join(selects) or _NO_READINGS}")


def _planes(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.filter(_IS_PLANE).with_columns(plane=pl.col("variable").str.strip_prefix(PLANE_PREFIX))
