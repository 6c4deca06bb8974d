"""Which model each part of the best estimate uses: the one with the lowest held-out RMSE."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import methodcaller
from typing import Any

import polars as pl

from heliobase.config import Plane, Station
from heliobase.models.model import Values
from heliobase.models.registry import all_models, get_model
from heliobase.models.subhourly_other import boosted_trees, boosted_trees_world
from heliobase.transforms.best.subhourly import runnable_models
from heliobase.transforms.learned import world

TREES = (boosted_trees_world.name, boosted_trees.name)

FINE_S = 600
"""Readings up to this long show enough of the clouds' flicker for the sub-hourly models to win."""

_FEWEST_PAIRS = {"hourly": 100, "daily": 20, "monthly": 12}
"""A ranking of dozens of models on fewer observations picks the luckiest."""
_SIMPLEST = {"sunshine": "angstrom_prescott", "temperature": "hargreaves_samani"}

_MARGIN_HOURS = 100
"""On so many hours another model needs half the RMSE of the trees; on a year's, 3 % less."""

_SCORE = ("family", "scale", "route", "plane", "quantity", "subset", "model", "fit", "n", "rmse", "rmse_pct")
_Score = dict[str, Any]


@dataclass(frozen=True)
class Choice:
    model: str
    fit: str = "published"
    ranked_at: str | None = None
    """None for a default."""
    values: Values | None = None
    route: str | None = None

    def apply(self, frame: pl.DataFrame) -> pl.DataFrame:
        return get_model(self.model).apply(frame, self.values)


HOURLY_DEFAULT = Choice("skartveit_1998")


@dataclass(frozen=True)
class Ranking:
    """A station's `model_stats` (subsets `all` and `own_rows`) and `model_coefficients`."""

    station: Station
    stats: pl.DataFrame
    coefficients: pl.DataFrame

    def separation(self, can_run: Callable[[str], bool]) -> Choice | None:
        """The trees have seen every season elsewhere, so on a short record another model must win clearly."""
        rows = [
            row if row["model"] in TREES else row | {"rmse": row["rmse"] * (1 + _MARGIN_HOURS / row["n"])}
            for row in self._rows("separation", "hourly", "beam")
        ]
        return self._first(rows, can_run)

    def diffuse_of_sums(self, scale: str) -> Choice | None:
        """It must do with GHI alone, since it also splits days and months that have nothing else."""
        return self._first(self._rows("separation", scale, "dhi"), lambda name: not _weather_of(name))

    def from_weather(self, *weather: str, scale: str = "daily") -> Choice | None:
        """The best model of GHI among those that need the first of these, and nothing but these.

        With no ranking at this scale, the two-coefficient model fitted at the other serves: it is linear
        or nearly so, and therefore the same for a day as for a mean of days.
        """

        def suits(name: str) -> bool:
            return weather[0] in _weather_of(name) and _weather_of(name) <= set(weather)

        other = self._rows("global", "monthly" if scale == "daily" else "daily", "ghi")
        return self._first(self._rows("global", scale, "ghi"), suits) or self._first(
            [row for row in other if row["fit"] == "local"], lambda name: name == _SIMPLEST[weather[0]]
        )

    def transposition(self, plane: Plane) -> Choice | None:
        """That of a sensor on the same plane. A fit on one plane says little of another, so with
        none it is the published model that does best over all the sensors."""
        rows = self._rows("transposition", "hourly", "poa")
        rows = [row for row in rows if row["route"] == "from_components"] or rows
        if alike := [row for row in rows if self.station.planes.get(row["plane"]) == plane]:
            return self._first(alike)
        published = [row for row in rows if row["fit"] == "published"]
        return self._first([row | {"rmse": _mean_rmse_pct(published, row["model"])} for row in published])

    def profile(self) -> Choice | None:
        """The refitted profile, where it is the better one."""
        best = self._first(self._rows("profile", "hourly", "ghi"))
        name = "collares_pereira_rabl_rt"
        values = self._values("profile", "hourly", None, name)
        if best is None or best.model != "Coll+/Pa" or not values:
            return None
        return Choice(name, "local", self.station.id, values)

    @functools.cached_property
    def _scores(self) -> list[_Score]:
        is_held_out = pl.col("fit").is_in(["published", "local"])
        return self.stats.filter(is_held_out, pl.col("rmse").is_finite()).select(_SCORE).to_dicts()

    def _rows(self, family: str, scale: str, quantity: str) -> list[_Score]:
        return [
            row
            for row in self._scores
            if (row["family"], row["scale"], row["quantity"]) == (family, scale, quantity)
            and row["n"] >= _FEWEST_PAIRS[scale]
        ]

    def _first(self, rows: list[_Score], suits: Callable[[str], bool] = lambda _: True) -> Choice | None:
        """A model that was scored on rows of its own is taken only if no ranked one suits."""
        for row in sorted(
            rows, key=lambda row: (row["subset"] != "all", row["rmse"], row["model"], row["fit"])
        ):
            if suits(row["model"]):
                model, fit, route = row["model"], row["fit"], row["route"]
                values = self._values(row["family"], row["scale"], route, model) if fit == "local" else None
                return Choice(model, fit, self.station.id, values, route)
        return None

    def _values(self, family: str, scale: str, route: str | None, model: str) -> Values:
        rows = self.coefficients.filter(
            pl.col("route").eq_missing(route), family=family, scale=scale, model=model
        )
        return dict(rows.select("name", "value").iter_rows())


def choose(
    station: Station,
    rankings: Sequence[Ranking],
    reading_s: float | None,
    can_borrow_trees: Callable[[Station], bool],
) -> dict[str, Choice]:
    """The model for each role of `best_models`, from the first of the `rankings` that has one, or a default.

    `reading_s` is the usual length of the station's readings of GHI.
    """
    subhourly = {model.name for model in runnable_models(station)}
    is_fine = reading_s is not None and reading_s <= FINE_S
    has_world = reading_s is not None and not world.why_unavailable([reading_s])

    def first(ask: Callable[[Ranking], Choice | None], default: str) -> Choice:
        return next((choice for ranking in rankings if (choice := ask(ranking))), Choice(default))

    def separation(ranking: Ranking) -> Choice | None:
        is_own = ranking.station is station

        def can_run(name: str) -> bool:
            if name == boosted_trees.name:
                return is_own or can_borrow_trees(ranking.station)
            if name == boosted_trees_world.name:
                return has_world
            # Another station's winner among one-minute models says nothing of it on hourly means.
            return is_hourly(name) or (name in subhourly and (is_own or is_fine))

        return ranking.separation(can_run)

    published = published_default(station, reading_s).model
    choices = {
        "separation": first(separation, boosted_trees_world.name if has_world else published),
        "daily_separation": first(lambda ranking: ranking.diffuse_of_sums("daily"), "erbs_daily"),
        "sunshine": first(lambda ranking: ranking.from_weather("sunshine"), "angstrom_prescott"),
        "temperature": first(lambda ranking: ranking.from_weather("temperature"), "hargreaves_samani"),
        "profile": first(Ranking.profile, "collares_pereira_rabl_rt"),
        "monthly_separation": first(lambda ranking: ranking.diffuse_of_sums("monthly"), "erbs_monthly"),
    }
    for weather, default in _SIMPLEST.items():
        choices[f"monthly_{weather}"] = first(methodcaller("from_weather", weather, scale="monthly"), default)
    with_both = first(lambda ranking: ranking.from_weather("sunshine", "temperature"), "angstrom_prescott")
    if with_both != choices["sunshine"]:
        choices["sunshine_temperature"] = with_both
    for name, plane in sorted(station.planes.items()):
        found = (choice for ranking in rankings if (choice := ranking.transposition(plane)))
        choices[f"transposition:{name}"] = next(found, Choice("perez_1990"))
    return choices


def published_default(station: Station, reading_s: float | None) -> Choice:
    """The separation that stands in for the world model: the published one that does best in its trial."""
    if reading_s is None or reading_s > FINE_S:
        return HOURLY_DEFAULT
    return Choice("starke_2021" if station.climate else "starke_2018_brazil")


def is_hourly(name: str) -> bool:
    return any(model.name == name for model in all_models("separation", "hourly"))


def _mean_rmse_pct(rows: list[_Score], model: str) -> float:
    known = [row["rmse_pct"] for row in rows if row["model"] == model and row["rmse_pct"] is not None]
    return sum(known) / len(known) if known else math.inf


def _weather_of(name: str) -> set[str]:
    """Which of sunshine and temperature a daily model needs."""
    columns = next((model.columns for model in all_models() if model.name == name), [])
    kinds = {"relative_sunshine": "sunshine", "tmax_c": "temperature"}
    return {kinds[column] for column in columns if column in kinds}
