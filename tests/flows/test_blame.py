"""One sensor a little off, in simulated weeks: who is blamed, by how much, and what the month says.

The expected sizes are those planted, and the expected means those of the same weeks untouched.
"""

import functools
import tomllib
from datetime import date, timedelta

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from heliobase.demo import faults, simulator
from heliobase.models.shadow_band import drummond
from heliobase.transforms.geometry import with_sun
from heliobase.transforms.quality.blame.steps import stepped_gains
from support.projects import make_station
from support.quality import FIRST_DAY, LUJAN, check, day, during

COMPONENTS = ("ghi", "dni", "dhi")
START, END = day(25), day(92)
PLANES = {"east": {"tilt": 90, "azimuth": 90}, "west": {"tilt": 90, "azimuth": 270}}


@functools.cache
def weeks(latitude=LUJAN.latitude):
    """March to May, in means of ten minutes, with the sun."""
    planes = {name: simulator.Plane(**angles) for name, angles in PLANES.items()}
    site = simulator.Site(latitude, LUJAN.longitude, 20, LUJAN.utc_offset, planes=planes)
    rows = simulator.simulate(site, FIRST_DAY, 92, interval=timedelta(minutes=10), seed=3)
    return with_sun(rows, latitude, LUJAN.longitude)


def run(rows, names=COMPONENTS, **station):
    logged = rows.select("start_utc", "duration_s", pl.col(names).round(2))
    return check(logged, station=make_station(altitude_m=20, **station))


@functools.cache
def true_months():
    result = run(weeks())
    assert result.blame == []
    return result.reviewed["monthly"]


def assert_means_hold(result, faulty):
    for name in COMPONENTS:
        means, true = (
            months[f"{name}_mj_m2"].to_list() for months in (result.reviewed["monthly"], true_months())
        )
        assert means == pytest.approx(true, rel=0.06 if name == faulty else 0.02)


@settings(max_examples=3)
@given(st.sampled_from(COMPONENTS), st.sampled_from([0.8, 0.88, 1.1]), st.integers(15, 60))
def test_a_step_costs_only_its_sensor_and_is_measured(name, gain, first):
    result = run(faults.miscalibrate(weeks(), day(first), END, name, gain))
    assert result.blame == [("calibration_step", name)]
    assert result.findings["gain"].item() == pytest.approx(gain, abs=0.02)
    assert result.reviewed["monthly"]["by_closure"][-1] == name
    assert_means_hold(result, name)


@pytest.mark.parametrize(
    ("kind", "name", "amount", "plant"),
    [
        ("offset", "ghi", -8, lambda *at: faults.miscalibrate(*at, "ghi", offset=-8)),
        ("tilt", "ghi", 3, lambda *at: faults.tilt(*at, 3, 90)),
        ("soiling", "dni", None, lambda *at: faults.drift(*at, "dni", percent_a_year=-0.2 * 365)),
        ("dew_or_frost", "ghi", None, lambda *at: faults.wet(*at, "ghi", 0.6)),
    ],
)
def test_other_faults_are_told_apart(kind, name, amount, plant):
    result = run(plant(weeks(), START, END))
    assert set(result.blame) - {("night_offset", name)} == {(kind, name)}
    assert amount is None or result.findings.filter(kind=kind)["amount"].item() == pytest.approx(
        amount, rel=0.2
    )
    assert_means_hold(result, name)


@pytest.mark.parametrize(("name", "gain"), [("ghi", 0.92), ("dni", 0.9), ("dhi", 1.15)])
def test_a_step_is_measured_against_days_that_have_a_fault_of_their_own(name, gain):
    """A cosine error of 10 % at the horizon, and DHI 8 W/m2 high from the first day."""
    off = 0.1 * pl.col("dni") * pl.col("cos_zenith") * (0.707 - pl.col("cos_zenith"))
    rows = weeks().with_columns(pl.col("ghi") - off, pl.col("dhi") + 8)
    found = run(faults.miscalibrate(rows, day(40), END, name, gain)).findings.filter(kind="calibration_step")
    assert found.select("variables", "gain").rows() == [(name, pytest.approx(gain, abs=0.02))]
    assert abs(found["start_utc"].item() - day(40)) < timedelta(days=3)


@pytest.mark.parametrize(("always", "then"), [("ghi", "dni"), ("ghi", "dhi"), ("dhi", "dni")])
def test_two_wrong_gains_at_once_are_both_blamed_and_give_no_mean(always, then):
    rows = faults.miscalibrate(weeks().with_columns(pl.col(always) * 0.87), day(31), day(61), then, 0.8)
    result = run(rows)
    assert sorted(result.blame) == sorted([("calibration_step", always), ("calibration_step", then)])
    april = result.reviewed["monthly"].row(1, named=True)
    assert (april[f"{always}_mj_m2"], april[f"{then}_mj_m2"]) == (None, None)
    assert f"{always.upper()} is blamed for calibration_step." in april["note"]


def test_a_fault_of_ghi_is_no_evidence_against_the_diffuse_sensor():
    result = run(faults.miscalibrate(weeks(), day(50), END, "ghi", offset=-15))
    assert {name for _, name in result.blame} == {"ghi"}


def test_slight_soiling_beside_ghi_alone_is_named_and_costs_no_reading():
    """Real minutes of Graz. At clouds' edges GHI jumps by a median of 1.04 times the beam in May, 1.10 in
    June and 1.03 in July, at any height of the sun: the window was cleaned in late June."""
    from sunpeek_exampledata.FHW import DEMO_DATA_PATH_1YEAR

    start = pl.col("timestamps_UTC").str.to_datetime() - timedelta(minutes=1)
    rows = pl.scan_csv(DEMO_DATA_PATH_1YEAR, separator=";", infer_schema=False).select(
        start_utc=start,
        duration_s=60.0,
        **{name: pl.col(f"rd_{name}").cast(float) for name in ("ghi", "dni")},
    )
    graz = make_station(latitude=47.047, longitude=15.436, altitude_m=344, utc_offset="+01:00")
    result = check(rows.filter(pl.col("start_utc").dt.month().is_between(5, 8)).collect(), station=graz)
    assert ("soiling", "dni") in result.blame
    june = result.reviewed["monthly"].row(1, named=True)
    assert june["dni_mj_m2"] and june["note"] == "DNI is blamed for soiling."


@pytest.mark.parametrize("fault", [{"gain": 0.85}, {"offset": -12}])
def test_the_printed_correction_mends_the_sensor(fault):
    spoilt = faults.miscalibrate(weeks(), START, END, "ghi", **fault)
    mended = run(spoilt, **tomllib.loads(run(spoilt).findings["correction"].drop_nulls().item()))
    assert mended.blame == []
    assert mended.reviewed["monthly"]["by_closure"].count() == 0
    assert_means_hold(mended, None)


@pytest.mark.parametrize("latitude", [-34.583, 40])
def test_an_undeclared_band_is_noticed(latitude):
    factor = drummond(pl.col("declination_deg"), latitude, 0.25)
    result = run(weeks(latitude).with_columns(pl.col("dhi") / factor), latitude=latitude)
    assert result.blame == [("shadow_band", "dhi")]


def test_a_disagreement_that_nothing_explains_stays_in_the_means_and_is_marked():
    is_odd = during(day(31), day(61)) & (pl.col("solar_time_h") > 11) & (pl.col("solar_time_h") < 15)
    wobble = pl.when(is_odd).then(1 + 0.3 * (pl.col("solar_time_h") // 1 % 2 - 0.5)).otherwise(1)
    result = run(weeks().with_columns(pl.col("ghi") * wobble))
    assert result.reviewed["monthly"]["is_suspect"].to_list() == [False, True, False]
    assert_means_hold(result, None)


def test_a_step_of_ghi_beside_dni_alone_is_reported_and_kept_out_of_fits():
    result = run(faults.miscalibrate(weeks(), day(45), END, "ghi", 0.88), ("ghi", "dni"))
    assert result.blame == [("calibration_step", "ghi")]
    ((first, last),) = result.reviewed["blamed_periods"].select("first_date", "last_date").rows()
    assert abs(first - date(2023, 4, 15)) < timedelta(days=10) and last == date(2023, 5, 31)
    assert result.reviewed["monthly"]["note"][-1] == "GHI is blamed for calibration_step."


def test_exchanged_planes_are_named_with_the_way_that_they_face():
    names = (*COMPONENTS, "poa_east", "poa_west")
    assert run(weeks(), names, planes=PLANES).blame == []
    found = run(
        weeks().rename({"poa_east": "poa_west", "poa_west": "poa_east"}), names, planes=PLANES
    ).findings
    assert found.select("kind", "variables", "azimuth_deg").sort("variables").rows() == [
        ("plane_orientation", "poa_east", pytest.approx(270, abs=15)),
        ("plane_orientation", "poa_west", pytest.approx(90, abs=15)),
    ]


def test_a_plane_s_gain_is_measured():
    low = weeks().with_columns(pl.col("poa_east") * 0.85)
    found = run(low, (*COMPONENTS, "poa_east", "poa_west"), planes=PLANES).findings
    assert found.select("kind", "variables", "gain").rows() == [
        ("plane_orientation", "poa_east", pytest.approx(0.85, abs=0.04))
    ]


@pytest.mark.parametrize("variable", ["ghi", "sunshine"])
@pytest.mark.parametrize(("latitude", "is_named"), [(34.583, True), (-34.583, False)])
def test_daily_totals_show_the_latitude_s_sign_by_their_seasons(variable, latitude, is_named):
    days = simulator.simulate(simulator.LUJAN, date(2023, 1, 1), 365, interval=timedelta(days=1), seed=1)
    assert (("latitude_sign", variable) in run(days, (variable,), latitude=latitude).blame) == is_named


def test_a_month_that_lacks_its_sunny_days_is_adjusted_by_the_sunshine():
    days = simulator.simulate(simulator.LUJAN, date(2023, 7, 1), 31, interval=timedelta(days=1), seed=1)
    kept = days.with_columns(pl.when(pl.col("ghi").rank() <= 21).then("ghi"))
    (month,) = run(kept, ("ghi", "sunshine")).reviewed["monthly"].to_dicts()
    assert kept["ghi"].mean() < 0.93 * days["ghi"].mean()
    assert month["ghi_mj_m2"] == pytest.approx(0.0864 * days["ghi"].mean(), rel=0.03)
    assert month["adjusted"] == "ghi" and month["note"].startswith("GHI is adjusted by +")


def test_a_plane_tells_which_side_of_a_step_is_sound_where_the_sky_cannot():
    # Planted: GHI 12 % high for 60 days, under a sky 6 % hazier than its model, beside a sound plane.
    error = pl.Series([0.12] * 60 + [0.0] * 60)
    unknown = dict.fromkeys(("beam", "edges", "overcast", "ghi_2", "dni_2", "dhi_2"), pl.lit(None, float))
    dates = pl.date_range(FIRST_DAY, FIRST_DAY + timedelta(119), eager=True)
    ratios = pl.select(date=dates, sky=0.03 - 0.06 + error, plane=-error, **unknown)

    (levels,) = (gains.level for gains in stepped_gains(ratios) if gains.variable == "ghi")

    assert pl.Series(levels).fill_nan(0).to_list() == pytest.approx(error.to_list(), abs=0.005)
