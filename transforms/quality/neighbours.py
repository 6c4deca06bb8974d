"""How a reading stands among those next to it: repeated, on a straight line, or sticking out.

A gap or a missing value ends every run. Only the few readings that stand out are looked at closely.
"""

import numpy as np
from numpy.typing import NDArray

from heliobase.transforms.geometry import Floats
from heliobase.transforms.quality import steady
from heliobase.transforms.quality.series import Series
from heliobase.transforms.quality.sheet import Flags, Places

_FAINT_W_M2 = 10  # fainter readings repeat by right: they are zero, or the sensor's offset
_NOTHING_W_M2 = 2
_SMALLEST_JUMP = 1.0  # in the variable's unit; no test could call less a spike
_SHORTEST_LINE = 4  # readings
_RESOLUTIONS = (1.0, 0.1, 0.01, 0.001)
_ENOUGH_BENDS = 100  # to tell the size of a logger's count
_LINE_SPAN = 50  # steps of the resolution; a line that climbs less could be a slow, smooth sky
_SHARP_CORNER = 4  # steps of the resolution; a smooth sky that is rounded bends by less
_PLATEAU_S = 7200  # a sound run this long comes of the sky, and is no sign of a coarse sensor
_SHORTEST_RUN, _SHORTEST_RUN_S = 3, 900  # readings and seconds; shorter runs are not worth a closer look


def add_neighbours(series: Series) -> None:
    """Irradiance is followed through each day's sunlit readings, temperature and pressure round the clock."""
    sunlit = series.sunlit
    for name in sorted(series.irradiances, key=lambda name: name != "ghi"):  # GHI is the others' witness
        found = _follow(name, sunlit.logged[name], sunlit.middle_s, series.duration_s, sunlit["cos_zenith"])
        if found and name in {"dni", "dhi"}:
            runs, values = found[f"run_readings:{name}"], sunlit.logged[name]
            is_long = runs * series.duration_s >= _PLATEAU_S
            _clear_borne_out(runs, name, series)
            _clear_borne_out(found[f"line_readings:{name}"], name, series)
            if (is_plateau := is_long & (runs == 0)).any():
                steps = np.where(is_plateau[1:], np.nan, np.diff(values))
                found[f"repeat_rate:{name}"] = repeats(steps, np.abs(values) > _FAINT_W_M2)["repeat_rate"]
        sunlit.add(found)
    for name in {"temperature", "pressure"} & set(series.variables):
        series.add(_follow(name, series.frame[name].to_numpy(), series.middle_s, series.duration_s))


def _clear_borne_out(lengths: NDArray[np.int32], variable: str, series: Series) -> None:
    """Take back the runs, or the lines, that the other components bear out."""
    values = series.sunlit.logged[variable]
    at = np.flatnonzero(lengths >= _shortest_run(series.duration_s))
    at = at[np.abs(values[at]) > _FAINT_W_M2]
    if not at.size:
        return
    is_night = np.diff(series.sunlit.middle_s[at]) > 1.5 * series.duration_s
    is_break = (np.diff(at) > 1) | (np.diff(lengths[at]) != 0) | is_night
    first, last = at[np.append(True, is_break)], at[np.append(is_break, True)]
    is_sound = steady.is_borne_out(variable, series.sunlit, series.dark, _resolution(values), first, last)
    lengths[at[np.repeat(is_sound, last - first + 1)]] = 0


def _follow(
    variable: str, values: Floats, middle_s: Floats, duration_s: float, cos_zenith: Floats | None = None
) -> dict[str, np.ndarray]:
    """`cos_zenith` comes with irradiance."""
    apart_s = np.diff(middle_s)
    own = np.flatnonzero(~np.isnan(values))
    if 0 < own.size < values.size and apart_s.min() < 0.9 * duration_s:
        # Another logger's readings, of the same length, lie between this one's.
        places = np.minimum(np.searchsorted(own, np.arange(values.size)), own.size - 1)
        sun = None if cos_zenith is None else cos_zenith[own]
        found = _follow(variable, values[own], middle_s[own], duration_s, sun)
        return {key: of[places] for key, of in found.items()}
    if not values.size:
        return {}
    steps = np.where(apart_s < 1.5 * duration_s, np.diff(values), np.nan)
    found = jumps(values, steps)
    if cos_zenith is not None:
        found |= repeats(steps, np.abs(values) > _FAINT_W_M2) | brinks(values, steps)
        found["line_readings"] = straight_lines(values, steps)
        first, last = _runs(steps == 0)
        is_long = (last - first + 1 >= _shortest_run(duration_s)) & (np.abs(values[first]) > _FAINT_W_M2)
        if is_long.any():
            first, last, digit = first[is_long], last[is_long], 1.01 * _resolution(values)
            is_eased = steady.is_eased(variable, steps, digit, cos_zenith, duration_s, first, last)
            found["run_readings"] -= _spread(first, last + 1, (last - first + 1) * is_eased, values.size)
    else:
        found |= repeats(steps, ~np.isnan(values))
    return {f"{name}:{variable}": of for name, of in found.items()}


def repeats(steps: Floats, counts: Flags) -> dict[str, np.ndarray]:
    """`run_readings`, the length of each reading's run of equal values, and the sensor's `repeat_rate`.

    That is the share of its values that come twice running. It tells a coarse sensor, whose runs mean
    little, from a fine one; a long run counts once, so a stuck sensor does not excuse itself.
    """
    first, last = _runs(steps == 0)
    lengths = _spread(first, last + 1, last - first + 1, counts.size)
    distinct = np.count_nonzero(counts) - (last - first)[counts[first]].sum()
    rate = np.count_nonzero(counts[first]) / max(distinct, 1)
    return {"run_readings": lengths, "repeat_rate": np.full(counts.size, rate, np.float32)}


def jumps(values: Floats, steps: Floats) -> dict[str, np.ndarray]:
    """`jump`, by how much a reading is above both neighbours (or below, if negative), and `unrest`.

    That is the range of the two readings on either side, and infinite where one is missing.
    """
    jump, unrest = np.zeros(values.size, np.float32), np.zeros(values.size, np.float32)
    up, down = steps > _SMALLEST_JUMP, steps < -_SMALLEST_JUMP
    at = np.flatnonzero(up[:-1] & down[1:] | down[:-1] & up[1:]) + 1
    jump[at] = np.sign(steps[at - 1]) * np.minimum(np.abs(steps[at - 1]), np.abs(steps[at]))
    padded = np.pad(steps, 1, constant_values=np.nan)
    around = [
        values[at - 1] - padded[at - 1],
        values[at - 1],
        values[at + 1],
        values[at + 1] + padded[at + 2],
    ]
    unrest[at] = np.nan_to_num(np.ptp(around, axis=0), nan=np.inf)
    return {"jump": jump, "unrest": unrest}


def brinks(values: Floats, steps: Floats) -> dict[str, np.ndarray]:
    """`brink`: for a run of readings that are next to nothing, the brighter of the two readings around it.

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
    return {"brink": brink}


def straight_lines(values: Floats, steps: Floats) -> NDArray[np.int32]:
    """For readings inside a sloping line that is straight to the last digit logged, how many lie on it.

    A smooth clear sky also bends by less than a digit from one reading to the next, but it leaves the
    chord of the whole stretch, or else curves away from it without a corner. The two ends of a line are
    the real readings that it was drawn between, so one with nothing beyond either end filled no gap.
    """
    digit = 1.01 * _resolution(values)
    bends = np.abs(np.diff(steps, prepend=np.nan, append=np.nan))
    first, last = _runs(bends <= digit)
    first = first - 1
    is_long = (last - first + 1 >= _SHORTEST_LINE) & (
        np.abs(values[last] - values[first]) > _LINE_SPAN * digit
    )
    is_long &= np.fmin(bends[first], bends[last]) > _SHARP_CORNER * digit
    first, last = first[is_long], last[is_long]
    lengths = last - first + 1
    line = np.repeat(np.arange(first.size), lengths)
    along = np.arange(line.size) - (np.cumsum(lengths) - lengths)[line]
    chord = values[first][line] + along * ((values[last] - values[first]) / (lengths - 1))[line]
    is_straight = np.bincount(line, np.abs(values[first[line] + along] - chord) > digit, first.size) == 0
    return _spread(first[is_straight] + 1, last[is_straight], lengths[is_straight], values.size)


def _shortest_run(duration_s: float) -> int:
    return max(_SHORTEST_RUN, int(_SHORTEST_RUN_S // duration_s))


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


def _spread(first: Places, after: Places, amounts: Places, size: int) -> NDArray[np.int32]:
    """Each amount from its `first` place up to its `after`, and zero elsewhere. The stretches are apart."""
    edges = np.concatenate([[0], np.column_stack([first, after]).ravel(), [size]])
    levels = np.zeros(edges.size - 1, np.int32)
    levels[1::2] = amounts
    return np.repeat(levels, np.diff(edges))
