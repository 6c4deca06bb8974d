"""What docs/best-estimate.md and docs/world-model.md promise, on real one-minute records."""

import importlib
from datetime import timedelta
from pathlib import Path

import polars as pl
import pytest

from heliobase.transforms.geometry import with_sun
from heliobase.transforms.learned import world
from heliobase.transforms.studies import separate

pytestmark = pytest.mark.slow

IS_HIDDEN = pl.col("start_utc").dt.month() % 3 == 0


@pytest.fixture(autouse=True)
def benchmarks(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")


@pytest.fixture(params=["graz", "cachoeira"])
def site(request):
    """The shipped trees saw both, so these test the chain; `accuracy.py` has the fair figures."""
    sites = importlib.import_module("accuracy_sites")
    if request.param == "graz":
        pytest.importorskip("sunpeek_exampledata")
        return sites.graz().horizontal()
    return sites.cachoeira(request.getfixturevalue("field_data") / "stations")


def test_the_learned_model_beats_the_published_ones_and_restores_hidden_months(site, tmp_path):
    accuracy = importlib.import_module("accuracy")
    bench = accuracy.Bench(tmp_path)
    station = bench.run(site, "hidden", site.without(IS_HIDDEN, "dni", "dhi"))

    stats = bench.table("model_stats", station).filter(family="separation", scale="hourly", subset="all")
    rmse = dict(stats.filter(quantity="beam").select("model", "rmse").rows())
    assert rmse["boosted_trees"] <= 0.65 * min(rmse[name] for name in accuracy.TWELVE)

    brl = bench.table("hourly_estimates", station).filter(model="brl").select("start_utc", brl="dni_w_m2")
    hours = (
        bench.table("hourly_best", station)
        .filter(IS_HIDDEN, pl.col("solar_altitude_deg") > 5, dni_origin="separation")
        .join(site.averaged(60).select("start_utc", true="dni").drop_nulls(), on="start_utc")
        .join(brl, on="start_utc")
    )
    ours, theirs = (((hours[name] - hours["true"]) ** 2).mean() ** 0.5 for name in ("dni_w_m2", "brl"))
    assert hours.height > 500
    assert ours <= 0.8 * theirs
    assert 0.75 <= hours["true"].clip(0).is_between(hours["dni_p10"], hours["dni_p90"]).mean() <= 0.9


def test_the_world_model_beats_brl_at_a_station_that_it_never_saw(field_data):
    """Ushuaia's DHI reads 0.68 of GHI under overcast, so it was not trained on; here it is scaled to suit."""
    place = world.Place(-54.8485, -68.3107, 18)
    minutes = pl.read_parquet(field_data / "world/faulty/ushuaia.parquet").rename({"ghi": "ghi_w_m2"})
    sun = with_sun(minutes.with_columns(duration_s=60), place.latitude, place.longitude)
    hours = (
        sun.with_columns(
            true=(pl.col("ghi_w_m2") - pl.col("dhi") / 0.68).clip(0) / pl.col("cos_zenith"),
            ours=separate(minutes, "boosted_trees_world", **place._asdict())["dni_w_m2"],
        )
        .filter(pl.col("solar_altitude_deg") > 3)
        .group_by(pl.col("start_utc").dt.truncate(timedelta(hours=1)))
        .agg(pl.len(), pl.mean("ghi_w_m2", "true", "ours"))
        .filter(len=60)
    )
    brl = separate(hours, "brl", **place._asdict())["dni_w_m2"]
    ours, theirs = (((dni - hours["true"]) ** 2).mean() ** 0.5 for dni in (hours["ours"], brl))

    assert not world.caveats(place)
    assert hours.height > 500
    assert ours < 0.7 * theirs


def test_the_training_command_writes_the_same_files_twice(field_data, tmp_path, monkeypatch):
    sites, training = (importlib.import_module(name) for name in ("world_sites", "world"))
    two = [site for site in sites.world_sites(field_data / "world") if site.name in {"bumbuna", "lanai"}]
    monkeypatch.setattr(sites, "load_sites", lambda _: [])
    monkeypatch.setattr(sites, "world_sites", lambda _: two)
    monkeypatch.setattr(training, "_SHARES", {"hour": {60: 1}})
    records = sites.prepare(field_data, tmp_path)
    monkeypatch.setattr(training, "_NETWORK", training._NETWORK._replace(steps=300))
    first, again = (world.Ensemble.files(tmp_path, name) for name in ("first", "again"))
    for files in (first, again):
        training.grow("hour", training.examples(records)["hour"], files)

    assert [path.read_bytes() for path in first] == [path.read_bytes() for path in again]
    assert pl.read_csv(first[0])["feature"].n_unique() > 20
