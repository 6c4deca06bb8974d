"""A small neural network as a table, and its evaluation in numpy.

The table has a row for each `input` of each `layer`, then one for the layer's bias, and a column of weights
for each unit. The first layer takes features, each held between `low` and `high`, less its `centre`; a
missing one counts as 0. Its inputs without a `centre` are 1 where that feature is missing, and else 0.
Hidden units pass on what is positive, and the last layer's one unit goes through the logistic function.
"""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import polars as pl

from heliobase.transforms.learned.windows import Array

INPUTS = pl.Schema({"input": pl.String, "low": pl.Float32, "high": pl.Float32, "centre": pl.Float32})
BIAS = "bias"

_MOST_SLOTS = 2**9  # at a time, so that they stay in the processor's cache


def read(path: Path) -> pl.DataFrame:
    return pl.read_csv(path, infer_schema_length=1)


def scaled(inputs: pl.DataFrame, features: Mapping[str, Array]) -> Array:
    """What the first layer takes, with a row for each of these `INPUTS` and a column a slot."""
    values = np.empty((inputs.height, len(next(iter(features.values())))), np.float32)
    for row, (name, low, high, centre) in zip(values, inputs.iter_rows(), strict=True):
        if centre is None:
            row[:] = np.isnan(features[name])
        else:
            np.subtract(features[name].clip(low, high, row), centre, out=row)
            row[np.isnan(row)] = 0
    return values


def logistic(values: Array) -> Array:
    return (1 + np.tanh(values / 2)) / 2


class Network:
    """Evaluates a table. One that is cut short is a ValueError."""

    def __init__(self, table: pl.DataFrame) -> None:
        ends = np.flatnonzero(table["input"] == BIAS) + 1
        weights = table.drop("layer", *INPUTS).to_numpy().astype(np.float32)
        *layers, rest = np.split(weights, ends)
        if rest.size or not layers or not np.isnan(layers[-1][:, 1:]).all():
            raise ValueError(table.shape)
        self._inputs = table.select(INPUTS.names())[: len(layers[0]) - 1]
        units = [*(len(layer) - 1 for layer in layers[1:]), 1]
        self._layers = [
            (layer[:-1, :size].T.copy(), layer[-1:, :size].T)
            for layer, size in zip(layers, units, strict=True)
        ]

    def predict(self, features: Mapping[str, Array]) -> Array:
        values = scaled(self._inputs, features)
        parts = np.array_split(values, 1 + values.shape[1] // _MOST_SLOTS, axis=1)
        with np.errstate(all="ignore"):  # Apple's matrix product raises flags that mean nothing
            return logistic(np.concatenate([self._last_unit(part) for part in parts]))

    def _last_unit(self, values: Array) -> Array:
        for number, (weights, bias) in enumerate(self._layers):
            values = weights @ (values.clip(0, np.inf, values) if number else values)
            values += bias
        return values[0]
