"""Levenberg-Marquardt for a model's expression, with every bin of a table of coefficients solved at once.

One pass over the rows serves all the bins, which is what makes DIRINT's 252 as cheap as one.
Arrays of coefficients have a row for each bin and a column for each coefficient.
"""

import itertools

import numpy as np
import polars as pl
from numpy.typing import NDArray

from heliobase.models.model import Model

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

_RELATIVE_STEP = 1e-7
_TOLERANCE = 1e-7
"""A bin is solved when a step promises to lower its sum of squares by less than this share."""
_MOST_STEPS = 150
_LEAST_DAMPING, _DAMPING_AFTER_FAILURE = 1e-12, 1e-6
_SINGULAR = 1e-11
"""The least eigenvalue of the coefficients' correlations at which data can still tell them apart."""


class Problem:
    """`rows` hold the model's inputs, `observed`, `weight`, `bin` and `block`, sorted by the last two."""

    def __init__(self, model: Model, rows: pl.DataFrame) -> None:
        self.model, self._rows = model, rows.select(model.inputs)
        self._observed, self._weight = rows["observed"].to_numpy(), rows["weight"].to_numpy()
        self._bin, self._block = rows["bin"].to_numpy(), rows["block"].to_numpy()
        self._bins = len(model.bins.labels) if model.bins else 1
        edges = np.searchsorted(self._bin, np.arange(self._bins + 1))
        self._slices = [slice(first, last) for first, last in itertools.pairwise(edges)]
        self._steps = _RELATIVE_STEP * np.abs(as_array(model, model.values)).max(axis=0).clip(0.1)

        terms = {name: pl.col(f"c.{name}") for name in model.coefficients}
        value = model.bare if model.fit_on else model.bounded
        self._value = value(terms).alias("value")
        self._nudged = {
            name: value(terms | {name: terms[name] + step})
            for name, step in zip(terms, self._steps.tolist(), strict=True)
            if name in model.free
        }

    def residuals(self, coefficients: Floats) -> Floats:
        return self._weighted(self._evaluate(coefficients, [self._value]).to_series())

    def jacobian(self, coefficients: Floats, residuals: Floats) -> Floats:
        """A row for each coefficient; zero for those that are held."""
        nudged = self._evaluate(coefficients, [value.alias(name) for name, value in self._nudged.items()])
        jacobian = np.zeros((len(self._steps), len(residuals)))
        for i, name in enumerate(self.model.coefficients):
            if name in self._nudged:
                jacobian[i] = (self._weighted(nudged[name]) - residuals) / self._steps[i]
        return np.nan_to_num(jacobian, copy=False)

    def per_bin(self, values: NDArray[np.floating] | Mask) -> Floats:
        """The sum of each bin's values."""
        if self._bins == 1:
            return np.array([values.sum()], dtype=np.float64)
        return np.bincount(self._bin, values, self._bins).astype(np.float64)

    def solve(self, start: Floats, moves: Mask) -> tuple[Floats, Floats, Floats]:
        """The best coefficients, changing only those that `moves`; their residuals and their Jacobian."""
        best, damping = start.copy(), np.full(self._bins, _LEAST_DAMPING)
        residuals = self.residuals(best)
        cost, has_moved = self.per_bin(residuals**2), True
        rounding = 1e-24 * self.per_bin((self._weight * self._observed) ** 2)
        for remaining in reversed(range(_MOST_STEPS)):
            if has_moved:
                jacobian = self.jacobian(best, residuals)
                curvature, scale = self._curvature(jacobian, moves)
                gradient = np.stack([self.per_bin(row * residuals) for row in jacobian], axis=1) * scale
            damped = curvature + damping[:, None, None] * np.eye(start.shape[1])
            step = -np.linalg.solve(damped, gradient[..., None])[..., 0]
            is_open = -(step * gradient).sum(axis=1) > _TOLERANCE * cost + rounding
            if not is_open.any() or not remaining:
                break
            trial = best + step * scale * is_open[:, None]
            trial_residuals = self.residuals(trial)
            with np.errstate(over="ignore"):
                trial_cost = self.per_bin(trial_residuals**2)
            is_better = trial_cost < cost
            best[is_better], cost[is_better] = trial[is_better], trial_cost[is_better]
            residuals = np.where(is_better[self._bin], trial_residuals, residuals)
            damping[is_open & ~is_better] = (damping[is_open & ~is_better] * 10).clip(_DAMPING_AFTER_FAILURE)
            damping[is_better] = (damping[is_better] / 10).clip(_LEAST_DAMPING)
            has_moved = bool(is_better.any())
        return best, residuals, jacobian

    def is_determined(self, jacobian: Floats, moves: Mask) -> Mask:
        """Whether each bin's rows tell its coefficients apart."""
        return np.linalg.eigvalsh(self._curvature(jacobian, moves)[0])[:, 0] > _SINGULAR

    def standard_errors(self, residuals: Floats, jacobian: Floats, moves: Mask) -> Floats:
        """Cluster-robust (Liang and Zeger, 1986), since the errors of one block are not independent."""
        curvature, scale = self._curvature(jacobian, moves)
        errors = np.full(moves.shape, np.nan)
        for i in np.flatnonzero(moves.any(axis=1)):
            rows = self._slices[i]
            firsts = np.flatnonzero(np.diff(self._block[rows], prepend=-(2**31)))
            n, blocks, fitted = rows.stop - rows.start, len(firsts), moves[i].sum()
            if blocks > 1 and n > fitted:
                pulls = np.add.reduceat(jacobian[:, rows] * residuals[rows], firsts, axis=1)
                shifts = np.linalg.solve(curvature[i], pulls * scale[i, :, None]) * scale[i, :, None]
                errors[i] = np.sqrt((shifts**2).sum(axis=1) * blocks / (blocks - 1) * (n - 1) / (n - fitted))
        return np.where(moves & (scale > 0), errors, np.nan)

    def _curvature(self, jacobian: Floats, moves: Mask) -> tuple[Floats, Floats]:
        """J'J of each bin scaled to a diagonal of ones, and that scale; 0 for a coefficient that stays."""
        products = np.stack([np.einsum("in,jn->ij", jacobian[:, s], jacobian[:, s]) for s in self._slices])
        size = np.sqrt(np.einsum("bii->bi", products))
        scale = np.divide(1, size, out=np.zeros_like(size), where=moves & (size > 0))
        curvature = products * scale[:, :, None] * scale[:, None, :]
        np.einsum("bii->bi", curvature)[:] = 1
        return curvature, scale

    def _evaluate(self, coefficients: Floats, values: list[pl.Expr]) -> pl.DataFrame:
        columns = {
            f"c.{name}": pl.Series(column[self._bin]) if self.model.bins else float(column[0])
            for name, column in zip(self.model.coefficients, coefficients.T, strict=True)
        }
        return self._rows.lazy().with_columns(**columns).select(values).collect(engine="in-memory")

    def _weighted(self, values: pl.Series) -> Floats:
        return (values.to_numpy() - self._observed) * self._weight


def as_array(model: Model, values: dict[str, float]) -> Floats:
    return np.array([[values[name] for name in model.names_of(each)] for each in model.coefficients]).T


def as_values(model: Model, coefficients: Floats) -> dict[str, float]:
    return dict(zip(model.values, coefficients.T.ravel().tolist(), strict=True))
