"""The periods in which a sensor's gain is off, each named by the course that it takes.

A step is a change of calibration, a loss that grows is soiling, and a loss of DHI that follows the sun's
declination is a shadow band. A loss of a few days is something that lay on the sensor.
"""

from itertools import pairwise
from typing import Any

import numpy as np
import polars as pl

from heliobase.config import Station
from heliobase.config.constants import COMPONENTS
from heliobase.models.shadow_band import drummond
from heliobase.transforms.geometry import Floats
from heliobase.transforms.quality.blame.periods import whole_days

_RUN = pl.Schema(
    {"kind": pl.String(), "variable": pl.String(), "first": pl.Date(), "last": pl.Date(), "days": pl.Int32()}
    | {"gain": pl.Float64(), "failed": pl.Boolean()}
)
_LEAST_WEIGHT = 10  # a day that leaves a gain 30 % in doubt, as an overcast one does DNI's, shows none
_PASSING_DAYS = 7
_BETTER = 0.7  # the share of a step's misfit that another course must stay under
_SAME_LEVEL = 0.05
_LEAST_RAMP = 0.045
_SURE_RAMP = 0.935  # a gain
_RAMP_DAYS = 90  # how long before it is off that a sensor may have begun to soil
_BAND_WIDTHS = (0.08, 0.4)  # over the radius; 0.1 to 0.3 are sold
_LEAST_BAND_LOSS, _MOST_BAND_LOSS = 0.04, 0.27

IS_DIMMED = pl.col("log_gain").rolling_median(5, center=True, min_samples=3) < -_LEAST_RAMP


def closure_gains(closure: pl.DataFrame) -> pl.DataFrame:
    """One row a sensor and day, with the `log_gain` that the day shows and the `weight` of that.

    `level` is that of its stretch, or null if the sensor is sound. Both are against the sound days, on
    which DHI has a `usual` log gain itself. Readings fail where the log gain is on average beyond
    `fails_from`. `may_soil` marks a loss too slow to have begun a stretch of its own.
    """

    def explained(sensor: str) -> pl.Expr:
        excess, weight = pl.col(f"excess:{sensor}"), pl.col(f"weight:{sensor}")
        near = {"window_size": _PASSING_DAYS, "center": True, "min_samples": 1}
        return (weight * excess).rolling_sum(**near) ** 2 / weight.rolling_sum(**near)  # type: ignore[arg-type]

    def of(sensor: str) -> pl.DataFrame:
        def log_gain(term: str) -> pl.Expr:
            return (1 if sensor == "ghi" else -1) * pl.col(term).clip(-0.99).log1p()

        shown = pl.when(pl.col(f"weight:{sensor}") > _LEAST_WEIGHT).then(log_gain(f"excess:{sensor}"))
        return closure.select(
            "date",
            variable=pl.lit(sensor),
            log_gain=shown.forward_fill().backward_fill().fill_null(0),
            weight=f"weight:{sensor}",
            level=log_gain(f"size:{sensor}"),
            usual=log_gain("usual:dhi"),
            fails_from=0.0,
            may_soil=pl.col("fault").is_null()
            & (explained(sensor) == pl.max_horizontal(map(explained, COMPONENTS))),
        ).with_columns(pl.col("may_soil") & IS_DIMMED)

    return pl.concat(map(of, COMPONENTS))


def wrong_gains(
    by_closure: pl.DataFrame, by_steps: pl.DataFrame, periods: pl.DataFrame, station: Station
) -> pl.DataFrame:
    """One row a period: the `kind` of fault, its `variable`, `gain` and `amount` in %, and `failed`.

    Each sensor that could be judged also has a row with no kind, for all the days that were.
    """
    sun = periods.group_by("date").agg(pl.first("declination_deg", "can_snow"))
    sun = sun.with_columns(hidden=1 - 1 / drummond(pl.col("declination_deg"), station.latitude, 1))
    runs = []
    for rows in (
        rows for gains in (by_closure, by_steps) if gains.height for rows in gains.partition_by("variable")
    ):
        rows = _with_reach(
            rows.join(sun, "date", maintain_order="left"),
            sun["date"] if by_closure.is_empty() else rows["date"],
        )
        runs += [_run(rows, None, np.nan), *(_all_under_a_band(rows) or _courses(rows))]
    return whole_days(pl.DataFrame(runs, _RUN), station).with_columns(
        pl.col("gain").round(3).fill_nan(None),
        amount=(100 * pl.col("gain") - 100).round(1).fill_nan(None),
        unit=pl.lit("%"),
    )


def _with_reach(rows: pl.DataFrame, dates: pl.Series) -> pl.DataFrame:
    """Each day speaks for those from `first` to `last`: half way to its neighbours, or to the end."""
    day = pl.col("date").to_physical()
    first = ((day + day.shift()) // 2 + 1).cast(pl.Date).fill_null(dates.min())
    return rows.with_columns(first=first, last=(first.shift(-1) - pl.duration(days=1)).fill_null(dates.max()))


def _run(rows: pl.DataFrame, kind: str | None, log_gain: float, *, is_ramp: bool = False) -> dict[str, Any]:
    first, last = rows["first"][0], rows["last"][-1]
    own = {"kind": kind, "first": first, "last": last, "days": rows.height, "gain": np.exp(log_gain)}
    mean = log_gain / 2 if is_ramp else log_gain
    return own | {"variable": rows["variable"][0], "failed": bool(abs(mean) >= rows["fails_from"][0])}


def _courses(rows: pl.DataFrame) -> list[dict[str, Any]]:
    day = rows["date"].to_physical().to_numpy()
    side = (
        rows.select(pl.col("level").sign().fill_null(-1 * pl.col("may_soil")).fill_null(0))
        .to_series()
        .to_numpy()
    )
    runs, free = [], 0
    for start, end in pairwise(np.flatnonzero(np.diff(side, prepend=0, append=0)).tolist()):
        own, earliest = rows[start:end].drop_nulls("level"), int(day.searchsorted(day[start] - _RAMP_DAYS))
        is_loss, has_ended = side[start] < 0, end < day.size
        is_passing = own.height and (own["date"][-1] - own["date"][0]).days + 1 < _PASSING_DAYS
        ramp = _ramp(rows[max(free, earliest) : end]) if is_loss else None
        if ramp and (own.height or _is_dirt(ramp["gain"], rows[end:])):
            runs.append(ramp)
        elif is_loss and is_passing and has_ended:
            runs.append(
                _run(own, "dew_or_frost" if own["can_snow"][0] else "soiling", own["level"].to_numpy().mean())
            )
        elif own.height:
            runs += _under_a_band(own, _misfit(own, np.ones(own.height))[0] * _BETTER) or _steps(own)
        else:
            continue
        free = end
    return runs


def _is_dirt(gain: float, after: pl.DataFrame) -> bool:
    """A cosine error also grows as the sun sinks. But it is small, and half of it never goes at once."""
    next_days = after["log_gain"][:_PASSING_DAYS].to_numpy()
    return bool(gain < _SURE_RAMP or (next_days.size and np.median(next_days) > np.log(gain) / 2))


def _steps(rows: pl.DataFrame) -> list[dict[str, Any]]:
    part = (pl.col("level").diff().abs() > _SAME_LEVEL).fill_null(False).cum_sum()
    parts = rows.with_columns(part=part).partition_by("part")
    return [_run(part, "calibration_step", part["level"].to_numpy().mean()) for part in parts]


def _misfit(rows: pl.DataFrame, shapes: Floats) -> tuple[Any, Any]:
    """For each shape of the log gain: what is left by its best multiple, and that multiple."""
    gain, weight = rows["log_gain"].to_numpy(), rows["weight"].to_numpy()
    size = shapes @ (weight * gain) / np.maximum(shapes**2 @ weight, 1e-12)
    return np.abs(gain - shapes * size[..., None]) ** 1.5 @ weight, size


def _ramp(rows: pl.DataFrame) -> dict[str, Any] | None:
    """Its gain is that of the last day."""
    day, gain = rows["date"].to_physical().to_numpy(), pl.col("log_gain")
    before = gain.filter(pl.col("level").is_null(), pl.int_range(pl.len()) < pl.len() / 4).median().clip(0)
    rows = rows.with_columns(gain.rolling_median(3, center=True, min_samples=1) - before.fill_null(0))
    since = day - day[:, None]
    (as_ramp, slope), (as_step, _) = _misfit(rows, since.clip(0)), _misfit(rows, 1.0 * (since >= 0))
    start = int(as_ramp.argmin())
    is_ramp = (
        as_ramp[start] < _BETTER * as_step.min()
        and slope[start] * since[start, -1] < -_LEAST_RAMP
        and since[start, -1] > _PASSING_DAYS
    )
    return _run(rows[start:], "soiling", slope[start] * since[start, -1], is_ramp=True) if is_ramp else None


def _all_under_a_band(rows: pl.DataFrame) -> list[dict[str, Any]]:
    """A band hides so little in winter that the days may pass for sound, so it is tried on all of them."""
    stepped = rows.with_columns(pl.col("log_gain") - pl.col("level").fill_null(0))
    as_steps = _misfit(stepped, np.ones(rows.height))[0]
    if rows["level"].null_count():
        return _under_a_band(rows, as_steps * (_BETTER if rows["level"].count() == 0 else 1))
    return _under_a_band(rows, as_steps / _BETTER)


def _under_a_band(rows: pl.DataFrame, most_misfit: float) -> list[dict[str, Any]]:
    if rows["variable"][0] != "dhi" or rows.height <= _PASSING_DAYS:
        return []
    hidden, usual = rows["hidden"].to_numpy(), rows["usual"][0]
    # The band's width and the sensors' own difference trade against each other.
    fits = [
        (*_misfit(rows.with_columns(pl.col("log_gain") + usual - own), -hidden), own)
        for own in (0, -0.02, 0.02)
    ]
    misfit, width, own = min(fits)
    loss = width * hidden.mean() - own
    is_band = misfit <= most_misfit and _BAND_WIDTHS[0] < width < _BAND_WIDTHS[1]
    return [_run(rows, "shadow_band", -loss)] if is_band and _LEAST_BAND_LOSS < loss < _MOST_BAND_LOSS else []


def gain_spells(gains: pl.DataFrame, kind: str, least_pct: float, least_days: float) -> pl.DataFrame:
    """The spells of one kind."""
    is_its = (pl.col("kind") == kind) & (pl.col("amount").abs() >= least_pct)
    return gains.filter(pl.col("kind").is_null() | is_its).select(
        "variable", "start_utc", "end_utc", "unit", "days", "gain", "failed",
        amount=pl.when(pl.col("days") >= least_days).then("amount"),
    )  # fmt: skip
