"""The irradiance on a plane in each sunlit hour: the measurement, or else the best series transposed."""

import math

import polars as pl

from heliobase.config import Plane
from heliobase.transforms.best import bands
from heliobase.transforms.best.choice import Choice
from heliobase.transforms.best.series import OBSERVED_ORIGINS, SINE

_SUN = ("solar_altitude_deg", "solar_azimuth_deg", "extraterrestrial_w_m2", "extraterrestrial_normal_w_m2")
_FROM_COMPONENTS, _FROM_GHI = 0, 1
IS_MEAN_DAY = (
    pl.col("ghi_origin").cast(pl.String).str.starts_with("monthly_").fill_null(False).alias("is_mean_day")
)
"""Such hours take Hay and Davies' sky. Perez's would read a mean of clear and overcast days as a hazy one,
bright round the sun, and give a tilted plane some 3 % too much."""


def best_plane(
    series: pl.DataFrame, measured: pl.DataFrame, plane: Plane, albedo: float, choice: Choice
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """`start_utc` and the four `poa` columns for the hours of `series`; and the errors behind p10 and p90.

    Where the plane's own sensor has shown the error of this whole chain, that is the band.
    Elsewhere the band of the components is carried through and joined with the transposition's own.
    """
    true = series.select("start_utc").join(measured, "start_utc", "left", maintain_order="left")["poa_w_m2"]
    estimate, ghi = pl.col("estimate"), pl.col("ghi_w_m2").clip(0)
    trial = series.with_columns(estimate=transpose(series, plane, albedo, choice)).select(
        "date",
        estimate,
        kind=pl.when(pl.all_horizontal(pl.col("ghi_origin", "dni_origin").is_in(OBSERVED_ORIGINS)))
        .then(_FROM_COMPONENTS)
        .when(dni_origin="separation")
        .then(_FROM_GHI),
        level=(ghi / pl.col("extraterrestrial_w_m2")).clip(0, 1),
        # What the plane sees of the ground and the horizon is the least known.
        scale=estimate + ghi * (1 - math.cos(math.radians(plane.tilt))) / 2,
    )
    errors = bands.errors(trial, "transposition", "poa", true).drop_nulls("kind")
    own = bands.learn(errors)
    direct = bands.limits(trial, own, "transposition", "poa")
    of_model = bands.limits(
        trial.with_columns(kind=_FROM_COMPONENTS), bands.or_defaults(own), "transposition", "poa"
    )
    dim, bright = (transpose(_at_limit(series, limit), plane, albedo, choice) for limit in ("p10", "p90"))

    def width(of_inputs: pl.Expr, limit: str) -> pl.Expr:
        return ((of_inputs - estimate) ** 2 + (pl.lit(of_model[limit]) - estimate) ** 2).sqrt()

    lowest, highest = pl.min_horizontal(dim, bright, estimate), pl.max_horizontal(dim, bright, estimate)
    is_measured = pl.lit(true).is_not_null()
    best = trial.select(
        series["start_utc"],
        poa_w_m2=pl.coalesce(true, estimate),
        poa_origin=pl.when(is_measured)
        .then(pl.lit("measured"))
        .when(estimate.is_not_null())
        .then(pl.lit("transposition")),
        poa_p10=pl.when(~is_measured).then(
            pl.coalesce(direct["p10"], estimate - width(lowest, "p10")).clip(0)
        ),
        poa_p90=pl.when(~is_measured).then(pl.coalesce(direct["p90"], estimate + width(highest, "p90"))),
    )
    return best, errors


def transpose(hours: pl.DataFrame, plane: Plane, albedo: float, choice: Choice) -> pl.Series:
    rows = hours.select(
        *_SUN,
        pl.col("ghi_w_m2", "dni_w_m2", "dhi_w_m2").clip(0),
        tilt_deg=float(plane.tilt),
        azimuth_deg=float(plane.azimuth),
        albedo=albedo,
    )
    poa, is_mean_day = choice.apply(rows)["poa_w_m2"], hours.select(IS_MEAN_DAY).to_series()
    return (
        Choice("hay_davies").apply(rows)["poa_w_m2"].zip_with(is_mean_day, poa) if is_mean_day.any() else poa
    )


def _at_limit(series: pl.DataFrame, limit: str) -> pl.DataFrame:
    """The sky with GHI and DNI both at one end of their bands, and the diffuse that then adds up."""
    ghi = pl.coalesce(f"ghi_{limit}", "ghi_w_m2")
    dni = pl.coalesce(pl.col(f"dni_{limit}").clip(None, ghi / SINE), "dni_w_m2")
    dhi = pl.when(dhi_origin="measured").then("dhi_w_m2").otherwise(ghi - dni * SINE)
    return series.with_columns(ghi_w_m2=ghi, dni_w_m2=dni, dhi_w_m2=dhi)
