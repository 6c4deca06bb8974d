"""The statistics of errors, for several models at once. An error is estimated minus observed."""

from collections.abc import Callable

import numpy as np

from heliobase.transforms.measurements import run_starts
from heliobase.transforms.studies.fits.least_squares import Floats, Mask

_KS_CRITICAL = 1.63
"""Over sqrt(n), the Kolmogorov-Smirnov distance that chance exceeds once in a hundred."""
_CACHED_VALUES = 32_000
_ROUNDING = 1e-12
"""A spread below this share of the values is that of the arithmetic."""


def error_statistics(estimated: Floats, observed: Floats) -> dict[str, Floats]:
    """A value for each row of `estimated`, which has a column an observation. NaN where undefined."""
    (of_all,) = moments(estimated, observed, np.ones((1, len(observed)), bool))
    return from_means(np.vstack([of_all, distances(estimated, observed)]))


def moments(estimated: Floats, observed: Floats, subsets: Mask) -> Floats:
    """The means that can be pooled, by subset, mean and model. Each row of `subsets` marks one.

    Observations that are in the same subsets make a cell. Each cell is summed once, about its own means.
    """
    order = np.lexsort(subsets)
    subsets, observed = subsets.take(order, axis=1), observed[order]
    firsts = run_starts(*subsets)
    sizes = np.diff(firsts, append=len(order))
    shares = subsets[:, firsts] * sizes / (subsets[:, firsts] @ sizes)[:, None]

    def of_cells(values: Floats) -> Floats:
        return np.add.reduceat(values, firsts, axis=-1) / sizes

    level = of_cells(observed)
    anomaly, inverse = observed - level.repeat(sizes), 1 / np.where(observed == 0, np.inf, observed)

    def means(estimated: Floats) -> list[Floats]:
        errors = estimated.take(order, axis=1, mode="wrap")
        errors -= observed
        plain = [of_cells(errors), of_cells(np.abs(errors)), of_cells(errors * inverse)]
        errors -= plain[0].repeat(sizes, axis=1)
        squares = np.square(errors)
        return [
            *plain,
            of_cells(squares),
            *(of_cells(a * b) for a, b in ((errors, anomaly), (squares, errors), (squares, squares))),
        ]

    bias, absolute, relative, second, shared, third, fourth = _in_pieces(means, estimated)
    mean, mbe = (shares @ level)[:, None, None], (shares @ bias.T)[..., None]
    rise, off = level - mean, bias - mbe  # how far a cell's means lie from a subset's
    of_observed = level, of_cells(anomaly**2) + rise**2, of_cells(np.abs(np.sign(observed)))
    of_errors = (
        bias, absolute, relative, shared + off * rise, second + off**2,
        third + off * (3 * second + off**2), fourth + off * (4 * third + off * (6 * second + off**2)),
    )  # fmt: skip
    pooled = (np.vecdot(values, shares[:, None]) for values in (*of_observed, *of_errors))
    return np.stack(np.broadcast_arrays(*pooled), axis=1)


def distances(estimated: Floats, observed: Floats) -> Floats:
    """The means that cannot be pooled, Willmott's and KSI, and the extremes. In the precision given."""
    n, mean, ordered_observed = len(observed), observed.mean(), np.sort(observed)
    distance = np.abs(observed - mean)

    def means(estimated: Floats) -> list[Floats]:
        reach, ordered = estimated - mean, np.sort(estimated)
        reach = np.add(np.abs(reach, out=reach), distance, out=reach)
        lowest, highest = ordered[:, [0, -1]].T
        # The area between two distribution functions is the mean distance between the sorted samples.
        ordered -= ordered_observed
        return [np.vecdot(reach, reach) / n, np.abs(ordered, out=ordered).sum(axis=1) / n, lowest, highest]

    reach, ksi, lowest, highest = _in_pieces(means, estimated)
    span = np.maximum(highest, ordered_observed[-1]) - np.minimum(lowest, ordered_observed[0])
    return np.array([np.full(len(ksi), n), reach, ksi, highest - lowest, span])


def from_means(means: Floats) -> dict[str, Floats]:
    """The statistics for each column of `moments` stacked on `distances`, of any number of comparisons."""
    mean, observed_variance, not_zero, mbe, mae, relative, shared, variance, third, fourth = means[:-5]
    n, reach, ksi, estimated_span, span = means[-5:]
    mse = variance + mbe**2
    noise = _ROUNDING**2 * (mean**2 + observed_variance + mse)
    spread = np.where(variance > noise, variance, np.nan)
    observed_spread = np.where(observed_variance > noise, observed_variance, np.nan)
    covariance = observed_variance + shared
    estimated_spread = np.where(estimated_span == 0, np.nan, observed_variance + 2 * shared + variance)
    with np.errstate(divide="ignore", invalid="ignore"):
        statistics = {
            "n": n,
            "observed_mean": mean,
            "mbe": mbe,
            "mbe_pct": 100 * mbe / mean,
            "mae": mae,
            "mae_pct": 100 * mae / mean,
            "rmse": np.sqrt(mse),
            "rmse_pct": 100 * np.sqrt(mse) / mean,
            "mpe_pct": 100 * relative / not_zero,
            "r2": np.minimum(covariance**2 / (observed_spread * estimated_spread), 1),
            "slope": covariance / observed_spread,
            "intercept": mean + mbe - mean * covariance / observed_spread,
            "willmott_d": 1 - mse / reach,
            "stone_t": np.sqrt((n - 1) * mbe**2 / spread),
            "ksi": ksi,
            "ksi_pct": 100 * ksi / (_KS_CRITICAL / np.sqrt(n) * span),
            "skewness": third / spread**1.5,
            "kurtosis": fourth / spread**2 - 3,
        }
    table = np.array(list(statistics.values()))
    table[np.isinf(table)] = np.nan
    return dict(zip(statistics, table, strict=True))


def _in_pieces(compute: Callable[[Floats], list[Floats]], rows: Floats) -> list[Floats]:
    """`compute(rows)`, a few rows at a time, so that what it works on stays in the processor's cache."""
    each = max(1, _CACHED_VALUES // rows.shape[1])
    pieces = [compute(rows[first : first + each]) for first in range(0, len(rows), each)]
    return [np.concatenate(results) for results in zip(*pieces, strict=True)]
