"""A cloudless morning against its afternoon, for a station that has fewer than three components.

A sensor that leans makes them differ at every height of the sun, and dew only while the sun is low.
"""

import polars as pl

_ALTITUDE = pl.col("solar_altitude_deg")
_LOW_DEG, _HIGH_DEG = (8, 18), 25
_NEAR_DAYS, _LEAST_DAYS = 15, 4


def asymmetry(clear: pl.DataFrame) -> pl.DataFrame:
    """One row a day that is cloudless while the sun is high, with the medians of the days around it.

    `low_deg` and `high_deg` are the tilt to the east that would explain the difference with the sun so. With
    DNI it is the diffuse that is compared, which haze changes less. `low_ghi` is the morning's GHI over the
    afternoon's.
    """
    top, is_morning = pl.col("clear_ghi_w_m2"), pl.col("to_east") > 0
    normal = pl.coalesce("dni", pl.col("clear_beam_w_m2") / pl.col("to_zenith"))
    is_high = (0.75 * pl.col("noon_deg")).clip(_LOW_DEG[1], _HIGH_DEG) < _ALTITUDE

    def sides(values: pl.Expr) -> tuple[pl.Expr, pl.Expr]:
        return (values / top).filter(is_morning).mean(), (values / top).filter(~is_morning).mean()

    light, sideways = sides(pl.col("ghi") - pl.col("beam").fill_null(0)), sides(normal * pl.col("to_east"))
    ghi, is_low = sides(pl.col("ghi")), pl.col("is_low")
    days = (
        clear.with_columns(is_low=_ALTITUDE.is_between(*_LOW_DEG), is_high=is_high)
        .with_columns(is_fine=pl.col("is_cloudless").filter("is_high").mean().over("date") > 0.7)
        .filter(pl.when(is_low).then("is_fine").otherwise(pl.col("is_high") & pl.col("is_cloudless")))
        .filter(pl.col("to_east").abs() > 0.3)
        .group_by("date", "is_low", band=_ALTITUDE // 10 * ~is_low)
        .agg(deg=((light[0] - light[1]) / (sideways[0] - sideways[1])).degrees(), ghi=ghi[0] / ghi[1])
        .group_by("date")
        .agg(
            low_deg=pl.col("deg").filter(is_low).median(),
            low_ghi=pl.col("ghi").filter(is_low).median(),
            high_deg=pl.col("deg").filter(~is_low).median(),
        )
        .fill_nan(None)
        .drop_nulls("high_deg")
        .sort("date")
    )
    return days.with_columns(
        pl.exclude("date").rolling_median(_NEAR_DAYS, center=True, min_samples=_LEAST_DAYS)
    )
