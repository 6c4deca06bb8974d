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
        return (covariance @ self.vector[..., None])[..., 0], covariance


class Explanation(NamedTuple):
    """Of a stretch's terms."""

    fault: str | None
    size: Floats
    left: float
    """The chi-squared that it leaves."""


def with_regressors(periods: pl.DataFrame) -> pl.DataFrame:
    """The periods that have all three components, with the `TERMS` and the residual's usual `noise`."""
    dni = pl.col("dni")
    return periods.drop_nulls("residual").with_columns(
        east=dni * pl.col("to_east"),
        north=dni * pl.col("to_north"),
        constant=1.0,
        cosine=pl.col("beam") * (np.sin(45 * _DEGREE) - pl.col("solar_altitude_deg").radians().sin()),
        noise=2 + 0.01 * ((pl.col("beam") + pl.col("dhi")).abs() + dni.abs()),
    )


def expected_residual(fit: str) -> pl.Expr:
    """On periods that are joined to their days: with their `fitted`, `sound` or `usual` terms."""
    return pl.sum_horizontal(pl.col(term) * pl.col(f"{fit}:{term}") for term in TERMS)


def closure_days(periods: pl.DataFrame) -> pl.DataFrame:
    """One row a day that has all three components.

    | Column | Holds |
    |---|---|
    | `fault` | a key of `SIGNATURES`; null if the sensors are sound, or no one fault explains the stretch |
    | `size`, `north_size` | its terms, against the station's sound days if there are any |
    | `size:<sensor>` | that of the sensor's wrong gain, even if the stretch has a second fault |
    | `fitted:<term>`, `sound:<term>` | the stretch's terms, and what they would be without the faults |
    | `excess:<sensor>`, `weight:<sensor>` | the day's own term of that sensor, less any other fault |
    | `usual:<term>` | the terms of the sound days |
    """
    periods = with_regressors(periods.filter(pl.col("solar_altitude_deg") > _LEAST_SUN_DEG))
    if periods.is_empty():
        return _table(periods["date"], Evidence(np.zeros((0, _N, _N)), np.zeros((0, _N))), [], np.zeros(_N))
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
    return _table(periods["date"].unique(maintain_order=True), daily, stretches, sound)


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
    numbers = ["size", "north_size", *(f"{fit}:{term}" for fit in ("fitted", "sound") for term in TERMS)]
    numbers += [f"size:{sensor}" for sensor in COMPONENTS]
    rows = []
    for _, faults, terms in stretches:
        (fault, size, _left), sizes = faults[0], {each.fault: each.size[0] for each in faults}
        rows.append((fault, size[0], size[-1], *terms, *terms - _effect(faults), *map(sizes.get, COMPONENTS)))
    table = pl.DataFrame(rows, {"fault": pl.String} | dict.fromkeys(numbers, pl.Float64), orient="row")
    table = table[np.repeat(np.arange(len(rows)), [stretch[0] for stretch in stretches])]
    fitted, without = (table.select(f"{fit}:{t}" for t in TERMS).to_numpy() for fit in ("fitted", "sound"))
    for sensor in COMPONENTS:
        signature = SIGNATURES[sensor][0]
        weight = np.maximum(signature @ daily.matrix @ signature, 1e-9)
        expected = sound + fitted - without - np.outer(table[f"size:{sensor}"].fill_null(0), signature)
        excess = (daily.vector @ signature - (signature @ daily.matrix * expected).sum(axis=1)) / weight
        own = {"excess": excess, "weight": weight}
        table = table.hstack([pl.Series(f"{name}:{sensor}", values) for name, values in own.items()])
    return table.with_columns(
        date=dates, **{f"usual:{term}": float(x) for term, x in zip(TERMS, sound, strict=True)}
    )


def _daily_evidence(periods: pl.DataFrame) -> Evidence:
    """A robust fit, which a bird cannot move. It starts without the early morning, so that dew cannot either.

    No day tells more than `_BY_DAY` allows.
    """
    is_dry = ((periods["solar_altitude_deg"] > _DRY_DEG) | (periods["solar_time_h"] > _DRY_H)).to_numpy()
    day = periods["date"].rle_id().to_numpy()
    firsts, noise = run_starts(day), periods["noise"].to_numpy()
    x, y = periods.select(TERMS).to_numpy().T / noise, periods["residual"].to_numpy() / noise
    products, (rows, columns) = np.empty((_N, _N, firsts.size)), np.triu_indices(_N)
    share = min(periods["duration_s"][0] / _INDEPENDENT_S, 1)
    weight = share * is_dry
    for _ in range(3):
        weighted = x * weight
        products[rows, columns] = products[columns, rows] = np.add.reduceat(
            weighted[rows] * x[columns], firsts, axis=1
        )
        raw = Evidence(products.T.copy(), np.add.reduceat(weighted * y, firsts, axis=1).T)
        misfit = (y - (x * raw.terms()[0].T[:, day]).sum(axis=0)) ** 2
        weight = share / (1 + misfit) * (is_dry | (misfit < 4))
    damping = np.linalg.inv(_EACH + raw.matrix @ _BY_DAY)
    return Evidence(damping @ raw.matrix, (damping @ raw.vector[..., None])[..., 0])


def _spans(daily: Evidence) -> list[slice]:
    """From single days, the most alike of the neighbours are joined, round after round."""
    firsts = np.arange(len(daily.vector))
    while firsts.size > 1:
        terms, covariance = Evidence(
            *(np.add.reduceat(of, firsts) for of in (daily.matrix, daily.vector))
        ).terms()
        apart = _chi_squared(np.diff(terms, axis=0), covariance[1:] + covariance[:-1])
        around = np.pad(apart, 1, constant_values=np.inf)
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
    return (terms * np.linalg.solve(covariance, terms[..., None])[..., 0]).sum(axis=-1)
