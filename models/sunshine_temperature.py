"""Global irradiation of a day, or of a month's mean day, from sunshine or the range of temperature."""

import polars as pl
from polars import Expr

from heliobase.models.inputs import derived
from heliobase.models.model import Coefficients, model, polynomial
from heliobase.models.outputs import IRRADIATION, KT

_SUNSHINE = {"relative_sunshine": (0, 1)}
_TEMPERATURE = {"temperature_range_c": (0, float("inf"))}


@model(
    "global", "daily", "monthly", gives=KT, valid=_SUNSHINE,
    reference="Ångström (1924) and Prescott (1940); coefficients of FAO-56", confirmed_by="sirad",
    coefficients={"a": 0.25, "b": 0.50},
)  # fmt: skip
def angstrom_prescott(c: Coefficients, relative_sunshine: Expr) -> Expr:
    """Kt = a + b S, with S the sunshine over the length of the day."""
    return c.a + c.b * relative_sunshine.clip(0, 1)


@model(
    "global", "daily", "monthly", gives=KT, valid=_SUNSHINE, is_published=False,
    reference="Buenos Aires sunshine study",
    coefficients={"a": 0.25, "b": 0.50, "c": 0},
)  # fmt: skip
def angstrom_prescott_2(c: Coefficients, relative_sunshine: Expr) -> Expr:
    """Kt = a + b S + c S^2."""
    return polynomial(relative_sunshine.clip(0, 1), c.a, c.b, c.c)


@model(
    "global", "daily", "monthly", gives=KT, valid=_SUNSHINE, is_published=False,
    reference="Buenos Aires sunshine study",
    coefficients={"a": 0.25, "b": 0.50, "c": 0, "d": 0},
)  # fmt: skip
def angstrom_prescott_3(c: Coefficients, relative_sunshine: Expr) -> Expr:
    """Kt = a + b S + c S^2 + d S^3."""
    return polynomial(relative_sunshine.clip(0, 1), c.a, c.b, c.c, c.d)


@model(
    "global", "daily", "monthly", gives=KT, valid=_SUNSHINE, is_published=False,
    reference="heliobase",
    # a and b grow without bound as c nears 0, which a fit has to cross if the curve bends the other way.
    coefficients={"a": 1.05, "b": -0.8, "c": -1}, linear=("a", "b"), fit_on="kt",
)  # fmt: skip
def sunshine_exponential(c: Coefficients, relative_sunshine: Expr) -> Expr:
    """Kt = a + b exp(c S). The form is ours: that of the Buenos Aires sunshine study is not known."""
    return c.a + c.b * (c.c * relative_sunshine.clip(0, 1)).exp()


@model(
    "global", "daily", "monthly", gives=KT, valid=_TEMPERATURE,
    reference="Hargreaves and Samani (1982); inland coefficient of FAO-56",
    coefficients={"a": 0, "b": 0.16},
)  # fmt: skip
def hargreaves_samani(c: Coefficients, temperature_range_c: Expr) -> Expr:
    """Kt = a + b sqrt(Tmax - Tmin). With a = 0 it is the classic form."""
    return c.a + c.b * temperature_range_c.sqrt()


@model(
    "global", "daily", "monthly", gives=IRRADIATION, valid=_TEMPERATURE, is_published=False,
    reference="Hargreaves, Hargreaves and Riley (1985)", confirmed_by="sirad",
    coefficients={"a": 0.16, "b": 0}, fit_on="ghi",
)  # fmt: skip
def hargreaves_sirad(c: Coefficients, temperature_range_c: Expr, extraterrestrial_mj_m2: Expr) -> Expr:
    """H = a H0 sqrt(Tmax - Tmin) + b, in MJ/m2."""
    return c.a * extraterrestrial_mj_m2 * temperature_range_c.sqrt() + c.b


@derived
def range_over_nights_c(date: Expr, tmax_c: Expr, tmin_c: Expr) -> Expr:
    """The maximum less the mean of the minima before and after it; the day's own if the next is missing."""
    next_tmin = pl.when((date.shift(-1) - date).dt.total_days() == 1).then(tmin_c.shift(-1))
    return pl.when(tmax_c >= tmin_c).then((tmax_c - pl.mean_horizontal(tmin_c, next_tmin)).clip(0))


@derived
def month_range_c(date: Expr, range_over_nights_c: Expr) -> Expr:
    return range_over_nights_c.mean().over(date.dt.truncate("1mo"))


@model(
    "global", "daily", "monthly", gives=KT, valid=_TEMPERATURE,
    reference="Bristow and Campbell (1984)", confirmed_by="RHESSys and public code",
    coefficients={"a": 0.75, "b": 0.036, "c": 2.4, "d": 0.154}, factors=("b",),
)  # fmt: skip
def bristow_campbell(c: Coefficients, range_over_nights_c: Expr, month_range_c: Expr) -> Expr:
    """Kt = a (1 - exp(-B dT^c)), with B = b exp(-d mean dT of the month). It was made for single days."""
    rate = c.b * (-c.d * month_range_c).exp()
    return c.a * (1 - (-rate * range_over_nights_c**c.c).exp())


@model(
    "global", "daily", "monthly", gives=KT, valid=_SUNSHINE | _TEMPERATURE, is_published=False,
    reference="heliobase",
    coefficients={"a": 0.25, "b": 0.50, "c": 0},
)  # fmt: skip
def sunshine_temperature(c: Coefficients, relative_sunshine: Expr, temperature_range_c: Expr) -> Expr:
    """Kt = a + b S + c sqrt(Tmax - Tmin): Ångström-Prescott and Hargreaves-Samani together."""
    return c.a + c.b * relative_sunshine.clip(0, 1) + c.c * temperature_range_c.sqrt()
