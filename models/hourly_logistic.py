"""Hourly separation by the Boland-Ridley-Lauret logistic model."""

from polars import Expr

from heliobase.models.model import Coefficients, model
from heliobase.models.outputs import KD


@model(
    "separation", "hourly", gives=KD,
    reference="Ridley, Boland and Lauret (2010)", confirmed_by="bsrn and splitting_models",
    coefficients={"b0": -5.38, "b1": 6.63, "b2": 0.006, "b3": -0.007, "b4": 1.75, "b5": 1.31},
)  # fmt: skip
def brl(
    c: Coefficients, kt: Expr, solar_time_h: Expr, solar_altitude_deg: Expr, daily_kt: Expr, persistence: Expr
) -> Expr:
    """Logistic diffuse fraction from kt, solar time, altitude, the day's kt and that of the neighbours."""
    hour = c.b1 * kt + c.b2 * solar_time_h + c.b3 * solar_altitude_deg
    return 1 / (1 + (c.b0 + hour + c.b4 * daily_kt + c.b5 * persistence).exp())
