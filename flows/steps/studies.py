"""A station's five studies: estimates, local fits and scores. Each is redone only if its inputs changed."""

import contextlib
from concurrent.futures import ThreadPoolExecutor

import polars as pl

from heliobase.config.errors import ConfigError, suggest
from heliobase.config.project import SETTINGS_FILE, Settings
from heliobase.flows.steps.job import Fit, Job
from heliobase.flows.steps.studies_notices import notices
from heliobase.flows.steps.studies_parts import (
    HOURLY_SEPARATION,
    MONTHLY_SEPARATION,
    PARTS,
    PROFILES,
    Inputs,
    Part,
)
from heliobase.flows.steps.subhourly import extra_estimates
from heliobase.models.registry import all_models
from heliobase.transforms.studies.fitting import CannotFit, LocalFit, fit_model
from heliobase.transforms.studies.orientation import FEWEST_DAYS, PERIODS
from heliobase.transforms.studies.planes import ROUTES
from heliobase.transforms.studies.profiles import run_profiles
from heliobase.transforms.studies.running import Fitter, run_study, stored_fitter
from heliobase.transforms.studies.study import Estimates, Skip, Study
from heliobase.warehouse.store import StationTables

_STEP = "studies"
_FITS = ("model_coefficients", "fold_coefficients")
_MOST_TELLING = (
    ("separation", "hourly", "beam"),
    ("transposition", "hourly", "poa"),
    ("separation", "daily", "dhi"),
    ("global", "daily", "ghi"),
    ("profile", "hourly", "ghi"),
)


def check_model_settings(settings: Settings) -> None:
    name = settings.models.separation_for_planes
    choices = [model.name for model in all_models("separation", "hourly") if model.is_published]
    if name not in choices:
        raise ConfigError(
            f"{SETTINGS_FILE}: models.separation_for_planes: '{name}' is not an hourly separation model; "
            f"{suggest(name, choices)}"
        )


def run_studies(job: Job) -> list[str]:
    """Gives notices, among them what was skipped and for lack of what."""
    check_model_settings(job.project.settings)
    inputs = Inputs(job)
    with ThreadPoolExecutor(1) as pool:  # hourly separation takes as long as all the others together
        others = pool.submit(_update, job, [part for part in PARTS if part is not HOURLY_SEPARATION], inputs)
        _update(job, [HOURLY_SEPARATION], inputs)
        others.result()
    job.tables.keep_only(_STEP, [part.name for part in PARTS])
    skipped = {part.title: job.tables.read("skipped_studies", part.name) for part in PARTS}
    return notices(skipped) + job.tables.notices(_STEP)


def closing_ranking(tables: StationTables) -> pl.DataFrame:
    """The rows of `model_stats` of the station's most telling comparison, best first; none if it has none."""
    stats = tables.scan("model_stats").filter(pl.col("mean_rank").is_not_null(), subset="all").collect()
    for family, scale, quantity in _MOST_TELLING:
        rows = stats.filter(family=family, scale=scale, quantity=quantity)
        if rows.height:
            route, plane = rows.sort(-pl.col("n"), "route", "plane").select("route", "plane").row(0)
            rows = rows.filter(pl.col("route").eq_missing(route), pl.col("plane").eq_missing(plane))
            return rows.sort("mean_rank", "rmse", "model", "fit")
    return stats.clear()


def _update(job: Job, parts: list[Part], inputs: Inputs) -> None:
    # Fits that were made from these very data are those to keep.
    fits: list[Fit] = ["keep", "refit"] if job.fit == "keep" else [job.fit]
    for part in parts:
        if not any(job.tables.is_fresh(_STEP, _fingerprint(job, part, fit), part.name) for fit in fits):
            tables, said = _make(job, part, inputs)
            job.tables.write(_STEP, _fingerprint(job, part, job.fit), tables, part.name, said)


def _fingerprint(job: Job, part: Part, fit: Fit) -> str:
    settings = job.project.settings
    kd_fits = job.tables.checksum(*_FITS, part=MONTHLY_SEPARATION.name) if part is PROFILES else None
    site = job.station.model_dump(exclude={"sources", "calibrations", "exclusions", "clock_corrections"})
    return job.fingerprint(
        fit, job.tables.checksum(*part.reads), kd_fits, site, settings.models, settings.coverage
    )


def _make(job: Job, part: Part, inputs: Inputs) -> tuple[dict[str, pl.DataFrame], list[str]]:
    study, tables = part.study(inputs), {}
    if part is HOURLY_SEPARATION:
        job.say("running and scoring the models")
    others, said = _from_readings(job, study) if part is HOURLY_SEPARATION else ({}, [])
    fitter = None if job.fit == "none" else fit_model if job.fit == "refit" else _stored(job, part)
    if part is PROFILES:
        renormalise = job.project.settings.models.renormalise_profiles
        results = run_profiles(study, fitter, _monthly_fits(job, inputs), renormalise=renormalise)
    else:
        results = run_study(study, fitter, others)
    if study.route:
        tables["orientations"] = grid = inputs.orientations(study.route)
        results.skips += _lacking_periods(grid, inputs.sky(study.route), study.route)
    frames = {
        part.estimates: study.stack(results.estimates),
        "model_coefficients": results.coefficients(),
        "fold_coefficients": results.fold_coefficients(),
        "skipped_studies": results.skipped(),
    }
    named = {name: study.named(frame) for name, frame in frames.items()}
    return {**tables, **named, "model_stats": results.stats}, said


def _from_readings(job: Job, study: Study) -> tuple[Estimates, list[str]]:
    """The models that run on the logger's own interval, on the study's hours and folds."""
    hours = study.rows.select("start_utc", "fold", kd=pl.when("is_scored").then("observed_kd"))
    fractions, said = extra_estimates(job, hours)
    aligned = study.align(fractions) if hours.height else {}
    return {key: study.complete(frame["kd"]) for key, frame in aligned.items()}, said


def _stored(job: Job, part: Part) -> Fitter:
    return stored_fitter(*(job.tables.read(table, part.name) for table in _FITS))


def _monthly_fits(job: Job, inputs: Inputs) -> dict[str, LocalFit]:
    study, stored, fits = MONTHLY_SEPARATION.study(inputs), _stored(job, MONTHLY_SEPARATION), {}
    for model in study.models:
        with contextlib.suppress(CannotFit):
            fits[model.name] = stored(study, model)
    return fits


def _lacking_periods(grid: pl.DataFrame, sky: pl.DataFrame, route: str) -> list[Skip]:
    if sky.is_empty():
        return [Skip("orientation", ROUTES[route])]
    lacking = [period for period in PERIODS if grid.is_empty() or period not in grid["period"]]
    detail = f"{FEWEST_DAYS} whole days in each month of a period ({', '.join(lacking)})"
    return [Skip("orientation", "whole_months", detail=detail)] if lacking else []
