"""Statistics of arrays with a row a day and a column a time of day, in which NaN is a missing value."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating]

DAYS, TIMES = 0, 1
"""The two axes."""


def shifted(values: Array, by: int, axis: int = TIMES) -> Array:
    """Each place gets the value from `by` places earlier."""
    moved = np.full_like(values, np.nan)
    source, target = values.swapaxes(0, axis), moved.swapaxes(0, axis)
    if by > 0:
        target[by:] = source[:-by]
    else:
        target[:by] = source[-by:]
    return moved


def extreme(pick: np.ufunc, values: Array, reach: int, axis: int = TIMES) -> Array:
    """`np.fmin` or `np.fmax` of the values up to `reach` places away."""
    done = 0
    while done < reach:
        step = min(done + 1, reach - done)
        values = pick(values, pick(shifted(values, step, axis), shifted(values, -step, axis)))
        done += step
    return values


def total(values: Array, reach: int | None, axis: int = TIMES) -> Array:
    """The sum up to `reach` places away, or with None of the whole axis. No value may be missing."""
    if reach is None:
        return values.sum(axis, keepdims=True)
    source = np.ascontiguousarray(values.swapaxes(0, axis))
    sums = source.copy()
    for step in range(1, reach + 1):
        sums[step:] += source[:-step]
        sums[:-step] += source[step:]
    return np.ascontiguousarray(sums.swapaxes(0, axis))


def mean(values: Array, weights: Array, reach: int | None, axis: int = TIMES, least: float = 0) -> Array:
    """The weighted mean over the same places as `total`; missing unless the weights exceed `least`."""
    is_known = values == values
    weights = weights * is_known
    return ratio(
        total(np.where(is_known, values, 0) * weights, reach, axis), total(weights, reach, axis), least
    )


def ratio(part: Array, whole: Array, least: float = 0) -> Array:
    return part / np.where(whole > least, whole, np.nan)


def quantile(values: Array, share: float, axis: int = TIMES) -> Array:
    """The value of the nearest rank."""
    last = (values == values).sum(axis, np.int16, keepdims=True) - 1
    return np.take_along_axis(np.sort(values, axis), np.rint(last.clip(0) * share).astype(np.intp), axis)
