"""Neighbours, the envelope and the joining of findings, on numbers that can be checked by hand."""

from itertools import groupby

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heliobase.config import Settings
from heliobase.flows.steps.measure import quality
from heliobase.transforms.quality.arguments.runs import runs, straight_lines
from heliobase.transforms.quality.findings.episodes import join_episodes
from heliobase.transforms.quality.findings.gaps import find_gaps
from heliobase.transforms.quality.fits.envelopes import with_younes_envelope
from heliobase.transforms.quality.spells import ESTIMATES
from support.quality import LUJAN, day


def runs_of(variable, values):
    block = pl.DataFrame({variable: values, "middle_s": 60.0 * np.arange(len(values))})
    (rows,) = runs(
        block.with_columns(duration_s=60.0, cos_zenith=0.1, solar_altitude_deg=6, extraterrestrial_w_m2=140)
    )
    return rows


@given(st.lists(st.sampled_from([1.0, 2.0, 3.0]), min_size=1))
def test_runs_are_those_of_groupby(values):
    lengths = [len(list(run)) for _, run in groupby(values)]
    found = runs_of("temperature", values).filter(pl.col("run_readings") >= 3)
    each = [n for n in lengths for _ in range(n)]
    assert found.select("place", "run_readings").rows() == [(at, n) for at, n in enumerate(each) if n >= 3]


def test_a_brink_is_the_brighter_neighbour():
    assert runs_of("ghi", [110.0, 102, 0, 1, 30, 40])["brink"][2:4].to_list() == [102, 102]


def test_a_clear_sky_logged_in_whole_watts_is_no_straight_line():
    values = np.rint(1000 * np.sin(np.linspace(0.2, 2.9, 600)))
    first, last = straight_lines(values, np.diff(values), 1.01)
    assert (last - first < 30).all()


def test_the_envelope_is_each_band_s_mean_and_deviation():
    kd = [0.8, 1.0] * 5 + [0.1, 0.3] * 5 + [0.5]
    ghi = np.array([250.0] * 10 + [750.0] * 10 + [550.0])
    rows = pl.DataFrame({"ghi": ghi, "dhi": ghi * kd}).with_columns(
        dni=pl.lit(None, pl.Float64),
        beam=pl.lit(None, pl.Float64),
        extraterrestrial_w_m2=1000,
        solar_altitude_deg=45,
    )
    hours, bands = with_younes_envelope(rows, {"bands": 10, "least_hours": 10, "least_sun_deg": 5})
    deviation = 0.1 * np.sqrt(10 / 9)
    assert bands.to_numpy() == pytest.approx(
        np.array([[0.25, 10, 0.9, deviation], [0.75, 10, 0.2, deviation]])
    )
    assert hours["kd_mean"][-1] is None  # alone in its band


def test_episodes_join_when_near_in_time_and_of_one_kind():
    rows = [
        ("stuck", "dhi", None, day(0), day(1), 1, 2.0, "h"),
        ("stuck", "ghi", None, day(0), day(1), 1, 3.0, "h"),
        ("stuck", "ghi", None, day(5), day(6), 1, 1.0, "h"),
        ("stuck", "ghi", None, day(40), day(41), 1, 1.0, "h"),
        ("clock_shift", "ghi", "a", day(0), day(10), 10, 60.0, "min"),
        ("clock_shift", "ghi", "a", day(10), day(20), 10, 60.0, "min"),
        ("clock_shift", "ghi", "a", day(20), day(30), 10, 20.0, "min"),
        ("clock_shift", "ghi", "a", day(35), day(40), 5, 20.0, "min"),  # sound days lie between
    ]
    names = ["kind", "variables", "source", "start_utc", "end_utc", "days", "amount", "unit"]
    episodes = pl.DataFrame(rows, names, orient="row").with_columns(**dict.fromkeys(ESTIMATES, 1.0))
    joined = join_episodes(episodes, quality.tests_of(Settings()), LUJAN.utc_offset).sort("kind", "start_utc")
    assert joined.select("variables", "start_utc", "end_utc", "days", "amount").rows() == [
        ("ghi", day(0), day(20), 20, 60),
        ("ghi", day(20), day(30), 10, 20),
        ("ghi", day(35), day(40), 5, 20),
        ("ghi, dhi", day(0), day(6), 2, 4),
        ("ghi", day(40), day(41), 1, 1),
    ]


def test_a_logger_that_sleeps_at_night_leaves_gaps_only_in_its_weather():
    periods = [(day(0, 6), day(0, 20)), (day(1, 6), day(1, 11)), (day(1, 14), day(1, 20))]
    rows = [(name, *period) for name in ("ghi", "temperature") for period in periods]
    gaps = find_gaps(pl.DataFrame(rows, ["variable", "start_utc", "end_utc"], orient="row"), LUJAN)
    assert gaps.select("variable", "length_h").rows() == [("ghi", 3), ("temperature", 10), ("temperature", 3)]
