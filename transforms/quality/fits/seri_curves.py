"""SERI QC's Gompertz boundaries in the plane of Kt and Kn, and their fit to a station's readings.

Kt is global over extraterrestrial, Kn the same for direct normal, and Kd for diffuse (not diffuse
over global). All three are in whole percent here, as in the method.
"""

import functools
from dataclasses import dataclass
from typing import Literal

import numpy as np

from heliobase.transforms.geometry import Floats

AIR_MASSES = ("low", "medium", "high")
SIDE = 151
"""Kt and Kn run from 0 to 150 in a table of counts."""

Side = Literal["left", "right"]

# A, P and Q of Kt = P - Q ln(ln(A / Kn)), fitted to NREL's tabulated shapes.
_SHAPES = {
    "left": (
        (1.2571, 0.3750, 0.1852),
        (1.2720, 0.3807, 0.2105),
        (1.4175, 0.4156, 0.2791),
        (1.5698, 0.4662, 0.3716),
        (1.1631, 0.3678, 0.2737),
        (0.9570, 0.3209, 0.2131),
    ),
    "right": (
        (1.3318, 0.5199, 0.2429),
        (1.1814, 0.4908, 0.1980),
        (1.0560, 0.4703, 0.1575),
        (1.0090, 0.4655, 0.1217),
        (0.9880, 0.4655, 0.0942),
    ),
}
_KD_BASE = (19, 22, 24, 28, 32)
_POSITIONS, _POSITION_STEP = 20, 2.5
_KT_DROP, _KN_DROP = np.array([0, 2.5, 10]), np.array([0, 5, 15])

_LEFT_FROM_KN = 3  # with less beam, any low Kt is possible
_LEAST_POINTS = 50
_TRIM = 0.005  # the share of points beyond each edge that is taken for outliers


@dataclass(frozen=True)
class Boundary:
    """The limits of one month and air mass. The defaults are wide enough for any site."""

    kt_max: float = 100
    kn_max: float = 85
    left_shape: int = 1
    left_position: int = 3
    right_shape: int = 5
    right_position: int = 20
    fitted_on: str = "default"
    points: int = 0

    @property
    def kd_max(self) -> float:
        return _KD_BASE[self.right_shape - 1] + _POSITION_STEP * (self.right_position + 3)

    @functools.cached_property
    def edges(self) -> Floats:
        """The lowest Kt for each Kn from 0 to `kn_max`, above the highest."""
        left = curves("left")[:, self.left_shape - 1, self.left_position - 1]
        right = curves("right")[:, self.right_shape - 1, self.right_position - 1]
        edges = np.minimum([left, right], self.kt_max)
        edges[0, :_LEFT_FROM_KN] = 0
        return edges[:, : int(self.kn_max) + 1]


@functools.cache
def curves(side: Side) -> Floats:
    """Kt by Kn, shape and position; infinite where Kn is past the curve's asymptote."""
    a, p, q = np.array(_SHAPES[side]).T[:, :, None]
    kn = np.maximum(np.arange(SIDE), 1)[:, None, None] / 100
    with np.errstate(divide="ignore"):
        kt = 100 * (p - q * np.log(np.maximum(np.log(a / kn), 0)))
    return np.maximum(kt + _POSITION_STEP * np.arange(_POSITIONS), 1)


def fit_boundaries(pairs: np.ndarray, kt_counts: np.ndarray) -> list[Boundary]:
    """The boundaries of each month and, within it, of each air mass.

    `pairs` counts valid readings by month, air mass, Kn and Kt; `kt_counts` those of GHI by month, air
    mass and Kt. With too few, the neighbouring months join in, then all of them, and then the defaults
    stand. As in NREL's method the maxima belong to the month and are lowered for a lower sun.
    """
    kn_counts = pairs.sum(axis=3)
    return [found for month in range(len(pairs)) for found in _fit_month(month, pairs, kt_counts, kn_counts)]


def _fit_month(month: int, pairs: np.ndarray, kt_counts: np.ndarray, kn_counts: np.ndarray) -> list[Boundary]:
    spans = {
        "month": slice(month, month + 1),
        "season": slice(max(month - 1, 0), month + 2),
        "year": slice(None),
    }
    kt_max = _highest(kt_counts, spans, _KT_DROP, Boundary.kt_max)
    kn_max = _highest(kn_counts, spans, _KN_DROP, Boundary.kn_max)
    boundaries = []
    for group in range(len(AIR_MASSES)):
        maxima = float(kt_max - _KT_DROP[group]), float(kn_max - _KN_DROP[group])
        name = next((name for name, span in spans.items() if _traces_a_curve(kn_counts[span, group])), None)
        if name is None:
            boundaries.append(Boundary(*maxima))
        else:
            kn = np.flatnonzero(kn_counts[spans[name], group].any(axis=0))
            running = pairs[spans[name], group, kn].sum(axis=0).cumsum(axis=1)
            shaded = kn.searchsorted(_LEFT_FROM_KN)
            left = _best_curve("left", kn[shaded:], running[shaded:], maxima[0])
            right = _best_curve("right", kn, running, maxima[0])
            boundaries.append(Boundary(*maxima, *left, *right, name, int(running[:, -1].sum())))
    return boundaries


def _highest(counts: np.ndarray, spans: dict[str, slice], drops: Floats, default: float) -> float:
    """The lowest maximum that holds all but a thousandth of the points at each air mass.

    A dull spell says nothing of how clear the sky can be, so the month needs some sunshine too.
    """
    for span in spans.values():
        pooled = counts[span].sum(axis=0)
        if pooled[:, 50:].sum() >= _LEAST_POINTS:
            return float(np.max(_quantile(pooled.cumsum(axis=1), 0.999) + drops))
    return default


def _traces_a_curve(kn_counts: np.ndarray) -> bool:
    """Whether there are enough points, with some in shade, some in full sun and some between."""
    thirds = np.add.reduceat(kn_counts.sum(axis=0), [0, 10, 40])
    return bool(thirds.sum() >= _LEAST_POINTS and thirds.min() >= _LEAST_POINTS / 5)


def _best_curve(side: Side, kn: np.ndarray, running: np.ndarray, kt_max: float) -> tuple[int, int]:
    """The shape and position that QCFIT would pick, on edges that are quantiles and not extremes.

    Its score is the curve's relative distance from the edge plus the share of points left outside.
    `running` has a row for each `kn`, of the points up to each Kt.
    """
    candidates, points = curves(side)[kn].reshape(kn.size, -1).clip(0, kt_max), running[:, -1].sum()
    edge = _quantile(running, _TRIM if side == "left" else 1 - _TRIM).astype(float)[:, None]
    last = (np.ceil(candidates) - 1 if side == "left" else candidates).astype(np.int16).clip(0, SIDE - 1)
    before = running.take(last + SIDE * np.arange(kn.size, dtype=np.int16)[:, None]).sum(axis=0)
    outside = before if side == "left" else points - before
    score = np.abs(candidates - edge).sum(axis=0) / candidates.sum(axis=0) + outside / points
    shape, position = divmod(int(score.argmin()), _POSITIONS)
    return shape + 1, position + 1


def _quantile(running: np.ndarray, share: float) -> np.ndarray:
    """The column at which each row of running counts reaches that share of its total."""
    return (running >= np.ceil(share * running[:, -1:]).astype(running.dtype)).argmax(axis=1)
