"""Monthly diffuse, mean days and orientations for a station whose GHI is estimated, or known only by months.

The studies make these tables from measured GHI. Here the same models run on the best estimate's, and
`ghi_origin` says what each row rests on. Nothing is fitted or scored.
"""

from collections.abc import Mapping

import polars as pl

from heliobase.models.model import Values
from heliobase.transforms.best.estimate import BestHours, Stored
from heliobase.transforms.best.planes import IS_MEAN_DAY
from heliobase.transforms.best.series import OBSERVED_ORIGINS
from heliobase.transforms.studies import orientation, profiles, separation
from heliobase.transforms.studies.notices import listed
from heliobase.transforms.studies.running import estimate, run_study, stacked
from heliobase.transforms.studies.station import MEASURED, Aggregates
from heliobase.transforms.studies.study import Estimates, Study, sunlit_hours

ROUTE = "from_estimates"
_GHI, _MONTH = pl.col("ghi_w_m2"), pl.col("date").dt.month_start()
_IN_WORDS = {
    "daily_total": "daily sums of GHI",
    "monthly_mean": "monthly means of GHI",
    "sunshine": "sunshine",
    "monthly_sunshine": "monthly means of sunshine",
    "temperature": "temperature",
    "monthly_temperature": "monthly means of temperature",
}


def lent_coefficients(coefficients: list[pl.DataFrame]) -> dict[str, Values]:
    """For each model of monthly diffuse or of profiles, the first fit in these `model_coefficients`."""
    lent: dict[str, Values] = {}
    is_wanted = (pl.col("family") == "profile") | (
        (pl.col("family") == "separation") & (pl.col("scale") == "monthly")
    )
    for table in coefficients:
        for (model,), rows in table.filter(is_wanted).group_by("model", maintain_order=True):
            lent.setdefault(str(model), dict(rows.select("name", "value").iter_rows()))
    return lent


def from_estimated_ghi(
    aggregates: Aggregates,
    stored: Stored,
    best: BestHours,
    monthly_best: pl.DataFrame,
    lent: Mapping[str, Values],
) -> tuple[dict[str, pl.DataFrame], list[str]]:
    """More rows of `monthly_estimates`, `profile_estimates` and `orientations`, and a notice of them.

    A station whose own measurements cover the year gets only those that use `lent` coefficients.
    """
    monthly, station = aggregates.read("monthly"), aggregates.station
    measured = monthly.drop_nulls("ghi_mj_m2").with_columns(MEASURED)
    periods = stored("orientations").filter(pl.col("route") != ROUTE).select(pl.col("period").unique())
    known_periods, has_all_months = (
        set(periods.collect().to_series()),
        measured["month"].dt.month().n_unique() == 12,
    )
    if "year" in known_periods and not lent:
        return {}, []
    hours = sunlit_hours(best.components.hstack(best.sun), station.altitude_m)
    estimated = measured.clear() if has_all_months else _estimated_months(monthly, monthly_best, hours)
    tables = _of_months(aggregates, measured, estimated, lent)
    tables["orientations"] = grid = _orientations(aggregates, hours, known_periods)
    made = ["monthly diffuse", "hourly profiles"] * bool(estimated.height) + ["orientations"] * bool(
        grid.height
    )
    origins = {origin for rows in (estimated, grid) if rows.height for origin in rows["ghi_origin"]}
    sources = listed([words for origin, words in _IN_WORDS.items() if origin in origins] or ["other hours"])
    return tables, [f"Estimated {listed(made)} from {sources}; see their column ghi_origin."] if made else []


def _origins(hours: pl.DataFrame, by: pl.Expr) -> pl.DataFrame:
    """For each `key`, the `ghi_origin` that holds most energy among the hours that are not measured."""
    estimated = hours.filter(~pl.col("ghi_origin").is_in(OBSERVED_ORIGINS)).with_columns(key=by)
    energies = estimated.group_by("key", "ghi_origin").agg(_GHI.sum()).cast({"ghi_origin": pl.String})
    return energies.sort(_GHI, "ghi_origin").unique("key", keep="last").drop("ghi_w_m2")


def _estimated_months(monthly: pl.DataFrame, monthly_best: pl.DataFrame, hours: pl.DataFrame) -> pl.DataFrame:
    """The rows of `monthly` that lack GHI, with that of the best estimate."""
    whole = hours.filter(pl.col("share_of_sun").sum().over("date") > 1 - 1e-9)
    clearness = whole.group_by(month=_MONTH).agg(kt=_GHI.sum() / pl.col("extraterrestrial_w_m2").sum())
    return (
        monthly.filter(pl.col("ghi_mj_m2").is_null())
        .drop("ghi_mj_m2", "kt")
        .join(monthly_best.select("month", "ghi_mj_m2").drop_nulls(), "month")
        .join(clearness, "month")
        .join(_origins(hours, _MONTH), left_on="month", right_on="key")
        .with_columns(kd=pl.lit(None, pl.Float64))
        .select(*monthly.columns, "ghi_origin")
        .sort("month")
    )


def _of_months(
    aggregates: Aggregates, measured: pl.DataFrame, estimated: pl.DataFrame, lent: Mapping[str, Values]
) -> dict[str, pl.DataFrame]:
    station, settings = aggregates.station, aggregates.settings
    renormalise, diffuse, mean_days = settings.models.renormalise_profiles, [], []

    def rows(study: Study, estimates: Estimates, months: pl.DataFrame) -> pl.DataFrame:
        found, origins = study.named(study.stack(estimates)), months.select("month", "ghi_origin")
        return found.join(origins, "month", maintain_order="left") if found.height else found

    for months, is_estimated in ((measured, False), (estimated, True)):
        if months.is_empty() or not (lent or is_estimated):
            continue
        study = separation.monthly_study(months, station)
        own = run_study(study, fitter=None).estimates if is_estimated else {}
        borrowed = {
            (m.name, "borrowed"): estimate(study, m, lent[m.name]) for m in study.models if m.name in lent
        }
        diffuse.append(rows(study, own | borrowed, months))

        study = profiles.profile_study(
            months, None if is_estimated else aggregates.mean_days(), station, settings
        )
        own = (
            profiles.run_profiles(study, None, {}, renormalise=renormalise).estimates if is_estimated else {}
        )
        mean_days.append(
            rows(study, own | profiles.borrowed_profiles(study, lent, renormalise=renormalise), months)
        )
    return {"monthly_estimates": stacked(diffuse), "profile_estimates": stacked(mean_days)}


def _orientations(aggregates: Aggregates, hours: pl.DataFrame, known_periods: set[str]) -> pl.DataFrame:
    """None unless they add a period to those that the measurements give."""
    station, origin = aggregates.station, _origins(hours, pl.lit(0))["ghi_origin"]
    if "year" in known_periods or origin.is_empty():
        return pl.DataFrame()
    hours = hours.with_columns(pl.col("ghi_w_m2", "dni_w_m2", "dhi_w_m2").clip(0), IS_MEAN_DAY).drop_nulls(
        ["dni_w_m2", "dhi_w_m2"]
    )
    dark = orientation.polar_night(station.latitude)
    grid = orientation.orientations(hours, station.albedo, aggregates.settings.coverage.day, dark)
    if grid.is_empty() or set(grid["period"]) <= known_periods:
        return pl.DataFrame()
    return grid.with_columns(route=pl.lit(ROUTE), ghi_origin=pl.lit(origin[0]))
