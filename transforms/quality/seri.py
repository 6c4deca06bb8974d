"""SERI QC (NREL, 1993): a flag from 0 to 99 for each reading of GHI, DNI and DHI.

Every logged value gets its flag, as the method has it; only the boundaries are fitted on valid ones.
docs/quality.md has the table of codes.
"""

from dataclasses import asdict
from datetime import timedelta

import numpy as np
import polars as pl
from numpy.typing import NDArray

from heliobase.transforms.geometry import Floats
from heliobase.transforms.quality.inputs import COMPONENTS, local_months
from heliobase.transforms.quality.seri_curves import AIR_MASSES, SIDE, Boundary, fit_boundaries
from heliobase.transforms.quality.series import Series
from heliobase.transforms.quality.sheet import Flags, Places, Sheet

Codes = NDArray[np.uint8]
Percents = NDArray[np.int16]

PASSED_ONE, PASSED_TWO, PASSED_THREE, TOO_LOW, TOO_HIGH, FAILED_TWO_OF_THREE, MISSING = 1, 2, 3, 7, 8, 9, 99

_GROUP_ALTITUDES_DEG = (53.08, 23.45)  # where Kasten and Young's air mass is 1.25 and 2.5
_LOW_SUN_DEG = 10
_ZERO_W_M2 = 10
_FARTHEST = 23


def flag_series(series: Series, utc_offset: timedelta) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Give the series its flags, and its sheets `seri_flag:<variable>`. Returns the boundaries and curves."""
    sheet, measured = series.sunlit, [name for name in COMPONENTS if name in series.variables]
    months, month = local_months(sheet.middle_s, utc_offset)
    altitude = sheet["solar_altitude_deg"]
    cell = 3 * month + (altitude < _GROUP_ALTITUDES_DEG[0]) + (altitude < _GROUP_ALTITUDES_DEG[1])
    boundaries = _fit(sheet, cell, months.size)
    by_day = flag_sunlit(sheet.logged, sheet, cell, boundaries)
    for name in measured:
        by_night = _judge(series.dark.logged[name], -_ZERO_W_M2, _ZERO_W_M2)
        series.seri_flags[name] = series.in_order(by_day[name], by_night)
        sheet.add({f"seri_flag:{name}": by_day[name]})
    used = np.flatnonzero(np.bincount(cell))
    keys = pl.DataFrame(
        {"month": months[used // 3], "air_mass": pl.Series(AIR_MASSES).gather(used % 3)}
    ).with_columns(duration_s=series.duration_s)
    return _tables(keys, [boundaries[n] for n in used])


def _tables(keys: pl.DataFrame, boundaries: list[Boundary]) -> tuple[pl.DataFrame, pl.DataFrame]:
    if not boundaries:
        return pl.DataFrame(), pl.DataFrame()
    limits = pl.DataFrame([asdict(boundary) | {"kd_max": boundary.kd_max} for boundary in boundaries])
    edges = [boundary.edges() for boundary in boundaries]
    sizes = [left.size for left, _ in edges]
    left, right = (np.concatenate(side).round(2) / 100 for side in zip(*edges, strict=True))
    curves = keys[np.repeat(np.arange(keys.height), sizes)].with_columns(
        kn=np.concatenate([np.arange(size) for size in sizes]) / 100, kt_left=left, kt_right=right
    )
    return keys.hstack(limits).with_columns(pl.col("kt_max", "kn_max", "kd_max") / 100), curves


def flag_sunlit(
    values: dict[str, Floats], sun: Sheet, cell: Places, boundaries: list[Boundary]
) -> dict[str, Codes]:
    """The flags of sunlit readings; `cell` has the place of each one's boundary."""
    indices = _indices(values, sun)
    kt_max, kn_max, kd_max = (
        np.array([getattr(boundary, name) for boundary in boundaries], np.float32).take(cell)
        for name in ("kt_max", "kn_max", "kd_max")
    )
    flags = {
        "ghi": _judge(indices["ghi"], 5, kt_max + 10),
        "dni": _judge(indices["dni"], -np.inf, kn_max),
        "dhi": _judge(indices["dhi"], 3, kd_max),
    }
    is_low_sun = sun["solar_altitude_deg"] < _LOW_SUN_DEG
    for name in values.keys() & flags.keys():
        if name == "dni":
            flags[name][values[name] < -_ZERO_W_M2] = TOO_LOW
        else:
            flags[name][is_low_sun & (flags[name] == TOO_LOW) & (values[name] >= -_ZERO_W_M2)] = PASSED_ONE
    if "ghi" in values:
        is_dawn = is_low_sun & (values["ghi"] <= _ZERO_W_M2) & (sun["extraterrestrial_w_m2"] <= 25)
        flags["ghi"][is_dawn & (flags["ghi"] == TOO_HIGH)] = PASSED_ONE
    if len(values.keys() & flags.keys()) > 1:
        _compare(flags, indices, ~is_low_sun, cell, boundaries)
    return flags


def _compare(
    flags: dict[str, Codes],
    indices: dict[str, Floats],
    is_high: Flags,
    cell: Places,
    boundaries: list[Boundary],
) -> None:
    """The two- and three-component tests, on those that passed their own limits."""
    stands = {name: (flags[name] == PASSED_ONE) & is_high for name in COMPONENTS}
    has_t, has_n, has_d = stands.values()
    kt, kn, kd = (_whole(indices[name]) for name in COMPONENTS)
    is_impossible = has_t & has_n & (kn - kt >= 5)
    has_three = has_t & has_n & has_d
    residual = kn + kd - kt
    apart = np.minimum(np.abs(residual), _FARTHEST)
    outside = _outside(np.where(has_t, kt, kn + kd), np.where(has_n, kn, kt - kd), cell, boundaries)
    away = np.abs(outside)
    for name, is_high_in_three, is_high_in_two in (
        ("ghi", residual < 0, outside > 0),
        ("dni", residual > 0, outside < 0),
        ("dhi", residual > 0, outside > 0),
    ):
        of_two = np.where(away < 3, PASSED_TWO, 4 * away + is_high_in_two)
        of_three = np.where(away < 6, np.int16(PASSED_THREE), np.int16(FAILED_TWO_OF_THREE))
        of_three = np.where(apart < 3, of_three, 4 * apart - 2 + is_high_in_three)
        has_partner = np.logical_or.reduce([stands[other] for other in COMPONENTS if other != name])
        is_compared = stands[name] & has_partner & ~is_impossible
        flags[name] = np.where(is_compared, np.where(has_three, of_three, of_two), flags[name]).astype(
            np.uint8
        )
        if name != "dhi":
            flags[name][is_impossible] = 93 + np.minimum((kn - kt)[is_impossible] // 5, 4)


def _outside(kt: Percents, kn: Percents, cell: Places, boundaries: list[Boundary]) -> Percents:
    """Whole percent from each point to its region: negative left of it or above, positive to its right."""
    place = (cell * SIDE + np.clip(kn, 0, SIDE - 1)) * SIDE + np.clip(kt, 0, SIDE - 1)
    table = np.zeros((len(boundaries), SIDE, SIDE), np.int16)
    table.reshape(-1)[place] = 1
    for distances, boundary in zip(table, boundaries, strict=True):
        left, right = boundary.edges()
        row, column = np.nonzero(distances)
        nearest = np.minimum(row, left.size - 1)
        is_right = (column > right[nearest]) & (row == nearest)
        is_out = is_right | (column < left[nearest]) | (row > nearest)
        distances[row, column] = 0
        row, column = row[is_out, None], column[is_out, None]
        sideways = np.maximum(np.maximum(left - column, column - right), 0)
        distance = np.sqrt((sideways**2 + (row - np.arange(left.size)) ** 2).min(axis=1))
        distances[row[:, 0], column[:, 0]] = np.minimum(distance, _FARTHEST) * np.where(
            is_right[is_out], 1, -1
        )
    return table.take(place)


def _fit(sheet: Sheet, cell: Places, months: int) -> list[Boundary]:
    valid = {name: sheet[name] for name in COMPONENTS if name in sheet.variables}
    kt, kn, kd = _indices(valid, sheet).values()
    kt, kn = np.where(np.isnan(kt), kn + kd, kt), np.where(np.isnan(kn), kt - kd, kn)
    has_kt = (sheet["solar_altitude_deg"] >= _LOW_SUN_DEG) & (kt > 0) & (kt < SIDE - 1)
    is_pair = has_kt & (kn > -0.5) & (kn < np.minimum(kt, 100))
    kt_counts = np.bincount((cell * SIDE + _whole(kt))[has_kt], minlength=months * 3 * SIDE)
    pairs = np.bincount(
        ((cell * SIDE + _whole(kn)) * SIDE + _whole(kt))[is_pair], minlength=kt_counts.size * SIDE
    )
    pairs, kt_counts = pairs.reshape(months, 3, SIDE, SIDE), kt_counts.reshape(months, 3, SIDE)
    return fit_boundaries(pairs, kt_counts)


def _indices(values: dict[str, Floats], sun: Sheet) -> dict[str, Floats]:
    """Kt, Kn and Kd in percent, by the name of their component; NaN where it is not measured."""
    horizontal = np.maximum(sun["extraterrestrial_w_m2"], 1e-6)
    tops = {"ghi": horizontal, "dni": sun["extraterrestrial_normal_w_m2"], "dhi": horizontal}
    return {
        name: np.clip(100 * values[name] / top, -1000, 1000).astype(np.float32)
        if name in values
        else np.full(top.size, np.nan, np.float32)
        for name, top in tops.items()
    }


def _whole(percent: Floats) -> Percents:
    return np.rint(np.fmax(percent, -1000)).astype(np.int16)


def _judge(values: Floats, lowest: float, highest: float | Floats) -> Codes:
    flags = np.full(values.size, PASSED_ONE, np.uint8)
    flags[values < lowest], flags[values > highest], flags[np.isnan(values)] = TOO_LOW, TOO_HIGH, MISSING
    return flags
