"""Sensors that gain or lose sensitivity over the years."""

from datetime import timedelta

import numpy as np
import polars as pl

_LEAST_PCT = {"dni": 10.0}  # haze moves the clearest days' beam by more than their global
_OTHERS_LEAST_PCT = 5.0
_ERRORS = 4  # standard errors that a change must exceed as well
_NEAR_MONTHS = 11
_STEP_TO_ERROR = 0.4  # from the median step between months to the standard error of the median of eleven
_LEAST_STEADY_YEARS = 3

# The diffuse sensor's level is taken from GHI, so it says nothing where that has moved.
_HAS_YARDSTICK = (pl.col("variables") != "dhi") | ~(pl.col("variables") == "ghi").any()

_RUN = pl.Schema(
    {"variable": pl.String(), "first_month": pl.Date(), "last_month": pl.Date(), "amount": pl.Float64()}
)


def off_level(months: pl.DataFrame, years: pl.DataFrame, utc_offset: timedelta) -> pl.DataFrame:
    """Findings: the runs of months in which a sensor is off its sound level, with its usual `amount` in %."""
    least = pl.col("variable").replace_strict(_LEAST_PCT, default=_OTHERS_LEAST_PCT, return_dtype=pl.Float64)
    limits = years.group_by("variable").agg(error=pl.min("error_pct"))
    # Months scatter more where they lack sunshine or a neighbour.
    steps = pl.col("level_pct").diff().abs().rolling_median(25, center=True, min_samples=6).over("variable")
    near, limit = pl.col("near"), pl.col("limit")
    error = pl.max_horizontal("error", _STEP_TO_ERROR * steps)
    level = pl.col("level_pct").rolling_median(_NEAR_MONTHS, center=True, min_samples=6).over("variable")
    # A month that is well off opens a run, and those beside it that are half as far off belong to it.
    runs = (
        months.join(limits, "variable", maintain_order="left")
        .with_columns(near=level, limit=pl.max_horizontal(least, _ERRORS * error))
        .with_columns(side=near.sign() * (near.abs() > limit / 2))
        .with_columns(run=pl.struct("variable", "side").rle_id())
        .filter((near.abs() > limit).any().over("run"))
        .group_by("run", maintain_order=True)
        .agg(
            pl.first("variable"),
            first_month=pl.min("month"),
            last_month=pl.max("month"),
            amount=pl.median("level_pct"),
            least=least.first() * (12 / pl.len()).sqrt().clip(1),
        )
        .filter(pl.col("amount").abs() >= pl.col("least"))
    )
    found = _as_findings(runs, "%", utc_offset).filter(_HAS_YARDSTICK)
    return found.with_columns(gain=(1 + pl.col("amount") / 100).round(3))


def find_drift(runs: pl.DataFrame, years: pl.DataFrame, utc_offset: timedelta) -> pl.DataFrame:
    """A steady change over the record, in % a year; failing that, the `runs` of `off_level`."""
    trends = [trend for own in years.partition_by("variable") if (trend := _steady_change(own))]
    steady = _as_findings(pl.DataFrame(trends, _RUN, orient="row"), "%/year", utc_offset)
    return pl.concat([steady, runs.join(steady, "variables", "anti")], how="diagonal").filter(_HAS_YARDSTICK)


def _steady_change(years: pl.DataFrame) -> tuple[object, ...] | None:
    if years.height < _LEAST_STEADY_YEARS:
        return None
    least = _LEAST_PCT.get(variable := years["variable"][0], _OTHERS_LEAST_PCT)
    year, level, error = years.select("year", "level_pct", "error_pct").to_numpy().T
    year = year - year.mean()
    slope = year @ level / (year @ year)
    misfit = level - level.mean() - slope * year
    scatter = max(np.sqrt(np.mean(error**2)), np.sqrt(misfit @ misfit / (year.size - 2)))
    is_steady = (
        abs(slope) * np.ptp(year) >= 0.8 * least
        and abs(slope) > _ERRORS * scatter / np.sqrt(year @ year)
        and (np.abs(misfit) < np.maximum(least, _ERRORS * error)).all()
    )
    return (variable, years["first_month"].min(), years["last_month"].max(), slope) if is_steady else None


def _as_findings(runs: pl.DataFrame, unit: str, utc_offset: timedelta) -> pl.DataFrame:
    start, end = pl.col("first_month"), pl.col("last_month").dt.offset_by("1mo")
    return runs.select(
        pl.col("amount").round(1),
        variables="variable",
        start_utc=start.cast(pl.Datetime("us")) - utc_offset,
        end_utc=end.cast(pl.Datetime("us")) - utc_offset,
        days=(end - start).dt.total_days(),
    ).with_columns(kind=pl.lit("drift"), unit=pl.lit(unit))
