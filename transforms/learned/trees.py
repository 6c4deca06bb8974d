"""Gradient-boosted trees as a small table, and their evaluation in numpy.

Importing LightGBM takes longer than evaluating ten years of slots here, and on a Mac it may not load at
all. It is needed only to grow trees.

The table has a row for each leaf of each tree, in the order in which they were grown. Leaf 0 starts with
every slot; each later one takes from its `parent` leaf the slots whose `feature` is above `threshold`.
A missing feature is above nothing. A slot's estimate is the sum of the `value` of its leaves.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from heliobase.transforms.learned.windows import Array

TABLE = pl.Schema(
    {
        "tree": pl.Int32,
        "leaf": pl.Int32,
        "parent": pl.Int32,
        "feature": pl.String,
        "threshold": pl.Float32,
        "value": pl.Float32,
    }
)

REPEATABLE = {"seed": 0, "deterministic": True, "force_col_wise": True, "num_threads": 1, "verbosity": -1}
"""With these LightGBM grows the same trees whatever the machine's load."""

_MISSING = -1000
_BLOCK_BYTES = 2**22  # of the leaves' bits at a time, so that they stay in the processor's cache
_MOST_SLOTS = 2**15


def matrix(features: Mapping[str, Array]) -> Array:
    """The features as LightGBM is to take them: a missing one is lower than any other."""
    return np.fmax(np.stack(list(features.values())), _MISSING).T


def tabulate(booster: Any) -> pl.DataFrame:
    """The table of a `lightgbm.Booster` that was grown on a `matrix`."""
    names, trees = booster.feature_name(), booster.dump_model()["tree_info"]

    def leftmost(node: dict[str, Any]) -> dict[str, Any]:
        return leftmost(node["left_child"]) if "left_child" in node else node

    def splits(node: dict[str, Any]) -> Iterator[tuple[Any, ...]]:
        if "left_child" in node:
            new, threshold = leftmost(node["right_child"]), np.float32(node["threshold"])
            if float(threshold) > node["threshold"]:  # rounding up would move a value across it
                threshold = np.nextafter(threshold, np.float32(-np.inf))
            feature = names[node["split_feature"]]
            yield (
                new["leaf_index"],
                leftmost(node)["leaf_index"],
                feature,
                float(threshold),
                new["leaf_value"],
            )
            yield from (*splits(node["left_child"]), *splits(node["right_child"]))

    rows = [
        (number, *row)
        for number, tree in enumerate(each["tree_structure"] for each in trees)
        for row in [(0, None, None, None, leftmost(tree)["leaf_value"]), *sorted(splits(tree))]
    ]
    return pl.DataFrame(rows, TABLE, orient="row")


class Trees:
    """Evaluates a table. A set of slots is a string of bits, so one operation decides for 64 of them."""

    def __init__(self, table: pl.DataFrame) -> None:
        tree, leaf = table["tree"].to_numpy(), table["leaf"].to_numpy()
        self._depth = max(1, int(leaf.max()).bit_length())
        shape = (2**self._depth, int(tree.max()) + 1)
        self._values = np.zeros(shape[::-1], np.float32)
        self._values[tree, leaf] = table["value"].to_numpy()
        self._parents = np.zeros(shape, np.intp)
        self._parents[leaf, tree] = table["parent"].fill_null(0).to_numpy()

        tests = table.select("feature", "threshold").drop_nulls().unique().sort("feature", "threshold")
        self._thresholds = {
            name: np.array(thresholds, np.float32)[:, np.newaxis]
            for name, thresholds in tests.group_by("feature", maintain_order=True).all().iter_rows()
        }
        numbered = table.join(tests.with_row_index("test", 1), tests.columns, "left", maintain_order="left")
        self._tests = np.zeros(shape, np.intp)  # test 0 is passed by no slot
        self._tests[leaf, tree] = numbered["test"].fill_null(0).to_numpy()

    def predict(self, features: Mapping[str, Array]) -> Array:
        size = len(next(iter(features.values())))
        parts = [
            self._predict({name: values[first : first + _MOST_SLOTS] for name, values in features.items()})
            for first in range(0, size, _MOST_SLOTS)
        ]
        return np.concatenate([np.empty(0, np.float32), *parts])

    def _predict(self, features: Mapping[str, Array]) -> Array:
        size = len(next(iter(features.values())))
        words = -(-size // 64)
        passed, first = np.zeros((self._tests.max() + 1, 8 * words), np.uint8), 1
        for name, thresholds in self._thresholds.items():
            bits = np.packbits(features[name] > thresholds, axis=1)
            passed[first : first + len(bits), : bits.shape[1]] = bits
            first += len(bits)

        leaves, trees = self._tests.shape
        sums, at_once = np.zeros(64 * words, np.float32), max(1, _BLOCK_BYTES // (8 * words * leaves))
        for first in range(0, trees, at_once):
            block = slice(first, first + at_once)
            for values, leaf in zip(self._values[block], self._leaves(passed, block), strict=True):
                sums += values.take(leaf, mode="wrap")
        return sums[:size]

    def _leaves(self, passed: NDArray[np.uint8], block: slice) -> NDArray[np.uint8]:
        """For each tree of the block, the number of each slot's leaf."""
        tests, parents = self._tests[:, block], self._parents[:, block]
        members, trees = passed.view(np.uint64).take(tests, axis=0), np.arange(tests.shape[1])
        members[0] = ~np.uint64(0)
        for leaf in range(1, len(members)):
            held = members[parents[leaf], trees]
            held ^= np.bitwise_and(members[leaf], held, out=members[leaf])
            members[parents[leaf], trees] = held
        numbers = np.zeros((len(trees), 8 * passed.shape[1]), np.uint8)
        for bit in reversed(
            range(self._depth)
        ):  # leaves with this bit in their number, then folded onto the rest
            upper = members[2**bit : 2 ** (bit + 1)]
            numbers += numbers
            numbers |= np.unpackbits(np.bitwise_or.reduce(upper).view(np.uint8), axis=1)
            members[: 2**bit] |= upper
        return numbers
