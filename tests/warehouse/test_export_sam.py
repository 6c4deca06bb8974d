from datetime import datetime

import polars as pl
import pytest

from heliobase.config import ConfigError
from heliobase.flows.steps.export import export_weather_files
from heliobase.warehouse.export.sam import WeatherYear
from support.exports import add_station, hours

LOCAL = pl.col("start_local")


def station(root, gap=(datetime(1999, 1, 1), datetime(1999, 1, 1))):
    """The leap year 2024, whose GHI is ten times the day of the month plus the hour; null in `gap`."""
    ghi = pl.when(~LOCAL.is_between(*gap)).then(10.0 * LOCAL.dt.day() + LOCAL.dt.hour())
    origins = {
        f"{name}_origin": pl.when(ghi.is_not_null()).then(pl.lit("measured"))
        for name in ("ghi", "dni", "dhi")
    }
    year = hours(datetime(2023, 12, 31), datetime(2025, 1, 1))
    return add_station(
        root,
        facts={"name": '=Luján, "sur"', "simulated": True},
        hourly_best=year.with_columns(ghi_w_m2=ghi, dni_w_m2=ghi * 2, dhi_w_m2=ghi / 2, **origins),
        hourly=year.with_columns(temperature_c=ghi / 10),
    )


def read(export):
    return pl.read_csv(export.folder / "lujan_2024.csv", skip_rows=2)


def test_a_year_is_8760_hours_of_standard_time_under_sams_header(tmp_path):
    export = export_weather_files(station(tmp_path), WeatherYear(2024, wind_speed_m_s=2))
    assert (export.folder / "lujan_2024.csv").read_text(encoding="utf-8").splitlines()[:4] == [
        "Source,Location ID,City,Latitude,Longitude,Time Zone,Elevation",
        "heliobase (simulated),lujan,Luján sur,-34.5,-59.0,-3,0",
        "Year,Month,Day,Hour,GHI,DNI,DHI,Tdry,Wspd,GHI origin,DNI origin,DHI origin,Tdry origin",
        "2024,1,1,0,10.0,20.0,5.0,1.0,2.0,measured,measured,measured,measured",
    ]
    weather = read(export)
    assert weather.height == 8760 and weather.filter(Month=2, Day=29).is_empty()
    assert weather["GHI"].equals((10.0 * weather["Day"] + weather["Hour"]).alias("GHI"))


def test_a_gap_is_refused_unless_it_may_be_filled_and_then_it_is_marked(tmp_path):
    root = station(tmp_path, gap=(datetime(2024, 7, 16, 12), datetime(2024, 7, 16, 13)))
    with pytest.raises(ConfigError, match=r"2 hours of 2024, the first at 2024-07-16 12:00.*--fill-gaps"):
        export_weather_files(root, WeatherYear(2024))
    assert not (root / "exports" / "sam").exists()

    export = export_weather_files(root, WeatherYear(2024, fill_gaps=True))
    filled = read(export).filter(pl.col("GHI origin") == "filled")
    assert filled["GHI", "DNI", "Tdry"].rows() == [(172, 344, 17.2), (173, 346, 17.3)]  # 1 to 31 average 16
    assert "lujan: irradiance is filled in 2 hours." in export.notices
    assert "filled in 2 hours" in (export.folder / "README.md").read_text(encoding="utf-8")


def test_a_long_gap_or_an_empty_year_is_never_made_up(tmp_path):
    root = station(tmp_path, gap=(datetime(2024, 5, 1), datetime(2024, 7, 1)))
    with pytest.raises(ConfigError, match="over 15 days from any value"):
        export_weather_files(root, WeatherYear(2024, fill_gaps=True))
    with pytest.raises(ConfigError, match="no best estimate in 2020"):
        export_weather_files(root, WeatherYear(2020, fill_gaps=True))


def test_temperature_and_wind_are_left_out_with_a_notice_unless_assumed(tmp_path):
    night = hours(datetime(2024, 1, 1), datetime(2025, 1, 1), ghi_w_m2=0.0, dni_w_m2=0.0, dhi_w_m2=0.0)
    root = add_station(tmp_path, facts={"licence": "CC0-1.0"}, hourly_best=night)
    export = export_weather_files(root, WeatherYear(2024))
    assert not {"Tdry", "Wspd"} & set(read(export).columns)
    assert [notice.split(" is ")[0] for notice in export.notices] == [
        "lujan: temperature",
        "lujan: wind speed",
    ]
    assumed = read(export_weather_files(root, WeatherYear(2024, temperature_c=17)))
    assert assumed["Tdry", "Tdry origin"].unique().rows() == [(17, "assumed")]
