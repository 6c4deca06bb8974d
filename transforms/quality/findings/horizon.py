"""Obstacles: patches of low sky from which the sun never shines, even on sunny days."""

import polars as pl

from heliobase.transforms.quality.detectors.sunshine import KT_PRIME_OF_ONE

AZIMUTH_STEP_DEG, ALTITUDE_STEP_DEG = 5, 1

_LONGEST_S = 900  # in a longer interval the sun crosses too much sky
_SAMPLE_S = 240  # the sun moves a degree at most in this time
_HIGHEST_DEG = 40
_LOWEST_DEG = {"dni": 3, "dhi": 5, "ghi": 5}  # below, haze alone hides the sun from that sensor
_SUNNY_SHARE = 0.6
_LEAST_DAYS = 4
_HIDDEN_SHARE = 0.9
_LONE_DEG = 2  # a hidden patch with no other this near above or below it is chance
_LEAST_CELLS = 4
_DEW_FROM_DEG = 8
_OPEN_DEG = 5  # a horizon up to this is ordinary terrain


def count_sky_cells(sunlit: list[pl.DataFrame]) -> pl.DataFrame:
    """For each patch of sky, the sunny days on which the sun crossed it and those on which it was hidden.

    The beam is taken from DNI, or else from GHI less DHI, or else from GHI alone.
    """
    choices = (
        (block, needs[0])
        for needs in (["dni"], ["dhi", "ghi"], ["ghi"])
        for block in sunlit
        if block["duration_s"][0] <= _LONGEST_S
        and all(name in block and block[name].count() for name in needs)
    )
    block, variable = next(choices, (None, ""))
    if block is None:
        return pl.DataFrame()
    sun = ("solar_altitude_deg", "solar_azimuth_deg", "extraterrestrial_w_m2", "cos_zenith")
    rows = block.select("start_utc", "start_local", *sun, *{variable, "ghi"} & set(block.columns))
    rows = rows.gather_every(max(int(_SAMPLE_S // block["duration_s"][0]), 1))
    altitude = pl.col("solar_altitude_deg")
    is_sunny_day = pl.col("shines").filter(altitude > 10).mean().over("date") >= _SUNNY_SHARE
    return (
        rows.with_columns(shines=_shines(variable), date=pl.col("start_local").dt.date())
        .filter(
            is_sunny_day,
            pl.col("shines").is_not_null(),
            altitude.is_between(_LOWEST_DEG[variable], _HIGHEST_DEG),
        )
        .group_by(
            "date",
            azimuth_deg=pl.col("solar_azimuth_deg") % 360 // AZIMUTH_STEP_DEG * AZIMUTH_STEP_DEG,
            altitude_deg=altitude // ALTITUDE_STEP_DEG * ALTITUDE_STEP_DEG,
        )
        .agg(pl.min("start_utc"), pl.max("shines"))
        .group_by("azimuth_deg", "altitude_deg")
        .agg(
            pl.min("start_utc"),
            end_utc=pl.max("start_utc"),
            days=pl.len(),
            days_hidden=(~pl.col("shines")).sum(),
        )
        .with_columns(variable=pl.lit(variable))
        .sort("azimuth_deg", "altitude_deg")
    )


def _shines(variable: str) -> pl.Expr:
    if variable == "dni":
        return pl.col("dni") > 30
    if variable == "dhi":
        return pl.col("ghi") - pl.col("dhi") > 5 + 50 * pl.col("cos_zenith")
    return pl.col("ghi") > 0.5 * KT_PRIME_OF_ONE


def find_obstacles(cells: pl.DataFrame) -> pl.DataFrame:
    """One row a stretch of azimuth with an obstacle, from the cells of every year; `amount` is its top."""
    rise = pl.col("altitude_deg").diff()
    hidden = (
        cells.group_by("azimuth_deg", "altitude_deg")
        .agg(pl.sum("days", "days_hidden"), pl.min("start_utc"), pl.max("end_utc"), pl.max("variable"))
        .filter(pl.col("days") >= _LEAST_DAYS, pl.col("days_hidden") >= _HIDDEN_SHARE * pl.col("days"))
        .sort("azimuth_deg", "altitude_deg")
        .filter(pl.min_horizontal(rise, rise.shift(-1)).over("azimuth_deg") <= _LONE_DEG)
    )
    stretch = (hidden["azimuth_deg"].diff() > 2 * AZIMUTH_STEP_DEG).fill_null(False).cum_sum()
    return (
        hidden.group_by(stretch.alias("stretch"), maintain_order=True)
        .agg(
            pl.min("start_utc"),
            pl.max("end_utc"),
            kind=pl.lit("horizon"),
            variables=pl.max("variable").replace("dhi", "ghi"),
            days=pl.max("days_hidden"),
            amount=pl.max("altitude_deg") + ALTITUDE_STEP_DEG,
            unit=pl.lit("deg"),
            azimuth_from_deg=pl.min("azimuth_deg"),
            azimuth_to_deg=pl.max("azimuth_deg") + AZIMUTH_STEP_DEG,
            cells=pl.len(),
        )
        .filter(pl.col("cells") >= _LEAST_CELLS, pl.col("amount") > _OPEN_DEG)
        .drop("stretch", "cells")
    )


def without_shadows(findings: pl.DataFrame, obstacles: pl.DataFrame) -> pl.DataFrame:
    """Without closure, dew shows only as mornings unlike their afternoons, which an obstacle makes too."""
    is_in_the_way = (obstacles["amount"] > _DEW_FROM_DEG).any()
    return findings.remove((pl.col("kind") == "dew_or_frost") & (pl.col("unit") == "%") & is_in_the_way)
