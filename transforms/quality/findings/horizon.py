"""Obstacles: patches of low sky from which the sun never shines, even on sunny days."""

import numpy as np
import polars as pl

from heliobase.transforms.measurements import run_starts
from heliobase.transforms.quality.arrays import frame_of, local_days
from heliobase.transforms.quality.detectors.sunshine import kt_prime_of_one

AZIMUTH_STEP_DEG, ALTITUDE_STEP_DEG = 5, 1

_ROWS = 90 // ALTITUDE_STEP_DEG  # cells are numbered by azimuth, and within it by altitude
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
    shines, altitude = _shines(variable), pl.col("solar_altitude_deg")
    names = {"start_utc", "start_local", "solar_altitude_deg", "solar_azimuth_deg", *shines.meta.root_names()}
    rows = block[list(names)][np.arange(0, block.height, max(int(_SAMPLE_S // block["duration_s"][0]), 1))]
    column, row = pl.col("solar_azimuth_deg") % 360 // AZIMUTH_STEP_DEG, altitude // ALTITUDE_STEP_DEG
    is_low = altitude.is_between(_LOWEST_DEG[variable], _HIGHEST_DEG)
    rows = rows.with_columns(shines=shines, cell=column * _ROWS + row, is_high=altitude > 10, is_low=is_low)
    rows = rows.drop_nulls("shines")
    shining, is_high, day = rows["shines"].to_numpy(), rows["is_high"].to_numpy(), local_days(rows)
    day -= day[:1]
    with np.errstate(invalid="ignore"):
        is_sunny = np.bincount(day, shining & is_high) / np.bincount(day, is_high) >= _SUNNY_SHARE
    at = np.flatnonzero(is_sunny[day] & rows["is_low"].to_numpy())
    at = at[rows["cell"].to_numpy()[at].astype(np.int16).argsort(kind="stable")]
    cell = rows["cell"].to_numpy()[at]
    crossings = run_starts(cell, day[at])
    firsts, start = run_starts(cell[crossings]), rows["start_utc"].to_numpy()[at[crossings]]
    is_hidden = ~np.logical_or.reduceat(shining[at], crossings)
    return frame_of(
        azimuth_deg=cell[crossings[firsts]] // _ROWS * AZIMUTH_STEP_DEG,
        altitude_deg=cell[crossings[firsts]] % _ROWS * ALTITUDE_STEP_DEG,
        start_utc=start[firsts],
        end_utc=np.maximum.reduceat(start, firsts),
        days=np.diff(firsts, append=crossings.size).astype(np.uint32),
        days_hidden=np.add.reduceat(is_hidden, firsts, dtype=np.uint32),
    ).with_columns(variable=pl.lit(variable))


def _shines(variable: str) -> pl.Expr:
    if variable == "dni":
        return pl.col("dni") > 30
    if variable == "dhi":
        return pl.col("ghi") - pl.col("dhi") > 5 + 50 * pl.col("cos_zenith")
    top, altitude = pl.col("extraterrestrial_w_m2"), pl.col("solar_altitude_deg")
    return pl.col("ghi") > 0.5 * kt_prime_of_one(top, altitude)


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
