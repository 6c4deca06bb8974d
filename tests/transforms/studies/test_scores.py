import io
import math

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats as scipy_stats

from heliobase.transforms.studies import separation, weather
from heliobase.transforms.studies.running import run_study
from heliobase.transforms.studies.scores import ranking
from heliobase.transforms.studies.scores.bootstrap import intervals
from heliobase.transforms.studies.scores.scoring import score
from heliobase.transforms.studies.scores.statistics import error_statistics
from support.studies import LUJAN, SETTINGS, days_of, hours

LUJAN_HOURLY_DNI_STUDY = """\
model,rmse,mbe,r2,stone_t,willmott_d,accuracy_score,printed_rank
brl,11.60,-0.75,0.9797,4.08,0.9946,3.74,2.3
boland_2001,12.93,0.38,0.9749,1.85,0.9935,3.15,3.0
skartveit_1998,12.46,-0.83,0.9768,4.20,0.9940,3.32,3.3
erbs,13.30,-0.45,0.9735,2.12,0.9931,2.91,5.0
reindl_1,13.63,0.33,0.9725,1.52,0.9927,2.96,5.2
orgill_hollands,13.52,2.48,0.9744,11.74,0.9928,3.03,6.0
skartveit_olseth_1987,14.95,5.07,0.9765,22.67,0.9908,3.17,6.7
dirint_local,13.73,-0.70,0.9512,3.23,0.9873,3.02,7.3
reindl_2,15.11,3.49,0.9748,14.93,0.9905,3.09,7.5
louche,15.07,-6.42,0.9729,29.60,0.9915,2.12,9.3
posadillo_lopez_luque,17.96,-9.18,0.9641,37.42,0.9876,2.35,10.8
disc,18.40,-6.50,0.9233,23.73,0.9763,1.46,11.5
"""


def statistics(estimated, observed):
    found = error_statistics(np.array([estimated], float), np.array(observed, float))
    return {name: values.item() for name, values in found.items()}


def test_the_mean_ranks_of_the_lujan_study():
    table = pl.read_csv(io.StringIO(LUJAN_HOURLY_DNI_STUDY)).with_columns(one=1)
    ranked = ranking.with_ranks(table, ["one"])
    assert ranked["mean_rank"].round(1).to_list() == table["printed_rank"].to_list()


def test_stones_t_of_the_lujan_study():
    errors = -9.18 + math.sqrt(17.96**2 - 9.18**2) * np.resize([1, -1], 3956)
    assert statistics(100 + errors, np.full(3956, 100))["stone_t"] == pytest.approx(37.40, abs=0.005)


def test_four_pairs_by_hand():
    found = statistics([1, 3, 3, 9], [0, 2, 4, 6])
    expected = {
        "mbe": 1, "mbe_pct": 100 / 3, "mae": 1.5, "rmse": 3**0.5, "rmse_pct": 100 / 3**0.5, "mpe_pct": 25,
        "slope": 1.2, "intercept": 0.4, "r2": 0.8, "willmott_d": 1 - 12 / 108, "stone_t": 1.5**0.5,
        "ksi": 1.5, "ksi_pct": 150 / (1.63 / 2 * 9),
    }  # fmt: skip
    assert {name: found[name] for name in expected} == pytest.approx(expected)


@given(st.integers(0, 10**6), st.integers(5, 200))
def test_statistics_are_those_of_scipy(seed, n):
    rng = np.random.default_rng(seed)
    observed = rng.gamma(2, 100, n)
    estimated = 0.9 * observed + rng.gamma(2, 20, n)
    line, errors = scipy_stats.linregress(observed, estimated), estimated - observed
    expected = {
        "r2": line.rvalue**2,
        "slope": line.slope,
        "intercept": line.intercept,
        "skewness": scipy_stats.skew(errors),
        "kurtosis": scipy_stats.kurtosis(errors),
        "stone_t": abs(scipy_stats.ttest_1samp(errors, 0).statistic),
        "ksi": scipy_stats.wasserstein_distance(estimated, observed),
    }
    found = statistics(estimated, observed)
    assert {name: found[name] for name in expected} == pytest.approx(expected)


def test_what_is_undefined_is_missing():
    assert math.isnan(statistics([0.3, 0.4, 0.8], [0.2, 0.3, 0.7])["stone_t"])
    assert math.isnan(statistics([0.1, 0.1, 0.1], [0.2, 0.3, 0.7])["r2"])
    dark = statistics([1, 2, 3], [0, 0, 0])
    assert all(math.isnan(dark[name]) for name in ("rmse_pct", "mpe_pct", "r2", "slope"))


def test_the_accuracy_score_by_hand_and_tied_ranks():
    table = pl.DataFrame(
        {"r2": [0.8, 0.4], "mbe": [-1.0, 4.0], "rmse": 5.0, "skewness": 0.0, "kurtosis": [2.0, -1.0]}
    ).with_columns(stone_t=1.0, willmott_d=0.9, one=1)
    scored = ranking.with_accuracy_score(table, ["one"])
    assert scored["accuracy_score"].to_list() == [1 + 0.75 + 0 + 1 + 1, 0.5 + 0 + 0 + 1 - 0.5]
    flat = ranking.with_accuracy_score(table.with_columns(kurtosis=-1.0), ["one"])
    assert flat["accuracy_score"].to_list() == [2.75, 1.5]
    assert ranking.with_ranks(scored, ["one"])["rmse_rank"].to_list() == [1.5, 1.5]


@pytest.mark.parametrize("weeks", [8, 52, 300])
def test_intervals_cover_the_truth_though_a_weeks_errors_go_together(weeks):
    """Intervals that took the rows as independent would hold the true bias about half of the time."""
    rng, trials = np.random.default_rng(1), 300
    errors = np.repeat(rng.normal(size=(trials, weeks)), 20, axis=1) + rng.normal(size=(trials, weeks * 20))
    found = intervals(errors, np.repeat(np.arange(weeks), 20), np.ones(trials, bool))
    assert 0.91 < np.mean((found["mbe_low"] < 0) & (found["mbe_high"] > 0)) < 0.99
    assert 0.85 < np.mean((found["rmse_low"] < 2**0.5) & (found["rmse_high"] > 2**0.5)) < 0.99


def test_a_small_but_steady_loss_is_significant_and_chance_is_not():
    rng = np.random.default_rng(2)
    weather_of_week, blocks = np.repeat(rng.normal(size=30), 50), np.repeat(np.arange(30), 50)
    best, twin = weather_of_week + 0.1 * rng.normal(size=(2, 1500))
    errors = np.array([best, twin, 1.05 * best, 0.1 * best])
    found = intervals(errors, blocks, np.array([True, True, True, False]))
    np.testing.assert_equal(found["is_worse_than_best"], [0, 0, 1, np.nan])
    assert found["rmse_low"][2] < found["rmse_high"][0]  # their own intervals overlap
    assert np.isnan(intervals(errors, blocks // 10, np.ones(4, bool))["rmse_low"]).all()


@pytest.fixture(scope="module")
def hourly():
    return hours(70)


def test_a_comparison_is_on_the_same_rows_and_its_subsets_share_them_out(hourly):
    results = run_study(separation.hourly_study(hourly, LUJAN, SETTINGS), fitter=None)
    stats, high = results.stats, hourly.filter(pl.col("solar_altitude_deg") > 5)
    assert set(stats["quantity"]) == {"beam", "dni", "dhi", "kd"}
    assert set(stats.filter(subset="all")["n"]) == {high.height}
    erbs = stats.filter(model="erbs", quantity="beam")
    sizes = erbs.group_by(pl.col("subset").str.extract("^([a-z]+)")).agg(pl.col("n").sum())
    assert dict(sizes.rows()) == dict.fromkeys(["all", "month", "sky", "altitude"], high.height)

    pairs = hourly.drop_nulls("kt").with_columns(estimate=results.estimates["erbs", "published"]["beam_w_m2"])
    clear = pairs.filter(pl.col("solar_altitude_deg") > 5, pl.col("kt") >= 0.65)
    bias = (clear["estimate"] - clear["beam_w_m2"]).mean()
    assert erbs.filter(subset="sky=clear").select("mbe", "unit").row(0) == (pytest.approx(bias), "W/m2")


def test_ghi_by_closure_is_not_scored_and_other_closure_is_said(hourly):
    by_closure = pl.when(pl.col("start_local").dt.month() == 1).then(pl.lit("ghi")).otherwise(pl.lit("dni"))
    study = separation.hourly_study(hourly.with_columns(by_closure=by_closure), LUJAN, SETTINGS)
    stats = score(study, {("half", "borrowed"): study.complete(pl.lit(0.5))})
    assert "month=01" not in stats["subset"]
    assert set(stats.drop_nulls("caveat")["quantity"]) == {"beam", "dni"}
    assert stats["mean_rank"].null_count() == stats.height


@pytest.mark.parametrize(("sunny_days", "ranked_on", "subset"), [(60, 60, "all"), (10, 70, "own_rows")])
def test_a_model_with_few_rows_does_not_shrink_the_comparison(hourly, sunny_days, ranked_on, subset):
    daily = days_of(hourly).with_columns(
        pl.when(pl.int_range(pl.len()) < sunny_days).then("relative_sunshine")
    )
    stats = run_study(weather.daily_study(daily, LUJAN), fitter=None).stats.filter(quantity="ghi")
    assert set(stats.filter(subset="all")["n"]) == {ranked_on}
    (row,) = stats.filter(model="angstrom_prescott", subset=subset).to_dicts()
    assert (row["n"], row["mean_rank"] is None) == (sunny_days, subset == "own_rows")
