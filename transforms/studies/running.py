"""Runs a study's models: with their published coefficients, and with those of the station."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

import polars as pl
from polars import Expr

from heliobase.models.inputs import with_inputs
from heliobase.models.model import Model, Values
from heliobase.transforms.studies.fitting import CannotFit, LocalFit, NotStored, fit_model, is_fittable
from heliobase.transforms.studies.folds import FOLDS
from heliobase.transforms.studies.scoring import FEWEST_PAIRS, score
from heliobase.transforms.studies.study import Estimates, Skip, Study

Fitter = Callable[..., LocalFit]
"""Called like `fit_model`."""

_IS_IN_A_FITTED_BLOCK = pl.col("is_scored").any().over("block")
_LACKS = {"relative_sunshine": "sunshine", "tmax_c": "temperature", "tmin_c": "temperature"}


@dataclass
class Results:
    estimates: Estimates = field(default_factory=dict)
    fits: list[LocalFit] = field(default_factory=list)
    skips: list[Skip] = field(default_factory=list)
    stats: pl.DataFrame = field(default_factory=pl.DataFrame)

    def coefficients(self) -> pl.DataFrame:
        return _stacked(fit.coefficients.with_columns(model=pl.lit(fit.model.name)) for fit in self.fits)

    def skipped(self) -> pl.DataFrame:
        names = ("stage", "lack", "model", "plane", "reason")
        rows = [[getattr(skip, name) for name in names] for skip in self.skips]
        return pl.DataFrame(rows, dict.fromkeys(names, pl.String), orient="row")

    def fold_coefficients(self) -> pl.DataFrame:
        return _stacked(fit.folds.with_columns(model=pl.lit(fit.model.name)) for fit in self.fits)


def run_study(study: Study, fitter: Fitter | None = fit_model, others: Estimates | None = None) -> Results:
    """With no `fitter`, published coefficients only. `others` are ranked with the study's own models."""
    if study.rows.is_empty():
        return Results(skips=[Skip("estimate", study.needs)])
    results, models = Results(estimates=dict(others or {})), []
    for model in study.models:
        if lacking := [name for name in model.columns if study.rows[name].null_count() == study.rows.height]:
            results.skips.append(Skip("estimate", _LACKS.get(lacking[0], "other_inputs"), model.name))
        else:
            models.append(model)
    study = prepared(study, models)
    is_observed = study.rows["is_scored"].sum() >= FEWEST_PAIRS
    for model in models:
        if model.is_published:
            results.estimates[model.name, "published"] = estimate(study, model)
        if is_observed and (fit := try_fit(study, model, fitter, results)):
            outside = _is_outside(study, model) | _is_beyond(fit)
            results.estimates[model.name, "local"] = _completed(
                study, fit.held_out(_IS_IN_A_FITTED_BLOCK), outside
            )
            results.estimates[model.name, "in_sample"] = estimate(study, model, fit.values)
    add_scores(study, results)
    results.estimates = {key: frame for key, frame in results.estimates.items() if key[1] != "in_sample"}
    return results


def prepared(study: Study, models: Iterable[Model]) -> Study:
    """The study with the inputs of these models derived, each once."""
    return replace(study, rows=with_inputs(study.rows, [name for model in models for name in model.inputs]))


def estimate(study: Study, model: Model, values: Values | None = None) -> pl.DataFrame:
    """The model's results for the study's rows, with its published coefficients or with these."""
    study = prepared(study, [model])
    return _completed(study, model.expression(values), _is_outside(study, model))


def try_fit(
    study: Study, model: Model, fitter: Fitter | None, results: Results, *, in_sample_only: bool = False
) -> LocalFit | None:
    """The fit goes into `results`, or else the reason why there is none."""
    if fitter is None or not is_fittable(model):
        return None
    try:
        results.fits.append(fitter(study, model, in_sample_only=in_sample_only))
    except CannotFit as problem:
        results.skips.append(Skip("fit", problem.lack, model.name, detail=str(problem)))
        return None
    return results.fits[-1]


def add_scores(study: Study, results: Results) -> None:
    results.stats = score(study, results.estimates)
    if results.stats.is_empty():
        results.skips.append(Skip("score", study.observations))
    elif "plane" in study.keys:
        unscored = sorted(set(study.rows["plane"].unique()) - set(results.stats["plane"]))
        results.skips += [Skip("score", study.observations, plane=plane) for plane in unscored]


def stored_fitter(coefficients: pl.DataFrame, folds: pl.DataFrame) -> Fitter:
    """A fitter that fits nothing: it gives back what one study stored of its fits."""

    def stored(_: Study, model: Model, *, in_sample_only: bool = False) -> LocalFit:
        own, own_folds = (table.filter(model=model.name) for table in (coefficients, folds))
        is_whole = own_folds.height == (0 if in_sample_only else FOLDS * own.height)
        if set(own["name"]) != set(model.values) or not is_whole:
            raise NotStored
        identity = ("station", "family", "scale", "route", "model")
        return LocalFit(model, own.drop(identity, strict=False), own_folds.drop(identity, strict=False))

    return stored


def _completed(study: Study, value: Expr, is_extrapolated: Expr) -> pl.DataFrame:
    return study.complete(value).with_columns(study.rows.select(is_extrapolated=is_extrapolated).to_series())


def _is_outside(study: Study, model: Model) -> Expr:
    ranges = {name: span for name, span in model.valid.items() if name in study.rows.columns}
    outside = [~pl.col(name).is_between(low, high) for name, (low, high) in ranges.items()]
    return pl.any_horizontal(pl.repeat(False, pl.len()), *outside).fill_null(False)


def _is_beyond(fit: LocalFit) -> Expr:
    """Whether clearness, sunshine or the range of temperature is outside what the fit has seen."""
    drivers = ("kt", "relative_sunshine", "temperature_range_c", "range_over_nights_c")
    period = pl.col("date").is_between(fit.coefficients["first_date"][0], fit.coefficients["last_date"][0])
    seen = {name: pl.col(name).filter(period, "is_scored") for name in drivers if name in fit.model.inputs}
    beyond = [~pl.col(name).is_between(values.min(), values.max()) for name, values in seen.items()]
    return pl.any_horizontal(False, *beyond).fill_null(False)


def _stacked(frames: Iterable[pl.DataFrame]) -> pl.DataFrame:
    frames = [frame for frame in frames if frame.height]
    return pl.concat(frames) if frames else pl.DataFrame()
