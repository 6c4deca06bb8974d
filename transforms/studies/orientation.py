"""The irradiation of every fixed plane on a grid of tilt and azimuth, by year and by season.

Perez's sky is a sum of terms that each depend on the plane in one simple way, so the hours are summed
first: those that come from the sun's direction as vectors, by patch of sky. Ten years then cost as
little as one. Only the floor of zero on an hour's diffuse is lost, and the edge of a patch's shadow.
"""

import calendar
from collections import Counter

import numpy as np
import polars as pl
from numpy.typing import NDArray

from heliobase.config.constants import MJ_M2_PER_W_M2, MJ_PER_KWH
from heliobase.models.inputs import with_inputs
from heliobase.models.model import Coefficients
from heliobase.models.transposition import PEREZ_MIN_COS_ZENITH, perez_1990, perez_brightening

STEP_DEG = 5
FEWEST_DAYS = 10
"""Whole days that each calendar month of a period needs, over all the years."""
PERIODS = {
    "year": tuple(range(1, 13)),
    "dec-feb": (12, 1, 2),
    "mar-may": (3, 4, 5),
    "jun-aug": (6, 7, 8),
    "sep-nov": (9, 10, 11),
}
_TERMS = ("east", "north", "up", "dome", "horizon", "ghi_w_m2")


def orientations(hours: pl.DataFrame, albedo: float, coverage: float, dark_months: set[int]) -> pl.DataFrame:
    """Rows of `orientations` from the hours of `planes.component_hours`. Each month counts by its length.

    `dark_months` are those of the polar night, which need no data.
    """
    hours = hours.with_columns(covered=pl.col("share_of_sun").sum().over("date"))
    hours = hours.filter(pl.col("covered") >= coverage - 1e-9)
    days, patches = Counter(hours["date"].unique().dt.month()), _patches(hours)
    known = {month for month, count in days.items() if count >= FEWEST_DAYS} | dark_months
    tilt, azimuth = (
        grid.ravel().astype(np.float64)
        for grid in np.meshgrid(range(0, 91, STEP_DEG), range(0, 360, STEP_DEG), indexing="ij")
    )
    t, a = np.radians(tilt), np.radians(azimuth)
    normals = np.stack([np.sin(t) * np.sin(a), np.sin(t) * np.cos(a), np.cos(t)])
    views = np.stack([(1 + np.cos(t)) / 2, np.sin(t), albedo * (1 - np.cos(t)) / 2])

    lengths = {month: calendar.monthrange(2001, month)[1] for month in PERIODS["year"]}
    totals = {}
    for month in known:
        terms = patches[patches[:, 0] == month, 1:] * lengths[month] / max(days[month], 1)
        from_sun = np.einsum("pi,ig->pg", terms[:, :3], normals).clip(0, np.inf).sum(axis=0)
        totals[month] = from_sun + np.einsum("i,ig->g", terms[:, 3:].sum(axis=0), views)

    frames = []
    for period, months in PERIODS.items():
        if set(months) <= known and not set(months) <= dark_months:
            total = np.sum([totals[month] for month in months], axis=0)
            grid = {
                "tilt_deg": tilt,
                "azimuth_deg": azimuth,
                "period": period,
                "poa_mj_m2": total / sum(lengths[month] for month in months),
                "total_kwh_m2": total / MJ_PER_KWH,
                "share_of_best": total / total.max() if total.max() > 0 else None,
                "is_best": np.arange(len(total)) == total.round(9).argmax(),
                "days": sum(days[month] for month in months),
            }
            frames.append(pl.DataFrame(grid))
    return pl.concat(frames, how="vertical_relaxed") if frames else pl.DataFrame()


def _patches(hours: pl.DataFrame) -> NDArray[np.float64]:
    """A row for each calendar month and patch of sky: the month, and its hours' `_TERMS` in MJ/m2."""
    hours = with_inputs(hours, ["sky_clearness_bin", "sky_brightness", "sin_altitude"])
    terms = Coefficients(**perez_1990.terms())
    f1, f2 = perez_brightening(terms, pl.col("sky_brightness"), pl.col("zenith_rad"))
    if "is_mean_day" in hours.columns:  # Hay and Davies: see `transforms.best.planes`
        anisotropy = pl.col("dni_w_m2") / pl.col("extraterrestrial_normal_w_m2")
        f1, f2 = (
            pl.when("is_mean_day").then(anisotropy).otherwise(f1),
            pl.when("is_mean_day").then(0.0).otherwise(f2),
        )
    dhi, sine = pl.col("dhi_w_m2"), pl.col("sin_altitude")
    altitude, azimuth = pl.col("solar_altitude_deg"), pl.col("solar_azimuth_deg")
    from_sun = pl.col("dni_w_m2") + dhi * f1 / sine.clip(PEREZ_MIN_COS_ZENITH)
    level = from_sun * (1 - sine**2).sqrt()
    patch = (altitude // STEP_DEG * 360 + azimuth // STEP_DEG).cast(pl.Int32)
    return (
        hours.lazy()
        .with_columns(
            east=level * azimuth.radians().sin(),
            north=level * azimuth.radians().cos(),
            up=from_sun * sine,
            dome=dhi * (1 - f1),
            horizon=dhi * f2,
        )
        .with_columns(pl.col(_TERMS) * (MJ_M2_PER_W_M2 / pl.col("covered")))
        .group_by(month=pl.col("date").dt.month(), patch=patch, maintain_order=True)
        .agg(pl.col(_TERMS).sum())
        .drop("patch")
        .collect(engine="in-memory")
        .to_numpy()
    )


def polar_night(latitude: float) -> set[int]:
    """The months in which the sun is up on fewer than `FEWEST_DAYS` days, and then barely."""
    days = pl.date_range(pl.date(2001, 1, 1), pl.date(2001, 12, 31), eager=True)
    declination = 23.45 * np.sin(2 * np.pi * (284 + np.arange(1, 366)) / 365)
    sunlit = days.filter(pl.Series(np.abs(latitude - declination) < 90)).dt.month().to_list()
    return {month for month in PERIODS["year"] if sunlit.count(month) < FEWEST_DAYS}
