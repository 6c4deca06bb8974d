"""GHI, DNI and DHI of each sunlit hour: the measurement, or else the first estimate that there is."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import polars as pl

from heliobase.config.constants import COMPONENTS
from heliobase.models.model import Values, bin_of
from heliobase.models.outputs import LOWEST_BEAM_ALTITUDE_DEG, components
from heliobase.transforms.best import bands
from heliobase.transforms.best.gaps import interpolate, spread

OBSERVED_ORIGINS = ("measured", "closure")
SOURCES = ("published", "published_subhourly", "minute", "quarter", "hour")
"""What separates an hour: a published model on its mean or on its readings, or an ensemble of the trees."""

_GHI, _BEAM, _TOP = pl.col("ghi_w_m2"), pl.col("beam_w_m2"), pl.col("extraterrestrial_w_m2")
_ALTITUDE = pl.col("solar_altitude_deg")
SINE = _ALTITUDE.clip(LOWEST_BEAM_ALTITUDE_DEG).radians().sin()
_SUN_CLASS = bin_of(_ALTITUDE, [LOWEST_BEAM_ALTITUDE_DEG, 10, 25])
HIGHEST_GHI = _TOP + 10
"""By so many W/m2 an hour at sunrise can exceed its extraterrestrial irradiance."""
_TRIAL_GAPS = (0, 1, 0, 1, 1, 0, 1, 0, 1, 1, 1)
"""The hours hidden to try the interpolation. Eleven long, so that it falls on every time of day."""


@dataclass(frozen=True)
class Separation:
    """The diffuse fraction of each hour that has GHI."""

    kd: pl.Series
    held_out_kd: pl.Series
    """The same, but where the truth is known, by a fit that has not seen it."""
    source: pl.Series
    """The place in `SOURCES` of what it comes from, which tells how sure it is."""


@dataclass(frozen=True)
class _Method:
    origin: str
    estimates: pl.DataFrame
    trial: pl.DataFrame
    """The estimates that it would give were the measurements missing."""


def best_series(
    hours: pl.DataFrame,
    separation: Separation,
    days: Mapping[str, pl.DataFrame],
    profile: Values | None = None,
    *,
    try_all: bool = False,
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """The sunlit `hours` with each component's value, origin, p10 and p90; and the errors behind those.

    `days` holds the daily sums to spread, by origin in order of preference. A method that no hour
    needs is not tried, unless `try_all`.
    """
    is_whole = pl.all_horizontal(pl.col(f"{name}_w_m2").is_not_null() for name in COMPONENTS)
    is_lacking = hours.select(~is_whole | pl.col("by_closure").is_not_null()).to_series()
    candidates, errors = [], []
    for method in _methods(hours, separation, days, profile, try_all):
        errors += (its := _errors(method, hours))
        candidates.append(_with_limits(method, is_lacking, its))
    chosen = pl.concat(candidates).unique("start_utc", keep="first")
    both = hours.join(chosen, on="start_utc", how="left", maintain_order="left")
    return _reconcile(both), errors


def _methods(
    hours: pl.DataFrame,
    separation: Separation,
    days: Mapping[str, pl.DataFrame],
    profile: Values | None,
    try_all: bool,
) -> Iterator[_Method]:
    yield _closure(hours)
    separated = _separated(hours, separation.kd, separation.source)
    is_fitted = not separation.kd.equals(separation.held_out_kd)
    trial = _separated(hours, separation.held_out_kd, separation.source) if is_fitted else separated
    yield _Method("separation", separated, trial)

    known = _filled(hours, separated)
    if try_all or known["ghi_w_m2"].has_nulls():
        is_shown = pl.lit(pl.Series(_TRIAL_GAPS)).gather(pl.int_range(pl.len()) % len(_TRIAL_GAPS)) == 0
        hidden = known.with_columns(ghi_w_m2=pl.when(is_shown).then(_GHI))
        bridged, trial = (_bridged(hours, interpolate(rows)) for rows in (known, hidden))
        yield _Method("interpolation", bridged, trial)
        known = _filled(known, bridged)

    blank = hours.with_columns(ghi_w_m2=pl.lit(None, pl.Float64))
    for origin, sums in days.items():
        open_days = known.filter(_GHI.is_null()).select("date")
        if try_all or sums.drop_nulls("ghi_mj_m2").join(open_days, on="date", how="semi").height:
            trial = _estimates(hours, spread(blank, sums, profile))
            # Only a measured sum is sure enough for the day's other hours to be taken off it.
            is_measured = origin == "daily_total"
            estimates = _estimates(hours, spread(known, sums, profile)) if is_measured else trial
            yield _Method(origin, estimates, trial)
            known = _filled(known, estimates)


def _closure(hours: pl.DataFrame) -> _Method:
    """The value is that of `hourly`; the hours that have all three components tell how far off it may be."""
    rows = hours.with_columns(kind=_SUN_CLASS.cast(pl.Int32), level=(_GHI / _TOP).clip(0, 1), scale=_GHI)
    dhi, is_closed = pl.col("dhi_w_m2"), pl.col("by_closure").is_not_null()
    from_others = {"ghi_w_m2": _BEAM + dhi, "dni_w_m2": (_GHI - dhi) / SINE, "dhi_w_m2": _GHI - _BEAM}
    trial = rows.with_columns(**{k: pl.when(~is_closed).then(v.clip(0)) for k, v in from_others.items()})
    return _Method("closure", rows.with_columns(dhi_w_m2=pl.when(is_closed).then(dhi)), trial)


def _estimates(hours: pl.DataFrame, raw: pl.DataFrame) -> pl.DataFrame:
    """From `ghi_w_m2` and `kd`, the three components, and what tells their errors apart."""
    return (
        hours.select("start_utc", "date", _TOP, _ALTITUDE)
        .hstack(raw)
        .with_columns(**components(pl.col("kd")))
        .with_columns(_GHI.clip(0), kind=_SUN_CLASS.cast(pl.Int32), level=_GHI / _TOP, scale=_TOP)
    )


def _separated(hours: pl.DataFrame, kd: pl.Series, source: pl.Series) -> pl.DataFrame:
    kind = pl.col("kind") + 10 * source.cast(pl.Int32)
    return _estimates(hours, hours.select(_GHI, kd=kd)).with_columns(kind=kind, level="kd", scale=_GHI)


def _bridged(hours: pl.DataFrame, raw: pl.DataFrame) -> pl.DataFrame:
    is_long = (pl.col("gap_h") > 1).cast(pl.Int32)
    return _estimates(hours, raw).with_columns(kind=pl.col("kind") + 10 * is_long)


def _filled(known: pl.DataFrame, estimates: pl.DataFrame) -> pl.DataFrame:
    return known.with_columns(pl.col(name).fill_null(estimates[name]) for name in ("ghi_w_m2", "beam_w_m2"))


def _of(estimates: pl.DataFrame, name: str) -> pl.DataFrame:
    scale = estimates.select(pl.col("scale") / SINE)["scale"] if name == "dni" else estimates["scale"]
    columns = {key: estimates[key] for key in ("date", "kind", "level")}
    return pl.DataFrame(columns | {"estimate": estimates[f"{name}_w_m2"], "scale": scale})


def _errors(method: _Method, hours: pl.DataFrame) -> list[pl.DataFrame]:
    return [
        bands.errors(_of(method.trial, name), method.origin, name, hours[f"{name}_w_m2"])
        for name in COMPONENTS
        if (method.origin, name) != ("separation", "ghi")
    ]


def _with_limits(method: _Method, is_wanted: pl.Series, errors: list[pl.DataFrame]) -> pl.DataFrame:
    """The wanted hours that a method estimates, under names that do not clash with the measurements'."""
    rows = method.estimates.filter(is_wanted & method.estimates["dhi_w_m2"].is_not_null())
    learned = bands.for_other_times(*errors) if rows.height else bands.defaults()
    columns = {"start_utc": rows["start_utc"]}
    for name in COMPONENTS:
        limits = bands.limits(_of(rows, name), learned, method.origin, name)
        band = (*limits, *bands.correlations(rows["kind"], method.origin, name))
        columns |= {name: rows[f"{name}_w_m2"], **{f"{name}_{column.name}": column for column in band}}
    return pl.DataFrame(columns).with_columns(origin=pl.lit(method.origin))


def _reconcile(hours: pl.DataFrame) -> pl.DataFrame:
    """Put measurements first. Where DNI or DHI is measured alone, GHI is it plus the other's estimate."""
    dni, dhi = pl.col("dni_w_m2"), pl.col("dhi_w_m2")

    def ghi(suffix: str) -> pl.Expr:
        return (
            pl.when(_GHI.is_null(), dni.is_not_null())
            .then(_BEAM.clip(0) + pl.col(f"dhi{suffix}"))
            .when(_GHI.is_null(), dhi.is_not_null())
            .then(dhi.clip(0) + pl.col(f"dni{suffix}") * SINE)
            .otherwise(pl.col(f"ghi{suffix}"))
            .alias(f"ghi{suffix}")
        )

    hours = hours.with_columns(ghi(suffix) for suffix in ("", "_p10", "_p90"))
    ceilings = {"ghi": HIGHEST_GHI, "dni": pl.col("extraterrestrial_normal_w_m2"), "dhi": _GHI}
    columns = {"beam_w_m2": pl.coalesce(_BEAM, pl.col("dni") * SINE)}
    for name in COMPONENTS:
        measured, estimate = pl.col(f"{name}_w_m2"), pl.col(name)
        how = pl.when(by_closure=name).then(pl.lit("closure")).otherwise(pl.lit("measured"))
        is_unsure = (measured.is_null() | (pl.col("by_closure") == name)) & estimate.is_not_null()
        highest = pl.max_horizontal(estimate, pl.min_horizontal(f"{name}_p90", ceilings[name]))
        is_estimated = measured.is_null() & estimate.is_not_null()
        columns |= {
            f"{name}_w_m2": pl.coalesce(measured, estimate),
            f"{name}_origin": pl.when(is_estimated).then("origin").when(measured.is_not_null()).then(how),
            f"{name}_p10": pl.when(is_unsure).then(f"{name}_p10"),
            f"{name}_p90": pl.when(is_unsure, pl.col(f"{name}_p90").is_not_null()).then(highest),
        }
    return hours.with_columns(**columns).drop(*COMPONENTS, "origin")
