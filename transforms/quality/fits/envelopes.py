"""The statistical filters' fits: Younes's envelope on hours, and Roberti's sunshine lines on days."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from heliobase.config.constants import DAY_S


def with_younes_envelope(
    hours: pl.DataFrame, limits: Mapping[str, float]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The hours with their `kd` and the `kd_mean` and `kd_deviation` at their clearness; and the bands.

    These are interpolated between the middles of the bands, and null in a band with too few hours.
    """
    bands = max(round(limits["bands"]), 1)
    ghi = pl.coalesce("ghi", pl.col("dhi") + pl.col("beam"))
    kt = ghi / pl.col("extraterrestrial_w_m2")
    applies = (pl.col("solar_altitude_deg") > limits["least_sun_deg"]) & (kt > 0) & (kt < 1)
    beam = pl.when(pl.col("dni").is_not_null()).then("beam")
    points = hours.select(
        kd=pl.when(applies).then(pl.coalesce("dhi", ghi - beam) / ghi),
        kt=kt,
        middle=((kt * bands).floor() + 0.5) / bands,
    )
    envelope = (
        points.drop_nulls()
        .group_by(kt="middle")
        .agg(hours=pl.len(), kd_mean=pl.mean("kd").round(9), kd_deviation=pl.std("kd").round(9))
        .filter(pl.col("hours") >= max(limits["least_hours"], 2))
        .sort("kt")
    )
    is_fitted = points["middle"].is_in(envelope["kt"].implode())
    for name in ("kd_mean", "kd_deviation"):
        line = np.interp(points["kt"], envelope["kt"], envelope[name]) if envelope.height else np.nan
        points = points.with_columns(pl.when(is_fitted).then(pl.lit(line)).alias(name))
    return hours.hstack(points.select("kd", "kd_mean", "kd_deviation")), envelope


def with_sunshine_lines(days: pl.DataFrame, limits: Mapping[str, float]) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The days with `sunshine_residual:<variable>`, their distance from the line in RMSEs; and the lines.

    Clearness is regressed on relative sunshine, and direct normal irradiation on hours of sunshine.
    That sunshine is always a logged or reported one, never worked out from the DNI under test.
    """
    sunshine = pl.col("day_sunshine_h")
    axes = {
        "ghi": (sunshine * 3600 / pl.col("sunlit_s"), pl.col("ghi") / pl.col("extraterrestrial_w_m2")),
        "dni": (sunshine, pl.col("dni") * DAY_S / 1e6),
    }
    lines = []
    for name in (name for name in axes if name in days.columns):
        is_whole = (pl.col(f"coverage:{name}") >= limits["least_coverage"]) & (pl.col("sunlit_s") > 3600)
        x, y = days.select(x=axes[name][0], y=pl.when(is_whole).then(axes[name][1])).to_numpy().T
        known = np.isfinite(x + y)
        distance = np.full(x.size, np.nan)
        if known.sum() >= max(limits["least_days"], 3) and np.ptp(x[known]) > 0:
            slope, intercept = np.polyfit(x[known], y[known], 1)
            residual = np.where(known, y - intercept - slope * x, np.nan)
            rmse = np.sqrt(np.mean(residual[known] ** 2))
            distance = residual / max(rmse, 1e-9)
            line = {"intercept": intercept, "slope": slope, "rmse": rmse}
            lines.append({"variable": name, "days": int(known.sum()), **line})
        days = days.with_columns(pl.Series(f"sunshine_residual:{name}", distance, nan_to_null=True))
    return days, pl.DataFrame(lines)
