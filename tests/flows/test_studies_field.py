"""The studies on real stations, against figures from plain pandas and pvlib scripts."""

import pytest

import heliobase
from heliobase.flows.pipeline import run_direct
from support.projects import write_project

CACHOEIRA_PAULISTA = """
latitude = -22.6896
longitude = -45.0062
altitude_m = 574
utc_offset = "-03:00"
exclusions = [{ start = 2017-02-18, end = 2017-07-11 }]
[sources.sonda]
files = "DATA/sonda_cachoeira_paulista_2017/*.csv.gz"
format = "delimited"
interval = "1min"
label = "start"
clock = "UTC"
time = { year = 2, day_of_year = 3, minute_of_day = 4 }
missing = ["N/A", "N/S"]
columns = { ghi = 5, dni = 6, dhi = 7 }
"""
HOLZKIRCHEN = """
latitude = 47.874
longitude = 11.728
altitude_m = 680
utc_offset = "+01:00"
albedo = 0.23
planes.north = { tilt = 90, azimuth = 0 }
planes.east = { tilt = 90, azimuth = 90 }
planes.south = { tilt = 90, azimuth = 180 }
planes.west = { tilt = 90, azimuth = 270 }
[sources.twin]
files = "DATA/holzkirchen_vertical_2013/TwinWeather.csv"
format = "delimited"
interval = "10min"
time = [1, 2]
time_format = "excel"
columns = { ghi = 4, dhi = 5, poa_north = 6, poa_east = 7, poa_south = 8, poa_west = 9 }
"""
LUJAN = """
latitude = -34.59
longitude = -59.05
utc_offset = "-03:00"
[sources.days]
files = "DATA/argentina_daily/lujan_2012.csv"
format = "delimited"
interval = "1d"
time = "Date"
columns = { ghi = { column = "Solrad", unit = "MJ/m2" }, sunshine = "Sunabs" }
"""


@pytest.fixture
def answer(field_data, tmp_path):
    def of(station, fit, query):
        write_project(tmp_path, station.replace("DATA", (field_data / "stations").as_posix()), site="")
        assert run_direct(tmp_path, fit=fit).is_clean
        return dict(heliobase.query(query, project=tmp_path).rows())

    return of


def test_hourly_beam_at_cachoeira_paulista(answer):
    """The script has less QC, and a few faulty hours move these figures by points."""
    query = """select model, rmse_pct from model_stats
        where family = 'separation' and scale = 'hourly' and quantity = 'beam' and subset = 'all'"""
    found = answer(CACHOEIRA_PAULISTA, "none", query)
    script = {"brl": 18.6, "dirint": 21.4, "disc": 22.2, "boland_2001": 22.5, "erbs": 23.0}
    assert {name: found[name] for name in script} == pytest.approx(script, abs=2.5)


def test_perez_on_the_walls_of_holzkirchen(answer):
    query = """select plane, rmse_pct from model_stats
        where model = 'perez_1990' and route = 'from_components' and scale = 'hourly' and subset = 'all'"""
    by_pvlib_on_hourly_means = {"north": 8.3, "east": 15.7, "south": 10.0, "west": 13.0}
    assert answer(HOLZKIRCHEN, "none", query) == pytest.approx(by_pvlib_on_hourly_means, abs=0.5)


def test_angstrom_prescott_at_lujan(answer):
    query = "select name, value from model_coefficients where model = 'angstrom_prescott' and scale = 'daily'"
    assert answer(LUJAN, "refit", query) == pytest.approx({"a": 0.193, "b": 0.594}, abs=0.005)
