"""The days that long-term figures rest on: the best estimate, less what is blamed, and the reference series.

A frame of days has `variable`, `date`, `mj_m2`, `basis` and `model_error`, the standard error that a model
adds to a long mean of such days, as a share.
"""

from collections.abc import Callable

import polars as pl

from heliobase.config import CLIMATOLOGY_YEAR
from heliobase.config.constants import COMPONENTS
from heliobase.config.units import PLANE_PREFIX

BASES = ("measured", "ghi", "reference", "sunshine", "temperature")
"""What a day's sum mostly rests on. `ghi` is DNI or a plane that is modelled from measured irradiance."""
DAYS = pl.Schema(
    {
        "variable": pl.String,
        "date": pl.Date,
        "mj_m2": pl.Float64,
        "basis": pl.String,
        "model_error": pl.Float64,
    }
)
TRANSPOSITION_ERROR = 0.03
"""Of the plane's sum or of GHI, whichever is more. An assumption: the best estimate has no band for it."""

_WEATHER_ORIGINS = {
    origin: basis for basis in ("sunshine", "temperature") for origin in (basis, f"monthly_{basis}")
}
_ERROR_WITHOUT_A_BAND = {"ghi": 0.1, "dni": 0.2}
_P90_SCORE = 1.2816
_MONTH, _BASIS = pl.col("date").dt.month_start(), pl.col("basis")

Stored = Callable[[str], pl.LazyFrame]


def ghi_origins(stored: Stored) -> pl.DataFrame:
    """For each `date`, the `origin` in `hourly_best` that gives most of its GHI."""
    return (
        stored("hourly_best")
        .filter(pl.col("ghi_origin") != "night")
        .group_by(date=pl.col("start_local").dt.date(), origin="ghi_origin")
        .agg(pl.sum("ghi_w_m2"))
        .sort("date", "ghi_w_m2", "origin")
        .unique("date", keep="last", maintain_order=True)
        .drop("ghi_w_m2")
        .collect()
    )


def station_days(stored: Stored, origins: pl.DataFrame, blamed: pl.DataFrame) -> pl.DataFrame:
    """The days of GHI, DNI and each plane in the best estimate, with `is_blamed`."""
    errors = stored("monthly_best").select(
        "month",
        **{
            f"{name}_error": pl.when(pl.col(f"{name}_mj_m2") > 0).then(
                (pl.col(f"{name}_p90") - pl.col(f"{name}_p10")) / 2 / _P90_SCORE / pl.col(f"{name}_mj_m2")
            )
            for name in _ERROR_WITHOUT_A_BAND
        },
    )
    of_weather = pl.col("origin").replace_strict(_WEATHER_ORIGINS, default=None)
    best = (
        stored("daily_best")
        .filter(pl.col("date").dt.year() > CLIMATOLOGY_YEAR)
        .join(origins.lazy(), "date", "left")
        .join(stored("daily").select("date", "by_closure"), "date", "left")
        .join(errors, left_on=_MONTH, right_on="month", how="left")
        .with_columns(
            pl.col(f"{name}_error").fill_null(error * share)
            for name, error in _ERROR_WITHOUT_A_BAND.items()
            for share in [pl.when(of_weather.is_not_null() | (name == "dni")).then(f"{name}_estimated_share")]
        )
        .with_columns(pl.col("ghi_error", "dni_error").fill_null(0))
        .collect()
    )

    def series(rows: pl.DataFrame, name: str, variable: pl.Expr, error: pl.Expr) -> pl.DataFrame:
        # A day's measured sum is measured, however it was spread over the hours.
        is_own = of_weather.is_null() if name == "ghi" else pl.col(f"{name}_estimated_share") < 0.5
        basis = pl.when(is_own).then(pl.lit("measured")).otherwise(of_weather.fill_null("ghi"))
        return rows.drop_nulls(f"{name}_mj_m2").select(
            variable.alias("variable"),
            "date",
            mj_m2=f"{name}_mj_m2",
            basis=basis,
            model_error=error,
            is_closed=pl.col("by_closure").str.contains(name).fill_null(False),
        )

    planes = stored("daily_best_planes").collect().join(best, "date")
    of_plane = pl.col("poa_estimated_share") * plane_error(pl.col("ghi_error"), pl.col("plane"))
    days = pl.concat(
        [
            *(series(best, name, pl.lit(name), pl.col(f"{name}_error")) for name in ("ghi", "dni")),
            series(planes, "poa", PLANE_PREFIX + pl.col("plane"), of_plane),
        ]
    )
    return days.select(*DAYS, is_blamed=_is_blamed(blamed)).sort("variable", "date")


def plane_error(ghi_error: pl.Expr, plane: pl.Expr) -> pl.Expr:
    """Of rows with `poa_mj_m2` and `ghi_mj_m2`."""
    dimness = (pl.sum("ghi_mj_m2") / pl.sum("poa_mj_m2")).over(plane).fill_nan(1).clip(1, 10)
    return (ghi_error**2 + (TRANSPOSITION_ERROR * dimness) ** 2).sqrt()


def extended(own: pl.DataFrame, reference: pl.DataFrame) -> pl.DataFrame:
    """The station's days, and the reference's where it has none, or only a guess from temperature."""
    if reference.is_empty():
        return own
    is_guess = _BASIS == "temperature"
    ordered = pl.concat(part.select(DAYS.names()) for part in (own.filter(~is_guess), reference, own))
    return ordered.unique(["variable", "date"], keep="first").sort("variable", "date")


def _is_blamed(blamed: pl.DataFrame) -> pl.Expr:
    """A day is blamed with its own sensor, and with any that it was computed from."""
    is_derived = (_BASIS == "ghi") | pl.col("is_closed")
    verdicts = []
    for sensor, first, last in blamed.select("variable", "first_date", "last_date").rows():
        is_own = (pl.col("variable") == sensor) & (_BASIS == "measured")
        rests_on_it = is_own | (is_derived if sensor in COMPONENTS else sensor == _BASIS)
        verdicts.append(rests_on_it & pl.col("date").is_between(first, last))
    return pl.any_horizontal(False, *verdicts)
