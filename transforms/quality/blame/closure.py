"""Which sensor keeps the components from adding up, and on which days.

The residual, GHI less beam less DHI, is regressed on the beam, on DHI, on the beam's eastward and northward
parts, and on a constant. The beam's term alone is the pyrheliometer's gain, DHI's alone that of the diffuse
sensor, and both alike that of GHI; the next two are a tilt of GHI's sensor, and the constant is an offset.
A last term takes up the pyranometer's cosine error, which is no fault. It is zero with the sun 45 degrees
high, where sensors are calibrated, so that the gains are those of the certificates.

Neighbouring days whose terms agree are joined into stretches, and each stretch is put down to the one fault
that explains it best.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl

from heliobase.config.constants import COMPONENTS
from heliobase.transforms.geometry import Floats
from heliobase.transforms.measurements import run_starts
from heliobase.transforms.quality.arrays import arrays_of, frame_of

_DEGREE = np.pi / 180
TERMS = ("beam", "dhi", "east", "north", "constant", "cosine")
_N = len(TERMS)
_EACH = np.eye(_N)

SIGNATURES = {
    "ghi": _EACH[[0]] + _EACH[[1]],
    "dni": _EACH[[0]],
    "dhi": _EACH[[1]],
    "tilt": _EACH[[2, 3]],
    "offset": _EACH[[4]],
}
"""The terms that each fault moves: a row for each of its unknowns."""

_STRAY = {"ghi": 0.055, "dni": 0.055, "dhi": 0.08, "tilt": 1.5 * _DEGREE, "offset": 5.0}
"""Sound stations stay within these: a calibration is good to 2 or 3 %, and a spirit level to a degree."""
_STRAY_BY_SEASON = _STRAY | {"ghi": 0.04, "dni": 0.04, "dhi": 0.05}


def _spread(gain: float, east_deg: float, north_deg: float, offset_w_m2: float, cosine: float) -> Floats:
    """The covariance of the terms, where each sensor's gain and the rest vary by so much."""
    spread = np.diag(
        np.array([gain, gain, east_deg * _DEGREE, north_deg * _DEGREE, offset_w_m2, cosine]) ** 2
    )
    return spread + gain**2 * SIGNATURES["ghi"].T @ SIGNATURES["ghi"]


# How far sound sensors stray.
_BY_DAY = _spread(0.007, 0.3, 0.3, 1.5, 0.015)
_BY_SEASON = _spread(0.007, 0.3, 0.4, 1.3, 0.02)
_BY_STATION = _spread(0.015, 0.6, 1.0, 2.5, 0.08)
_ANY_FAULT = np.linalg.inv(_spread(0.3, 10, 10, 30, 0.15))

_LEAST_SUN_DEG = 5
_DRY_DEG, _DRY_H = 30, 10.5  # dew is seldom left once the sun is this high, or it is this late
_INDEPENDENT_S = 3600  # errors that are nearer in time go together
_SAME = 25  # of chi-squared: stretches that are nearer are one
_SURE = 12  # by which a fault must lower it
_LEAST_REFERENCE_DAYS = 4


@dataclass(frozen=True)
class Evidence:
    """What some days say of the terms, as normal equations, so that days add up."""

    matrix: Floats
    vector: Floats

    def total(self, days: slice | np.ndarray) -> "Evidence":
        return Evidence(self.matrix[days].sum(axis=0), self.vector[days].sum(axis=0))

    def terms(self) -> tuple[Floats, Floats]:
        """Their estimate and its covariance."""
        covariance = np.linalg.inv(self.matrix + _ANY_FAULT)
        return np.matvec(covariance, self.vector), covariance


class Explanation(NamedTuple):
    """Of a stretch's terms."""

    fault: str | None
    size: Floats
    left: float
    """The chi-squared that it leaves."""


def regressors(periods: pl.DataFrame) -> Floats:
    """A row for each of the `TERMS`."""
    beam, dhi, dni = arrays_of(periods, "beam", "dhi", "dni")
    east, north, up = arrays_of(periods, "to_east", "to_north", "to_zenith")
    cosine = beam * (np.sin(45 * _DEGREE) - up)
    return np.array([beam, dhi, dni * east, dni * north, np.ones(dni.size), cosine])


def closing(periods: pl.DataFrame, closure: pl.DataFrame) -> tuple[pl.DataFrame, np.ndarray]:
    """The periods that have all three components, on the days of `closure`; and each one's place in that."""
    rows = periods.filter(pl.col("residual").is_not_null(), pl.col("date").is_in(closure["date"].implode()))
    dates = rows["date"].to_numpy()
    return rows, np.repeat(np.arange(closure.height), np.diff(run_starts(dates), append=dates.size))


def expected_residual(periods: pl.DataFrame, terms: Floats) -> Floats:
    """`terms` has a row for each period."""
    return np.einsum("ij,ji->j", regressors(periods), terms)


def closure_days(periods: pl.DataFrame) -> pl.DataFrame:
    """One row a day that has all three components.

    | Column | Holds |
    |---|---|
    | `fault` | a key of `SIGNATURES`; null if the sensors are sound, or no one fault explains the stretch |
    | `size`, `north_size` | its terms, against the station's sound days if there are any |
    | `size:<sensor>` | that of the sensor's wrong gain, even if the stretch has a second fault |
    | `fitted`, `sound` | the stretch's terms, and what they would be without the faults |
    | `excess:<sensor>`, `weight:<sensor>` | the day's own term of that sensor, less any other fault |
    | `usual` | the terms of the sound days |
    """
    periods = periods.filter(pl.col("solar_altitude_deg") > _LEAST_SUN_DEG, pl.col("residual").is_not_null())
    if periods.is_empty():
        daily, zero = Evidence(np.zeros((0, _N, _N)), np.zeros((0, _N))), np.zeros(_N)
        return _table(periods["date"], daily, [(0, [Explanation(None, zero, 0)], zero)], zero)
    daily = _daily_evidence(periods)
    spans = _spans(daily)
    own = [daily.total(span).terms() for span in spans]
    faults = [_best_fault(terms, covariance + _BY_STATION, _STRAY) for terms, covariance in own]
    # Where a station changes, the side that is nearer to closing, longer or first is the one to judge by.
    lengths = np.array([span.stop - span.start for span in spans])
    strays = np.array([left + _SURE * bool(fault) for fault, _, left in faults]) - 3 * np.log(lengths)
    strays[0] -= 5
    sound, found = np.zeros(_N, np.float64), [[fault] for fault in faults]
    if lengths.max() >= _LEAST_REFERENCE_DAYS:
        best = int(np.where(lengths < _LEAST_REFERENCE_DAYS, np.inf, strays).argmin())
        usual, doubt = own[best]
        sound[:] = usual - _effect(found[best])
        for n, (terms, covariance) in enumerate(own):
            if n != best:
                found[n] = _faults_beside(faults[best], terms - usual, covariance + doubt + _BY_SEASON)
    stretches = list(zip(lengths, found, (terms for terms, _ in own), strict=True))
    return _table(periods["date"].unique().sort(), daily, stretches, sound)


def _faults_beside(standing: Explanation, change: Floats, covariance: Floats) -> list[Explanation]:
    """If the days that it is judged by have a fault too, a stretch may be without it, or have a second one.

    Two sensors that are both blamed leave nothing to stand in. So a standing tilt or offset, which moves a
    mean by little, gives way to the second fault, and only a wrong gain stays.
    """
    from_sound = change + _effect([standing])
    alone, second = (_best_fault(terms, covariance, _STRAY_BY_SEASON) for terms in (from_sound, change))
    if not standing.fault or second.fault in {None, standing.fault} or second.left >= alone.left:
        return [alone]
    return [second, standing] if standing.fault in COMPONENTS else [second]


def _effect(faults: list[Explanation]) -> Floats:
    """What they add to the terms."""
    return sum((size @ SIGNATURES[fault] for fault, size, _ in faults if fault), np.zeros(_N))


def _table(
    dates: pl.Series, daily: Evidence, stretches: list[tuple[int, list[Explanation], Floats]], sound: Floats
) -> pl.DataFrame:
    rows = [
        {"size": faults[0].size[0], "north_size": faults[0].size[-1], "usual": sound}
        | {"fitted": terms, "sound": terms - _effect(faults)}
        | {f"size:{v}": next((f.size[0] for f in faults if f.fault == v), np.nan) for v in COMPONENTS}
        for _, faults, terms in stretches
    ]
    stretch = np.repeat(np.arange(len(rows)), [length for length, _, _ in stretches])
    columns = {name: np.array([row[name] for row in rows])[stretch] for name in rows[0]}
    for sensor in COMPONENTS:
        signature, size = SIGNATURES[sensor][0], np.nan_to_num(columns[f"size:{sensor}"])
        weight = np.maximum(signature @ daily.matrix @ signature, 1e-9)
        expected = sound + columns["fitted"] - columns["sound"] - np.outer(size, signature)
        excess = (daily.vector @ signature - (signature @ daily.matrix * expected).sum(axis=1)) / weight
        columns |= {f"excess:{sensor}": excess, f"weight:{sensor}": weight}
    fault = pl.Series("fault", [faults[0].fault for _, faults, _ in stretches], pl.String)[stretch]
    return frame_of(**columns).hstack([dates, fault])


def _daily_evidence(periods: pl.DataFrame) -> Evidence:
    """A robust fit, which a bird cannot move. It starts without the early morning, so that dew cannot either.

    No day tells more than `_BY_DAY` allows.
    """
    altitude, hour, dni = arrays_of(periods, "solar_altitude_deg", "solar_time_h", "dni")
    terms, firsts = regressors(periods), run_starts(periods["date"].to_numpy())
    noise = 2 + 0.01 * (np.abs(terms[0] + terms[1]) + np.abs(dni))
    # Tables by day and period. A shorter day is filled up with periods of no weight.
    counts = np.diff(firsts, append=periods.height)[:, None]
    at = firsts[:, None] + np.arange(counts.max())
    share = min(periods["duration_s"][0] / _INDEPENDENT_S, 1) * (at < firsts[:, None] + counts)
    at = at.clip(0, periods.height - 1)
    x, y = (terms / noise).take(at, axis=1).swapaxes(0, 1), (periods["residual"].to_numpy() / noise)[at]
    is_dry = ((altitude > _DRY_DEG) | (hour > _DRY_H))[at]

    def evidence(weight: Floats) -> Evidence:
        weighted = x * weight[:, None]
        return Evidence(weighted @ x.mT, np.matvec(weighted, y))

    raw = evidence(share * is_dry)
    for _ in range(2):
        misfit = (y - np.vecmat(_solved(raw.matrix + _ANY_FAULT, raw.vector), x)) ** 2
        raw = evidence(share / (1 + misfit) * (is_dry | (misfit < 4)))
    damping = np.linalg.inv(_EACH + raw.matrix @ _BY_DAY)
    return Evidence(damping @ raw.matrix, np.matvec(damping, raw.vector))


def _spans(daily: Evidence) -> list[slice]:
    """From single days, the most alike of the neighbours are joined, round after round."""
    firsts = np.arange(len(daily.vector))
    while firsts.size > 1:
        terms, covariance = Evidence(
            *(np.add.reduceat(of, firsts) for of in (daily.matrix, daily.vector))
        ).terms()
        apart = _chi_squared(np.diff(terms, axis=0), covariance[1:] + covariance[:-1])
        around = np.concatenate([[np.inf], apart, [np.inf]])
        is_joined = (apart < _SAME) & (apart < around[:-2]) & (apart <= around[2:])
        if not is_joined.any():
            break
        firsts = firsts[np.append(True, ~is_joined)]
    return list(map(slice, firsts.tolist(), [*firsts[1:].tolist(), len(daily.vector)]))


def _best_fault(change: Floats, covariance: Floats, least: dict[str, float]) -> Explanation:
    """A tilt to the north or south alone is none, since it cannot be told from a cosine error."""
    weights, fits = np.linalg.inv(covariance), {}
    for fault, signature in SIGNATURES.items():
        size = np.linalg.solve(signature @ weights @ signature.T, signature @ weights @ change)
        doubt = 0 if size.size == 1 else 3 if abs(size[0]) >= least[fault] else _SURE
        fits[fault] = _chi_squared(change - size @ signature, covariance) + doubt, size
    fault = min(fits, key=lambda fault: fits[fault][0])
    whole, (left, size) = _chi_squared(change, covariance), fits[fault]
    # A pyrheliometer that read so much would be outside its limits: the diffuse sensor has lost its shade.
    is_large = abs(size[0]) >= least[fault] and not (fault == "dni" and size[0] < -0.4)
    if is_large and whole - left > _SURE and left < np.maximum(_SAME, whole / 4):
        return Explanation(fault, size, float(left))
    return Explanation(None, size, float(whole))


def _chi_squared(terms: Floats, covariance: Floats) -> Floats:
    return np.vecdot(terms, _solved(covariance, terms))


def _solved(matrix: Floats, vector: Floats) -> Floats:
    return np.linalg.solve(matrix, vector[..., None])[..., 0]
