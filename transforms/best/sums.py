"""Estimated hours brought to the sums that a daily or monthly table has measured.

Each function takes sunlit hours with a `date` and, for each quantity, its value, origin, p10 and p90.
"""

import polars as pl

from heliobase.config.constants import COMPONENTS, MJ_M2_PER_W_M2
from heliobase.models.outputs import LOWEST_BEAM_ALTITUDE_DEG
from heliobase.transforms.best.gaps import CLEAREST_KD
from heliobase.transforms.best.series import HIGHEST_GHI, OBSERVED_ORIGINS, SINE

_GHI, _DNI, _DHI, _BEAM = map(pl.col, ("ghi_w_m2", "dni_w_m2", "dhi_w_m2", "beam_w_m2"))
_COVERAGES = {"ghi": "coverage", "dni": "dni_coverage", "dhi": "dhi_coverage"}
_MONTH = pl.col("date").dt.month_start()
_MOST_BEAM = (1 - CLEAREST_KD) * _GHI * (pl.col("solar_altitude_deg") >= LOWEST_BEAM_ALTITUDE_DEG)
_MOST_ON_A_PLANE_W_M2 = 1500.0
_ROUNDS = 8  # in each, what the hours at their limit cannot take goes to the others


def with_measured_sums(
    hours: pl.DataFrame, daily: pl.DataFrame, given: dict[str, pl.DataFrame]
) -> pl.DataFrame:
    """`given` has, for each component, the rows of `monthly` that take it from a table of monthly means."""
    for name in ("ghi", "dhi", "dni"):
        days = _whole_days(daily, f"{name}_mj_m2", _COVERAGES[name])
        hours = _with_component(hours, name, days, "daily_total", pl.col("date"))
        total = pl.col(f"{name}_mj_m2") * pl.col("month").dt.days_in_month()
        months = given[name].select(period="month", total=total)
        hours = _with_component(hours, name, months, "monthly_mean", _MONTH)
    return hours.drop(pl.selectors.starts_with("is_summed:"))


def plane_with_measured_sums(hours: pl.DataFrame, days: pl.DataFrame) -> pl.DataFrame:
    """`days` are the plane's rows of `daily_planes`."""
    rows = _with_totals(hours, _whole_days(days, "poa_mj_m2", "coverage"), pl.col("date"))
    is_open = (pl.col("poa_origin") == "transposition") & pl.col("total").is_not_null()
    rows = _scaled(
        rows.with_columns(is_open=is_open.fill_null(False)), "poa", pl.lit(0.0), pl.lit(_MOST_ON_A_PLANE_W_M2)
    )
    origin = pl.when("is_open").then(pl.lit("daily_total")).otherwise("poa_origin")
    return rows.with_columns(*_moved("poa", pl.col("new")), poa_origin=origin).select(hours.columns)


def _whole_days(days: pl.DataFrame, value: str, coverage: str) -> pl.DataFrame:
    """A day that is all covered, and yet has hours to estimate, has come from a daily table."""
    return days.filter(pl.col(coverage) == 1).select(period="date", total=value).drop_nulls()


def _with_totals(hours: pl.DataFrame, totals: pl.DataFrame, period: pl.Expr) -> pl.DataFrame:
    return hours.with_columns(period=period).join(totals, "period", "left", maintain_order="left")


def _with_component(
    hours: pl.DataFrame, name: str, totals: pl.DataFrame, origin: str, period: pl.Expr
) -> pl.DataFrame:
    """The estimates of the other two follow, so that the three add up, unless they keep a sum too."""
    if totals.is_empty():
        return hours
    is_measured = {each: pl.col(f"{each}_origin").is_in(OBSERVED_ORIGINS) for each in COMPONENTS}
    is_summed = {each: pl.coalesce(pl.col(f"^is_summed:{each}$"), False) for each in COMPONENTS}
    if name == "ghi":
        is_open = pl.col("ghi_origin") == origin
        lowest = pl.when(is_measured["dni"]).then(_BEAM).when(is_measured["dhi"]).then(_DHI).otherwise(0.0)
        highest = HIGHEST_GHI
    else:
        is_open = ~(is_measured["dni"] | is_measured["dhi"] | is_summed[name])
        is_open &= pl.col("ghi_origin") != "interpolation"
        lowest = _GHI - _MOST_BEAM if name == "dhi" else pl.lit(0.0)
        highest = _GHI if name == "dhi" else (_MOST_BEAM / SINE).clip(None, "extraterrestrial_normal_w_m2")
    rows = _with_totals(hours, totals, period)
    rows = rows.with_columns(is_open=(is_open & pl.col("total").is_not_null()).fill_null(False))
    if origin == "monthly_mean":
        is_whole = pl.col("date").n_unique().over("period") == pl.col("period").dt.days_in_month()
        rows = rows.with_columns(pl.col("is_open") & is_whole)
    if not rows["is_open"].any():
        return hours
    rows, new = _scaled(rows, name, lowest, highest), pl.col("new")
    if name == "ghi":
        beam = (
            pl.when(is_measured["dni"]).then(_BEAM)
            .when(is_measured["dhi"]).then(new - _DHI)
            .otherwise((_BEAM * new / _GHI).fill_nan(0))
        )  # fmt: skip
        values = {"ghi": new, "dni": pl.when(is_measured["dni"]).then(_DNI).otherwise(beam / SINE)}
        values["dhi"] = new - beam
    elif name == "dhi":
        beam = _GHI - new
        values = {"dhi": new, "dni": beam / SINE}
    else:
        beam = new * SINE
        values = {"dni": new, "dhi": pl.when(is_summed["dhi"]).then(_DHI).otherwise(_GHI - beam)}
    return rows.select(
        *(column for each, value in values.items() for column in _moved(each, value)),
        pl.when("is_open").then(beam).otherwise(_BEAM).alias("beam_w_m2"),
        pl.when("is_open").then(pl.lit(origin)).otherwise(f"{name}_origin").alias(f"{name}_origin"),
        (pl.col("is_open") | is_summed[name]).alias(f"is_summed:{name}"),
    ).pipe(hours.with_columns)


def _scaled(rows: pl.DataFrame, name: str, lowest: pl.Expr, highest: pl.Expr) -> pl.DataFrame:
    """Add `new`: where `is_open`, what a value has above `lowest` is scaled to give the period's `total`.

    No hour is open in a period that has one with no value.
    """
    value, is_open, part, room = (pl.col(each) for each in (f"{name}_w_m2", "is_open", "part", "room"))
    rows = rows.with_columns(is_open & value.is_not_null().all().over("period"), lowest=lowest)
    fixed = pl.when(is_open).then("lowest").otherwise(value).sum().over("period")
    rows = rows.with_columns(
        room=pl.when(is_open).then((highest - pl.col("lowest")).clip(0)),
        left=(pl.col("total") / MJ_M2_PER_W_M2 - fixed).clip(0),
    )
    # A trace of the room, so that a day that was thought to have no beam can take one.
    rows = rows.with_columns(part=(value - pl.col("lowest")).clip(0) + 1e-9 * room)
    for _ in range(_ROUNDS):
        rows = rows.with_columns(
            (part * pl.col("left") / part.sum().over("period")).fill_nan(0).clip(0, room)
        )
    return rows.with_columns(new=pl.col("lowest") + part)


def _moved(name: str, new: pl.Expr) -> list[pl.Expr]:
    """Where `is_open`, the new value, and its band moved with it."""
    change = new - pl.col(f"{name}_w_m2")
    columns = (f"{name}_w_m2", f"{name}_p10", f"{name}_p90")
    return [pl.when("is_open").then((pl.col(c) + change).clip(0)).otherwise(c).alias(c) for c in columns]
