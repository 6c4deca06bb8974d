"""Hourly separation by the clearness index, with at most the sun's altitude beside it."""

import polars as pl
from polars import Expr

from heliobase.models.model import Coefficients, Model, model, polynomial
from heliobase.models.outputs import DIFFUSE_INDEX, KD, KN


@model(
    "separation", "hourly", gives=KD,
    reference="Orgill and Hollands (1977)", confirmed_by="pvlib",
    coefficients={"a1": -0.249, "b0": 1.557, "b1": -1.84, "c0": 0.177},
)  # fmt: skip
def orgill_hollands(c: Coefficients, kt: Expr) -> Expr:
    """Diffuse fraction in three straight pieces of kt."""
    return pl.when(kt < 0.35).then(1 + c.a1 * kt).when(kt <= 0.75).then(c.b0 + c.b1 * kt).otherwise(c.c0)


@model(
    "separation", "hourly", gives=KD,
    reference="Erbs, Klein and Duffie (1982)", confirmed_by="pvlib",
    coefficients={
        "a1": -0.09, "b0": 0.9511, "b1": -0.1604, "b2": 4.388, "b3": -16.638, "b4": 12.336, "c0": 0.165,
    },
)  # fmt: skip
def erbs(c: Coefficients, kt: Expr) -> Expr:
    """Diffuse fraction as a quartic in kt between a line and a constant."""
    quartic = polynomial(kt, c.b0, c.b1, c.b2, c.b3, c.b4)
    return pl.when(kt <= 0.22).then(1 + c.a1 * kt).when(kt <= 0.80).then(quartic).otherwise(c.c0)


@model(
    "separation", "hourly", gives=KD,
    reference="Reindl, Beckman and Duffie (1990)", confirmed_by="UMEP/SOLWEIG",
    correction="The Luján and San Luis studies omit the cap at 1, which is needed below kt = 0.081.",
    coefficients={"a0": 1.020, "a1": -0.248, "b0": 1.45, "b1": -1.67, "c0": 0.147},
)  # fmt: skip
def reindl_1(c: Coefficients, kt: Expr) -> Expr:
    """Diffuse fraction in three straight pieces of kt."""
    return pl.when(kt <= 0.3).then(c.a0 + c.a1 * kt).when(kt < 0.78).then(c.b0 + c.b1 * kt).otherwise(c.c0)


@model(
    "separation", "hourly", gives=KD,
    reference="Reindl, Beckman and Duffie (1990)", confirmed_by="four public codes",
    correction="The Luján hourly DNI study omits the limits of each branch; the middle one reaches 1.05.",
    coefficients={
        "a0": 1.020, "a1": -0.254, "a2": 0.0123,
        "b0": 1.400, "b1": -1.749, "b2": 0.177,
        "c1": 0.486, "c2": -0.182,
    },
)  # fmt: skip
def reindl_2(c: Coefficients, kt: Expr, sin_altitude: Expr) -> Expr:
    """Diffuse fraction in three planes of kt and the sun's altitude. The jump at 0.78 is the model's."""
    return (
        pl.when(kt <= 0.3)
        .then(c.a0 + c.a1 * kt + c.a2 * sin_altitude)
        .when(kt < 0.78)
        .then((c.b0 + c.b1 * kt + c.b2 * sin_altitude).clip(0.1, 0.97))
        .otherwise((c.c1 * kt + c.c2 * sin_altitude).clip(0.1))
    )


@model(
    "separation", "hourly", gives=KD,
    reference="Boland, Scott and Luther (2001)", confirmed_by="public code",
    coefficients={"a": -5.0033, "b": 8.6025},
)  # fmt: skip
def boland_2001(c: Coefficients, kt: Expr) -> Expr:
    """Diffuse fraction as a logistic curve of kt.

    These are the coefficients of the Luján studies. pvlib's 1/(1 + exp(a (kt - b))) is the same curve
    with a = 8.6025 and b = 0.58161, which are not its defaults.
    """
    return 1 / (1 + (c.a + c.b * kt).exp())


def _boland_as_in_pvlib(name: str, readings: str, slope: float, middle: float) -> Model:
    return model(
        "separation", "hourly", gives=KD, name=name,
        description=f"Boland's logistic curve with pvlib's coefficients for {readings}.",
        reference="Boland, Scott and Luther (2001)", confirmed_by="pvlib",
        coefficients={"a": -slope * middle, "b": slope},
    )(boland_2001.equation)  # fmt: skip


boland_hourly = _boland_as_in_pvlib("boland_hourly", "hours", 7.997, 0.586)
boland_15min = _boland_as_in_pvlib("boland_15min", "quarters of an hour, its default", 8.645, 0.613)


@model(
    "separation", "hourly", gives=KN, valid={"kt": (0, 0.86)},
    reference="Louche, Notton, Poggi and Simonnot (1991)", confirmed_by="pvlib",
    coefficients={"a0": 0.002, "a1": -0.059, "a2": 0.994, "a3": -5.205, "a4": 15.307, "a5": -10.627},
    held=("a0", "a1"),  # left free, they give the darkest hours nothing but beam
)  # fmt: skip
def louche(c: Coefficients, kt: Expr) -> Expr:
    """Beam transmittance as a quintic in kt. It peaks at kt = 0.86 and then falls."""
    return polynomial(kt, c.a0, c.a1, c.a2, c.a3, c.a4, c.a5)


@model(
    "separation", "hourly", gives=DIFFUSE_INDEX, valid={"kt": (0, 0.84)},
    reference="Posadillo and López Luque (2010)",
    coefficients={"a0": -0.0017, "a1": 1.0042, "b1": 1.0318, "b2": -1.4752, "b3": 0.0032},
)  # fmt: skip
def posadillo_lopez_luque(c: Coefficients, kt: Expr, solar_altitude_deg: Expr) -> Expr:
    """Diffuse over extraterrestrial from kt and the sun's altitude in degrees; held from kt = 0.84 up."""
    kt = kt.clip(upper_bound=0.84)
    return (
        pl.when(kt < 0.15)
        .then(c.a0 + c.a1 * kt)
        .otherwise(c.b1 * kt + c.b2 * kt**2 + c.b3 * solar_altitude_deg)
    )
