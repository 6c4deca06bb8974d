"""How far GHI is from beam plus diffuse while the sensors are sound.

A component that comes from the other two takes on all of that. Under a clear sky, 1 % of GHI is a tenth
of DHI.
"""

import numpy as np
import polars as pl

from heliobase.transforms.quality.arrays import arrays_of, frame_of
from heliobase.transforms.quality.blame.closure import closing, expected_residual
from heliobase.transforms.quality.spells import Spell

_NEAR = "31d"


def closure_ratios(periods: pl.DataFrame, closure: pl.DataFrame, gains: list[Spell]) -> pl.DataFrame:
    """One row a day, if any has three components. A day that has not takes the ratio of those near it."""
    rows, day = closing(periods, closure)
    sound, usual = arrays_of(closure, "sound", "usual")
    terms = sound.take(day, axis=0)
    # A sensor soils for some time before its stretch stands out.
    for spell in (spell for spell in gains if spell["kind"] == "soiling"):
        terms[rows["start_utc"].is_between(spell["start_utc"], spell["end_utc"]).to_numpy()] = usual[:1]
    residual, parts = pl.col("residual"), pl.col("parts")
    sums = frame_of(
        date=closure["date"].to_numpy(),
        residual=np.bincount(day, expected_residual(rows, terms)),
        parts=np.bincount(day, (rows["beam"] + rows["dhi"]).to_numpy()),
    ).filter(parts > 0, residual.abs() < 0.1 * parts)
    near = residual.rolling_sum_by("date", _NEAR) / parts.rolling_sum_by("date", _NEAR)
    days = periods.select(pl.col("date").unique().sort()).join(
        sums.with_columns(near=near), "date", "left", maintain_order="left"
    )
    share = pl.coalesce(residual / parts, pl.col("near").forward_fill().backward_fill())
    return days.select("date", ratio=(1 + share).round(3)).drop_nulls()
