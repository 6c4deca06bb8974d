"""`boosted_trees_world`: the trees and networks that ship. docs/world-model.md is their model card."""

import functools
import itertools
from collections.abc import Iterable, Mapping
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from heliobase.config.distance import distance_km
from heliobase.models.subhourly_other import boosted_trees, boosted_trees_world
from heliobase.transforms.learned import network
from heliobase.transforms.learned.features import Site, describe_slots
from heliobase.transforms.learned.slots import Slots, middles_s, step_of
from heliobase.transforms.learned.trees import TABLE, Trees
from heliobase.transforms.learned.windows import Array
from heliobase.transforms.measurements import durations_of

SHIPPED = Path(__file__).with_name("shipped")

LONGEST_STEP_S = {"minute": 180, "quarter": 1200, "hour": 3600}
"""The three ensembles, and the readings that each takes."""

SAME_PLACE_KM = 50
"""Stations this near share their weather, so trees that saw one are no fair test at the other."""

IS_SOUND = pl.col("ghi_is_valid_alone") & (pl.col("extraterrestrial_w_m2") > 0)
"""The rows of `sunlit_intervals` that the trees read. No test that looks at DNI or DHI has a say in it."""


class Place(NamedTuple):
    latitude: float
    longitude: float
    altitude_m: float


class Ensemble:
    """The mean of boosted trees and a neural network, which err in different ways at a new place."""

    def __init__(self, folder: Path, name: str) -> None:
        trees, weights = self.files(folder, name)
        self._models = Trees(pl.read_csv(trees, schema=TABLE)), network.Network(network.read(weights))

    @staticmethod
    def files(folder: Path, name: str) -> tuple[Path, Path]:
        return folder / f"{name}.csv", folder / f"{name}_network.csv"

    def predict(self, features: Mapping[str, Array]) -> Array:
        by_trees, by_network = (model.predict(features) for model in self._models)
        return (by_trees.clip(0, 1) + by_network) / 2


def ensemble_of(step_s: float) -> str:
    return next(name for name, longest_s in LONGEST_STEP_S.items() if step_of(step_s) <= longest_s)


@functools.cache
def shipped(ensemble: str) -> Ensemble:
    return Ensemble(SHIPPED, ensemble)


def why_unavailable(steps_s: Iterable[float] = LONGEST_STEP_S.values()) -> str | None:
    """Why the trees for readings of these lengths cannot be used, if they cannot. They need no LightGBM."""
    for ensemble in dict.fromkeys(map(ensemble_of, steps_s)):
        try:
            shipped(ensemble)
        except (OSError, ValueError, pl.exceptions.PolarsError):
            return f"a file in {SHIPPED} is missing or damaged; install heliobase again"
    return None


def beam_share(slots: Slots) -> Array:
    """Each slot's beam on the horizontal over its GHI."""
    return shipped(ensemble_of(slots.grid.step_s)).predict(slots.features)


def lengths_s(readings: pl.DataFrame) -> list[float]:
    """The different lengths that the readings have, shortest first."""
    return sorted(set(durations_of(readings)))


def by_step(readings: pl.DataFrame) -> dict[int, pl.DataFrame]:
    """Sound, sunlit readings in order of time, apart for each length that they count as, shortest first."""
    steps = {step_s: list(lengths) for step_s, lengths in itertools.groupby(lengths_s(readings), step_of)}
    return {
        step_s: in_order(readings.filter(pl.col("duration_s").is_in(lengths)) if len(steps) > 1 else readings)
        for step_s, lengths in steps.items()
    }


def in_order(readings: pl.DataFrame) -> pl.DataFrame:
    if len(lengths_s(readings)) == 1 and readings["start_utc"].is_sorted():
        return readings
    return readings[np.argsort(middles_s(readings), kind="stable")]


def hourly_fractions(
    readings: pl.DataFrame, site: Site, utc_offset: timedelta, air: pl.DataFrame | None = None
) -> pl.DataFrame:
    """`start_utc` and `kd` of each hour that has sound, sunlit `readings`."""
    hours = []
    for step_s, part in by_step(readings).items():
        slots = describe_slots(part, site, step_s, air)
        hours.append(slots.hourly(beam_share(slots), utc_offset))
    return from_shortest(hours)


def reading_fractions(
    readings: pl.DataFrame, site: Site, step_s: int, air: pl.DataFrame | None = None
) -> np.ndarray:
    """The diffuse fraction of each of these readings, a part of `by_step`.

    Diffuse changes little in a slot, so the slot's beam goes to its readings by how far each is above it.
    """
    slots = describe_slots(readings, site, step_s, air)
    grid, ghi, beam = slots.grid, readings["ghi_w_m2"].to_numpy().clip(0), beam_share(slots) * slots.ghi
    above = (ghi - grid.for_each_reading(slots.ghi - beam)).clip(0)
    return 1 - above * grid.for_each_reading(beam / np.maximum(grid.means(above), 1e-9)) / np.maximum(
        ghi, 1e-9
    )


def from_shortest(hours: list[pl.DataFrame]) -> pl.DataFrame:
    """Of frames in the order of `by_step`: an hour in which the logger's interval changed takes the first."""
    if not hours:
        return pl.DataFrame(schema={"start_utc": pl.Datetime("us"), "kd": pl.Float64})
    return (
        hours[0] if len(hours) == 1 else pl.concat(hours).unique("start_utc", keep="first").sort("start_utc")
    )


def caveats(site: Site) -> dict[str, str]:
    """For both models of trees, what must stand beside a score at a place that the shipped trees saw."""
    if all(
        distance_km((site.latitude, site.longitude), seen) > SAME_PLACE_KM for seen in _training_stations()
    ):
        return {}
    caveat = f"{boosted_trees_world.name} was trained on this station or one within {SAME_PLACE_KM} km"
    return {boosted_trees_world.name: caveat, boosted_trees.name: caveat}


@functools.cache
def _training_stations() -> list[tuple[float, float]]:
    return pl.read_csv(SHIPPED / "stations.csv").select("latitude", "longitude").rows()
