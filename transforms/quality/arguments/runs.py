"""The runs that a reading belongs to: of one value, of a straight line, or of next to nothing.

A gap or a missing value ends every run. A smooth sky can hold a value too, but a fault ends in a jump or a
corner, and the other components do not follow it. Only the few long runs are looked at that closely.
"""

from collections.abc import Iterator

import numpy as np
import polars as pl
from numpy.typing import NDArray

from heliobase.config.constants import COMPONENTS, HOUR_S
from heliobase.config.units import is_irradiance, variables_in
from heliobase.transforms.geometry import Floats
from heliobase.transforms.quality.spells import spells_of
from heliobase.transforms.quality.verdicts import PASSED, Verdicts

Places = NDArray[np.intp]
Flags = NDArray[np.bool_]

_NEVER_STILL = {"temperature", "pressure", "dew_point", "wind_speed", "wind_direction"}
_LOW_SUN_DEG = 10
_SUN = ("duration_s", "middle_s", "cos_zenith", "solar_altitude_deg", "extraterrestrial_w_m2")
_FAINT_W_M2 = 10  # fainter readings repeat by right: they are zero, or the sensor's offset
_NOTHING_W_M2 = 2
_SHORTEST_LINE = 4  # readings
_RESOLUTIONS = (1.0, 0.1, 0.01, 0.001)
_ENOUGH_BENDS = 100  # to tell the size of a logger's count
_LINE_SPAN = 50  # digits; a line that climbs less could be a slow, smooth sky
_SHARP_CORNER = 4  # digits; a smooth sky that is rounded bends by less
_EASY_STEP = 2  # digits; such a sky comes to a value and leaves it by no more
_STILL_SUN = 0.005  # what the cosine of the zenith angle changes in an hour, within a degree of a pole
_SLOW_SUN = {"dni": 0.15, "dhi": 0.15}  # the range of that cosine over which a clear sky may hold a value
_SLOW_SUN_ELSE = 0.01
_MOST = 0.7  # of a run must close: the other sensors may have faults of their own
_EXACT = 0.0005  # of GHI: closure to within the error of the sun's position
_SHORTEST_RUN, _SHORTEST_RUN_S = 3, 900  # readings and seconds; shorter runs are not worth a closer look


def runs(block: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """For each variable, its readings that are in a run, with `run_readings` and the sensor's `repeat_rate`.

    Irradiance has `line_readings` and `brink` too, and comes with all its readings in faint light.
    """
    corrected = [name for name in block.columns if f"uncorrected:{name}" in block]
    block = block.with_columns(
        pl.when(block[v].is_not_null()).then(f"uncorrected:{v}").alias(v) for v in corrected
    )
    for name in variables_in(block.columns):
        if block[name].count() and (is_irradiance(name) or name in _NEVER_STILL):
            own = block.select(*_SUN, *{name, *COMPONENTS} & set(block.columns)).with_row_index("place")
            own = own.drop_nulls(name) if own[name].has_nulls() else own
            found = _irradiance_runs(own, name) if is_irradiance(name) else _repeats(_steps(own, name))
            is_in_a_run = np.asarray(found["run_readings"]) >= _SHORTEST_RUN
            if is_irradiance(name):
                is_in_a_run |= (found["line_readings"] > 0) | (own[name].to_numpy() <= _FAINT_W_M2)
                is_in_a_run |= own["solar_altitude_deg"].to_numpy() <= _LOW_SUN_DEG
            is_in_a_run[0] = True  # so that a sensor with no run passes
            at = np.flatnonzero(is_in_a_run)
            beside = {key: x[at] if isinstance(x, np.ndarray) else x for key, x in found.items()}
            yield own["place", *_SUN, name][at].with_columns(**beside)


def run_spells(rows: pl.DataFrame, verdicts: Verdicts, block: pl.DataFrame) -> pl.DataFrame:
    """The verdicts on one frame of `runs`, as spells. The block's other readings pass."""
    states = {name: np.full(block.height, PASSED, np.int8) for name in verdicts}
    for name, own in verdicts.items():
        states[name][rows["place"].to_numpy()] = own
    return spells_of(block, states, duration_s=block["duration_s"][0])


def _steps(rows: pl.DataFrame, variable: str) -> Floats:
    steps = np.diff(rows[variable].to_numpy())
    steps[np.diff(rows["middle_s"].to_numpy()) >= 1.5 * rows["duration_s"][0]] = np.nan
    return steps


def _irradiance_runs(rows: pl.DataFrame, variable: str) -> dict[str, np.ndarray | float]:
    values, steps, seconds = rows[variable].to_numpy(), _steps(rows, variable), rows["duration_s"][0]
    digit, is_bright = _resolution(values), np.abs(values) > _FAINT_W_M2
    shortest = max(_SHORTEST_RUN, int(_SHORTEST_RUN_S // seconds))
    first, last = _runs(steps == 0)
    is_sound = (last - first + 1 >= shortest) & is_bright[first]
    if is_sound.any():
        long = first[is_sound], last[is_sound]
        is_sound[is_sound] = _is_eased(rows, variable, steps, digit, *long) | _closes(
            rows, variable, digit, *long
        )
    start, end = straight_lines(values, steps, 1.01 * digit)
    is_filled = ~_closes(rows, variable, digit, start, end)
    return {
        "run_readings": _spread(first, last + 1, (last - first + 1) * ~is_sound, values.size),
        "repeat_rate": _repeat_rate(first, last, is_bright),
        "line_readings": _spread(start + 1, end, (end - start + 1) * is_filled, values.size),
        "brink": _brinks(values, steps),
    }


def _repeats(steps: Floats) -> dict[str, np.ndarray | float]:
    (first, last), counts = _runs(steps == 0), np.ones(steps.size + 1, bool)
    lengths = _spread(first, last + 1, last - first + 1, counts.size)
    return {"run_readings": lengths, "repeat_rate": _repeat_rate(first, last, counts)}


def _repeat_rate(first: Places, last: Places, counts: Flags) -> float:
    """The share of a sensor's values that come twice running, which tells a coarse one from a fine one.

    A long run counts once, so a stuck sensor does not excuse itself.
    """
    distinct = np.count_nonzero(counts) - (last - first)[counts[first]].sum()
    return float(np.count_nonzero(counts[first]) / max(distinct, 1))


def _is_eased(
    rows: pl.DataFrame, variable: str, steps: Floats, digit: float, first: Places, last: Places
) -> Flags:
    """For each run: whether the readings glide into it and out of it while the sun's height changes little.

    At a pole the sun hardly moves all day, and only a jump at either end speaks against a run.
    """
    mu, padded = rows["cos_zenith"].to_numpy(), np.abs(np.pad(steps, 1, constant_values=np.nan))
    edges = np.array([padded[first], padded[last + 1]]) / 1.01
    if np.median(np.abs(np.diff(mu))) * HOUR_S / rows["duration_s"][0] < _STILL_SUN:
        return np.nan_to_num(edges).max(axis=0) <= _EASY_STEP * max(digit, 1)
    bounds, mu = np.column_stack([first, last + 1]).ravel(), np.append(mu, 0)
    travel = (np.maximum.reduceat(mu, bounds) - np.minimum.reduceat(mu, bounds))[::2]
    return (edges <= _EASY_STEP * digit).all(axis=0) & (travel < _SLOW_SUN.get(variable[:3], _SLOW_SUN_ELSE))


def _closes(rows: pl.DataFrame, variable: str, digit: float, first: Places, last: Places) -> Flags:
    """For each run of DNI or DHI: whether a GHI that moves freely is beam plus diffuse to the last digit."""
    if not first.size or variable not in {"dni", "dhi"} or not set(COMPONENTS) <= set(rows.columns):
        return np.zeros(first.size, bool)
    run, along = _places_in(last - first + 1)
    ghi = pl.col("ghi")
    misfit = (ghi - pl.col("dhi") - pl.col("dni") * pl.col("cos_zenith")).abs().quantile(_MOST)
    moves = (ghi.diff().diff().abs() > 0).mean() > 1 - _MOST
    each = rows[first[run] + along].group_by(pl.Series("run", run), maintain_order=True)
    return each.agg(closes=((misfit <= digit + _EXACT * ghi.median()) & moves).fill_null(False))[
        "closes"
    ].to_numpy()


def _brinks(values: Floats, steps: Floats) -> Floats:
    """For a run of readings that are next to nothing, the brighter of the two readings around it.

    A storm fades to nothing and a fault drops there. With neither neighbour, the brink is infinite.
    """
    is_nothing = values <= _NOTHING_W_M2
    joined = is_nothing[:-1] & is_nothing[1:] & ~np.isnan(steps)
    first = np.flatnonzero(is_nothing & ~np.append(False, joined))
    last = np.flatnonzero(is_nothing & ~np.append(joined, False))
    padded = np.pad(steps, 1, constant_values=np.nan)
    around = np.fmax(values[first] - padded[first], values[last] + padded[last + 1])
    brink = np.full(values.size, np.inf, np.float32)
    brink[is_nothing] = np.repeat(np.nan_to_num(around, nan=np.inf), last - first + 1)
    return brink


def straight_lines(values: Floats, steps: Floats, digit: float) -> tuple[Places, Places]:
    """The two ends of each sloping line that is straight to the last digit logged.

    A smooth clear sky also bends by less than a digit from one reading to the next, but it leaves the
    chord of the whole stretch, or else curves away from it without a corner. The two ends of a line are
    the real readings that it was drawn between, so one with nothing beyond either end filled no gap.
    """
    bends = np.abs(np.diff(steps, prepend=np.nan, append=np.nan))
    first, last = _runs(bends <= digit)
    first = first - 1
    is_long = (last - first + 1 >= _SHORTEST_LINE) & (
        np.abs(values[last] - values[first]) > _LINE_SPAN * digit
    )
    is_long &= np.fmin(bends[first], bends[last]) > _SHARP_CORNER * digit
    first, last = first[is_long], last[is_long]
    line, along = _places_in(last - first + 1)
    chord = values[first][line] + along * ((values[last] - values[first]) / (last - first))[line]
    is_straight = np.bincount(line, np.abs(values[first[line] + along] - chord) > digit, first.size) == 0
    return first[is_straight], last[is_straight]


def _resolution(values: Floats) -> float:
    """The step in which nearly all values come: a decimal place, or a logger's count times a calibration."""
    stride = values.size // 2000 + 1
    sample = values[::stride]
    bends = np.abs(values[:-2:stride] - 2 * values[1:-1:stride] + values[2::stride])
    sample, bends = sample[np.abs(sample) > 0], bends[bends > _RESOLUTIONS[-1]]

    def fits(amounts: Floats, digit: float) -> bool:
        misses = np.abs(amounts / digit - np.rint(amounts / digit)) > 0.01
        return int(misses.sum()) <= amounts.size / 50

    decimal = next((digit for digit in _RESOLUTIONS if fits(sample, digit)), _RESOLUTIONS[-1])
    if bends.size >= _ENOUGH_BENDS and fits(bends, count := float(np.quantile(bends, 0.02, method="lower"))):
        return max(decimal, count)
    return decimal


def _runs(flags: Flags) -> tuple[Places, Places]:
    """Where each run of true flags starts, and the place after its end."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return edges[::2], edges[1::2]


def _places_in(lengths: Places) -> tuple[Places, Places]:
    """For each reading of runs of these lengths: the number of its run, and its place in it."""
    run = np.repeat(np.arange(lengths.size), lengths)
    return run, np.arange(run.size) - (np.cumsum(lengths) - lengths)[run]


def _spread(first: Places, after: Places, amounts: Places, size: int) -> NDArray[np.int32]:
    """Each amount from its `first` place up to its `after`, and zero elsewhere. The stretches are apart."""
    edges = np.concatenate([[0], np.column_stack([first, after]).ravel(), [size]])
    levels = np.zeros(edges.size - 1, np.int32)
    levels[1::2] = amounts
    return np.repeat(levels, np.diff(edges))
