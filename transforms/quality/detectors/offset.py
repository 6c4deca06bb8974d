"""Periods in which a pyranometer does not read zero in the dark."""

import polars as pl

from heliobase.config import Station
from heliobase.config.constants import DAY_S
from heliobase.transforms.quality.blame.periods import runs_of
from heliobase.transforms.quality.detectors import detector
from heliobase.transforms.quality.spells import gathered

_DARK_DEG = -2  # a real sky then gives a few W/m2 at most
_NEAR_DAYS = 15


@detector(
    "blame",
    ["ghi", "dhi"],
    finding="the sensor's zero is off by about {amount:+g} W/m2. Check its wiring, its ventilation and the "
    "logger's zero.",
)
def offset(
    measurements: pl.DataFrame,
    closure: pl.DataFrame,
    station: Station,
    *,
    least_w_m2: float = 5,
    most_w_m2: float = 7,
    least_days: float = 4,
) -> pl.DataFrame:
    """The components miss each other by a constant, and the night shows whose it is. Or the night alone shows
    it, as a change of `least_w_m2` or as more than the 7 W/m2 that ISO 9060 allows class A; that fails
    nothing."""
    names = [name for name in ("ghi", "dhi") if name in measurements.columns]
    nights = (
        measurements.lazy()
        .filter(
            pl.col("solar_altitude_deg") < _DARK_DEG, pl.col("sunlit_s") == 0, pl.col("duration_s") < DAY_S
        )
        .group_by(date=pl.col("start_local").dt.date())
        .agg(pl.col(names).quantile(0.3))
        .collect()
    )
    days = nights.join(closure.select("date", "fault", "size"), "date", "full", coalesce=True).sort("date")
    size, spells = pl.when(fault="offset").then("size"), []
    moved = [
        pl.col(name).median().over(size.rle_id()) - pl.col(name).filter(size.is_null()).median().fill_null(0)
        for name in names
    ]
    # A logger may cut off what is below zero, and a thermopile's offset is negative. With no night to tell,
    # blaming GHI in error does less harm: the offset is a smaller part of it.
    is_of_ghi = ((sum(moved, pl.lit(-1)) * size) > 0).fill_null(True)
    for name in names:
        near = pl.col(name).rolling_median(_NEAR_DAYS, center=True, min_samples=int(least_days))
        change = (near - near.get(near.abs().arg_min(), null_on_oob=True)).abs()
        own = days.with_columns(
            proven=pl.when(size.abs() >= least_w_m2, is_of_ghi == (name == "ghi")).then(
                size if name == "ghi" else -size
            ),
            is_seen=(change >= least_w_m2) | (near.abs() >= most_w_m2),
        )
        runs = runs_of(
            own,
            pl.col("proven").is_not_null() | pl.col("is_seen"),
            station,
            amount=pl.coalesce(pl.mean("proven"), pl.median(name)).round(1),
            is_proven=pl.count("proven") > pl.len() / 2,
        )
        least = pl.when("is_proven").then(least_days).otherwise(_NEAR_DAYS)
        amount = pl.when(pl.col("days") >= least, pl.col("amount").abs() >= least_w_m2).then("amount")
        spells.append(
            runs.with_columns(
                variable=pl.lit(name), amount=amount, failed=pl.col("is_proven").fill_null(False)
            ).drop("is_proven")
        )
    return gathered(spells).with_columns(unit=pl.lit("W/m2"))
