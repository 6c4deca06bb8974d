"""The best estimate: one complete hourly series, its planes, and their daily and monthly sums."""

import polars as pl

from heliobase.flows.steps import borrowing, subhourly
from heliobase.flows.steps.best_choices import choose, fitted_state, separate
from heliobase.flows.steps.job import Job
from heliobase.transforms.best import bands
from heliobase.transforms.best.choice import Choice
from heliobase.transforms.best.periods import every_hour, sums_to_spread, with_nights
from heliobase.transforms.best.planes import best_plane
from heliobase.transforms.best.series import COMPONENTS, OBSERVED_ORIGINS, best_series
from heliobase.warehouse.engine import Engine

_STEP = "best"
_MEASURED = ("hourly", "hourly_planes", "daily", "sunlit_intervals")


def run_best(job: Job) -> list[str]:
    """Call it once the studies of every station are done, since it may use those of `models_from`."""
    if not job.full:
        subhourly.refresh(job)  # a damaged file of these leaves the studies fresh
    lenders = borrowing.lenders(job)
    ranked = [*lenders, job.station]
    inputs = job.fingerprint(
        job.fit == "none",
        job.project.settings.coverage,
        job.project.settings.models,
        ranked,
        job.tables.checksum(*_MEASURED),
        [fitted_state(job, station) for station in ranked],
    )
    if not job.tables.is_fresh(_STEP, inputs):
        job.say("making the best estimate")
        choices, notices = choose(job, ranked), []
        borrowing.return_unused_trees(job, choices["separation"])
        if lenders and all(choice.ranked_at in {None, job.station.id} for choice in choices.values()):
            notices = [f"Nothing was borrowed from {lenders[-1].id} (models_from): it has ranked no models."]
        job.tables.write(_STEP, inputs, make_best(job, choices)[0], notices=notices)
    return job.tables.notices(_STEP)


def make_best(
    job: Job, choices: dict[str, Choice], *, try_all: bool = False
) -> tuple[dict[str, pl.DataFrame], pl.DataFrame]:
    """The tables, and how far off each kind of estimate was where the truth is known."""
    daily = job.tables.read("daily")
    if daily.is_empty():
        return {}, bands.gather([])
    hours = every_hour(job.tables.read("hourly"), daily, job.station)
    sunlit = hours.filter(pl.col("extraterrestrial_w_m2") > 0)
    separation = separate(job, sunlit, choices["separation"])
    series, errors = best_series(
        sunlit, separation, sums_to_spread(daily, choices), choices["profile"].values, try_all=try_all
    )
    hourly = with_nights(hours, series, *COMPONENTS)
    planes, plane_errors = _planes(job, hours, series, choices)
    tables = {
        "hourly_best": hourly,
        "hourly_best_planes": planes,
        "best_models": _listing(choices),
        "model_stats": borrowing.scores(job, choices, sunlit.select("start_utc", kd=separation.kd)),
    }
    return tables | _sums(job, hourly, planes), bands.gather([errors, *plane_errors])


def _planes(
    job: Job, hours: pl.DataFrame, series: pl.DataFrame, choices: dict[str, Choice]
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    measured = job.tables.read("hourly_planes")
    frames, errors = [], []
    for name, plane in sorted(job.station.planes.items()):
        choice = choices[f"transposition:{name}"]
        sunlit, known = best_plane(series, measured.filter(plane=name), plane, job.station.albedo, choice)
        frames.append(with_nights(hours, sunlit, "poa").with_columns(plane=pl.lit(name)))
        errors.append(known)
    return pl.concat(frames) if frames else pl.DataFrame(), errors


def _listing(choices: dict[str, Choice]) -> pl.DataFrame:
    rows = [(role, choice.model, choice.fit, choice.ranked_at) for role, choice in choices.items()]
    return pl.DataFrame(rows, dict.fromkeys(("role", "model", "fit", "ranked_at"), pl.String), orient="row")


def _sums(job: Job, hourly: pl.DataFrame, planes: pl.DataFrame) -> dict[str, pl.DataFrame]:
    def series(hours: pl.DataFrame, name: str, label: pl.Expr) -> pl.DataFrame:
        is_estimated = ~pl.col(f"{name}_origin").is_in(OBSERVED_ORIGINS)
        return hours.select("start_local", series=label, w_m2=f"{name}_w_m2", is_estimated=is_estimated)

    def days_and_months(db: Engine, hours: pl.DataFrame, name: str) -> list[pl.DataFrame]:
        db.register(best_hours=hours)
        days = db.query("stages/daily_best")
        db.register(best_days=days)
        months = db.query("stages/monthly_best", month_days=job.project.settings.coverage.month_days)
        named = pl.exclude("series", "date", "month").name.prefix(f"{name}_")
        return [days.select("date", named, plane="series"), months.select("month", named, plane="series")]

    with Engine() as db:
        each = [days_and_months(db, series(hourly, name, pl.lit(name)), name) for name in COMPONENTS]
        tables = {
            table: pl.concat([frame.drop("plane") for frame in frames], how="align")
            for table, frames in zip(("daily_best", "monthly_best"), zip(*each, strict=True), strict=True)
        }
        if planes.height:
            sums = days_and_months(db, series(planes, "poa", pl.col("plane")), "poa")
            tables |= dict(zip(("daily_best_planes", "monthly_best_planes"), sums, strict=True))
    return tables
