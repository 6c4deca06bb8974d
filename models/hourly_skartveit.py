"""Hourly separation by Skartveit and Olseth: a cloudless limit that moves with the sun's altitude."""

import math

import polars as pl
from polars import Expr

from heliobase.models.inputs import derived, neighbours
from heliobase.models.model import Coefficients, model
from heliobase.models.outputs import KD


@derived
def low_sun(solar_altitude_deg: Expr) -> Expr:
    """1 at the horizon, and next to 0 overhead."""
    return (-0.06 * solar_altitude_deg.clip(0)).exp()


def _sine_step(x: Expr, start: float, end: Expr) -> Expr:
    """The papers' K: it rises from 0 at `start` to 1 at `end`."""
    return 0.5 * (1 - (math.pi * (x - start) / (end - start)).cos())


@model(
    "separation", "hourly", gives=KD,
    reference="Skartveit and Olseth (1987)", confirmed_by="three public codes",
    coefficients={"k1_high": 0.87, "k1_drop": 0.56, "d1_high": 0.15, "d1_rise": 0.43, "a": 0.27},
)  # fmt: skip
def skartveit_olseth_1987(c: Coefficients, kt: Expr, low_sun: Expr) -> Expr:
    """Diffuse fraction falling from 1 to a cloudless d1 at k1; past 1.09 k1 the beam stays as it is."""
    k1, d1 = c.k1_high - c.k1_drop * low_sun, c.d1_high + c.d1_rise * low_sun
    x = kt.clip(upper_bound=1.09 * k1)
    step = _sine_step(x, 0.2, k1)
    f = 1 - (1 - d1) * (c.a * step.sqrt() + (1 - c.a) * step**2)
    return pl.when(kt < 0.2).then(1.0).otherwise(1 - x * (1 - f) / kt)


@derived
def skartveit_rho(kt: Expr, low_sun: Expr) -> Expr:
    """The 1998 paper's rho: kt over that of a cloudless sky."""
    return kt.clip(0, 1) / (0.83 - 0.56 * low_sun)


@derived
def sky_variability(skartveit_rho: Expr, start_utc: Expr, solar_altitude_deg: Expr) -> Expr:
    """The 1998 paper's sigma-3: the r.m.s. step of the clear-sky index to the neighbouring hours.

    An hour with no neighbour takes the paper's typical value for its clear-sky index.
    """
    rho = skartveit_rho
    steps = [(rho - other) ** 2 for other in neighbours(rho, start_utc, solar_altitude_deg)]
    dip = 0.13 * (-((((rho - 0.931) / 0.134) ** 2) ** 0.834)).exp()
    typical = (
        pl.when(rho <= 1.04)
        .then(0.021 + 0.397 * rho - 0.231 * rho**2 - dip)
        .otherwise(0.12 + 0.65 * (rho - 1.04))
    )
    return pl.mean_horizontal(steps).sqrt().fill_null(typical)


@derived
def beam_path(sin_altitude: Expr) -> Expr:
    """The power of kb that gives the beam's highest transmittance."""
    return sin_altitude.clip(0) ** -0.6


@derived
def variability_loss(kt: Expr, low_sun: Expr, sky_variability: Expr) -> Expr:
    """kL^2 (1 - kL) s^1.3: below kx, a changing sky has less diffuse than a steady one."""
    left = ((kt - 0.14) / (_kx(low_sun) - 0.14)).clip(0, 1)
    return left**2 * (1 - left) * sky_variability**1.3


@derived
def variability_gain(kt: Expr, low_sun: Expr, sky_variability: Expr) -> Expr:
    """kR (1 - kR)^2 s^0.6: above kx it has more."""
    right = ((kt - _kx(low_sun)) / 0.71).clip(0, 1)
    return right * (1 - right) ** 2 * sky_variability**0.6


def _kx(low_sun: Expr) -> Expr:
    return 0.56 - 0.32 * low_sun


@model(
    "separation", "hourly", gives=KD,
    reference="Skartveit, Olseth and Tuft (1998)", confirmed_by="microclima and a second public code",
    correction="The Luján hourly DNI study prints kx = 0.56 - 0.32 + exp(..) for a product and "
    "3 kR^2 (1 - kR) for 3 kR (1 - kR)^2, and omits d1 = 1 at low sun and delta = 0 below kt = 0.14.",
    coefficients={
        "k1_high": 0.83, "k1_drop": 0.56, "d1_high": 0.07, "d1_rise": 0.046, "kb": 0.81,
        "left": 3, "right": 3,
    },
)  # fmt: skip
def skartveit_1998(
    c: Coefficients, kt: Expr, solar_altitude_deg: Expr, low_sun: Expr, beam_path: Expr,
    variability_gain: Expr, variability_loss: Expr,
) -> Expr:  # fmt: skip
    """Diffuse fraction of a steady sky, corrected for its change from hour to hour. Snow-free ground."""
    altitude = solar_altitude_deg.clip(0)
    k1 = c.k1_high - c.k1_drop * low_sun
    d1 = c.d1_high + c.d1_rise * (90 - altitude) / (altitude + 3)
    depth = (1 - d1) * (altitude > 1.4).cast(pl.Float64)  # d1 = 1 at the horizon
    x = kt.clip(upper_bound=0.95 * k1)  # from k2 = 0.95 k1 up, f stays at f(k2)
    step = _sine_step(x, 0.22, k1)
    f = 1 - depth * (0.11 * step.sqrt() + 0.15 * step + 0.74 * step**2)
    kb_max = c.kb**beam_path
    # Up to k2 the first term is f(kt) itself; the second takes over where the two meet, at the paper's kmax.
    steady = (
        pl.when(kt <= x)
        .then(f)
        .otherwise(pl.max_horizontal(f * x / (1 - x) * (1 - kt) / kt, 1 - kb_max / kt))
    )
    delta = c.right * variability_gain - c.left * variability_loss
    return pl.when(kt <= 0.22).then(1.0).otherwise(steady) + delta
