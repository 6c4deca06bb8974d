"""Hourly separation models that came after the studies."""

from polars import Expr

from heliobase.models.hourly_logistic import brl
from heliobase.models.model import Coefficients, Model, model, polynomial
from heliobase.models.outputs import KD


def _brl_refitted(name: str, where: str, *values: float) -> Model:
    return model(
        "separation", "hourly", gives=KD, name=name, description=f"BRL refitted on {where}.",
        reference="Every, Li and Dorrell (2020)", confirmed_by="the code published with Yang5",
        coefficients=dict(zip(brl.coefficients, values, strict=True)),
    )(brl.equation)  # fmt: skip


every_2020 = _brl_refitted("every_2020", "all climates", -6.862, 9.068, 0.01468, -0.00472, 1.703, 1.084)
every_2020_cfa = _brl_refitted(
    "every_2020_cfa", "Köppen's Cfa, the humid subtropics", -6.484, 8.301, 0.01577, -0.00338, 1.607, 1.307
)


@model(
    "separation", "hourly", gives=KD,
    reference="Ruiz-Arias and others (2010)", confirmed_by="several public codes",
    coefficients={"a0": 0.952, "a1": 1.041, "a2": 2.300, "a3": -4.702},
)  # fmt: skip
def ruiz_arias_2010(c: Coefficients, kt: Expr) -> Expr:
    """A Gompertz curve in kt."""
    return c.a0 - c.a1 * (-(c.a2 + c.a3 * kt).exp()).exp()


@model(
    "separation", "hourly", gives=KD,
    reference="Ruiz-Arias and others (2010)", confirmed_by="one public code",
    coefficients={
        "a0": 0.944, "a1": 1.538, "a2": 2.808, "a3": -5.759, "a4": 2.276, "a5": -0.125, "a6": 0.013,
    },
    held=("a1",),  # it trades off against the exponent
)  # fmt: skip
def ruiz_arias_2010_air_mass(c: Coefficients, kt: Expr, air_mass: Expr) -> Expr:
    """A Gompertz curve in kt and air mass, each to the second degree."""
    x = polynomial(kt, c.a2, c.a3, c.a4) + air_mass * (c.a5 + c.a6 * air_mass)
    return c.a0 - c.a1 * (-x.exp()).exp()
