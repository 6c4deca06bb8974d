"""The check that stamps agree with the stated interval, so that a daily table never joins a minute series."""

from datetime import timedelta

import numpy as np
import polars as pl
from numpy.typing import NDArray

from heliobase.transforms.readers.aside import NOTHING, set_aside
from heliobase.transforms.readers.block import LINE, STAMP

TOLERANCE = 0.05
"""Of the interval: a clock's jitter, or a day of 23 or 25 hours."""
RUN = 12
"""So many equal steps in a row are another interval, not gaps."""
_DAY_US = 86_400_000_000
_UNITS = {"d": _DAY_US, "h": 3_600_000_000, "min": 60_000_000, "s": 1_000_000, "ms": 1_000}


def spell(microseconds: float) -> str:
    """A duration as `interval` takes it."""
    unit = next((unit for unit, size in _UNITS.items() if microseconds % size == 0), "ms")
    return f"{microseconds / _UNITS[unit]:g}{unit}"


def usual_step(stamps: pl.Series) -> int | None:
    """The commonest step between stamps, in microseconds."""
    steps = np.abs(np.diff(stamps.to_physical().to_numpy()))
    return _commonest(steps[steps > 0]) if steps.any() else None


def is_on_step(step: NDArray[np.int64] | int, interval: timedelta) -> NDArray[np.bool_]:
    stated = interval // timedelta(microseconds=1)
    return np.abs(step - stated) <= TOLERANCE * stated


def check_cadence(
    rows: pl.DataFrame, interval: timedelta | None, previous: int | None = None, bare: bool = False
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows that fit `interval`, and the others set aside: all, or the stretches at another pace.

    `previous` is the stamp before these rows, if they go on from others that fitted.
    """
    if interval is None or rows.is_empty():
        return rows, NOTHING
    stamps = rows[STAMP].to_physical().to_numpy()
    stated = interval // timedelta(microseconds=1)
    steps = np.diff(stamps, prepend=stamps[0] if previous is None else previous)
    if (steps[1:] == stated).all() and (previous is None or steps[0] == stated):
        return rows, NOTHING
    steps = np.abs(steps)
    if previous is None and (cause := _contradiction(rows, steps[1:], interval, bare)):
        reason = f'{cause}, but the source says interval = "{spell(stated)}"'
        return rows.clear(), set_aside(rows, reason)
    pace = _other_pace(steps, interval)
    if not pace.any():
        return rows, NOTHING
    spelled = pl.Series(pace[pace > 0]).replace_strict(
        {step: spell(step) for step in np.unique(pace).tolist()}
    )
    reason_here = pl.format(
        f'the stamps here are {{}} apart, but the source says interval = "{spell(stated)}"', pl.lit(spelled)
    )
    return rows.filter(pace == 0), set_aside(rows.filter(pace > 0), reason_here)


def _contradiction(
    rows: pl.DataFrame, steps: NDArray[np.int64], interval: timedelta, bare: bool
) -> str | None:
    stated = interval // timedelta(microseconds=1)
    moves = steps[steps > 0]
    if bare and stated < _DAY_US and len(steps):
        return "the stamps are dates with no time of day"
    if len(steps) >= RUN and len(moves) < 0.6 * len(steps):
        if rows.drop(LINE).n_unique() > 1.6 * rows[STAMP].n_unique():
            return (
                "several different rows share each stamp, as when its time of day or its seconds are missing"
            )
    if not len(moves):
        return None
    on_step, usual = is_on_step(moves, interval), _commonest(moves)
    if _longest_run(on_step) >= RUN:
        return None
    too_close = (moves < stated * (1 - TOLERANCE)).mean() > 0.5
    if stated == _DAY_US:  # days may be missing at will, but a table of months is not one of days
        too_far = len(moves) >= 3 and moves.min() >= 28 * _DAY_US
    else:
        too_far = on_step.mean() < 0.1 and (
            len(moves) >= 3 or usual % _DAY_US == 0 or (moves == usual).sum() > 1
        )
    return f"the stamps are {spell(usual)} apart" if too_close or too_far else None


def _other_pace(steps: NDArray[np.int64], interval: timedelta) -> NDArray[np.int64]:
    """For each row, the step of the run at another pace that it is in; 0 for the rest."""
    starts = np.flatnonzero(np.diff(steps, prepend=-1))
    lengths, step = np.diff(starts, append=len(steps)), steps[starts]
    other = (lengths >= RUN) & ~is_on_step(step, interval)
    if interval == timedelta(days=1):
        other &= step < _DAY_US
    pace = np.repeat(np.where(other, step, 0), lengths)
    opens_run = (pace[:-1] == 0) & ~is_on_step(
        steps[:-1], interval
    )  # the row that the run's first step leaves
    pace[:-1] = np.where(opens_run, pace[1:], pace[:-1])
    return pace


def _longest_run(flags: NDArray[np.bool_]) -> int:
    return int(np.diff(np.flatnonzero(np.concatenate([[True], ~flags, [True]]))).max()) - 1


def _commonest(steps: NDArray[np.int64]) -> int:
    values, counts = np.unique(steps, return_counts=True)
    return int(values[counts.argmax()])
