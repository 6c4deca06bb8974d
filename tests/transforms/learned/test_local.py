from dataclasses import replace
from datetime import timedelta

import numpy as np
import polars as pl
import pytest

from heliobase.transforms.learned import local, world
from heliobase.transforms.learned.features import describe_slots
from heliobase.transforms.studies.folds import FOLDS
from support.skies import STATION, sunlit_hours, sunlit_intervals

DAYS = 21
HOURS = sunlit_hours(DAYS)


def slots_and_examples(minutes, dni_minutes=None, dni=None):
    """The world model is taken to say that 0.7 of GHI is beam, always."""
    slots = describe_slots(sunlit_intervals(DAYS, minutes), STATION, 60 * minutes)
    prior, measured = np.full_like(slots.ghi, 0.7), sunlit_intervals(DAYS, dni_minutes or minutes)
    observed = local.observed_dni(measured.with_columns(dni_w_m2="dni_w_m2" if dni is None else dni).lazy())
    return slots, prior, local.examples(slots, prior, observed.collect(), HOURS["start_utc"], STATION)


def grown(known, folds):
    return local.grow(known, folds).with_columns(trained_at=pl.lit(STATION.id))


@pytest.mark.parametrize(("minutes", "dni_minutes"), [(1, 1), (10, 10), (60, 60), (1, 10), (10, 60)])
def test_a_short_record_moves_the_world_model_part_of_the_way(minutes, dni_minutes):
    """The beam is 0.5 of GHI, so kd is 0.2 more; of that, the root of the hours over 3000 is taken."""
    half = 0.5 * pl.col("ghi_w_m2") / pl.col("cos_zenith")
    slots, prior, known = slots_and_examples(minutes, dni_minutes, half)
    trees = grown(known, [local.ALL_FOLDS])
    changes = local.corrections(slots, prior, trees, STATION)

    assert changes.height == HOURS.height
    assert changes["held_out_kd"].count() == 0
    assert changes["kd"].median() == pytest.approx(0.2 * (trees["n"].item() / 3000) ** 0.5, rel=0.03)


@pytest.mark.parametrize(
    ("hours", "days_moved", "trained_at", "share"),
    [
        (3000, 0, STATION.id, 1),
        (3000, -25, STATION.id, 0.76),
        (3000, 365, STATION.id, 0.5),
        (3000, -365, STATION.id, 0.5),
        (3000, 0, "another", 0.5),
        (270, 365, STATION.id, 0.3),
    ],
)
def test_at_most_half_a_correction_lasts_to_other_years_and_stations(hours, days_moved, trained_at, share):
    """Moved 25 days back, the trees' hours end 14.5 days before the middle one: 1 - 0.5 * 14.5 / 30."""
    slots, prior, known = slots_and_examples(60, dni=0.5 * pl.col("ghi_w_m2") / pl.col("cos_zenith"))
    trees = grown(known, [local.ALL_FOLDS]).with_columns(
        pl.col("start_utc", "end_utc") + timedelta(days_moved), n=hours, trained_at=pl.lit(trained_at)
    )
    changes = local.corrections(slots, prior, trees, STATION)
    assert changes["kd"].median() == pytest.approx(0.2 * share, rel=0.03)


def test_three_weeks_bring_the_estimates_of_other_weeks_nearer_the_truth():
    slots = describe_slots(sunlit_intervals(DAYS, 10), STATION, 600)
    hazy = sunlit_intervals(DAYS, 10).with_columns(pl.col("dni_w_m2") * 0.7)
    prior, dni = world.beam_share(slots), local.observed_dni(hazy.lazy()).collect()
    trees = grown(local.examples(slots, prior, dni, HOURS["start_utc"], STATION), range(FOLDS))
    kd, change = (
        slots.hourly(prior, STATION.utc_offset)["kd"],
        local.corrections(slots, prior, trees, STATION),
    )

    def squares(kd):
        return (((1 - kd) * HOURS["ghi_w_m2"] - 0.7 * HOURS["beam_w_m2"]) ** 2).sum()

    assert squares(kd + change["held_out_kd"]) < 0.8 * squares(kd)


def test_too_short_a_record_grows_nothing():
    known = slots_and_examples(60)[2]
    assert local.grow(known.filter(fold=known["fold"][0]), range(FOLDS)) is None


def test_the_same_examples_grow_the_same_trees_which_take_only_their_own_features():
    slots, prior, known = slots_and_examples(60)
    trees, again = (grown(known, folds).sort("fold") for folds in ([0, 1], [1, 0]))
    assert trees.equals(again)
    assert (
        local.corrections(replace(slots, features=slots.features | {"new": prior}), prior, trees, STATION)
        is None
    )


def test_dni_is_measured_or_else_comes_from_ghi_less_dhi():
    rows = sunlit_intervals(DAYS, 60)[:3].with_columns(
        ghi_w_m2=500.0, dni_w_m2=600.0, dhi_w_m2=150.0,
        extraterrestrial_w_m2=680.0, extraterrestrial_normal_w_m2=1360.0,
        dni_is_valid=pl.Series([True, False, None]), dhi_is_valid=pl.Series([True, True, False]),
    )  # fmt: skip
    assert local.observed_dni(rows.lazy()).collect()["dni_w_m2"].to_list() == [600, 700]
