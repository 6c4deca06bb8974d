"""How a day's irradiation is spread over its hours. They are meant for the mean day of a month."""

import math
from dataclasses import dataclass

import polars as pl
from polars import Expr

from heliobase.models.inputs import derived
from heliobase.models.kd_monthly import collares_pereira_rabl_monthly, page, page_lujan
from heliobase.models.model import Bins, Coefficients, Entry, Model, model
from heliobase.models.outputs import SHARE_OF_DAY


@derived
def cos_hour_angle(solar_time_h: Expr) -> Expr:
    return (15 * (solar_time_h - 12)).radians().cos()


@derived
def extraterrestrial_share(cos_hour_angle: Expr, sunset_angle_deg: Expr) -> Expr:
    """The share of the day's extraterrestrial energy in an hour, taken at the hour's middle."""
    sunset = sunset_angle_deg.radians()
    share = math.pi / 24 * (cos_hour_angle - sunset.cos()) / (sunset.sin() - sunset * sunset.cos())
    return pl.when(cos_hour_angle <= sunset.cos()).then(0.0).otherwise(share)


@model("profile", "hourly", gives=SHARE_OF_DAY, reference="Liu and Jordan (1960)", confirmed_by="solaR")
def liu_jordan_rd(c: Coefficients, extraterrestrial_share: Expr) -> Expr:
    """An hour's share of the day's diffuse: the same as its share of the extraterrestrial."""
    return extraterrestrial_share


@model(
    "profile", "hourly", gives=SHARE_OF_DAY,
    reference="Collares-Pereira and Rabl (1979)", confirmed_by="solaR",
    coefficients={"a0": 0.409, "a1": 0.5016, "b0": 0.6609, "b1": -0.4767},
)  # fmt: skip
def collares_pereira_rabl_rt(
    c: Coefficients, extraterrestrial_share: Expr, cos_hour_angle: Expr, sunset_angle_deg: Expr
) -> Expr:
    """An hour's share of the day's global: (a + b cos w) rd, with a and b set by the length of the day."""
    season = (sunset_angle_deg - 60).radians().sin()
    return (c.a0 + c.a1 * season + (c.b0 + c.b1 * season) * cos_hour_angle) * extraterrestrial_share


def _calendar_month(month: Expr) -> Expr:
    return month.dt.month() - 1


@model(
    "profile", "hourly", gives=SHARE_OF_DAY, is_published=False,
    reference="Luján hourly profile study",
    coefficients={"a": [0.66] * 12, "b": [0.42] * 12},
    bins=Bins(_calendar_month, [f"{month:02}" for month in range(1, 13)], min_rows=4),
)  # fmt: skip
def collares_pereira_rabl_fitted(c: Coefficients, extraterrestrial_share: Expr, cos_hour_angle: Expr) -> Expr:
    """(a + b cos w) rd, with the a and b that give each calendar month its least weighted deviation."""
    return (c.a + c.b * cos_hour_angle) * extraterrestrial_share


@dataclass(frozen=True, kw_only=True, eq=False)
class Variant(Entry):
    """Global, diffuse and beam profiles from the monthly mean of daily global irradiation alone.

    `recipes` gives for each fit the global profile and the monthly diffuse fraction, each with its own fit.
    """

    recipes: dict[str, tuple[tuple[Model, str], tuple[Model, str]]]


def _variant(name: str, description: str, **recipes: tuple[tuple[Model, str], tuple[Model, str]]) -> Variant:
    return Variant(
        name=name,
        family="profile",
        scales=("hourly",),
        reference="Luján hourly profile study",
        description=description,
        reads=("ghi_mj_m2", "kt", "day_length_h"),
        is_published="published" in recipes,
        recipes=recipes,
    )


_RT, _PAGE = (collares_pereira_rabl_rt, "published"), (page, "published")

COLL_PA = _variant("Coll/Pa", "Profiles from rt, rd and Page's diffuse fraction.", published=(_RT, _PAGE))
COLL_FITTED_PA = _variant(
    "Coll+/Pa",
    "Coll/Pa with rt's a and b fitted on the station.",
    local=((collares_pereira_rabl_rt, "local"), _PAGE),
    in_sample=((collares_pereira_rabl_fitted, "in_sample"), _PAGE),
)
COLL_PA_FITTED = _variant(
    "Coll/Pa+",
    "Coll/Pa with Page's line fitted on the station; as published, on Luján.",
    published=(_RT, (page_lujan, "published")),
    local=(_RT, (page, "local")),
    in_sample=(_RT, (page, "in_sample")),
)
COLL_COLL = _variant(
    "Coll/Coll",
    "Profiles from rt, rd and Collares-Pereira and Rabl's diffuse fraction.",
    published=(_RT, (collares_pereira_rabl_monthly, "published")),
)
