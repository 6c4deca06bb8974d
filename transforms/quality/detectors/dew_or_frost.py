"""Mornings on which a dome or a window is wet or frozen."""

import numpy as np
import polars as pl

from heliobase.config import Station
from heliobase.config.constants import COMPONENTS
from heliobase.transforms.measurements import run_starts
from heliobase.transforms.quality.arrays import arrays_of, frame_of
from heliobase.transforms.quality.blame.closure import closing, expected_residual
from heliobase.transforms.quality.blame.gains import gain_spells
from heliobase.transforms.quality.blame.periods import runs_of
from heliobase.transforms.quality.detectors import detector
from heliobase.transforms.quality.spells import SPELL, Spell, gathered, spells_of

_GHI, _ALTITUDE, _MISS = pl.col("ghi"), pl.col("solar_altitude_deg"), pl.col("miss")
_BEAM, _TOP = pl.col("beam"), pl.col("extraterrestrial_w_m2")
_LATEST_START_DEG = 25
_ODD_DEG = 1.5
_DEG_OF_HALF = 4.4  # with the sun 13 degrees high, the loss of half the morning's beam looks like this tilt
_SHADED = 0.5  # GHI that is lower against the afternoon has lost the sun behind something


@detector(
    "blame",
    ["ghi", "dni", "dhi"],
    finding="dew, frost or snow lay on the sensor. Heat or ventilate it.",
    finding_minutes=30,
    finding_days=4,
)
def dew_or_frost(
    periods: pl.DataFrame,
    closure: pl.DataFrame,
    gains: list[Spell],
    halves: pl.DataFrame,
    station: Station,
    *,
    share: float = 0.08,
    least_w_m2: float = 15,
    least_minutes: float = 30,
) -> pl.DataFrame:
    """From the first sun of the morning the components miss each other by `share` more than their usual, and
    later they do not. Or one sensor is dark for a few days, in a season that can have snow. With fewer
    sensors, the low sun of a week of cloudless mornings is off by twice `share`; that fails nothing."""
    rows, day = closing(periods, closure)
    fitted = closure["fitted"].to_numpy().take(day, axis=0)
    rows = rows.hstack(frame_of(miss=rows["residual"].to_numpy() - expected_residual(rows, fitted)))
    usual = _of_afternoons(pl.when((0.3 * _GHI).clip(1) < _BEAM).then(_MISS / _BEAM), 0.5).fill_null(0)
    rows = rows.with_columns(miss=_MISS - _BEAM * usual)
    run = _wet_runs(rows, share, least_w_m2, least_minutes)
    is_wet = {name: np.zeros(rows.height, np.int8) for name in COMPONENTS}
    if run.any():
        most_ghi = _TOP * _of_afternoons(pl.when(_BEAM > 0.3 * _GHI).then(_GHI / _TOP), 0.6)
        wet = _wet_sensors(rows.with_columns(run=run, most_ghi=most_ghi).filter(run > 0))
        is_wet = {name: np.isin(run, wet.filter(wet=name)["run"]).view(np.int8) for name in COMPONENTS}
    by_days = gain_spells(gains, "dew_or_frost", 0, np.inf) + _without_closure(halves, station, 2 * share)
    return gathered([pl.DataFrame(by_days, SPELL), spells_of(rows, is_wet)])


def _wet_runs(rows: pl.DataFrame, share: float, least_w_m2: float, least_minutes: float) -> np.ndarray:
    """The number of each period's run, or 0 if that is not wet."""
    miss, ghi, beam, dhi = arrays_of(rows, "miss", "ghi", "beam", "dhi")
    hour, altitude, duration_s = arrays_of(rows, "solar_time_h", "solar_altitude_deg", "duration_s")
    limit = (share * np.maximum(ghi, beam + dhi)).clip(least_w_m2)
    # A run goes on while it misses by half as much, so that it holds the time in which the dew dries.
    first = run_starts(rows["date"].to_numpy(), np.sign(miss) * (np.abs(miss) > limit / 2))
    counts = np.diff(first, append=rows.height)
    is_wet = np.add.reduceat(duration_s * (np.abs(miss) > limit), first) >= 60 * least_minutes
    is_wet &= (hour[first] < 12) & (altitude[first] < _LATEST_START_DEG) & (hour[first + counts - 1] < 14)
    return np.repeat(is_wet * np.arange(1, first.size + 1), counts)


def _without_closure(halves: pl.DataFrame, station: Station, share: float) -> list[Spell]:
    low, high, morning = arrays_of(halves, "low_deg", "high_deg", "low_ghi")
    off = morning - 1
    is_odd = (np.abs(low) > _ODD_DEG) & (np.abs(high) < np.abs(low) / 3) & (morning > _SHADED)
    # The diffuse that is left is too much if the pyrheliometer is wet, and GHI then shows nothing.
    unproven = {"failed": False, "unit": "%"}
    signs = (
        ("ghi", np.abs(off) > share, 100 * (pl.col("low_ghi") - 1)),
        ("dni", (np.abs(off) < share / 2) & (low > 0), (-50 * pl.col("low_deg") / _DEG_OF_HALF).clip(-100)),
    )
    return [
        spell | unproven | {"variable": name, "amount": run.select(amount.median().round(0)).item()}
        for name, is_its, amount in signs
        for spell, run in runs_of(halves, is_odd & is_its, station)
        if run.height >= 7
    ]


def _wet_sensors(runs: pl.DataFrame) -> pl.DataFrame:
    """Drops on the global sensor's dome may send in more light or less. Those on a window send in less.

    Cloud hides which it is, so where GHI is above the other two, the month's clearer mornings decide.
    """
    sums = runs.group_by("run").agg(
        pl.col("ghi", "beam", "dhi", "miss").sum(),
        month=pl.col("date").first().dt.month(),
        too_bright=(_GHI - pl.col("most_ghi")).sum() / _MISS.filter(pl.col("most_ghi").is_not_null()).sum(),
    )
    is_too_bright = pl.col("too_bright").fill_nan(None).filter(_MISS > 0).quantile(0.7).over("month") > 0.5
    is_overcast = (0.1 * _GHI > _BEAM) & (1.3 * pl.col("dhi") > _GHI)
    wet = (
        pl.when((_MISS < 0) | is_too_bright)
        .then(pl.lit("ghi"))
        .when(is_overcast)
        .then(pl.lit("dhi"))
        .otherwise(pl.lit("dni"))
    )
    return sums.select("run", wet=wet)


def _of_afternoons(values: pl.Expr, quantile: float) -> pl.Expr:
    """Of the month's afternoons, with the sun as high. They share the sensors' cosine error, and are dry."""
    month_and_band = pl.col("date").dt.month() + 12 * (_ALTITUDE // 3).cast(pl.Int32)
    return pl.when(pl.col("solar_time_h") >= 12).then(values).quantile(quantile).over(month_and_band)
