"""Periods in which a pyranometer does not read zero in the dark."""

import numpy as np
import polars as pl

from heliobase.config import Station
from heliobase.config.constants import DAY_S
from heliobase.transforms.quality.arrays import frame_of, local_days
from heliobase.transforms.quality.blame.periods import passed, runs_of
from heliobase.transforms.quality.detectors import detector
from heliobase.transforms.quality.spells import Spell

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
) -> list[Spell]:
    """The components miss each other by a constant, and the night shows whose it is. Or the night alone shows
    it, as a change of `least_w_m2` or as more than the 7 W/m2 that ISO 9060 allows class A; that fails
    nothing."""
    names = [name for name in ("ghi", "dhi") if name in measurements.columns]
    is_dark = (measurements["solar_altitude_deg"] < _DARK_DEG) & (measurements["sunlit_s"] == 0)
    dark = measurements[["start_local", *names]].filter(is_dark & (measurements["duration_s"] < DAY_S))
    date = pl.Series("date", local_days(dark)).cast(pl.Date)
    nights = dark.group_by(date.set_sorted() if date.is_sorted() else date).agg(pl.col(names).quantile(0.3))
    days = nights.join(closure["date", "fault", "size"], "date", "full", coalesce=True).sort("date")
    size, spells = pl.when(fault="offset").then("size"), []
    moved = [
        pl.col(name).median().over(size.rle_id()) - pl.col(name).filter(size.is_null()).median().fill_null(0)
        for name in names
    ]
    # A logger may cut off what is below zero, and a thermopile's offset is negative. With no night to tell,
    # blaming GHI in error does less harm: the offset is a smaller part of it.
    is_of_ghi = ((sum(moved, pl.lit(-1)) * size) > 0).fill_null(True)
    of_ghi, sizes = days.select(is_of_ghi.alias("of_ghi"), size.fill_null(np.nan))
    for name in names:
        near = days[name].rolling_median(_NEAR_DAYS, center=True, min_samples=int(least_days)).to_numpy()
        change = np.abs(near - near[np.abs(near).argsort(kind="stable")[:1]])
        is_its = (np.abs(sizes.to_numpy()) >= least_w_m2) & (of_ghi.to_numpy() == (name == "ghi"))
        own = days.hstack(frame_of(proven=np.where(is_its, sizes if name == "ghi" else -sizes, np.nan)))
        found = passed(days, station)
        is_seen = (change >= least_w_m2) | (np.abs(near) >= most_w_m2)
        for spell, run in runs_of(own, is_its | is_seen, station):
            is_proven = run["proven"].count() > run.height / 2
            amount = run.select(pl.coalesce(pl.mean("proven"), pl.median(name), 0).round(1)).item()
            is_told = run.height >= (least_days if is_proven else _NEAR_DAYS) and abs(amount) >= least_w_m2
            found.append(spell | {"failed": is_proven, "amount": amount if is_told else None})
        spells += [spell | {"variable": name, "unit": "W/m2"} for spell in found]
    return spells
