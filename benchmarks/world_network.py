"""Fit the neural network of `boosted_trees_world`, by AdamW (Loshchilov and Hutter, 2019).

It is written out here because scikit-learn's has neither this loss nor noise on the inputs.
"""

import itertools
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import polars as pl

from heliobase.transforms.learned import network
from heliobase.transforms.learned.windows import Array


class Settings(NamedTuple):
    units: tuple[int, ...] = (64, 32)
    steps: int = 7000
    batch: int = 256
    rate: float = 0.003
    decay: float = 0.1
    noise: float = 0.03
    """Added to each input, in its standard deviations."""
    telling_noise: float = 0.38
    """Added instead to the `telling` inputs, by which the network could know a place and learn its bias."""
    telling: tuple[str, ...] = (
        "altitude_m", "season_latitude", "solar_time", "clear_lately", "low_of_high_sun",
        "temperature", "lowest_temperature", "temperature_range",
    )  # fmt: skip
    largest_error: float = 0.04
    """As in Huber's loss, a larger error of the share pulls no harder."""
    seed: int = 0


_WARM_UP_STEPS = 200
_MOST_DEVIATIONS = 4
_OFTEN_MISSING = 0.01
_TINY = 1e-12  # keeps idle units' numbers from becoming subnormal, which is very slow


def fit(features: Mapping[str, Array], share: Array, weight: Array, settings: Settings) -> pl.DataFrame:
    """The table of a network that estimates `share`."""
    inputs, spread = _inputs(features)
    rows = np.ascontiguousarray(network.scaled(inputs, features).T / spread)
    is_telling = inputs["input"].is_in(settings.telling) & inputs["centre"].is_not_null()
    noise = np.where(is_telling, settings.telling_noise, settings.noise)
    layers = _descend(rows, noise, share.astype(np.float32), weight, settings)
    layers[0][:-1] /= spread[:, np.newaxis]

    def table(number: int, weights: Array) -> pl.DataFrame:
        names = pl.DataFrame({"input": [f"unit_{unit}" for unit in range(len(weights) - 1)]})
        first = pl.concat(
            [names if number else inputs, pl.DataFrame({"input": [network.BIAS]})], how="diagonal"
        )
        units = pl.DataFrame(weights, [f"unit_{unit}" for unit in range(weights.shape[1])], orient="row")
        return first.select(pl.lit(number).alias("layer"), pl.all()).hstack(units)

    return pl.concat(itertools.starmap(table, enumerate(layers)), how="diagonal")


def _inputs(features: Mapping[str, Array]) -> tuple[pl.DataFrame, Array]:
    """`network.INPUTS`, and the standard deviation of each. Nothing is extrapolated beyond the examples."""
    known, flags = [], []
    for name, values in features.items():
        present = values[~np.isnan(values)].astype(float)
        low, high = np.quantile(present, [0.002, 0.998])
        centre, spread = present.clip(low, high).mean(), present.clip(low, high).std() + 1e-6
        reach = _MOST_DEVIATIONS * spread
        known.append((name, max(low, centre - reach), min(high, centre + reach), centre, spread))
        if present.size < (1 - _OFTEN_MISSING) * values.size:
            flags.append((name, None, None, None, 1))
    table = pl.DataFrame(known + flags, dict(network.INPUTS) | {"spread": pl.Float32}, orient="row")
    return table.drop("spread"), table["spread"].to_numpy()


def _descend(rows: Array, deviations: Array, share: Array, weight: Array, settings: Settings) -> list[Array]:
    """Each layer's weights, with its bias as the last row. Slots are drawn as often as they weigh."""
    draw, steps, batch = np.random.default_rng(settings.seed), settings.steps, settings.batch
    shapes = [
        (inputs + 1, units) for inputs, units in itertools.pairwise([rows.shape[1], *settings.units, 1])
    ]
    ends = np.cumsum(np.prod(shapes, axis=1))
    values, gradient, mean, square = np.zeros((4, ends[-1]), np.float32)
    layers, gradients = (
        [part.reshape(shape) for part, shape in zip(np.split(whole, ends[:-1]), shapes, strict=True)]
        for whole in (values, gradient)
    )
    for layer in layers:
        layer[:-1] = draw.normal(0, len(layer) ** -0.5, layer[:-1].shape)
    totals = np.cumsum(weight, dtype=float)
    drawn = draw.permutation(
        np.searchsorted(totals, np.linspace(0, totals[-1], steps * batch, endpoint=False))
    )
    noise = draw.normal(0, deviations, (100 * batch, rows.shape[1])).astype(np.float32)

    for step, chosen in enumerate(drawn.reshape(steps, batch), 1):
        taken = [rows.take(chosen, axis=0) + noise[draw.integers(len(noise) - batch) :][:batch]]
        for layer in layers[:-1]:
            taken.append(np.maximum(taken[-1] @ layer[:-1] + layer[-1], 0))
        error = network.logistic(taken[-1] @ layers[-1][:-1] + layers[-1][-1]) - share[chosen, np.newaxis]
        error = error.clip(-settings.largest_error, settings.largest_error)
        for number in reversed(range(len(layers))):
            gradients[number][:-1], gradients[number][-1] = taken[number].T @ error, error.sum(0)
            if number:
                error = np.dot(error, layers[number][:-1].T) * (taken[number] > 0)
        mean += 0.1 * (gradient - mean) + _TINY
        square += 0.01 * (gradient**2 - square) + _TINY
        rate = settings.rate * min(step / _WARM_UP_STEPS, 1 - step / steps)
        values -= rate * (mean / np.sqrt(square) + settings.decay * values)
    return layers
