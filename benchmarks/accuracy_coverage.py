"""Default bands from the errors at several stations, and the share of true values that they hold."""

from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
import polars as pl

from heliobase.transforms.best import bands

PERIODS = ("hours", "days", "months")
_AIM = 0.8
_FEWEST_DAYS = 20
_SERIES = ("method", "quantity", "source")
_SOURCE = (pl.col("kind") // 10 * (pl.col("method") == "separation")).alias("source")


def default_bands(errors: Mapping[str, pl.DataFrame], most: int | None = None) -> pl.DataFrame:
    """From each station's errors, of which `most` of a quantity count, bands with their correlations."""
    learned = hourly_bands(errors, most)
    days = pl.concat(
        _days(_hours(own, learned)).with_columns(station=pl.lit(name)) for name, own in errors.items()
    )
    rows = []
    for key, group in sorted(days.partition_by(_SERIES, as_dict=True).items()):
        of_day = _least(lambda r, group=group: _share_held(_sums(group, r, 0)["days"]), 1)
        of_month = _least(lambda r, group=group, d=of_day: _share_held(_sums(group, d, r)["months"]), of_day)
        rows.append((*key, of_day, of_month))
    found = pl.DataFrame(rows, [*_SERIES, *bands.CORRELATIONS], orient="row").cast({"source": pl.Int32})
    return learned.with_columns(_SOURCE).join(found, _SERIES, "left", maintain_order="left").drop("source")


def hourly_bands(errors: Mapping[str, pl.DataFrame], most: int | None = None) -> pl.DataFrame:
    def thinned(own: pl.DataFrame) -> pl.DataFrame:
        return own.filter(
            pl.int_range(pl.len()).shuffle(0).over("method", "quantity", _SOURCE) < (most or own.height)
        )

    return bands.learn(bands.gather(map(thinned, errors.values())))


def shares_held(errors: pl.DataFrame, learned: pl.DataFrame) -> pl.DataFrame:
    """By method and quantity, the % of a station's hours with the sun above 3 degrees, days and months."""
    hours, rows = _hours(errors, learned), []
    for (method, quantity), own in hours.partition_by("method", "quantity", as_dict=True).items():
        known = learned.filter(pl.col("kind").is_in(own["kind"].implode()), method=method, quantity=quantity)
        if known.height:
            sums = _sums(
                _days(own).with_columns(station="source"),
                *known.select(bands.CORRELATIONS).fill_null(1).row(0),
            )
            is_up = (pl.col("kind") % 10 > 0) | (pl.col("method") == "transposition")
            periods = (own.filter(is_up), sums["days"], sums["months"])
            rows.append(
                (
                    method,
                    quantity,
                    *(100 * _is_held(each).mean() if each.height else None for each in periods),
                )
            )
    return pl.DataFrame(rows, {"method": str, "quantity": str} | dict.fromkeys(PERIODS, float), orient="row")


def write(learned: pl.DataFrame, path: Path, maker: str) -> None:
    heading = f"# Made by benchmarks/{maker}.\n"
    path.write_text(heading + learned.write_csv(float_precision=4), "utf-8", newline="\n")


def _hours(errors: pl.DataFrame, learned: pl.DataFrame) -> pl.DataFrame:
    """Each hour's `error` in W/m2, and how far its band reaches `below` and `above`."""
    parts = []
    for (method, quantity), own in errors.partition_by("method", "quantity", as_dict=True).items():
        # As in `hourly_best`, diffuse is never said to exceed a measured GHI, which is then the scale.
        p90 = (
            pl.col("p90").clip(None, pl.col("scale"))
            if (method, quantity) == ("separation", "dhi")
            else pl.col("p90")
        )
        parts.append(
            own.hstack(bands.limits(own, learned, method, quantity)).with_columns(
                _SOURCE,
                error=pl.col("error") * pl.col("scale"),
                below=pl.col("estimate") - pl.col("p10"),
                above=p90 - pl.col("estimate"),
            )
        )
    return pl.concat(parts).drop_nulls(["below", "above"])


def _days(hours: pl.DataFrame) -> pl.DataFrame:
    """The sums over those hours of each day whose truth is known."""
    sides = pl.col("below", "above")
    return hours.group_by(*_SERIES, "date", maintain_order=True).agg(
        pl.sum("error"), sides.sum(), sides.pow(2).sum().name.suffix("_squares")
    )


def _sums(days: pl.DataFrame, of_day: float, of_month: float) -> dict[str, pl.DataFrame]:
    """The bands of transforms/best/totals.py, for these correlations."""
    variances = {
        side: (1 - of_day) * pl.col(f"{side}_squares") + of_day * pl.col(side) ** 2
        for side in ("below", "above")
    }
    in_months = {
        side: ((variance - of_month * pl.col(side) ** 2).sum() + of_month * pl.sum(side) ** 2).sqrt()
        for side, variance in variances.items()
    }
    months = days.group_by("station", pl.col("date").dt.truncate("1mo")).agg(
        pl.sum("error"), pl.len(), **in_months
    )
    return {
        "days": days.with_columns(**{side: variance.sqrt() for side, variance in variances.items()}),
        "months": months.filter(pl.col("len") >= _FEWEST_DAYS),
    }


def _is_held(rows: pl.DataFrame) -> pl.Series:
    return (rows["error"] >= -rows["below"] - 1e-9) & (rows["error"] <= rows["above"] + 1e-9)


def _share_held(rows: pl.DataFrame) -> float:
    """The mean of the stations' shares."""
    shares = (
        rows.with_columns(is_held=_is_held(rows)).group_by("station").agg(pl.mean("is_held")).sort("station")
    )
    return float(shares["is_held"].to_numpy().mean()) if shares.height else 0


def _least(share_held: Callable[..., float], highest: float) -> float:
    """The least correlation, in steps of 0.02, that holds enough."""
    return next((float(r) for r in np.arange(0, highest, 0.02) if share_held(r) >= _AIM), highest)
