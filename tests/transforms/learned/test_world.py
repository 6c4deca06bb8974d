"""The shipped trees. Their accuracy on real skies is tested in tests/flows/test_best_on_real_stations.py."""

from datetime import date, datetime, timedelta

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from heliobase.demo import LUJAN, Site, simulate
from heliobase.transforms.learned import network, world
from heliobase.transforms.learned.features import describe_slots
from heliobase.transforms.learned.trees import TABLE
from heliobase.transforms.studies import separate
from support.skies import STATION, sunlit_intervals

NAME = "boosted_trees_world"
SITE = {"latitude": LUJAN.latitude, "longitude": LUJAN.longitude, "altitude_m": 20}


def ghi(minutes, days=4, site=LUJAN, first=date(2021, 3, 1)):
    readings = simulate(site, first, days, interval=timedelta(minutes=minutes))
    return readings.select("start_utc", "dni", ghi_w_m2="ghi", temperature_c="temperature")


def test_the_ensembles_are_small_and_read_only_features_that_there_are():
    features = describe_slots(sunlit_intervals(8, 60), STATION, 3600).features
    for ensemble in world.LONGEST_STEP_S:
        trees, weights = world.Ensemble.files(world.SHIPPED, ensemble)
        assert set(pl.read_csv(trees, schema=TABLE)["feature"].drop_nulls()) <= set(features)
        assert set(network.read(weights).filter(layer=0)["input"]) == {*features, network.BIAS}
    assert sum(path.stat().st_size for path in world.SHIPPED.iterdir()) < 3e6


@pytest.mark.parametrize("kept", [0, 0.001, 0.5, 0.99])
def test_a_network_that_is_cut_short_is_said_to_be_damaged(tmp_path, monkeypatch, kept):
    for path, share in zip(world.Ensemble.files(world.SHIPPED, "hour"), (1, kept), strict=True):
        (tmp_path / path.name).write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    monkeypatch.setattr(world, "shipped", lambda name: world.Ensemble(tmp_path, name))
    assert "missing or damaged" in world.why_unavailable([3600])


@pytest.mark.parametrize("minutes", [1, 2, 5, 10, 15, 30, 60])
def test_separate_gives_each_reading_components_that_add_up_and_follow_the_truth(minutes):
    readings = ghi(minutes, days=8)
    parts = separate(readings, NAME, **SITE)
    sunlit = parts.hstack(readings.drop("start_utc")).drop_nulls("kt")

    assert parts["start_utc"].equals(readings["start_utc"])
    assert (sunlit["beam_w_m2"] + sunlit["dhi_w_m2"]).to_list() == pytest.approx(
        sunlit["ghi_w_m2"].clip(0).to_list()
    )
    assert sunlit.select(pl.corr("dni", "dni_w_m2")).item() > 0.9


def test_separate_gives_the_same_in_any_order_and_zone():
    readings = ghi(10)
    zoned = pl.col("start_utc").dt.replace_time_zone("UTC").dt.convert_time_zone("Asia/Kathmandu")
    other = separate(readings.with_columns(zoned).reverse(), NAME, **SITE).reverse()
    assert other.drop("start_utc").equals(separate(readings, NAME, **SITE).drop("start_utc"))


@settings(max_examples=20, deadline=None, derandomize=True)
@given(
    latitude=st.sampled_from([-89.9, -70, -34.6, 0, 78]),
    longitude=st.sampled_from([-179.9, -59, 7.5, 179.9]),
    minutes=st.sampled_from([1, 3, 10, 60]),
    kept=st.sampled_from([0.002, 0.3, 1]),
)
@pytest.mark.filterwarnings("error")
def test_any_place_and_any_gaps_give_a_fraction_for_every_sunlit_reading(latitude, longitude, minutes, kept):
    """Across a new year, with the polar day and night."""
    place = Site(latitude, longitude, 0, timedelta(hours=round(longitude / 15)))
    readings = ghi(minutes, 2, place, date(2020, 12, 31)).with_columns(duration_s=60 * minutes)
    readings = readings.filter(np.random.default_rng(0).random(readings.height) < kept)
    parts = separate(readings, NAME, latitude=latitude, longitude=longitude)
    assert parts["kd"].is_null().equals(parts["kt"].is_null(), check_names=False)
    assert parts["kd"].is_between(0, 1).all()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda rows: pl.concat([rows, rows]), "overlap"),
        (lambda rows: rows.with_columns(duration_s=86400), "up to 3600"),
        (lambda rows: rows.with_columns(pl.col("temperature_c") + 273.15), "Celsius"),
    ],
)
def test_separate_names_a_mistake(change, words):
    with pytest.raises(ValueError, match=words):
        separate(change(ghi(60)), NAME, **SITE)


def test_an_hour_in_which_the_interval_changes_takes_its_shorter_readings():
    change = datetime(2021, 3, 4, 15, 30)
    parts = [sunlit_intervals(8, 10).filter(pl.col("start_utc") < change)]
    parts.append(sunlit_intervals(8).filter(pl.col("start_utc") >= change))
    both, before, after = (
        world.hourly_fractions(rows, STATION, STATION.utc_offset) for rows in (pl.concat(parts), *parts)
    )
    assert both.equals(pl.concat([before[:-1], after]))


@pytest.mark.parametrize(
    ("latitude", "longitude", "is_known"),
    [
        (47.05, 15.44, True),
        (47.45, 15.44, True),
        (47.55, 15.44, False),
        (-47.05, 15.44, False),
        (-33.3, -66.3, False),
    ],
)
def test_a_place_that_the_trees_saw_is_known_by_its_coordinates(latitude, longitude, is_known):
    """Graz, and 45 and 56 km north of it at 111.2 km a degree."""
    expected = {NAME, "boosted_trees"} if is_known else set()
    assert set(world.caveats(world.Place(latitude, longitude, 0))) == expected
