"""The expected flags are worked out by hand from SERI QC's rules."""

import numpy as np
import polars as pl
import pytest

from heliobase.transforms.quality.fits.seri import flag_sunlit, percentages
from heliobase.transforms.quality.fits.seri_curves import SIDE, Boundary, curves, fit_boundaries
from support.quality import check, day, logger, sound

# At Kn = 40 its curves are at Kt = 35 + 2.5 * 4 = 45 and 47.5 + 2.5 * 9 = 70. Kd may reach 24 + 32.5.
BOUNDARY = Boundary(kt_max=90, kn_max=75, left_shape=1, left_position=5, right_shape=3, right_position=10)


def flags(kt=None, kn=None, kd=None, altitude=45):
    """With both extraterrestrials at 1000 W/m2, an index in percent is a tenth of the irradiance."""
    sun = {
        "extraterrestrial_w_m2": 1000.0,
        "extraterrestrial_normal_w_m2": 1000.0,
        "solar_altitude_deg": altitude,
    }
    values = {
        name: np.array([10.0 * k]) for name, k in (("ghi", kt), ("dni", kn), ("dhi", kd)) if k is not None
    }
    sun = pl.DataFrame(sun)
    found = flag_sunlit(values, percentages(values, sun), sun, np.zeros(1, np.intp), [BOUNDARY])
    return tuple(int(found[name][0]) for name in values)


@pytest.mark.parametrize(
    ("indices", "expected"),
    [
        ({"kt": 60}, (1,)),
        ({"kt": 4}, (7,)),
        ({"kt": 101}, (8,)),
        ({"kt": 4, "altitude": 8}, (1,)),
        ({"kn": 76}, (8,)),
        ({"kn": -1.1}, (7,)),
        ({"kd": 2}, (7,)),
        ({"kd": 57}, (8,)),
        ({"kt": np.nan, "kn": 40}, (99, 1)),
        ({"kt": 60, "kn": 40}, (2, 2)),
        ({"kt": 60, "kd": 20}, (2, 2)),
        ({"kt": 60, "kn": 40, "altitude": 8}, (1, 1)),
        ({"kt": 60, "kn": 40, "kd": 22}, (3, 3, 3)),
        ({"kt": 60, "kn": 40, "kd": 25}, (18, 19, 19)),  # 5 apart: 4 * 5 - 2 for low, 4 * 5 - 1 for high
        ({"kt": 65, "kn": 40, "kd": 15}, (39, 38, 38)),
        ({"kt": 90, "kn": 10, "kd": 15}, (91, 90, 90)),  # 23 at most
        ({"kt": 40, "kn": 45, "kd": 10}, (94, 94, 1)),
        ({"kt": 40, "kn": 70}, (97, 97)),
        ({"kt": 99, "kn": 70}, (53, 52)),  # 13.5 from the corner (86.4, 75): 4 * 13 + 1 and 4 * 13
        ({"kt": 99, "kn": 70, "kd": 29}, (9, 9, 9)),
    ],
)
def test_flags(indices, expected):
    assert flags(**indices) == expected


def test_left_of_the_region_ghi_is_low_and_dni_high():
    ghi, dni = flags(kt=37, kn=40)
    assert (ghi % 4, dni - ghi) == (0, 1)
    assert 3 <= ghi // 4 <= 8  # 8 along the row, and less across the slanting curve


def test_every_curve_passes_through_nrel_s_anchor():
    assert curves("left")[40, :, 0] == pytest.approx(35, abs=0.1)
    assert curves("right")[40, :, 0] == pytest.approx(47.5, abs=0.1)


def cloud(outliers=0):
    """Counts that fill BOUNDARY's region evenly, for one month and the lowest air mass."""
    pairs = np.zeros((1, 3, SIDE, SIDE), int)
    for kn, (left, right) in enumerate(zip(*BOUNDARY.edges, strict=True)):
        pairs[0, 0, kn, max(int(np.ceil(left)), 5) : int(right) + 1] = 20
    pairs[0, 0, 5 : 5 + outliers, 140] = 1
    return pairs


@pytest.mark.parametrize("outliers", [0, 25])
def test_the_fit_recovers_the_curves_whatever_the_outliers(outliers):
    pairs = cloud(outliers)
    fitted = fit_boundaries(pairs, pairs.sum(axis=2))[0]
    assert (fitted.kt_max, fitted.kn_max, fitted.fitted_on) == (pytest.approx(86, abs=1), 75, "month")
    for found, true in zip(fitted.edges, BOUNDARY.edges, strict=True):
        assert np.abs(found - true).mean() < 1


def test_a_month_with_too_little_borrows_and_then_takes_the_defaults():
    pairs = np.concatenate([cloud(), 0 * cloud(), 0 * cloud()])
    fitted = fit_boundaries(pairs, pairs.sum(axis=2))
    assert [boundary.fitted_on for boundary in fitted[::3]] == ["month", "season", "year"]
    assert fitted[1].fitted_on == "default"


def test_sound_minutes_pass_by_day_and_by_night():
    readings = logger(sound()).with_columns(ghi=pl.when(start_utc=day(1, 1)).then(-11).otherwise("ghi"))
    result = check(readings)
    frame = result.table("intervals")
    assert (frame.filter(pl.col("solar_altitude_deg") > 10)["ghi_seri"] == 3).mean() > 0.97
    assert dict(frame.filter(sunlit_s=0)["ghi_seri"].value_counts().rows())[7] == 1
    assert set(result.tables["seri_boundaries"]["air_mass"]) == {"low", "medium", "high"}
    assert result.tables["seri_curves"].select((pl.col("kt_left") <= pl.col("kt_right")).all()).item()
