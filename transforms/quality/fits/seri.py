"""SERI QC (NREL, 1993): a flag from 0 to 99 for each reading of GHI, DNI and DHI.

Every logged value gets its flag, as the method has it; only the boundaries are fitted on valid ones.
docs/quality.md has the table of codes.
"""

import functools

import numpy as np
import polars as pl
from numpy.typing import NDArray

from heliobase.config.constants import COMPONENTS
from heliobase.transforms.geometry import Floats
from heliobase.transforms.quality.arguments.means import terms_of
from heliobase.transforms.quality.fits.seri_curves import AIR_MASSES, SIDE, Boundary, fit_boundaries
from heliobase.transforms.quality.verdicts import Blocks

Codes = NDArray[np.uint8]
Percents = NDArray[np.int16]
Places = NDArray[np.intp]

PASSED_ONE, PASSED_TWO, PASSED_THREE, TOO_LOW, TOO_HIGH, FAILED_TWO_OF_THREE, MISSING = 1, 2, 3, 7, 8, 9, 99

_GROUP_ALTITUDES_DEG = (53.08, 23.45)  # where Kasten and Young's air mass is 1.25 and 2.5
_LOW_SUN_DEG = 10
_ZERO_W_M2 = 10
_FARTHEST = 23
_ONLY_TWO = _FARTHEST + 1  # stands for the residual where there is none
_TOPS = {
    "ghi": "extraterrestrial_w_m2",
    "dni": "extraterrestrial_normal_w_m2",
    "dhi": "extraterrestrial_w_m2",
}


def with_seri_flags(flagged: Blocks, valid: Blocks) -> tuple[Blocks, dict[str, pl.DataFrame]]:
    """The blocks with `seri_flag:<component>`; and the tables `seri_boundaries` and `seri_curves`."""
    blocks, limits, curves = dict(flagged), list[pl.DataFrame](), list[pl.DataFrame]()
    for kind, block in flagged.items():
        values = terms_of(block, *COMPONENTS)
        if values and kind.rows == "dark":
            flags = {name: _judge(of, -_ZERO_W_M2, _ZERO_W_M2) for name, of in values.items()}
        elif values and kind.rows == "sunlit":
            cell, keys = _cells(block)
            indices = percentages(values, block)
            boundaries = _fit(indices, valid[kind], cell, keys.height)
            flags = flag_sunlit(values, indices, block, cell, boundaries)
            used = np.flatnonzero(np.bincount(cell))
            tables = _tables(
                keys[used].with_columns(duration_s=kind.duration_s), [boundaries[n] for n in used]
            )
            limits, curves = [*limits, tables[0]], [*curves, tables[1]]
        else:
            continue
        blocks[kind] = block.hstack([pl.Series(f"seri_flag:{name}", flags[name]) for name in values])
    return blocks, {"seri_boundaries": pl.concat(limits), "seri_curves": pl.concat(curves)} if limits else {}


def flag_sunlit(
    values: dict[str, Floats],
    indices: dict[str, Floats],
    sun: pl.DataFrame,
    cell: Places,
    boundaries: list[Boundary],
) -> dict[str, Codes]:
    """The flags of sunlit readings; `cell` has the place of each one's boundary."""
    kt_max, kn_max, kd_max = (
        np.array([getattr(boundary, name) for boundary in boundaries], np.float32).take(cell)
        for name in ("kt_max", "kn_max", "kd_max")
    )
    flags = {
        "ghi": _judge(indices["ghi"], 5, kt_max + 10),
        "dni": _judge(indices["dni"], -np.inf, kn_max),
        "dhi": _judge(indices["dhi"], 3, kd_max),
    }
    is_low_sun = sun["solar_altitude_deg"].to_numpy() < _LOW_SUN_DEG
    for name, value in values.items():
        if name == "dni":
            flags[name][value < -_ZERO_W_M2] = TOO_LOW
        else:
            flags[name][is_low_sun & (flags[name] == TOO_LOW) & (value >= -_ZERO_W_M2)] = PASSED_ONE
    if "ghi" in values:
        is_dawn = is_low_sun & (values["ghi"] <= _ZERO_W_M2) & (sun["extraterrestrial_w_m2"].to_numpy() <= 25)
        flags["ghi"][is_dawn & (flags["ghi"] == TOO_HIGH)] = PASSED_ONE
    return _compared(flags, indices, ~is_low_sun, cell, boundaries) if len(values) > 1 else flags


def _compared(
    flags: dict[str, Codes],
    indices: dict[str, Floats],
    is_high: np.ndarray,
    cell: Places,
    boundaries: list[Boundary],
) -> dict[str, Codes]:
    """The two- and three-component tests, on those that passed their own limits."""
    has_t, has_n, has_d = stands = [(flags[name] == PASSED_ONE) & is_high for name in COMPONENTS]
    kt, kn, kd = (_whole(indices[name]) for name in COMPONENTS)
    is_impossible = has_t & has_n & (kn - kt >= 5)
    is_compared = ((has_t & has_n) | (has_d & (has_t | has_n))) & ~is_impossible
    residual = np.where(has_t & has_n & has_d, np.clip(kn + kd - kt, -_FARTHEST, _FARTHEST), _ONLY_TWO)
    points = _points(cell, np.where(has_n, kn, kt - kd), np.where(has_t, kt, kn + kd)) * is_compared
    place = (residual + _FARTHEST) * (2 * _FARTHEST + 1) + _outside(points, boundaries) + np.intp(_FARTHEST)
    for name, is_its in zip(COMPONENTS, stands, strict=True):
        np.copyto(flags[name], _codes(name).take(place), where=is_its & is_compared)
    for name in ("ghi", "dni"):
        flags[name][is_impossible] = 93 + np.minimum((kn - kt)[is_impossible] // 5, 4)
    return flags


@functools.cache
def _codes(component: str) -> Codes:
    """By Kn + Kd - Kt and by the distance outside the boundaries, both from -23."""
    residual, outside = np.ogrid[-_FARTHEST : _ONLY_TWO + 1, -_FARTHEST : _FARTHEST + 1]
    is_high_in_three = residual < 0 if component == "ghi" else residual > 0
    is_high_in_two = outside < 0 if component == "dni" else outside > 0
    of_two = np.where(abs(outside) < 3, PASSED_TWO, 4 * abs(outside) + is_high_in_two)
    of_three = np.where(abs(outside) < 6, PASSED_THREE, FAILED_TWO_OF_THREE)
    of_three = np.where(abs(residual) < 3, of_three, 4 * abs(residual) - 2 + is_high_in_three)
    return np.where(residual == _ONLY_TWO, of_two, of_three).astype(np.uint8)


def _points(cell: Places, kn: Percents, kt: Percents) -> Places:
    """Their places in a table by cell, Kn and Kt."""
    return cell * SIDE**2 + (np.clip(kn, 0, SIDE - 1) * SIDE + np.clip(kt, 0, SIDE - 1))


def _outside(points: Places, boundaries: list[Boundary]) -> NDArray[np.int8]:
    """Whole percent from each point to its region: negative left of it or above, positive to its right."""
    table = np.zeros(len(boundaries) * SIDE**2, np.int8)
    table[points] = 1
    taken = np.flatnonzero(table.view(bool))
    cell, kn, kt = np.unravel_index(taken, (len(boundaries), SIDE, SIDE))
    left, right = np.hstack([boundary.edges for boundary in boundaries])
    ends = np.cumsum([0, *(boundary.edges.shape[1] for boundary in boundaries)])
    bottom, top = ends[cell], ends[cell + 1] - 1
    row = bottom + kn
    is_right = (row <= top) & (kt > right.take(row, mode="clip"))
    out = np.flatnonzero(is_right | (row > top) | (kt < left.take(row, mode="clip")))
    near = np.clip(row[out] + np.arange(-_FARTHEST, _FARTHEST + 1)[:, None], bottom[out], top[out])
    sideways = np.maximum(np.maximum(left[near] - kt[out], kt[out] - right[near]), 0)
    distance = np.sqrt((sideways**2 + (near - row[out]) ** 2).min(axis=0))
    table[taken] = 0
    table[taken[out]] = np.minimum(distance, _FARTHEST) * np.where(is_right[out], 1, -1)
    return table.take(points)


def _cells(block: pl.DataFrame) -> tuple[Places, pl.DataFrame]:
    """Each reading's place among the months and air masses, and those."""
    months = pl.date_range(block["month"][0], block["month"][-1], "1mo", eager=True)
    altitude, places = block["solar_altitude_deg"].to_numpy(), np.arange(3 * months.len())
    cell = np.repeat(places[::3], np.diff(block["month"].search_sorted(months), append=block.height))
    cell += (altitude < _GROUP_ALTITUDES_DEG[0]).view(np.uint8) + (altitude < _GROUP_ALTITUDES_DEG[1])
    return cell, pl.DataFrame({"month": months[places // 3], "air_mass": pl.Series(AIR_MASSES)[places % 3]})


def _fit(indices: dict[str, Floats], valid: pl.DataFrame, cell: Places, cells: int) -> list[Boundary]:
    kt, kn, kd = kept = [index.copy() for index in indices.values()]
    for name, index in zip(indices, kept, strict=True):
        if name in valid and valid[name].has_nulls():
            index[valid[name].is_null().arg_true().to_numpy()] = np.nan
    np.add(kn, kd, out=kt, where=np.isnan(kt))
    np.subtract(kt, kd, out=kn, where=np.isnan(kn))
    has_kt = (valid["solar_altitude_deg"].to_numpy() >= _LOW_SUN_DEG) & (kt > 0) & (kt < SIDE - 1)
    is_pair, column = has_kt & (kn > -0.5) & (kn < np.minimum(kt, 100)), _whole(kt)
    kt_counts = np.bincount((cell * SIDE + column)[has_kt], minlength=cells * SIDE)
    pairs = np.bincount(_points(cell, _whole(kn), column)[is_pair], minlength=cells * SIDE**2)
    return fit_boundaries(pairs.reshape(-1, 3, SIDE, SIDE), kt_counts.reshape(-1, 3, SIDE))


def _tables(keys: pl.DataFrame, boundaries: list[Boundary]) -> tuple[pl.DataFrame, pl.DataFrame]:
    fields = (*Boundary.__dataclass_fields__, "kd_max")
    limits = pl.DataFrame({name: [getattr(boundary, name) for boundary in boundaries] for name in fields})
    sizes = [boundary.edges.shape[1] for boundary in boundaries]
    left, right = np.hstack([boundary.edges for boundary in boundaries]).round(2) / 100
    curves = keys[np.repeat(np.arange(keys.height), sizes)].with_columns(
        kn=np.concatenate([np.arange(size) for size in sizes]) / 100, kt_left=left, kt_right=right
    )
    return keys.hstack(limits).with_columns(pl.col("kt_max", "kn_max", "kd_max") / 100), curves


def percentages(values: dict[str, Floats], sun: pl.DataFrame) -> dict[str, Floats]:
    """Kt, Kn and Kd in percent, by the name of their component; NaN where it is not measured."""
    return {
        name: values[name].clip(-1e6, 1e6).astype(np.float32) * 100 / sun[top].to_numpy().clip(1e-6, 1e6)
        if name in values
        else np.full(sun.height, np.nan, np.float32)
        for name, top in _TOPS.items()
    }


def _whole(percent: Floats) -> Percents:
    return np.rint(np.fmax(percent.clip(-SIDE, SIDE), -SIDE)).astype(np.int16)


def _judge(values: Floats, lowest: float, highest: float | Floats) -> Codes:
    flags = np.full(values.size, PASSED_ONE, np.uint8)
    flags[values < lowest], flags[values > highest], flags[np.isnan(values)] = TOO_LOW, TOO_HIGH, MISSING
    return flags
