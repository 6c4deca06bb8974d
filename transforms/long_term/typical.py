"""The typical year: for each calendar month, the year whose days are most like those of all years.

This is the Sandia method (Hall et al. 1978) with the weights of TMY3 (Wilcox and Marion 2008).
"""

import itertools
from typing import Any

import polars as pl

from heliobase.transforms.long_term import FEWEST_YEARS

WEIGHTS = {
    "ghi": 5, "dni": 5, "tmax": 1, "tmin": 1, "tmean": 2,
    "dew_max": 1, "dew_min": 1, "dew_mean": 2, "wind_max": 1, "wind_mean": 1,
}  # fmt: skip
FINALISTS = 5
MOST_MISSING_DAYS = 3
YEAR_TOLERANCE = 0.01

_MOST_OF = 0.8
"""Of a day's hours, a month's days, or the candidates: so much of them is as good as all."""
_MONTH, _GHI, _FS = pl.col("month"), pl.col("ghi"), pl.col("fs")
_CANDIDATE = ["month", "year"]


def daily_weather(hours: pl.LazyFrame) -> pl.LazyFrame:
    """The weather's indices for each `date`, from rows like those of `hourly`."""
    columns = {"t": "temperature_c", "dew_": "dew_point_c", "wind_": "wind_speed_m_s"}
    indices = {
        prefix + name: pl.when(pl.count(column) >= 24 * _MOST_OF).then(getattr(pl.col(column), name)())
        for prefix, column in columns.items()
        for name in ("max", "min", "mean")
        if prefix + name in WEIGHTS
    }
    known = hours.select(*columns.values(), date=pl.col("start_local").dt.date()).collect()
    known = known.filter(pl.any_horizontal(pl.exclude("date").is_not_null()))
    return known.group_by("date").agg(**indices).lazy()


def with_daily_values(weather: pl.LazyFrame, daily: pl.LazyFrame) -> pl.LazyFrame:
    """`daily_weather`, completed from `daily`, which has the weather service's days too."""
    tmax, tmin = pl.col("tmax_c"), pl.col("tmin_c")
    return (
        daily.select("date", tmax, tmin, "wind_speed_m_s")
        .join(weather, "date", "left")
        .with_columns(
            tmax=pl.coalesce(tmax, "tmax"),
            tmin=pl.coalesce(tmin, "tmin"),
            tmean=pl.coalesce("tmean", (tmax + tmin) / 2),
            wind_mean=pl.coalesce("wind_mean", "wind_speed_m_s"),
        )
        .select(weather.collect_schema().names())
    )


def candidate_days(
    own: pl.DataFrame, origins: pl.DataFrame, reference: pl.DataFrame, weather: pl.DataFrame
) -> pl.DataFrame:
    """The days of the months that could be chosen, with their indices. A month has one `source`.

    `own` and `reference` are frames of days. A month that is known only by its mean has no real days.
    """

    def months_of(days: pl.DataFrame, source: str) -> pl.DataFrame:
        dni = days.filter(variable="dni").select("date", dni="mj_m2")
        date = pl.col("date")
        return (
            days.filter(variable="ghi")
            .select("date", "basis", ghi="mj_m2", month=date.dt.month(), year=date.dt.year())
            .join(dni, "date", maintain_order="left")
            .filter((_MONTH != 2) | (date.dt.day() != 29))
            .with_columns(missing=pl.date(2001, _MONTH, 1).dt.days_in_month() - pl.len().over(_CANDIDATE))
            .filter(pl.col("missing") <= MOST_MISSING_DAYS)
            .with_columns(source=pl.lit(source))
        )

    is_mean = pl.col("origin").str.starts_with("monthly_")
    blamed = own.filter("is_blamed", pl.col("variable").is_in(["ghi", "dni"]))["date"].dt.month_start()
    sound = own.filter(~pl.col("date").dt.month_start().is_in(blamed.implode()))
    station = months_of(sound.join(origins.filter(is_mean), "date", "anti"), "station")
    is_guess = (pl.col("basis") == "temperature").mean().over(_CANDIDATE) > 0.5
    of_reference = months_of(reference, "reference") if reference.height else station.clear()
    ordered = [station.filter(~is_guess), of_reference, station.filter(is_guess)]
    days = pl.concat(part.with_columns(order=n) for n, part in enumerate(ordered))
    return (
        days.filter(pl.col("order") == pl.col("order").min().over(_CANDIDATE))
        .join(weather, "date", "left")
        .join(origins, "date", "left")
        .sort("date")
    )


def finkelstein_schafer(days: pl.DataFrame) -> pl.DataFrame:
    """For each `month`, `year` and `index`: the mean distance between the distributions of its days and
    of all years' days."""
    value = pl.col("value")

    def share_up_to(*group: str) -> pl.Expr:
        return (value.rank("max") / pl.len()).over("index", *group)

    return (
        days.with_columns(days=pl.len().over(_CANDIDATE))
        .unpivot(
            [name for name in WEIGHTS if name in days], index=[*_CANDIDATE, "days"], variable_name="index"
        )
        .drop_nulls("value")
        .with_columns(value.round(6))  # so that the order of a sum cannot break a tie
        .filter(pl.len().over("index", *_CANDIDATE) >= _MOST_OF * pl.col("days"))
        .with_columns(fs=(share_up_to("month") - share_up_to(*_CANDIDATE)).abs())
        .group_by(*_CANDIDATE, "index", maintain_order=True)
        .agg(_FS.mean())
    )


def typical_months(
    days: pl.DataFrame, usual: pl.DataFrame, tolerance: float = YEAR_TOLERANCE
) -> pl.DataFrame:
    """Rows of `typical_months`; none unless every calendar month has enough candidates.

    `days` are `candidate_days`, and `usual` has the long-term `mj_m2` of each `calendar_month`.
    """
    months = _described(days).join(usual.select(month="calendar_month", long_term_ghi_mj_m2="mj_m2"), "month")
    if months.filter(pl.col("candidates") >= FEWEST_YEARS)["month"].n_unique() < 12:
        return pl.DataFrame()
    merit = pl.col("merit")
    preferred = months.filter(merit >= merit.top_k(FINALISTS).min().over("month"))
    weight = pl.col("index").replace_strict(WEIGHTS, return_dtype=pl.Float64)
    scores = (
        finkelstein_schafer(days)
        .join(preferred, _CANDIDATE, "semi", maintain_order="left")
        .filter(pl.len().over("month", "index") >= _MOST_OF * pl.n_unique("year").over("month"))
        .group_by(_CANDIDATE, maintain_order=True)
        .agg(fs=((weight * _FS).sum() / weight.sum()).round(12), indices=pl.col("index").str.join(","))
    )
    finalists = (
        preferred.join(scores, _CANDIDATE)
        .sort("month", "fs", "year")
        .with_columns(fs_rank=pl.int_range(1, pl.len() + 1).over("month"))
        .filter(pl.col("fs_rank") <= FINALISTS)
        .sort("month", "distance", "fs_rank")
    )
    longest, runs = pl.col("longest_run"), pl.col("runs")
    is_odd = (longest == longest.max().over("month")) | (runs == runs.max().over("month")) | (runs == 0)
    ranked = finalists.sort("month", is_odd, maintain_order=True).partition_by("month", maintain_order=True)
    return pl.DataFrame(_near_the_mean([month.to_dicts() for month in ranked], tolerance))


def _described(days: pl.DataFrame) -> pl.DataFrame:
    """One row a candidate: its `merit`, its GHI's `distance` from the usual, and its runs of odd days."""

    def third(name: str, share: float) -> pl.Expr:
        return pl.col(name).quantile(share, "linear").over("month")

    tmean = pl.col("tmean")
    spells = {"warm": tmean > third("tmean", 0.67), "cold": tmean < third("tmean", 0.33)}
    runs = (
        days.select(*_CANDIDATE, **spells, dull=third("ghi", 0.33) > _GHI)
        .unpivot(index=_CANDIDATE)
        .with_columns(run=pl.struct(*_CANDIDATE, "variable", "value").rle_id())
        .filter("value")
        .group_by(*_CANDIDATE, "run")
        .len()
        .filter(pl.col("len") >= 2)
        .group_by(_CANDIDATE)
        .agg(runs=pl.len(), longest_run=pl.max("len"))
    )
    is_measured = pl.col("basis") == "measured"
    # In order of weight. A weather file is of little use without temperature.
    merits = [
        tmean.is_not_null().mean() >= _MOST_OF,
        (pl.col("basis") != "temperature").mean() >= _MOST_OF,
        is_measured.mean() >= _MOST_OF,
        (is_measured & pl.col("origin").is_in(["measured", "closure"])).fill_null(False).mean() >= _MOST_OF,
        pl.first("missing") == 0,
    ]
    return (
        days.with_columns(mean=_GHI.mean().over("month"), median=_GHI.median().over("month"))
        .group_by(_CANDIDATE, maintain_order=True)
        .agg(
            pl.first("source"),
            basis=pl.col("basis").mode().min(),
            measured_share=is_measured.mean(),
            missing_days=pl.first("missing"),
            ghi_mj_m2=_GHI.mean(),
            distance=(_GHI.mean() - pl.first("mean")).abs() + (_GHI.median() - pl.first("median")).abs(),
            merit=pl.sum_horizontal(has.cast(pl.Int32) * 2**n for n, has in enumerate(reversed(merits))),
            length=pl.len() + pl.first("missing"),
        )
        .join(runs, _CANDIDATE, "left", maintain_order="left")
        .with_columns(pl.col("runs", "longest_run").fill_null(0), candidates=pl.len().over("month"))
    )


def _near_the_mean(finalists: list[list[dict[str, Any]]], tolerance: float) -> list[dict[str, Any]]:
    """Each month's first, unless the year's GHI is then off the long-term mean.

    The months are chosen one by one, so their errors can add up. While they exceed the tolerance, a month
    gives way to a finalist that is nearer its own mean: the one that helps the year most.
    """

    def error(month: dict[str, Any]) -> float:
        return (month["ghi_mj_m2"] - month["long_term_ghi_mj_m2"]) * month["length"]

    chosen = [month[0] for month in finalists]
    allowed = tolerance * sum(month["long_term_ghi_mj_m2"] * month["length"] for month in chosen)
    while abs(total := sum(map(error, chosen))) > allowed:
        gains = [
            (abs(total) - abs(total - error(now) + error(other)), other)
            for other in itertools.chain(*finalists)
            if abs(error(other)) < abs(error(now := chosen[other["month"] - 1]))
        ]
        gain, other = max(gains, key=lambda swap: swap[0], default=(0, {}))
        if gain <= 0:
            break
        chosen[other["month"] - 1] = other
    return chosen
