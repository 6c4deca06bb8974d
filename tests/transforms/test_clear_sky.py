from datetime import datetime

import pandas as pd
import polars as pl
import pytest
from pvlib.location import Location

from heliobase.transforms.clear_sky import with_clear_sky
from heliobase.transforms.geometry import with_sun


@pytest.mark.parametrize(
    "site", [(-34.583, -59.05, 20), (47.047, 15.436, 344), (-22.1, -65.6, 3460), (-90, 180, 2835)]
)
def test_it_agrees_with_pvlibs_ineichen(site):
    starts = pl.datetime_range(datetime(2017, 1, 1), datetime(2018, 1, 1), "37h", eager=True)
    sun = with_sun(pl.DataFrame({"start_utc": starts}).with_columns(duration_s=1.0), *site[:2])
    sky = with_clear_sky(sun, *site).filter(pl.col("solar_altitude_deg") > 5)

    times = pd.DatetimeIndex(sky["start_utc"].to_numpy(), tz="UTC")
    zenith = 90 - sky["solar_altitude_deg"].to_numpy()
    expected = Location(site[0], site[1], altitude=site[2]).get_clearsky(
        times,
        solar_position=pd.DataFrame(
            {"apparent_zenith": zenith, "zenith": zenith, "apparent_elevation": 90 - zenith}, times
        ),
        dni_extra=sky["extraterrestrial_normal_w_m2"].to_numpy(),
    )

    assert sky.height > 50
    assert sky["clear_ghi_w_m2"].to_numpy() == pytest.approx(expected["ghi"].to_numpy(), rel=1e-3)
    beam = expected["ghi"] - expected["dhi"]
    assert sky["clear_beam_w_m2"].to_numpy() == pytest.approx(beam.to_numpy(), rel=1e-3)
