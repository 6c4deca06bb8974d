"""Inputs that are derived from other columns, each defined once by a function of what it needs.

A column that a frame already has is used as it is, so any of these can be supplied instead.
"""

import functools
import inspect
from collections.abc import Callable, Collection, Iterable
from datetime import timedelta
from typing import TypeVar

import polars as pl
from polars import Expr

Formula = Callable[..., Expr]
ExprOrSeries = TypeVar("ExprOrSeries", Expr, pl.Series)
_Derived = TypeVar("_Derived", bound=Formula)

_DERIVED: dict[str, Formula] = {}
_DEFAULTS = {"pressure_hpa": None, "altitude_m": 0.0, "albedo": 0.2}
_TIME_COLUMNS = ("start_utc", "date")


@functools.cache
def _signature(formula: Formula) -> tuple[str, ...]:
    return tuple(inspect.signature(formula).parameters)


def parameters(formula: Formula) -> list[str]:
    return list(_signature(formula))


def call(formula: Formula, *leading: object) -> Expr:
    """Call a formula with these arguments first, and for each of the rest the column of its name."""
    return formula(*leading, *(pl.col(name) for name in parameters(formula)[len(leading) :]))


def derived(formula: _Derived) -> _Derived:
    """Offer a formula's result to the models, under its name. One that reads time sees rows in order."""
    _DERIVED[formula.__name__] = formula
    return formula


def source_columns(inputs: Iterable[str], given: Iterable[str] = ()) -> list[str]:
    """The columns that these inputs come down to, but for those `given` and those that have a default."""
    given = set(given)
    return [
        name
        for name in _in_order(inputs, given)
        if not any(name in known for known in (given, _DEFAULTS, _DERIVED))
    ]


def with_inputs(frame: pl.DataFrame, inputs: Iterable[str]) -> pl.DataFrame:
    """The frame, in its own order, with those of the inputs that it lacks. NaN becomes null."""
    inputs = list(inputs)
    if missing := source_columns(inputs, frame.columns):
        raise ValueError(f"The frame lacks {', '.join(missing)}; it has {', '.join(frame.columns)}")
    for name in _in_order(inputs, frame.columns):
        if name not in frame.columns:
            frame = _with_input(frame, name)
        if (column := frame[name]).dtype.is_float() and column.is_nan().any():
            frame = frame.with_columns(column.fill_nan(None))
    return frame


def _in_order(inputs: Iterable[str], given: Collection[str]) -> list[str]:
    """The inputs and all that they are derived from, each once and after what it needs."""
    found: list[str] = []
    for name in inputs:
        needs = parameters(_DERIVED[name]) if name in _DERIVED and name not in given else []
        found += [*_in_order(needs, given), name]
    return list(dict.fromkeys(found))


def _with_input(frame: pl.DataFrame, name: str) -> pl.DataFrame:
    if name in _DEFAULTS:
        return frame.with_columns(pl.lit(_DEFAULTS[name], pl.Float64).alias(name))
    needs, value = parameters(_DERIVED[name]), call(_DERIVED[name]).alias(name)
    time = next((frame[column] for column in needs if column in _TIME_COLUMNS), None)
    if time is not None and (time.has_nulls() or time.n_unique() < time.len()):
        raise ValueError(f"{time.name} has a repeated or missing value; give one station's rows, each once")
    if "start_utc" in needs and (frame["start_utc"].sort().diff() < timedelta(hours=1)).any():
        raise ValueError(f"{name} is defined on hourly means, and some rows are less than an hour apart")
    if time is None or time.is_sorted():
        return frame.lazy().with_columns(value).collect(engine="in-memory")  # a repeated term is done once
    order = time.arg_sort()
    return frame.with_columns(frame[order].select(value).to_series().gather(order.arg_sort()))


def neighbour(value: Expr, start_utc: Expr, solar_altitude_deg: Expr, hours: int) -> Expr:
    """The value so many hours later. It is null across a gap and in the dark."""
    is_adjacent = start_utc.shift(-hours) - start_utc == timedelta(hours=hours)
    return pl.when(is_adjacent & (solar_altitude_deg.shift(-hours) > 0)).then(value.shift(-hours))


def neighbours(value: Expr, start_utc: Expr, solar_altitude_deg: Expr) -> list[Expr]:
    """The value in the hour before and in the hour after."""
    return [neighbour(value, start_utc, solar_altitude_deg, hours) for hours in (-1, 1)]


@derived
def sin_altitude(solar_altitude_deg: Expr) -> Expr:
    return solar_altitude_deg.radians().sin()


@derived
def solar_day(start_utc: Expr, solar_time_h: Expr) -> Expr:
    """A number for each day from solar midnight to solar midnight, whatever the clock."""
    midnight_h = start_utc.dt.epoch("s") / 3600 - solar_time_h
    return (midnight_h.forward_fill().diff() > 12).fill_null(False).cum_sum()


@derived
def daily_kt(kt: Expr, extraterrestrial_w_m2: Expr, solar_day: Expr) -> Expr:
    """The day's clearness index, from those of its hours that have one."""
    covered = pl.when(kt.is_not_null()).then(extraterrestrial_w_m2)
    return ((kt * covered).sum().over(solar_day) / covered.sum().over(solar_day)).fill_nan(None)


@derived
def persistence(kt: Expr, start_utc: Expr, solar_altitude_deg: Expr) -> Expr:
    """Mean `kt` of the neighbouring hours; with none, the hour's own.

    Each is capped at 1: an hour with a few minutes of sun has more twilight than extraterrestrial light.
    """
    capped = kt.clip(0, 1)
    return pl.mean_horizontal(neighbours(capped, start_utc, solar_altitude_deg)).fill_null(capped)


@derived
def sunset_angle_deg(day_length_h: Expr) -> Expr:
    return day_length_h * 7.5


@derived
def temperature_range_c(tmax_c: Expr, tmin_c: Expr) -> Expr:
    """Null where the maximum is below the minimum."""
    return pl.when(tmax_c >= tmin_c).then(tmax_c - tmin_c)


@derived
def cos_tilt(tilt_deg: Expr) -> Expr:
    return tilt_deg.radians().cos()


@derived
def signed_cos_incidence(
    solar_altitude_deg: Expr, solar_azimuth_deg: Expr, tilt_deg: Expr, azimuth_deg: Expr
) -> Expr:
    """Cosine of the angle between the sun and a plane's normal."""
    altitude, tilt = solar_altitude_deg.radians(), tilt_deg.radians()
    facing = (solar_azimuth_deg - azimuth_deg).radians().cos()
    return altitude.sin() * tilt.cos() + altitude.cos() * tilt.sin() * facing


@derived
def cos_incidence(signed_cos_incidence: Expr) -> Expr:
    """0 with the sun behind the plane."""
    return signed_cos_incidence.clip(0)
