"""The diffuse fraction of a month, from its clearness index or its relative sunshine.

Both are ratios of monthly means. Where a model states a range of Kt, it is held at the range's ends.
"""

import polars as pl
from polars import Expr

from heliobase.models.model import Coefficients, model, polynomial
from heliobase.models.outputs import DIFFUSE_INDEX, KD


@model(
    "separation", "monthly", gives=KD, valid={"kt": (0.3, 0.7)},
    reference="Liu and Jordan (1960), as fitted by Klein (1977)", confirmed_by="solaR",
    coefficients={"a": 1.39, "b": -4.027, "c": 5.531, "d": -3.108},
)  # fmt: skip
def liu_jordan_monthly(c: Coefficients, kt: Expr) -> Expr:
    """Monthly diffuse fraction as a cubic in Kt."""
    return polynomial(kt.clip(0.3, 0.7), c.a, c.b, c.c, c.d)


@model(
    "separation", "monthly", gives=KD, valid={"kt": (0, 0.885)},
    reference="Page (1961)", confirmed_by="solaR",
    coefficients={"a": 1, "b": -1.13},
)  # fmt: skip
def page(c: Coefficients, kt: Expr) -> Expr:
    """Monthly diffuse fraction as a line in Kt."""
    return c.a + c.b * kt


@model(
    "separation", "monthly", gives=KD, valid={"kt": (0.31, 0.63)},
    reference="Luján hourly profile study",
    coefficients={"a": 1.0237, "b": -1.1942},
)  # fmt: skip
def page_lujan(c: Coefficients, kt: Expr) -> Expr:
    """Page's line as fitted on 17 months at Luján."""
    return c.a + c.b * kt.clip(0.31, 0.63)


@model(
    "separation", "monthly", gives=KD, valid={"kt": (0.3, 0.8)},
    reference="Erbs, Klein and Duffie (1982)", confirmed_by="public code",
    coefficients={
        "short0": 1.391, "short1": -3.560, "short2": 4.189, "short3": -2.137,
        "long0": 1.311, "long1": -3.022, "long2": 3.427, "long3": -1.821,
    },
)  # fmt: skip
def erbs_monthly(c: Coefficients, kt: Expr, sunset_angle_deg: Expr) -> Expr:
    """Monthly diffuse fraction as one cubic in Kt for the short days of winter and one for the rest."""
    kt = kt.clip(0.3, 0.8)
    return (
        pl.when(sunset_angle_deg <= 81.4)
        .then(polynomial(kt, c.short0, c.short1, c.short2, c.short3))
        .otherwise(polynomial(kt, c.long0, c.long1, c.long2, c.long3))
    )


@model(
    "separation", "monthly", gives=KD, valid={"kt": (0.3, 0.8)},
    reference="Collares-Pereira and Rabl (1979)", confirmed_by="public code",
    correction="The San Luis study fixes the sunset angle by the northern seasons; the real one is used.",
    coefficients={"a": 0.775, "b": 0.00606, "c": 0.505, "d": 0.00455},
)  # fmt: skip
def collares_pereira_rabl_monthly(c: Coefficients, kt: Expr, sunset_angle_deg: Expr) -> Expr:
    """Monthly diffuse fraction from Kt and the length of the day."""
    longer = sunset_angle_deg - 90
    return c.a + c.b * longer - (c.c + c.d * longer) * (115 * kt.clip(0.3, 0.8) - 103).radians().cos()


@model(
    "separation", "monthly", gives=KD, valid={"relative_sunshine": (0, 1)},
    reference="Iqbal (1979)",
    coefficients={"a": 0.791, "b": -0.635},
)  # fmt: skip
def iqbal_1(c: Coefficients, relative_sunshine: Expr) -> Expr:
    """Monthly diffuse fraction as a line in relative sunshine."""
    return c.a + c.b * relative_sunshine.clip(0, 1)


@model(
    "separation", "monthly", gives=DIFFUSE_INDEX, valid={"relative_sunshine": (0, 0.983)},
    reference="Iqbal (1979)",
    coefficients={"a": 0.163, "b": 0.478, "c": -0.655},
)  # fmt: skip
def iqbal_2(c: Coefficients, relative_sunshine: Expr) -> Expr:
    """Monthly diffuse over extraterrestrial as a parabola in relative sunshine."""
    return polynomial(relative_sunshine.clip(0, 1), c.a, c.b, c.c)


@model(
    "separation", "monthly", gives=KD, valid={"latitude": (-36, 60)},
    reference="Gopinathan and Soler (1995)",
    coefficients={"a": 0.87813, "b": -0.3328, "c": -0.53039},
)  # fmt: skip
def gopinathan_soler_1(c: Coefficients, kt: Expr, relative_sunshine: Expr) -> Expr:
    """Monthly diffuse fraction as a plane in Kt and relative sunshine."""
    return c.a + c.b * kt + c.c * relative_sunshine.clip(0, 1)


@model(
    "separation", "monthly", gives=KD, valid={"latitude": (-36, 60)},
    reference="Gopinathan and Soler (1995)",
    coefficients={"a": 1.01833, "b": -0.33029, "c": -0.5311, "d": -0.14696},
)  # fmt: skip
def gopinathan_soler_2(c: Coefficients, kt: Expr, relative_sunshine: Expr, declination_deg: Expr) -> Expr:
    """Monthly diffuse fraction from Kt, relative sunshine and the sun's declination."""
    return c.a + c.b * kt + c.c * relative_sunshine.clip(0, 1) + c.d * declination_deg.radians().cos()
