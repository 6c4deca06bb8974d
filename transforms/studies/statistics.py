"""The statistics of errors, for several models at once. An error is estimated minus observed."""

import numpy as np

from heliobase.transforms.studies.least_squares import Floats

_KS_CRITICAL = 1.63
"""Over sqrt(n), the Kolmogorov-Smirnov distance that chance exceeds once in a hundred."""
_ROUNDING = 1e-12
"""A spread below this share of the values is that of the arithmetic."""


def error_statistics(estimated: Floats, observed: Floats) -> dict[str, Floats]:
    """A value for each row of `estimated`, which has a column an observation. NaN where undefined."""
    n, mean = len(observed), observed.mean()
    anomaly = observed - mean
    errors = estimated - observed
    mbe, mae = errors.mean(axis=1), np.abs(errors).mean(axis=1)
    inverse = np.divide(1, observed, out=np.zeros(n), where=observed != 0)
    relative = np.einsum("mn,n->m", errors, inverse)

    errors -= mbe[:, None]
    shared = np.einsum("mn,n->m", errors, anomaly) / n
    squares = errors * errors
    variance, third, fourth = squares.mean(axis=1), _dot(squares, errors) / n, _dot(squares, squares) / n
    mse, observed_variance = variance + mbe**2, (anomaly**2).mean()

    reach = np.abs(np.subtract(estimated, mean, out=errors), out=errors)
    reach += np.abs(anomaly)
    # The area between two distribution functions is the mean distance between the sorted samples.
    ordered, ordered_observed = np.sort(estimated, axis=1), np.sort(observed)
    span = np.maximum(ordered[:, -1], ordered_observed[-1]) - np.minimum(ordered[:, 0], ordered_observed[0])
    is_constant = ordered[:, 0] == ordered[:, -1]
    ordered -= ordered_observed
    ksi = np.abs(ordered, out=ordered).mean(axis=1)

    noise = _ROUNDING**2 * (mean**2 + observed_variance + mse)
    spread = np.where(variance > noise, variance, np.nan)
    observed_spread = np.where(observed_variance > noise, observed_variance, np.nan)
    covariance = observed_variance + shared
    estimated_spread = np.where(is_constant, np.nan, observed_variance + 2 * shared + variance)
    with np.errstate(divide="ignore", invalid="ignore"):
        statistics = {
            "observed_mean": np.full(len(mbe), mean),
            "mbe": mbe,
            "mbe_pct": 100 * mbe / mean,
            "mae": mae,
            "mae_pct": 100 * mae / mean,
            "rmse": np.sqrt(mse),
            "rmse_pct": 100 * np.sqrt(mse) / mean,
            "mpe_pct": 100 * relative / np.count_nonzero(observed),
            "r2": np.minimum(covariance**2 / (observed_spread * estimated_spread), 1),
            "slope": covariance / observed_spread,
            "intercept": mean + mbe - mean * covariance / observed_spread,
            "willmott_d": 1 - n * mse / _dot(reach, reach),
            "stone_t": np.sqrt((n - 1) * mbe**2 / spread),
            "ksi": ksi,
            "ksi_pct": 100 * ksi / (_KS_CRITICAL / np.sqrt(n) * span),
            "skewness": third / spread**1.5,
            "kurtosis": fourth / spread**2 - 3,
        }
    return {name: np.where(np.isfinite(values), values, np.nan) for name, values in statistics.items()}


def _dot(a: Floats, b: Floats) -> Floats:
    return np.einsum("mn,mn->m", a, b)
