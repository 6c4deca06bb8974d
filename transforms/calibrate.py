"""From the number that a logger wrote to a value in the variable's own unit."""

from datetime import timedelta

import polars as pl

from heliobase.config import Column, ConfigError, Station
from heliobase.config.units import Unit, find_unit, units_of


def unit_of(variable: str, column: Column, stated_by_file: str | None) -> Unit:
    """The station file's unit; failing that the raw file's, if it is a known one; else the default."""
    unit = find_unit(variable, column.unit or stated_by_file or "") or units_of(variable)[0]
    if unit.kind == "signal" and column.instrument is None:
        raise ConfigError(
            f"The files say that column {column.column!r} ({variable}) is in {unit.name}. Give it "
            f'`unit = "{unit.name}"` and an `instrument`, or `unit = "W/m2"` if they are mistaken.'
        )
    return unit


def calibrated(logged: pl.Expr, unit: Unit, column: Column, interval: timedelta, station: Station) -> pl.Expr:
    """The frame needs `start_utc`. A signal from before its instrument's first calibration gives null."""
    value = logged if (unit.factor, unit.offset) == (1, 0) else logged * unit.factor + unit.offset
    if unit.kind == "energy":
        return value / interval.total_seconds()
    if unit.kind == "signal":
        sensitivity = pl.lit(None, pl.Float64)
        for calibration in sorted(station.calibrations, key=lambda calibration: calibration.start):
            if calibration.instrument == column.instrument:
                in_force = pl.col("start_utc") >= calibration.start - station.utc_offset
                sensitivity = pl.when(in_force).then(calibration.sensitivity).otherwise(sensitivity)
        return value / sensitivity
    return value
