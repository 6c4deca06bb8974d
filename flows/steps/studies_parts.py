"""The studies of a station, each stored as a part of its own: what it reads, and how its rows are made."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from heliobase.flows.steps.job import Job
from heliobase.transforms.studies import orientation, planes, profiles, separation, weather
from heliobase.transforms.studies.study import Study
from heliobase.warehouse.engine import Engine


class Inputs:
    """A station's aggregates, each read once."""

    def __init__(self, job: Job) -> None:
        self.station, self.settings = job.station, job.project.settings
        self.read = functools.cache(job.tables.read)
        self.sky = functools.cache(self._sky)

    def mean_days(self) -> pl.DataFrame:
        with Engine() as db:
            db.register(hourly=self.read("hourly"), daily=self.read("daily"))
            return db.query("views/mean_days")

    def orientations(self, route: str, within: pl.Expr | bool = True) -> pl.DataFrame:
        dark = orientation.polar_night(self.station.latitude)
        sky = self.sky(route).filter(within)
        grid = orientation.orientations(sky, self.station.albedo, self.settings.coverage.day, dark)
        return grid.with_columns(route=pl.lit(route)) if grid.height else grid

    def _sky(self, route: str) -> pl.DataFrame:
        return planes.skies(self.read("hourly"), self.station, self.settings, route)


@dataclass(frozen=True)
class Part:
    name: str
    title: str
    reads: tuple[str, ...]
    estimates: str
    """The table that its estimates go to."""
    study: Callable[[Inputs], Study]


def _planes(route: str, title: str) -> Part:
    def study(i: Inputs) -> Study:
        return planes.plane_study(i.sky(route), i.read("hourly_planes"), i.station, i.settings, route)

    return Part(f"planes_{route}", title, ("hourly", "hourly_planes"), "hourly_plane_estimates", study)


HOURLY_SEPARATION = Part(
    "separation_hourly", "hourly separation", ("hourly", "sunlit_intervals"), "hourly_estimates",
    lambda i: separation.hourly_study(i.read("hourly"), i.station, i.settings),
)  # fmt: skip
MONTHLY_SEPARATION = Part(
    "separation_monthly", "monthly diffuse", ("monthly",), "monthly_estimates",
    lambda i: separation.monthly_study(i.read("monthly"), i.station),
)  # fmt: skip
PROFILES = Part(
    "profiles", "hourly profiles", ("hourly", "daily", "monthly"), "profile_estimates",
    lambda i: profiles.profile_study(i.read("monthly"), i.mean_days(), i.station, i.settings),
)  # fmt: skip

PARTS = (
    HOURLY_SEPARATION,
    Part(
        "separation_daily", "daily diffuse", ("daily",), "daily_estimates",
        lambda i: separation.daily_study(i.read("daily"), i.station),
    ),
    MONTHLY_SEPARATION,
    PROFILES,
    Part(
        "global_daily", "daily GHI from sunshine or temperature", ("daily",), "daily_estimates",
        lambda i: weather.daily_study(i.read("daily"), i.station),
    ),
    Part(
        "global_monthly", "monthly GHI from sunshine or temperature", ("monthly",), "monthly_estimates",
        lambda i: weather.monthly_study(i.read("monthly"), i.station),
    ),
    _planes("from_ghi", "tilted planes from GHI"),
    _planes("from_components", "tilted planes from components"),
)  # fmt: skip
"""In order of need: the profiles use the monthly fits."""
