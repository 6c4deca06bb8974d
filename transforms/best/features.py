"""What the learned model sees of the sky: how bright GHI is, and how it flickers, at several scales.

Readings are gathered into slots of ten minutes or more. Predicting each minute scores no better
and costs ten times as much; predicting whole hours scores clearly worse.
"""

import math

import polars as pl

from heliobase.config import Station
from heliobase.models.subhourly_engerer import engerer2
from heliobase.models.subhourly_other import starke_2021
from heliobase.transforms.best.record import after, before, diffuse_share, period_start
from heliobase.transforms.best.subhourly import diffuse_fraction

CARRIED = ("start_utc", "hour_utc", "duration_s", "ghi_w_m2")
"""The columns of `describe_slots` that are not features."""

_GHI, _CLEAR_GHI, _ALTITUDE = pl.col("ghi_w_m2"), pl.col("clear_ghi_w_m2"), pl.col("solar_altitude_deg")
_INDEX = pl.col("index")

# Both keep a ratio finite as its divisor nears zero.
_DUSK_W_M2 = 10
_DARK_INDEX = 0.02

_LOW_SUN_DEG = 10
_WINDOW_SLOTS = (3, 7, 19)
_CLEAR_LEVEL_DAYS = 15


def describe_slots(record: pl.DataFrame, station: Station, reading_s: float, slot_s: int) -> pl.DataFrame:
    """One row a slot, from a `ghi_record` whose readings all last `reading_s`."""
    slots = _gather(_describe_readings(record, reading_s), station, slot_s)
    return (
        _with_clear_level(_with_surroundings(slots, slot_s), reading_s)
        .with_columns(_season(station.latitude))
        .drop("day", "follows", "clear_ghi_w_m2")
        .select(*CARRIED, pl.exclude(CARRIED).cast(pl.Float32))
    )


def _describe_readings(record: pl.DataFrame, reading_s: float) -> pl.DataFrame:
    """`index` is the clear-sky index. Its lowest value nearby, a cloud's shadow, is nearly all diffuse."""

    def around(minutes: int, fewest: int) -> int:
        return max(fewest, int(minutes * 60 // reading_s) | 1)

    def lowest(size: int) -> pl.Expr:
        return _INDEX.rolling_min(size, center=True, min_samples=1) / (_INDEX + _DARK_INDEX)

    highest = _INDEX.rolling_max(around(11, 3), center=True, min_samples=1)
    return record.with_columns(index=(_GHI / (_CLEAR_GHI + _DUSK_W_M2)).clip(0, 2)).with_columns(
        step=(_INDEX - before(_INDEX)).abs(),
        bend=(before(_INDEX) + after(_INDEX) - 2 * _INDEX).abs(),
        shadow_near=lowest(around(7, 3)),
        shadow_far=lowest(around(21, 5)),
        of_peak=_INDEX / (highest + _DARK_INDEX),
        engerer2=diffuse_fraction(engerer2, duration_s=reading_s),
        # The same set everywhere, so that trees can be lent to a station of another climate.
        starke=diffuse_fraction(starke_2021, climate="C"),
    )


def _gather(readings: pl.DataFrame, station: Station, slot_s: int) -> pl.DataFrame:
    by_energy = ("shadow_near", "shadow_far", "of_peak", "engerer2", "starke")
    extraterrestrial = pl.col("extraterrestrial_w_m2").sum()
    return readings.group_by(start_utc=period_start(slot_s, station).set_sorted(), maintain_order=True).agg(
        pl.col("hour_utc", "day", "hourly_kt", "daily_kt").first(),
        pl.col("duration_s").sum(),
        pl.col("ghi_w_m2", "clear_ghi_w_m2", "solar_altitude_deg", "solar_time_h").mean(),
        pl.col("index", "step", "bend").mean(),
        *(diffuse_share(pl.col(name)).alias(name) for name in by_energy),
        kt=_GHI.sum() / extraterrestrial,
        clear_kt=_CLEAR_GHI.sum() / extraterrestrial,
        clear_beam_share=pl.col("clear_beam_w_m2").sum() / _CLEAR_GHI.sum(),
        spread=_INDEX.std(),
        lowest=_INDEX.min(),
        median=_INDEX.median(),
        highest=_INDEX.max(),
        largest_step=pl.col("step").max(),
        usual_bend=pl.col("bend").median(),
        sunny=((_INDEX - 0.55) / 0.35).clip(0, 1).mean(),
    )


def _with_surroundings(slots: pl.DataFrame, slot_s: int) -> pl.DataFrame:
    """The neighbouring slots, windows of several widths, and the day."""
    slots = slots.with_columns(
        pl.col("day").set_sorted(),
        follows=(pl.col("start_utc").diff().dt.total_seconds() == slot_s).fill_null(False),
    )
    windows: dict[str, pl.Expr] = {}
    for size in _WINDOW_SLOTS:
        lowest = pl.col("lowest").rolling_min(size, center=True, min_samples=1).over("day")
        highest = pl.col("highest").rolling_max(size, center=True, min_samples=1).over("day")
        windows |= {
            f"{name}_{size}": pl.col(name).rolling_mean(size, center=True, min_samples=1).over("day")
            for name in ("index", "step", "bend")
        } | {f"lowest_{size}": lowest, f"highest_{size}": highest}
    return slots.with_columns(
        **windows,
        prior=(pl.col("engerer2") + pl.col("starke")) / 2,
        previous=before(_INDEX),
        next=after(_INDEX),
        over_previous=_INDEX - before(_INDEX),
        over_next=_INDEX - after(_INDEX),
        daily_index=(_GHI.sum() / _CLEAR_GHI.sum()).over("day"),
        daily_step=pl.col("step").mean().over("day"),
        daily_bend=pl.col("bend").median().over("day"),
        daily_high=pl.when(_ALTITUDE > _LOW_SUN_DEG).then("highest").quantile(0.8).over("day"),
    ).with_columns(
        **{f"shadow_{size}": pl.col(f"lowest_{size}") / (_INDEX + _DARK_INDEX) for size in _WINDOW_SLOTS},
        **{f"of_peak_{size}": _INDEX / (pl.col(f"highest_{size}") + _DARK_INDEX) for size in _WINDOW_SLOTS},
    )


def _with_clear_level(slots: pl.DataFrame, reading_s: float) -> pl.DataFrame:
    """The index of smooth, bright slots, today and lately: it follows haze, and the sensor's drift."""
    smooth = 0.03 * (reading_s / 60) ** 0.3
    is_clear = (_ALTITUDE > _LOW_SUN_DEG) & (pl.col("bend") < smooth) & (_INDEX > 0.75)
    days = (
        slots.group_by("day", maintain_order=True)
        .agg(clear_today=pl.when(is_clear).then(_INDEX).median())
        .rolling("day", period=f"{_CLEAR_LEVEL_DAYS}i")
        .agg(pl.col("clear_today").last(), clear_lately=pl.col("clear_today").median())
    )
    return slots.join(days, on="day", how="left", maintain_order="left").with_columns(
        of_clear_today=_INDEX / pl.col("clear_today"), of_clear_lately=_INDEX / pl.col("clear_lately")
    )


def _season(latitude: float) -> list[pl.Expr]:
    """Half a year on in the south, so that trees can be lent across the equator."""
    angle = pl.col("start_utc").dt.ordinal_day() * (2 * math.pi / 365) + (math.pi if latitude < 0 else 0)
    return [angle.sin().alias("season_sine"), angle.cos().alias("season_cosine")]
