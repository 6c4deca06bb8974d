"""A station's long-term tables put together, and what is said when its record is too short for them."""

import polars as pl

from heliobase.transforms.long_term import ADVISED_YEARS, FEWEST_YEARS, skipped, too_short
from heliobase.transforms.long_term.days import DAYS, Stored, extended, ghi_origins, station_days
from heliobase.transforms.long_term.typical import (
    YEAR_TOLERANCE,
    candidate_days,
    daily_weather,
    typical_months,
    with_daily_values,
)
from heliobase.transforms.long_term.years import long_term, sensor_errors, yearly_sums
from heliobase.transforms.quality.findings.blamed import is_blamed


def long_term_tables(
    stored: Stored, month_days: int, stated: pl.DataFrame
) -> tuple[dict[str, pl.DataFrame], list[str]]:
    """`stated` is as for `sensor_errors`."""
    origins, reference = ghi_origins(stored), stored("reference_days").select(DAYS.names()).collect()
    own = station_days(stored, origins, blamed := stored("blamed_periods").collect())
    years, usual = yearly_sums(extended(own.filter(~pl.col("is_blamed")), reference), month_days)
    count, left_out = years.filter(variable="ghi").height, own.filter("is_blamed", variable="ghi").height
    notices = [f"The long-term figures leave out {left_out} days of GHI as blamed."] * bool(left_out)
    if count < FEWEST_YEARS:
        return skipped("long_term", "typical_year"), [*notices, too_short(count)]
    of_reference = yearly_sums(reference, month_days)[0] if reference.height else years.clear()
    figures = long_term(years, of_reference, sensor_errors(own, stated))
    blamed_days = own.group_by("variable").agg(blamed_days=pl.sum("is_blamed"))
    figures = figures.join(blamed_days, "variable", "left", maintain_order="left")
    # A weather file holds DHI too.
    own = own.with_columns(pl.col("is_blamed") | is_blamed(blamed, ["dhi"], pl.col("date")))
    days = candidate_days(own, origins, reference, weather_days(stored))
    typical = typical_months(days, usual.filter(variable="ghi"))
    tables = {
        "long_term": figures.with_columns(pl.col("blamed_days").fill_null(0)),
        "long_term_years": years,
        "typical_months": typical,
    }
    if count < ADVISED_YEARS:
        notices.append(
            f"The long-term figures rest on only {count} years; {ADVISED_YEARS} or more are advised."
        )
    if typical.is_empty():
        said = f"Skipped the typical year: it needs each calendar month day by day in {FEWEST_YEARS} years."
        return tables | skipped("typical_year"), [*notices, said]
    ghi, mean = ((typical[name] * typical["length"]).sum() for name in ("ghi_mj_m2", "long_term_ghi_mj_m2"))
    if abs(off := float(ghi) / float(mean) - 1) > 2 * YEAR_TOLERANCE:
        notices.append(
            f"The typical year's GHI is {100 * off:+.1f} % off the long-term mean; see typical_months."
        )
    return tables, notices


def weather_days(stored: Stored) -> pl.DataFrame:
    """The station's own, and where it has none the reference's."""
    own = with_daily_values(daily_weather(stored("hourly")), stored("daily")).collect()
    if (reference := stored("reference_hourly")).head(1).collect().is_empty():
        return own
    both = pl.concat([own, daily_weather(reference).collect()])
    return both.group_by("date").agg(pl.all().drop_nulls().first())
