"""GHI and its diffuse fraction for hours that have no GHI: from the hours around, or from the day's sum.

Each function takes the sunlit hours in order and gives `ghi_w_m2` and `kd` for the same rows.
"""

import polars as pl

from heliobase.config.constants import MJ_M2_PER_W_M2
from heliobase.models.model import Values
from heliobase.models.outputs import LOWEST_BEAM_ALTITUDE_DEG
from heliobase.models.profiles import collares_pereira_rabl_rt

LONGEST_GAP_H = 3
LONGEST_END_GAP_H = 2
"""At the start or end of a day there is one hour to lean on, not two."""

CLEAREST_KD = 0.08
"""Hardly any sky is less diffuse, so a day whose diffuse is used up by its other hours still gives this."""

_GHI, _BEAM, _TOP = pl.col("ghi_w_m2"), pl.col("beam_w_m2"), pl.col("extraterrestrial_w_m2")


def interpolate(hours: pl.DataFrame) -> pl.DataFrame:
    """Across short gaps, global and beam clearness go in a straight line; `gap_h` is the gap's length.

    The beam is interpolated too, since separating the mean of a clear and an overcast hour would
    give the diffuse of a hazy one. Nothing is carried across the night.
    """
    is_anchor = _GHI.is_not_null() & (pl.col("solar_altitude_deg") >= LOWEST_BEAM_ALTITUDE_DEG)
    is_dawn = (pl.col("start_utc").diff().dt.total_hours() != 1).fill_null(True)
    row = pl.int_range(pl.len())
    day, anchor_row = pl.col("daylight"), pl.when(is_anchor).then(row)

    def nearest(value: pl.Expr, side: str) -> pl.Expr:
        def filled(known: pl.Expr) -> pl.Expr:
            anchored = pl.when(is_anchor).then(known)
            return anchored.forward_fill() if side == "before" else anchored.backward_fill()

        return pl.when(filled(day) == day).then(filled(value))

    def line(clearness: pl.Expr) -> pl.Expr:
        first, last = (nearest(clearness.clip(0, 1).fill_null(0), side) for side in ("before", "after"))
        along = (row - pl.col("before")) / (pl.col("after") - pl.col("before"))
        return pl.coalesce(first + along * (last - first), first, last)

    is_inside = pl.col("before").is_not_null() & pl.col("after").is_not_null()
    is_short = pl.col("gap_h") <= pl.when(is_inside).then(LONGEST_GAP_H).otherwise(LONGEST_END_GAP_H)
    return (
        hours.select("start_utc", "solar_altitude_deg", _GHI, _BEAM, _TOP, daylight=is_dawn.cum_sum())
        .with_columns(before=nearest(anchor_row, "before"), after=nearest(anchor_row, "after"))
        .with_columns(
            gap_h=pl.len().over("daylight", "before", "after"), kt=line(_GHI / _TOP), kn=line(_BEAM / _TOP)
        )
        .select(
            "gap_h",
            ghi_w_m2=pl.when(_GHI.is_null(), is_short).then(pl.col("kt") * _TOP),
            kd=_diffuse_fraction(pl.col("kt") - pl.col("kn"), pl.col("kt")),
        )
    )


def spread(hours: pl.DataFrame, days: pl.DataFrame, profile: Values | None = None) -> pl.DataFrame:
    """Each day's `ghi_mj_m2` spread by Collares-Pereira and Rabl's rt, and its `dhi_mj_m2` by rd.

    What the day's other hours already hold is taken off first, so the day keeps its sums, as far as
    `CLEAREST_KD` allows. Hourly separation is of no use here: it would take a smooth profile for a hazy sky.
    """
    is_open = _GHI.is_null()
    hours = hours.join(
        days.select("date", "ghi_mj_m2", "dhi_mj_m2", "day_length_h"), "date", "left", maintain_order="left"
    ).with_columns(extraterrestrial_share=_TOP / _TOP.sum().over("date"))

    def left_of(total: str, known: pl.Expr, weight: pl.Expr) -> pl.Expr:
        return share_out(total, pl.when(~is_open).then(known), pl.when(is_open).then(weight), "date")

    return (
        collares_pereira_rabl_rt.apply(hours, profile)
        .select(
            ghi_w_m2=left_of("ghi_mj_m2", _GHI, pl.col("share_of_day")).clip(0, _TOP),
            dhi_w_m2=left_of("dhi_mj_m2", pl.coalesce("dhi_w_m2", _GHI - _BEAM), _TOP),
        )
        .select(_GHI, kd=_diffuse_fraction(pl.col("dhi_w_m2"), _GHI).clip(CLEAREST_KD))
    )


def share_out(total: str, fixed: pl.Expr, weight: pl.Expr, period: str) -> pl.Expr:
    """What the hours' `fixed` W/m2 leave of a period's `total` MJ/m2, for those that have a `weight`."""
    left = (pl.col(total) / MJ_M2_PER_W_M2 - fixed.sum().over(period)).clip(0)
    return (left * weight / weight.sum().over(period)).fill_nan(0)


def _diffuse_fraction(diffuse: pl.Expr, total: pl.Expr) -> pl.Expr:
    return (diffuse / total).fill_nan(1).clip(0, 1)
