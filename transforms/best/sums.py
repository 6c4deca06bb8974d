"""Estimated hours brought to the sums that a daily or monthly table has measured.

Each function takes sunlit hours with a `date` and, for each quantity, its value, origin, p10 and p90.
"""

from dataclasses import dataclass

import polars as pl

from heliobase.models.outputs import LOWEST_BEAM_ALTITUDE_DEG
from heliobase.transforms.best.gaps import CLEAREST_KD, share_out
from heliobase.transforms.best.periods import from_table
from heliobase.transforms.best.series import HIGHEST_GHI, OBSERVED_ORIGINS, SINE

_GHI, _DNI, _DHI, _BEAM, _NEW = map(pl.col, ("ghi_w_m2", "dni_w_m2", "dhi_w_m2", "beam_w_m2", "new"))
_HAS_DNI, _HAS_DHI = (pl.col(f"{name}_origin").is_in(OBSERVED_ORIGINS) for name in ("dni", "dhi"))
_IS_SPLIT_FREELY = ~(_HAS_DNI | _HAS_DHI) & (pl.col("ghi_origin") != "interpolation")
_MOST_BEAM = (1 - CLEAREST_KD) * _GHI * (pl.col("solar_altitude_deg") >= LOWEST_BEAM_ALTITUDE_DEG)
_MOST_ON_A_PLANE_W_M2 = 1500.0
_ROUNDS = 8  # in each, what the hours at their limit cannot take goes to the others


@dataclass(frozen=True)
class _Scaling:
    """Which hours of a quantity may move, between which limits, and the values that follow its `new` one."""

    name: str
    is_open: pl.Expr
    lowest: pl.Expr
    highest: pl.Expr
    others: dict[str, pl.Expr]


def _of_ghi() -> _Scaling:
    estimated_beam = (_BEAM * _NEW / _GHI).fill_nan(0)
    beam = pl.when(_HAS_DNI).then(_BEAM).when(_HAS_DHI).then(_NEW - _DHI).otherwise(estimated_beam)
    lowest = pl.when(_HAS_DNI).then(_BEAM).when(_HAS_DHI).then(_DHI).otherwise(0.0)
    others = {"dni": pl.when(_HAS_DNI).then(_DNI).otherwise(beam / SINE), "dhi": _NEW - beam, "beam": beam}
    return _Scaling("ghi", pl.col("ghi_origin") == pl.col("origin"), lowest, HIGHEST_GHI, others)


def _of_dhi() -> _Scaling:
    others = {"dni": (_GHI - _NEW) / SINE, "beam": _GHI - _NEW}
    return _Scaling("dhi", _IS_SPLIT_FREELY, _GHI - _MOST_BEAM, _GHI, others)


def _of_dni() -> _Scaling:
    """A DHI that keeps a sum of its own does not follow, and then the three need not add up."""
    others = {"dhi": pl.when(_is_summed("dhi")).then(_DHI).otherwise(_GHI - _NEW * SINE), "beam": _NEW * SINE}
    highest = (_MOST_BEAM / SINE).clip(None, "extraterrestrial_normal_w_m2")
    return _Scaling("dni", _IS_SPLIT_FREELY, pl.lit(0.0), highest, others)


def with_measured_sums(hours: pl.DataFrame, daily: pl.DataFrame, monthly: pl.DataFrame) -> pl.DataFrame:
    """The components keep the sums that `daily` and `monthly` have from tables; those of days come first."""
    rows = hours
    for scaling in (_of_ghi(), _of_dhi(), _of_dni()):
        value, length = pl.col(f"{scaling.name}_mj_m2"), pl.col("month").dt.days_in_month()
        days = from_table(daily, scaling.name).select(period="date", total=value, days=1)
        months = from_table(monthly, scaling.name).select(period="month", total=value * length, days=length)
        rows = _with_sums(rows, scaling, days, "1d", "daily_total")
        rows = _with_sums(rows, scaling, months, "1mo", "monthly_mean")
    return rows.select(hours.columns)


def plane_with_measured_sums(hours: pl.DataFrame, daily: pl.DataFrame) -> pl.DataFrame:
    """`daily` has the plane's rows of `daily_planes`."""
    is_open = pl.col("poa_origin") == "transposition"
    scaling = _Scaling("poa", is_open, pl.lit(0.0), pl.lit(_MOST_ON_A_PLANE_W_M2), {})
    days = daily.filter("is_from_table").select(period="date", total="poa_mj_m2", days=1)
    return _with_sums(hours, scaling, days, "1d", "daily_total").select(hours.columns)


def _with_sums(
    hours: pl.DataFrame, scaling: _Scaling, sums: pl.DataFrame, every: str, origin: str
) -> pl.DataFrame:
    """`sums` has the `total` of each `period` of so many `days`. One that lacks an hour is left alone."""
    if sums.is_empty():
        return hours
    name, is_open = scaling.name, pl.col("is_open")
    is_whole = pl.col(f"{name}_w_m2").is_not_null().all() & (pl.n_unique("date") == pl.first("days"))
    rows = (
        hours.with_columns(period=pl.col("date").dt.truncate(every), origin=pl.lit(origin))
        .join(sums, "period", "left", maintain_order="left")
        .with_columns(
            is_open=(scaling.is_open & ~_is_summed(name) & is_whole.over("period")).fill_null(False)
        )
    )
    if not rows["is_open"].any():
        return hours
    moved = _scaled(rows, scaling).select(
        *(
            column
            for each, new in {name: _NEW, **scaling.others}.items()
            for column in _moved(hours, each, new)
        ),
        pl.when(is_open).then("origin").otherwise(f"{name}_origin").alias(f"{name}_origin"),
        (is_open | _is_summed(name)).alias(f"is_summed:{name}"),
    )
    return hours.with_columns(moved)


def _is_summed(name: str) -> pl.Expr:
    return pl.coalesce(pl.col(f"^is_summed:{name}$"), False)


def _scaled(rows: pl.DataFrame, scaling: _Scaling) -> pl.DataFrame:
    """Add `new`: where `is_open`, what a value has above its lowest is scaled to the period's `total`."""
    value, lowest, part, room = map(pl.col, (f"{scaling.name}_w_m2", "lowest", "part", "room"))
    rows = (
        rows.with_columns(lowest=scaling.lowest)
        .with_columns(
            room=pl.when("is_open").then((scaling.highest - lowest).clip(0)),
            fixed=pl.when("is_open").then(lowest).otherwise(value),
        )
        # A trace of the room, so that a day that was thought to have no beam can take one.
        .with_columns(part=(value - lowest).clip(0) + 1e-9 * room)
    )
    for _ in range(_ROUNDS):
        rows = rows.with_columns(part=share_out("total", pl.col("fixed"), part, "period").clip(0, room))
    return rows.with_columns(new=lowest + part)


def _moved(hours: pl.DataFrame, name: str, new: pl.Expr) -> list[pl.Expr]:
    """Where `is_open`, the new value, and its band moved with it. The beam has none."""
    change = new - pl.col(f"{name}_w_m2")
    columns = [c for c in (f"{name}_w_m2", f"{name}_p10", f"{name}_p90") if c in hours]
    return [pl.when("is_open").then((pl.col(c) + change).clip(0)).otherwise(c).alias(c) for c in columns]
