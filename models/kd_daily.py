"""The diffuse fraction of a day, from its clearness index."""

import polars as pl
from polars import Expr

from heliobase.models.model import Coefficients, model, polynomial
from heliobase.models.outputs import KD


@model(
    "separation", "daily", gives=KD, valid={"kt": (0, 0.7)},
    reference="Ruth and Chant (1976)", confirmed_by="public code",
    correction="The San Luis study prints 1.91 for 0.910 and -2.848 for 2.848: kd would be 1.97 at Kt = 0.1.",
    coefficients={"a0": 0.98, "b0": 0.910, "b1": 1.154, "b2": -4.936, "b3": 2.848},
)  # fmt: skip
def ruth_chant(c: Coefficients, kt: Expr) -> Expr:
    """Daily diffuse fraction as a cubic in Kt; held from Kt = 0.7 up."""
    cubic = polynomial(kt.clip(upper_bound=0.7), c.b0, c.b1, c.b2, c.b3)
    return pl.when(kt <= 0.1).then(c.a0).otherwise(cubic)


@model(
    "separation", "daily", gives=KD,
    reference="Collares-Pereira and Rabl (1979)", confirmed_by="solaR",
    correction="The San Luis study prints 21.865 for 21.856, which is what closes the joint at Kt = 0.75.",
    coefficients={
        "a0": 0.99, "b0": 1.188, "b1": -2.272, "b2": 9.473, "b3": -21.856, "b4": 14.648,
        "c0": 0.632, "c1": -0.54, "d0": 0.2,
    },
    held=("c1", "d0"),
)  # fmt: skip
def collares_pereira_rabl_daily(c: Coefficients, kt: Expr) -> Expr:
    """Daily diffuse fraction as a quartic in Kt, with a straight piece above 0.75."""
    return (
        pl.when(kt <= 0.17)
        .then(c.a0)
        .when(kt <= 0.75)
        .then(polynomial(kt, c.b0, c.b1, c.b2, c.b3, c.b4))
        .when(kt < 0.8)
        .then(c.c0 + c.c1 * kt)
        .otherwise(c.d0)
    )


@model(
    "separation", "daily", gives=KD,
    reference="Erbs, Klein and Duffie (1982)", confirmed_by="solaR",
    coefficients={
        "short1": -0.2727, "short2": 2.4495, "short3": -11.9514, "short4": 9.3879, "short_clear": 0.143,
        "long1": 0.2832, "long2": -2.5557, "long3": 0.8448, "long_clear": 0.175,
    },
)  # fmt: skip
def erbs_daily(c: Coefficients, kt: Expr, sunset_angle_deg: Expr) -> Expr:
    """Daily diffuse fraction from Kt, with one curve for the short days of winter and one for the rest."""
    short = pl.when(kt < 0.715).then(polynomial(kt, 1, c.short1, c.short2, c.short3, c.short4))
    long = pl.when(kt < 0.722).then(polynomial(kt, 1, c.long1, c.long2, c.long3))
    return (
        pl.when(sunset_angle_deg < 81.4)
        .then(short.otherwise(c.short_clear))
        .otherwise(long.otherwise(c.long_clear))
    )
