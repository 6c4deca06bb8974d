import polars as pl
import pytest

from heliobase.transforms.best import learned
from heliobase.transforms.best.features import describe_slots
from heliobase.transforms.best.record import ghi_record
from heliobase.transforms.studies.folds import FOLDS
from support.skies import STATION, sunlit_hours, sunlit_intervals

DAYS = 21
HOURS = sunlit_hours(DAYS)


def slots_and_examples(intervals):
    reading_s, beam = intervals["duration_s"][0], learned.observed_beam(intervals.lazy())
    slot_s = learned.slot_length(reading_s, beam)
    slots = describe_slots(ghi_record(intervals, STATION), STATION, reading_s, slot_s)
    return slots, learned.examples(slots, beam.collect(), HOURS["start_utc"], STATION, slot_s)


@pytest.mark.parametrize("minutes", [1, 10, 60])
def test_it_learns_a_sky_that_the_published_models_do_not_know(minutes):
    """A haze that takes 40 % of the beam and leaves GHI as it was."""
    slots, known = slots_and_examples(sunlit_intervals(DAYS, minutes).with_columns(pl.col("dni_w_m2") * 0.6))
    kd = learned.estimate(slots, learned.grow(known, range(FOLDS)), STATION)
    hours = HOURS.join(kd.select("start_utc", kd="held_out_kd"), on="start_utc")

    assert hours.height == HOURS.height
    assert hours["kd"].is_between(0, 1).all()
    beam = (1 - hours["kd"]) * hours["ghi_w_m2"]
    assert beam.sum() / hours["beam_w_m2"].sum() == pytest.approx(0.6, abs=0.03)


def test_too_short_a_record_grows_nothing():
    _, known = slots_and_examples(sunlit_intervals(DAYS, 60))
    assert learned.grow(known.filter(fold=known["fold"][0]), range(FOLDS)) is None


def test_the_same_examples_grow_the_same_trees():
    slots, known = slots_and_examples(sunlit_intervals(DAYS, 60))
    trees, again = (learned.grow(known, folds).sort("fold") for folds in ([0, 1], [1, 0]))
    assert trees.equals(again)
    assert learned.fits_features(trees["trees"][0], slots)
    assert not learned.fits_features(trees["trees"][0], slots.drop("index"))


def test_the_beam_comes_from_dni_or_else_from_ghi_less_dhi():
    rows = sunlit_intervals(DAYS, 60)[:3].with_columns(
        ghi_w_m2=500.0, dni_w_m2=600.0, dhi_w_m2=150.0,
        extraterrestrial_w_m2=680.0, extraterrestrial_normal_w_m2=1360.0,
        dni_is_valid=pl.Series([True, False, None]), dhi_is_valid=pl.Series([True, True, False]),
    )  # fmt: skip
    assert learned.observed_beam(rows.lazy()).collect()["beam_w_m2"].to_list() == [300, 350]


@pytest.mark.parametrize(
    ("ghi_s", "beam_s", "slot_s"), [(60, 60, 600), (180, 60, 720), (600, 900, 1800), (60, 3600, 3600)]
)
def test_a_slot_holds_whole_readings(ghi_s, beam_s, slot_s):
    assert learned.slot_length(ghi_s, pl.LazyFrame({"duration_s": [beam_s]})) == slot_s
