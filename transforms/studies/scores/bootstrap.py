"""How sure a score is. Whole blocks of time are resampled, since the errors within one go together."""

import functools
import math

import numpy as np
from numpy.typing import NDArray

from heliobase.transforms.studies.fits.least_squares import Floats, Mask

RESAMPLES = 999
FEWEST_BLOCKS = 6
_MOST_BLOCKS = 120
"""A long record's neighbouring blocks are joined, which also allows for errors that last longer."""
_TAIL = 25
"""The 25th of 999 ordered values cuts off 2.5 %."""
_Z = 1.959964
_INTERVALS = ("rmse_low", "rmse_high", "mbe_low", "mbe_high", "is_worse_than_best")


def intervals(errors: Floats, blocks: NDArray[np.integer], is_ranked: Mask) -> dict[str, Floats]:
    """95 % intervals of RMSE and MBE for each row of `errors`, whose columns are in order of `blocks`.

    `is_worse_than_best` is 1 where that of the difference from the lowest ranked RMSE lies above zero.
    All the models see the same resamples, so the weather that they share cancels. NaN with too few blocks.
    """
    firsts = np.concatenate([[0], np.flatnonzero(blocks[1:] != blocks[:-1]) + 1])
    if len(firsts) < FEWEST_BLOCKS:
        return {name: np.full(len(errors), np.nan) for name in _INTERVALS}
    if len(firsts) > _MOST_BLOCKS:
        firsts = firsts[np.arange(_MOST_BLOCKS) * len(firsts) // _MOST_BLOCKS]
    by_block = np.concatenate(
        [np.add.reduceat(x, firsts, axis=1) for x in (errors, errors * errors)], dtype=float
    )
    sizes, draws = np.concatenate([firsts[1:], [len(blocks)]]) - firsts, _draws(len(firsts))
    means = by_block.sum(axis=1, keepdims=True) / len(blocks)
    # How far each resample's means lie from the data's own. That is small, so single precision holds it well.
    shifts = (by_block - means * sizes).astype(np.float32) @ draws
    shifts /= sizes.astype(np.float32) @ draws
    mbe, rmse = means[: len(errors), 0], np.sqrt(means[len(errors) :, 0])
    of_rmse, own = shifts[len(errors) :], rmse[:, None].astype(np.float32)
    of_rmse /= np.sqrt(np.abs(of_rmse + own * own)) + (own + np.float32(1e-30))

    widening, best = _widening(len(firsts)), np.where(is_ranked, rmse, np.inf).argmin()
    margin = ((rmse - rmse[best] - 1e-7 * rmse) / widening).astype(np.float32)
    no_worse = (of_rmse[best] - of_rmse >= margin[:, None]).sum(axis=1, dtype=np.int16)
    is_worse = np.where(is_ranked, (margin > 0) & (no_worse < _TAIL), np.nan)
    shifts.sort()
    below = widening * np.minimum(shifts[:, _TAIL - 1], 0).reshape(2, -1)
    above = widening * np.maximum(shifts[:, -_TAIL], 0).reshape(2, -1)
    ends = np.maximum(rmse + below[1], 0), rmse + above[1], mbe + below[0], mbe + above[0]
    return dict(zip(_INTERVALS, (*ends, is_worse), strict=True))


@functools.cache
def _draws(blocks: int) -> NDArray[np.float32]:
    """How often each block (a row) is in each resample (a column)."""
    drawn = np.random.default_rng(blocks).integers(blocks, size=(RESAMPLES, blocks))
    cells = drawn + blocks * np.arange(RESAMPLES)[:, None]
    counts = np.bincount(cells.ravel(), minlength=RESAMPLES * blocks).astype(np.float32)
    return counts.reshape(RESAMPLES, blocks).T.copy()


def _widening(blocks: int) -> float:
    """Percentiles of few blocks are too narrow by the ratio of Student's t to z; t is by its series."""
    freedom = blocks - 1
    t_over_z = 1 + (_Z**2 + 1) / (4 * freedom) + (5 * _Z**4 + 16 * _Z**2 + 3) / (96 * freedom**2)
    return t_over_z * math.sqrt(blocks / freedom)
