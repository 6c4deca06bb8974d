"""What docs/best-estimate.md promises, on the one-minute records that its benchmark uses."""

import importlib
from pathlib import Path

import polars as pl
import pytest

pytestmark = pytest.mark.slow

IS_HIDDEN = pl.col("start_utc").dt.month() % 3 == 0


@pytest.fixture(params=["graz", "cachoeira"])
def site(request, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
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
    assert 0.75 <= hours["true"].clip(0).is_between(hours["dni_p10"], hours["dni_p90"]).mean() <= 0.85
