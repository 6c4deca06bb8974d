"""Running an equation on numpy, whose arithmetic on millions of readings is some three times faster."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

_ROWS_IN_CACHE = 2**16


class Array(np.ndarray):
    """An array that answers to the methods of an expression that such equations use. They have no `when`."""

    def exp(self) -> Any:
        return np.exp(self)

    def sqrt(self) -> Any:
        return np.sqrt(self)

    def sin(self) -> Any:
        return np.sin(self)

    def radians(self) -> Any:
        return self * (np.pi / 180)

    def clip(self, lower_bound: float = -np.inf, upper_bound: float = np.inf) -> Any:  # type: ignore[override]
        """numpy is twice as quick when it has both bounds."""
        return super().clip(lower_bound, upper_bound)

    def __pow__(self, power: Any) -> Any:  # type: ignore[override]
        """numpy's own power is far slower than either."""
        if isinstance(power, int) and power > 0:
            return self if power == 1 else self * self ** (power - 1)
        return np.exp(power * np.log(self))


def on_arrays(formula: Callable[..., Any], columns: Mapping[str, NDArray[Any]]) -> NDArray[Any]:
    """The formula of these columns, by name and in their precision, a piece at a time."""
    size = len(next(iter(columns.values())))
    with np.errstate(all="ignore"):
        pieces = [
            formula(
                **{
                    name: values[first : first + _ROWS_IN_CACHE].view(Array)
                    for name, values in columns.items()
                }
            )
            for first in range(0, max(size, 1), _ROWS_IN_CACHE)
        ]
    return np.concatenate(pieces).view(np.ndarray)
