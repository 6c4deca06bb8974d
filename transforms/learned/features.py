"""What the trees see of the sky: how bright GHI is, how it flickers, and how it stands to the station's own
clear skies, from single readings up to a month.

Brightness is an *index*: GHI over that of a plain cloudless sky, which is Perez's kt' scaled to about 1.
Only GHI, the sun, the site and the air's temperature are read. A missing feature is NaN.
"""

import functools
from collections.abc import Iterator
from typing import Protocol

import numpy as np
import polars as pl

from heliobase.config.constants import HOUR_S
from heliobase.models.atmosphere import air_mass, kt_prime_divisor
from heliobase.transforms.learned.slots import Grid, Slots
from heliobase.transforms.learned.windows import DAYS, Array, extreme, mean, quantile, ratio, shifted, total

READ = ("ghi_w_m2", "extraterrestrial_w_m2", "solar_altitude_deg", "solar_time_h")
"""What `describe_slots` reads, besides `start_utc` and `duration_s`."""

Features = dict[str, Array]

_CLEAR_KT_PRIME = 0.79
# Both keep a ratio finite as its divisor nears zero.
_DUSK_W_M2 = 5
_DARK_INDEX = 0.02

_LOW_SUN_DEG = 10
_LATELY_DAYS = 15
_TABLE_STEPS_PER_DEG = 200


class Site(Protocol):
    @property
    def latitude(self) -> float: ...
    @property
    def longitude(self) -> float: ...
    @property
    def altitude_m(self) -> float: ...


def describe_slots(readings: pl.DataFrame, site: Site, step_s: int, air: pl.DataFrame | None = None) -> Slots:
    """The slots of one or more sound, sunlit readings in order of time, each `step_s` long or less.

    `air` has the `start_utc` and `temperature_c` of hours, in order, as `hourly` does.
    """
    grid = Grid(readings, site.longitude, step_s)
    ghi, top, altitude, solar_time = (readings[name].cast(pl.Float32).to_numpy() for name in READ)
    ghi, seconds = ghi.clip(0), readings["duration_s"].cast(pl.Float32).to_numpy()
    masses, clear_kts = _clear_sky(site.altitude_m)
    clear = top * clear_kts.take(_place_in_table(altitude)) + _DUSK_W_M2
    slot_ghi, slot_top, slot_altitude = grid.means(ghi), grid.means(top), grid.means(altitude)

    index, sun = grid.spread(slot_ghi / grid.means(clear)), grid.spread(slot_altitude)
    weight = np.nan_to_num(grid.spread(slot_top)) / 1000
    arrays = _within_slots(grid.by_step((ghi / clear).clip(0, 2)), step_s)
    arrays |= _around(index, arrays)
    arrays |= _of_days(index, arrays, sun, weight)
    arrays |= _against_clear_skies(index, arrays, sun, weight, grid)
    arrays |= _temperatures(air, grid)
    features = {
        "reading_minutes": np.full_like(slot_ghi, step_s / 60),
        "altitude_m": np.full_like(slot_ghi, site.altitude_m),
        "season_latitude": _season_latitude(site.latitude, grid),
        "solar_altitude": slot_altitude,
        "solar_time": grid.means(solar_time),
        "air_mass": masses.take(_place_in_table(slot_altitude)),
        "kt": (slot_ghi / slot_top).clip(0, 2),
        "index": grid.gather(index),
    } | {name: grid.gather(array) for name, array in arrays.items()}
    cos_zenith = np.sin(np.radians(slot_altitude.clip(1)))
    return Slots(grid, grid.sums(seconds), slot_ghi, cos_zenith, features)


@functools.lru_cache(8)
def _clear_sky(altitude_m: float) -> tuple[Array, Array]:
    """Air mass at the site's pressure, and a cloudless sky's kt, as tables by the sun's altitude."""
    altitudes = pl.Series(np.arange(90 * _TABLE_STEPS_PER_DEG + 1) / _TABLE_STEPS_PER_DEG)
    mass = air_mass(altitudes) * (1 - 2.25577e-5 * altitude_m) ** 5.25588
    clear_kt = _CLEAR_KT_PRIME * kt_prime_divisor(mass)
    return mass.cast(pl.Float32).to_numpy(), clear_kt.cast(pl.Float32).to_numpy()


def _place_in_table(altitude_deg: Array) -> np.ndarray:
    return (altitude_deg.clip(0, 90) * _TABLE_STEPS_PER_DEG).astype(np.intp)


def _season_latitude(latitude: float, grid: Grid) -> Array:
    """Degrees from the warm, moist belt that follows the sun a month late: the air is drier far from it."""
    days_since_april_21 = (grid.starts_s // (24 * HOUR_S) - 110).astype(np.float32)
    return np.abs(latitude - 14 * np.sin(days_since_april_21 * np.float32(2 * np.pi / 365.2425)))


def _within_slots(index: Array, step_s: int) -> Features:
    """From each reading's index. A cloud's shadow is nearly all diffuse, and so shows how much is beam."""
    steps, known = len(index), (index == index).astype(np.float32)
    counts, near, far = known.sum(0), max(1, 180 // step_s), max(2, 600 // step_s)

    def known_sum(values: Array) -> Array:
        """Of values that are never negative."""
        return np.fmax(values, np.zeros_like(counts)).sum(0)

    def average(values: Array) -> Array:
        return ratio(known_sum(values * known), counts)

    def nearby(pick: np.ufunc) -> Iterator[Array]:
        """The average of the extremes within `near` steps of each reading, and then within `far`."""
        values, width = wide, 1
        for reach in (near, far):
            while by := min(width, 2 * reach + 1 - width):
                values, width = pick(values[:-by], values[by:]), width + by
            yield average(values[far - reach :][:steps])

    places = (divmod(place, steps) for place in range(-far, steps + far))  # into the slots on either side
    wide = np.stack([shifted(index[step], -later) if later else index[step] for later, step in places])
    before, after = wide[far - 1 :][:steps], wide[far + 1 :][:steps]
    step, bend = np.abs(index - before), np.abs(before + after - 2 * index)
    level = average(index)
    features = {
        "lowest": np.fmin.reduce(index),
        "median": quantile(index, 0.5, 0)[0],
        "highest": np.fmax.reduce(index),
        "sunny": average(((index - 0.55) / 0.35).clip(0, 1)),
        "step": ratio(known_sum(step), (step == step).sum(0, dtype=np.float32)),
        "largest_step": np.fmax.reduce(step),
        "bend": ratio(known_sum(bend), (bend == bend).sum(0, dtype=np.float32)),
        "usual_bend": quantile(bend, 0.5, 0)[0],
    }
    for name, shadow, peak in zip(("near", "far"), nearby(np.fmin), nearby(np.fmax), strict=True):
        features[f"shadow_{name}"] = shadow / (level + _DARK_INDEX)
        features[f"over_shadow_{name}"] = level - shadow
        features[f"of_peak_{name}"] = level / (peak + _DARK_INDEX)
    return features


def _around(index: Array, slot: Features) -> Features:
    """The slots before and after, and windows of 1, 3 and 9 slots on each side."""
    previous, following, ones = shifted(index, 1), shifted(index, -1), np.ones_like(index)
    roughness = np.log(slot["bend"] + 0.002)
    features = {
        "roughness": roughness,
        "relative_step": slot["step"] / (index + _DARK_INDEX),
        "previous": previous,
        "next": following,
        "to_lower": np.fmin(previous, following) - index,
        "to_higher": np.fmax(previous, following) - index,
    }
    for reach in (1, 3, 9):
        lowest, highest = extreme(np.fmin, slot["lowest"], reach), extreme(np.fmax, slot["highest"], reach)
        features |= {
            f"index_{reach}": mean(index, ones, reach),
            f"step_{reach}": mean(slot["step"], ones, reach),
            f"roughness_{reach}": mean(roughness, ones, reach),
            f"lowest_{reach}": lowest,
            f"highest_{reach}": highest,
            f"shadow_{reach}": lowest / (index + _DARK_INDEX),
            f"of_peak_{reach}": index / (highest + _DARK_INDEX),
        }
    return features


def _of_days(index: Array, slot: Features, sun: Array, weight: Array) -> Features:
    is_high = sun > _LOW_SUN_DEG
    return {
        "daily_index": mean(index, weight, None),
        "daily_step": mean(slot["step"], weight, None),
        "daily_roughness": mean(slot["roughness"], weight, None),
        "daily_low": quantile(np.where(is_high, slot["lowest"], np.nan), 0.1),
        "daily_high": quantile(np.where(is_high, slot["highest"], np.nan), 0.8),
    }


def _against_clear_skies(index: Array, slot: Features, sun: Array, weight: Array, grid: Grid) -> Features:
    """The index of smooth, bright slots: nearby, today, and lately at this time of day.

    A ratio of two of them is free of the sensor's calibration, and one at the same time of day is free of
    its tilt too; what remains is haze and thin cloud. Haze also dims a low sun more than a high one.
    """
    slot_bend = np.abs(shifted(index, 1) + shifted(index, -1) - 2 * index) * (0.5 if grid.steps > 1 else 1)
    smoothness = (1.5 - np.fmax(slot["bend"], slot_bend) / (0.02 * (grid.step_s / 60) ** 0.3)).clip(0, 1)
    clear = np.nan_to_num(smoothness * ((index - 0.6) / 0.2).clip(0, 1))
    is_high, reach = (sun > _LOW_SUN_DEG).astype(np.float32), max(1, 90 * 60 // grid.slot_s)
    clear_and_high = clear * is_high

    def lately(of_days: Array, weights: Array) -> Array:
        return mean(of_days, weights, _LATELY_DAYS, DAYS)

    def at_this_time(values: Array) -> Array:
        return total(total(values, _LATELY_DAYS, DAYS), int(grid.slot_s < HOUR_S / 2))

    nearby, today = (
        mean(index, clear, reach, least=0.3),
        mean(index, clear_and_high * weight, None, least=0.05),
    )
    level = lately(today, (total(clear_and_high, None) * (grid.slot_s / (2 * HOUR_S))).clip(0, 1))
    of_usual = index / ratio(at_this_time(clear * np.nan_to_num(index)), at_this_time(clear), 0.5)
    clearest = extreme(np.fmax, np.where(clear > 0.7, index, np.nan), _LATELY_DAYS, DAYS)
    low_sun, high_sun = (
        lately(mean(index, clear * is_within, None, least=0.3), np.ones_like(today))
        for is_within in (
            (sun > 6) & (sun < 20),
            is_high * (sun > 0.7 * np.fmax.reduce(sun, 1, keepdims=True)),
        )
    )
    return {
        "clear_share": mean(clear, is_high, None),
        "clear_nearby": nearby,
        "clear_today": today,
        "clear_lately": level,
        "of_clear_nearby": index / nearby,
        "of_clear_today": index / today,
        "of_clear_lately": index / level,
        "today_of_lately": today / level,
        "of_usual": of_usual,
        "nearby_of_usual": mean(of_usual, clear, reach, least=0.3),
        "today_of_usual": mean(of_usual, clear_and_high, None, least=0.3),
        "of_clearest": index / clearest,
        "low_of_high_sun": low_sun / high_sun,
    }


def _temperatures(air: pl.DataFrame | None, grid: Grid) -> Features:
    """The day's lowest is near the dew point, and so tells of water vapour, which dims without scattering."""
    now = np.full(grid.starts_s.size, np.nan)
    if air is not None and air["temperature_c"].count():
        starts_us = air["start_utc"].cast(pl.Datetime("us")).to_physical().to_numpy()
        middles_us = (grid.starts_s + grid.slot_s // 2) * 1_000_000
        hour = (np.searchsorted(starts_us, middles_us, "right") - 1).clip(0)
        is_within = (middles_us - starts_us[hour]) // (HOUR_S * 1_000_000) == 0
        now = np.where(is_within, air["temperature_c"].cast(pl.Float32).to_numpy()[hour], np.nan)
    temperature = grid.spread(now)
    lowest, highest = (pick.reduce(temperature, 1, keepdims=True) for pick in (np.fmin, np.fmax))
    return {"temperature": temperature, "lowest_temperature": lowest, "temperature_range": highest - lowest}
