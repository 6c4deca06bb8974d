"""A table of monthly means has no readings to flag. What cannot be true in it is left out, with a notice."""

import polars as pl

from heliobase.config import Station
from heliobase.config.units import variables_in
from heliobase.transforms.instruments.corrections import corrected, is_excluded

_MOST_KT, _LEAST_KT = 0.85, 0.1


def possible_months(
    sources: dict[str, pl.DataFrame], sun_days: pl.DataFrame, station: Station
) -> tuple[pl.DataFrame, list[str]]:
    """The rows of `month_readings`. Of two sources, the first wins."""
    tables = [_with_dated_entries(months, source, sun_days, station) for source, months in sources.items()]
    sun = sun_days.group_by(month=pl.col("date").dt.month_start()).agg(
        top=pl.mean("extraterrestrial_w_m2"), length_h=pl.mean("sunlit_s") / 3600
    )
    value, variable, top = pl.col("value"), pl.col("variable"), pl.col("top")
    is_possible = (
        pl.when(variable == "ghi").then(value.is_between(_LEAST_KT * top - 1, _MOST_KT * top + 1))
        .when(variable == "dhi").then(value.is_between(0, _MOST_KT * top + 1))
        .when(variable == "dni").then(value.is_between(0, 1100 * pl.col("length_h") / 24))
        .when(variable == "sunshine").then(value.is_between(0, pl.col("length_h")))
        .when(variable == "rain").then(value >= 0)
        .otherwise(value.is_between(-80, 60) | ~variable.is_in(["tmax", "tmin"]))
    )  # fmt: skip
    rows = pl.concat(tables).drop_nulls().unique(["month", "variable"], keep="first", maintain_order=True)
    rows = rows.join(sun, "month", maintain_order="left")
    notices = [
        f"The monthly means of {name} for {', '.join(own['month'].dt.strftime('%Y-%m'))} are not "
        "possible at this place, and are left out. Check their unit, and the sign of `latitude`: south is "
        "negative."
        for (name,), own in rows.filter(~is_possible).group_by("variable", maintain_order=True)
    ]
    return rows.filter(is_possible).sort("month", "variable"), notices


def _with_dated_entries(
    months: pl.DataFrame, source: str, sun_days: pl.DataFrame, station: Station
) -> pl.DataFrame:
    """`month`, `variable` and `value`. Each day is corrected as if it had its month's mean.

    A month is excluded if any of it is.
    """
    variables = variables_in(months.columns)
    days = sun_days.with_columns(month=pl.col("date").dt.month_start())
    days = days.join(months, "month", maintain_order="left")
    days = corrected(days.with_columns(pl.lit(source).alias(f"source:{name}") for name in variables), station)
    means = (pl.when(~is_excluded(name, station).any()).then(pl.mean(name)) for name in variables)
    return days.group_by("month", maintain_order=True).agg(means).unpivot(index="month")
