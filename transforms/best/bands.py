"""p10 and p90, from how far off the same kind of estimate was where the truth is known.

Errors are taken as shares of a `scale`, and are told apart by a `kind` (such as low sun) and by a
`level` (such as the estimated diffuse fraction). A band is a low and a high percentile
at a few levels, with straight lines between. No distribution is assumed: these errors are skewed
and bounded.
"""

import functools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
import polars as pl

from heliobase.transforms.geometry import Floats
from heliobase.transforms.learned import world

DEFAULTS_FILE = Path(__file__).with_name("default_bands.csv")
WORLD_FILE = world.SHIPPED / "bands.csv"
KEY = ("method", "quantity", "kind")
_Key = tuple[str, str, int]
ERRORS = pl.Schema(
    {"method": pl.String, "quantity": pl.String, "kind": pl.Int32, "date": pl.Date}
    | dict.fromkeys(("level", "estimate", "scale", "error"), pl.Float64)
)
_BANDS = pl.Schema({name: ERRORS[name] for name in (*KEY, "level")} | {"low": pl.Float64, "high": pl.Float64})
CORRELATIONS = ("day_correlation", "month_correlation")
"""Of the errors of two hours in one day, and of two in different days of one month."""

FEWEST_ERRORS = 100
"""With a hundred, the share that a band holds is right to about four points."""
_MOST_LEVELS = 12
_TAIL = 0.09
"""Not 0.1: haze and dirt last for weeks, so a month without truth errs more than the weeks that were held
out. At three stations, bands between the plain deciles held two points too few of such months' values."""
_SEPARATED_DHI_TAIL = 0.07
"""Under cloud a DHI sensor often reads above the GHI sensor, where this band never goes."""
_HALF_TRUSTED_DAYS = 90
"""The errors of a few weeks are those of one season: with so many days of them, the defaults count half."""


def errors(trial: pl.DataFrame, method: str, quantity: str, true: pl.Series) -> pl.DataFrame:
    """Rows of `ERRORS` from a `trial` with `date`, `kind`, `level`, `scale` and `estimate`."""
    error = ((true - trial["estimate"]) / trial["scale"]).alias("error")
    rows = trial.hstack([error]).filter(error.is_finite() & trial["level"].is_finite())
    return rows.with_columns(method=pl.lit(method), quantity=pl.lit(quantity))[ERRORS.names()]


def learn(known: pl.DataFrame) -> pl.DataFrame:
    """The bands of those kinds that have enough `errors`."""
    series = known.partition_by("method", "quantity")
    return _as_rows(dict(sorted(curve for each in series for curve in _learned(each))))


def _learned(known: pl.DataFrame) -> Iterator[tuple[_Key, Floats]]:
    """From the errors of one method and quantity: for each kind, the levels, lows and highs of its band."""
    ordered = known["kind", "level", "error"].sort("level", maintain_order=True)
    kind, level, error = (column.to_numpy() for column in ordered)
    for each in np.flatnonzero(np.bincount(kind) >= FEWEST_ERRORS).tolist():
        key, at = (known["method"][0], known["quantity"][0], each), np.flatnonzero(kind == each)
        tail = _SEPARATED_DHI_TAIL if key[:2] == ("separation", "dhi") else _TAIL
        parts = np.array_split(at, min(_MOST_LEVELS, at.size // FEWEST_ERRORS))
        middles = [(level[part[(part.size - 1) // 2]] + level[part[part.size // 2]]) / 2 for part in parts]
        sides = np.array([_percentiles(np.sort(error[part]), tail) for part in parts])
        levels, alike, counts = np.unique(middles, return_inverse=True, return_counts=True)
        yield key, np.array([levels, *(np.bincount(alike, side) / counts for side in sides.T)])


def _percentiles(ordered: Floats, tail: float) -> Floats:
    """Weibull's positions are those that hold for a new error, however few are known."""
    places = np.array([tail, 1 - tail]) * (ordered.size + 1) - 1
    return np.interp(places, np.arange(ordered.size), ordered)


def or_defaults(bands: pl.DataFrame) -> pl.DataFrame:
    """These bands, and for the kinds that they lack, those of other stations."""
    lacking = defaults().select(bands.columns).join(bands, on=KEY, how="anti", maintain_order="left")
    return pl.concat([bands, lacking])


def for_other_times(*known: pl.DataFrame) -> pl.DataFrame:
    """Bands for days that are not among the `known` errors': their own, drawn towards the defaults.

    Each frame has a quantity's errors by the same method.
    """
    days = pl.concat(each["date"].unique() for each in known).n_unique()
    trust, curves = days / (days + _HALF_TRUSTED_DAYS), {}
    for key, own in (curve for each in known for curve in _learned(each)):
        other = _default_curves(*key[:2]).get(key[2], own)
        levels = np.union1d(own[0], other[0])
        sides = (
            trust * np.interp(levels, own[0], own[side])
            + (1 - trust) * np.interp(levels, other[0], other[side])
            for side in (1, 2)
        )
        curves[key] = np.array([levels, *sides])
    return or_defaults(_as_rows(curves))


def correlations(kind: pl.Series, method: str, quantity: str) -> pl.DataFrame:
    """`CORRELATIONS` for estimates of these kinds. A station's own errors are too few to tell them."""
    found = np.full((kind.len(), len(CORRELATIONS)), np.nan)
    for each, values in _curves(defaults(), method, quantity, CORRELATIONS).items():
        found[kind.to_numpy() == each] = values[:, 0]
    return pl.DataFrame(found, CORRELATIONS, orient="row", nan_to_null=True)


def limits(estimates: pl.DataFrame, bands: pl.DataFrame, method: str, quantity: str) -> pl.DataFrame:
    """`p10` and `p90` for rows like those of a trial. They hold the estimate, and are not negative."""
    kind, level, estimate, scale = (estimates[c].to_numpy() for c in ("kind", "level", "estimate", "scale"))
    low, high = np.full((2, level.size), np.nan)
    for each, (levels, lows, highs) in _curves(bands, method, quantity).items():
        at = np.flatnonzero(kind == each)
        low[at], high[at] = np.interp(level[at], levels, lows), np.interp(level[at], levels, highs)
    p10, p90 = (estimate + scale * low.clip(None, 0)).clip(0), estimate + scale * high.clip(0)
    return pl.DataFrame({"p10": p10, "p90": p90}, nan_to_null=True)


def gather(parts: Iterable[pl.DataFrame]) -> pl.DataFrame:
    return pl.concat([pl.DataFrame(schema=ERRORS), *(part.cast(ERRORS) for part in parts)])


def _curves(
    bands: pl.DataFrame, method: str, quantity: str, columns: Sequence[str] = ("level", "low", "high")
) -> dict[int, Floats]:
    """By kind, these columns of its band, a row each."""
    rows = bands.filter((bands["method"] == method) & (bands["quantity"] == quantity))
    kind, values = rows["kind"].to_numpy(), np.array([rows[name].to_numpy() for name in columns])
    return {each: values[:, kind == each] for each in set(kind.tolist())}


@functools.cache
def _default_curves(method: str, quantity: str) -> dict[int, Floats]:
    return _curves(defaults(), method, quantity)


def _as_rows(curves: Mapping[_Key, Floats]) -> pl.DataFrame:
    rows = [(*key, *point) for key, curve in curves.items() for point in curve.T.tolist()]
    return pl.DataFrame(rows, _BANDS, orient="row")


@functools.cache
def defaults() -> pl.DataFrame:
    """Those of the published models and the gap filling, and those of the trees."""
    schema = pl.Schema(dict(_BANDS) | dict.fromkeys(CORRELATIONS, pl.Float64))
    files = (path for path in (DEFAULTS_FILE, WORLD_FILE) if path.exists())
    return pl.concat(pl.read_csv(path, schema=schema, comment_prefix="#") for path in files)
