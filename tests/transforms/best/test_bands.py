import numpy as np
import polars as pl
import pytest

from heliobase.transforms.best import bands


def skewed(seed, n):
    """Estimates of 500 whose errors are lopsided and grow with the level; and the truth."""
    random = np.random.default_rng(seed)
    level = random.uniform(0.1, 1, n)
    trial = pl.DataFrame({"level": level}).with_columns(kind=0, scale=100.0, estimate=500.0)
    return trial, pl.Series(500 + 100 * level * (random.exponential(size=n) - 0.7))


def learned_from(n):
    trial, true = skewed(0, n)
    return bands.learn(bands.errors(trial, "separation", "dni", true))


@pytest.mark.parametrize("levels", [(0.1, 0.4), (0.7, 1)])
def test_just_under_a_tenth_of_new_values_fall_on_either_side(levels):
    trial, true = skewed(1, 20_000)
    rows = bands.limits(trial, learned_from(5000), "separation", "dni").with_columns(true=true)
    rows = rows.filter(trial["level"].is_between(*levels))
    assert (rows["true"] < rows["p10"]).mean() == pytest.approx(0.09, abs=0.025)
    assert (rows["true"] > rows["p90"]).mean() == pytest.approx(0.09, abs=0.025)


def test_too_few_errors_give_way_to_the_default_band():
    assert learned_from(bands.FEWEST_ERRORS - 1).is_empty()
    kind = {"method": "separation", "quantity": "dni", "kind": 0}
    own = learned_from(bands.FEWEST_ERRORS)
    assert bands.or_defaults(own).filter(**kind).equals(own)
    assert bands.or_defaults(own.clear()).filter(**kind).height > 0


def test_a_band_holds_its_estimate_even_where_all_errors_have_one_sign():
    trial, _ = skewed(0, 200)
    learned = bands.learn(bands.errors(trial, "separation", "dni", pl.Series([550.0] * 200)))
    assert bands.limits(trial, learned, "separation", "dni").unique().rows() == [(500, 550)]
