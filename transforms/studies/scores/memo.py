"""The costly scores of the last run, so that a subset whose pairs have not changed is not sorted again."""

import hashlib
from collections.abc import Callable
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from heliobase.transforms.studies.fits.least_squares import Floats


class Memo:
    """Made from the `kept_scores` of the last run, if that was of the same code."""

    def __init__(self, stored: pl.DataFrame | None = None) -> None:
        self._earlier, self._used = {}, dict[str, Floats]()
        if stored is not None and stored.height:
            runs = stored["digest"].rle().struct.unnest()
            values = np.split(stored["value"].to_numpy(), runs["len"].cum_sum()[:-1].to_list())
            self._earlier = dict(zip(runs["value"], values, strict=True))

    def get(self, compute: Callable[[], Floats], *identity: NDArray[Any]) -> Floats:
        """What `compute` gives, flattened. It is called only if no earlier result has this `identity`."""
        digest = hashlib.sha256(b"".join(part.tobytes() for part in identity)).hexdigest()
        self._used[digest] = self._earlier[digest] if digest in self._earlier else compute().ravel()
        return self._used[digest]

    def table(self) -> pl.DataFrame:
        """The rows of `kept_scores`: what this run asked for."""
        if not (digests := sorted(self._used)):
            return pl.DataFrame()
        sizes = [self._used[digest].size for digest in digests]
        columns = {
            "digest": pl.Series(digests, dtype=pl.Enum(digests)).gather(np.arange(len(sizes)).repeat(sizes)),
            "place": np.concatenate([np.arange(size) for size in sizes]),
            "value": np.concatenate([self._used[digest] for digest in digests]),
        }
        return pl.DataFrame(columns, nan_to_null=True)
