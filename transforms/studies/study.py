"""A study: the rows that a family of models runs on, what was observed there, and how they are compared."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import polars as pl
from polars import Expr

from heliobase.models.model import Family, Model, Scale, bin_of
from heliobase.transforms.studies.folds import Block

Estimates = dict[tuple[str, str], pl.DataFrame]
"""By model and fit, the estimates for a study's rows, in their order."""

Lack = str
NEEDS: dict[Lack, str] = {
    "hourly_ghi": "hourly GHI",
    "daily_ghi": "days of GHI",
    "monthly_ghi": "a month with enough days of GHI",
    "hourly_components": "hourly DNI or DHI beside measured GHI",
    "daily_diffuse": "three or more days with GHI and diffuse",
    "monthly_diffuse": "three or more months with GHI and diffuse",
    "month_of_hours": "a month with enough days of hourly GHI",
    "weather": "sunshine, or maximum and minimum temperature",
    "sunshine": "sunshine",
    "temperature": "maximum and minimum temperature",
    "measured_ghi": "measured GHI on the same dates",
    "other_inputs": "inputs that the station lacks",
    "plane": "a [planes.<name>] table in the station file",
    "plane_sensor": "a sensor on the plane",
    "whole_months": "whole days in every month of the period",
    "more_data": "more data",
    "refit": "a run that refits: no fit is stored",
}
"""What can be lacking, by the code that `skipped_studies` gives it."""

_SKIES = ("overcast", "partly_cloudy", "clear")
_ALTITUDES = ("00-15", "15-30", "30-45", "45-60", "60-90")


@dataclass(frozen=True)
class Subsets:
    """A way to split a comparison: each row's `index` among the `labels`."""

    index: Expr
    labels: Sequence[str]


BY_MONTH = Subsets(pl.col("date").dt.month() - 1, [f"month={month:02}" for month in range(1, 13)])
BY_SKY = Subsets(bin_of(pl.col("kt"), [0.35, 0.65]), [f"sky={sky}" for sky in _SKIES])
BY_ALTITUDE = Subsets(
    bin_of(pl.col("solar_altitude_deg"), [15, 30, 45, 60]), [f"altitude={band}" for band in _ALTITUDES]
)


@dataclass(frozen=True)
class Target:
    """A fit makes the sum of (weight (estimate - observed))^2 least."""

    observed: Expr
    weight: Expr = field(default_factory=lambda: pl.lit(1.0))


@dataclass(frozen=True)
class Skip:
    """Something that could not be done, and what it lacked."""

    stage: Literal["estimate", "score", "fit", "orientation"]
    lack: Lack
    model: str | None = None
    plane: str | None = None
    detail: str | None = None
    """What it needs, where there is more to say than `NEEDS` does."""

    @property
    def reason(self) -> str:
        return f"needs {self.detail or NEEDS[self.lack]}"


@dataclass(frozen=True, kw_only=True, eq=False)
class Study:
    family: Family
    scale: Scale
    route: str | None = None
    models: Sequence[Model]
    rows: pl.DataFrame
    """In order of time: `keys`, the models' inputs, `date`, `block`, `fold`, `is_scored`, and for each
    quantity `observed_<quantity>`."""
    keys: tuple[str, ...]
    block: Block
    results: Callable[[Expr], dict[str, Expr]]
    """The columns of an estimate, from what a model gives. That is the first of them, within its bounds."""
    quantities: Mapping[str, str]
    """For each quantity that is scored, its column among the results."""
    targets: Mapping[str | None, Target] = field(default_factory=dict)
    """What to fit to, by a model's `fit_on`."""
    subsets: Sequence[Subsets] = ()
    caveats: Mapping[str, str] = field(default_factory=dict)
    """By quantity, why its observations are not independent measurements."""
    compared: Collection[str] = ()
    """Models, as `erbs` or `dirint:local`. If any of them has estimates, no others are scored."""
    model_caveats: Mapping[str, str] = field(default_factory=dict)
    """By model, why these observations are no fair test of it."""
    needs: Lack
    """What there are no rows without."""
    observations: Lack
    """What there is no score without."""
    summed: Callable[["Study", Estimates], tuple["Study", Estimates]] | None = None
    """The same estimates at a coarser scale, where they are scored there too."""

    @property
    def estimated(self) -> str:
        """The column from which the others of an estimate follow."""
        return next(iter(self.results(pl.col("estimate"))))

    def complete(self, values: pl.Series | Expr) -> pl.DataFrame:
        """The results for every row, from what a model gives for each."""
        if isinstance(values, Expr):
            values = self.rows.lazy().with_columns(estimate=values).select("estimate").collect().to_series()
        return self.rows.hstack([values.alias("estimate")]).select(**self.results(pl.col("estimate")))

    def within(self, condition: Expr) -> "Study":
        return replace(self, rows=self.rows.filter(condition))

    def stack(self, estimates: Estimates, *columns: Expr) -> pl.DataFrame:
        """One under another, with `model`, `fit`, the keys and these `columns` of the study's rows."""
        models, fits = (pl.Enum(sorted({key[i] for key in estimates})) for i in (0, 1))
        rows = self.rows.select(*self.keys, *columns)
        frames = [
            own.hstack(rows).with_columns(model=pl.lit(model, models), fit=pl.lit(fit, fits))
            for (model, fit), own in sorted(estimates.items())
        ]
        return pl.concat(frames, how="diagonal").drop_nulls(self.estimated) if frames else pl.DataFrame()

    def restore(self, stored: pl.LazyFrame) -> Estimates:
        """The estimates for the study's rows, from what `stack` gave of these rows or of more."""
        keys, value = self.rows.select(self.keys), self.estimated
        found = stored.select("model", "fit", *self.keys, value).cast(keys.schema, strict=False).collect()
        ends = {end for name in ("model", "fit") for end in found[name].rle().struct["len"].cum_sum()}
        runs, estimates = defaultdict(list), {}  # slices are several times quicker than `partition_by`
        for first, end in itertools.pairwise([0, *sorted(ends)]):
            runs[found.row(first)[:2]].append(found[first:end])
        for key in sorted(runs):
            own = pl.concat(runs[key]).drop("model", "fit")
            is_aligned = own.drop(value).equals(keys)
            values = (own if is_aligned else keys.join(own, self.keys, "left", maintain_order="left"))[value]
            if (frame := self.complete(values.rechunk()))[value].count():
                estimates[key] = frame
        return estimates

    def named(self, frame: pl.DataFrame) -> pl.DataFrame:
        """The frame with the study's `family`, `scale` and `route`."""
        names = {"family": self.family, "scale": self.scale, "route": self.route}
        columns = {key: pl.lit(name, pl.Enum([name] if name else [])) for key, name in names.items()}
        return frame.with_columns(**columns) if frame.height else frame


def among(estimates: Estimates, names: Collection[str]) -> Estimates:
    """Those of these models, each given as `erbs` or as `dirint:local`. `in_sample` goes with `local`."""
    return {
        (model, fit): frame
        for (model, fit), frame in estimates.items()
        if model in names or f"{model}:{'local' if fit == 'in_sample' else fit}" in names
    }


def sunlit_hours(hourly: pl.DataFrame, altitude_m: float) -> pl.DataFrame:
    """The rows of `hourly` that have sun and GHI, each with its day's extraterrestrial energy."""
    top = pl.col("extraterrestrial_w_m2")
    return (
        (hourly if hourly["start_utc"].is_sorted() else hourly.sort("start_utc"))
        .filter(top > 0)
        .with_columns(date=pl.col("start_local").dt.date(), altitude_m=pl.lit(altitude_m, pl.Float64))
        .with_columns(share_of_sun=top / top.sum().over(pl.col("date").set_sorted()))
        .drop_nulls("ghi_w_m2")
        .rechunk()
    )
