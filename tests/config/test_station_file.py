import re
from datetime import datetime, timedelta
from importlib import resources

import pytest
from hypothesis import given
from hypothesis import strategies as st

from heliobase.config import ConfigError, Settings, load_project
from heliobase.config.section import parse_offset
from heliobase.config.units import find_unit
from support.projects import SITE, source, write_project

SIGNAL = source(columns='ghi = { column = "G", unit = "mV", instrument = "cm11" }')


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("albeldo = 0.3", "unknown key 'albeldo'; did you mean 'albedo'?"),
        ("albedo = 30", "albedo: should be less than or equal to 1, but is 30"),
        ("albedo = 0,3", "write decimals with a point"),
        ('credit = "C:\\datos"', "forward slashes"),
        ('id = "other"', "comes from the file's name"),
        (source(extra='lable = "end"'), "sources.log: unknown key 'lable'; did you mean 'label'?"),
        (source(interval="ten"), "sources.log.interval: 'ten' is not a duration"),
        (source(interval="3h"), 'at most "1h", or exactly "1d"'),
        (source(extra='clock = "Argentina"'), "sources.log.clock: 'Argentina' is not an offset"),
        (source(columns='gih = "G"'), "unknown variable 'gih'; did you mean 'ghi'?"),
        (source(columns="ghi = 0"), "sources.log.columns.ghi"),
        (source(columns='ghi = { column = "G", unit = "lux" }'), "unknown unit 'lux'"),
        (source(columns='ghi = { column = "G", unit = "mV" }'), "needs an `instrument`"),
        (source(columns='poa_east = "G"'), "there is no [planes.east]"),
        (SIGNAL, "no [[calibrations]] entry for instrument 'cm11'"),
        (
            SIGNAL + '[[calibrations]]\ninstrument = "cm11"\nstart = 2011-01-01\nsensitivity = 5\n' * 2,
            "has two that start on",
        ),
        (source() + "[[exclusions]]\nstart = 2011-02-01\nend = 2011-01-01", "exclusions[1]: `end`"),
        (source() + '[[exclusions]]\nstart = 2011-02-01\nvariables = "dnii"', "did you mean 'dni'"),
        ("[[exclusions]]\nstart = 2011-02-01T10:00:00Z", "leave the offset out"),
        ("[exclusions]\nstart = 2011-02-01", "as [[exclusions]]"),
        ('[[exclusions]]\nstart = "02/03/2011"', "write a date, as 2011-03-02"),
        ('[[calibrations]]\ninstrument = "a"\nstart = 2011-02-01\nsensitivity = 5e-6', "microvolts"),
        (source(extra='time_format = "dd/mm/yyyy"'), "is not a format such as"),
        (source(extra='clock = "Factory"'), "is not an offset"),
        ('models_from = "san_luis"', "'san_luis' is not another station"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_key(tmp_path, text, expected):
    with pytest.raises(ConfigError) as raised:
        load_project(write_project(tmp_path, text))
    assert str(raised.value).startswith("stations/luj.toml: ")
    assert expected in str(raised.value)


def test_a_longitude_of_the_wrong_sign_is_refused(tmp_path):
    with pytest.raises(ConfigError, match="check both signs"):
        load_project(write_project(tmp_path, "", site=SITE.replace("-59", "59")))


def test_the_mistakes_of_all_files_are_told_at_once(tmp_path):
    files = {"heliobase.toml": "[coverge]", "stations/b.toml": "latitude = 1"}
    with pytest.raises(ConfigError) as raised:
        load_project(write_project(tmp_path, "albedo = 2", files))
    assert {line.split(":")[0] for line in str(raised.value).splitlines()} == {*files, "stations/luj.toml"}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_by_notepad_reads_the_same(tmp_path, encoding):
    write_project(tmp_path, "")
    (tmp_path / "stations/luj.toml").write_text(f'name = "Luján"\n{SITE}', encoding, newline="\r\n")
    assert load_project(tmp_path).stations["luj"].name == "Luján"


def test_a_period_that_ends_on_a_bare_date_includes_that_day(tmp_path):
    project = load_project(write_project(tmp_path, "[[exclusions]]\nstart = 2011-03-02\nend = 2011-03-02"))
    (exclusion,) = project.stations["luj"].exclusions
    assert (exclusion.start, exclusion.end) == (datetime(2011, 3, 2), datetime(2011, 3, 3))


@pytest.mark.parametrize("language", ["en", "es"])
def test_the_templates_hold_when_uncommented_and_show_the_real_defaults(tmp_path, language):
    def uncommented(name):
        text = (resources.files("heliobase.config") / "templates" / language / name).read_text(
            encoding="utf-8"
        )
        return re.sub(r"^# (?=\[|\w+ = )", "", text, flags=re.MULTILINE)

    files = {"heliobase.toml": uncommented("heliobase.toml"), "stations/other_station.toml": SITE}
    project = load_project(write_project(tmp_path, uncommented("station.toml"), files, site=""))
    assert project.stations["luj"].variables == ["ghi", "dni", "poa_east"]
    assert project.settings.model_dump() == Settings(report={"language": language}).model_dump()


@given(st.sampled_from("+-"), st.integers(0, 14), st.sampled_from([0, 30, 45]))
def test_the_sign_of_an_offset_covers_its_minutes(sign, hours, minutes):
    expected = datetime.fromisoformat(f"2020-01-01T00:00{sign}{hours:02}:{minutes:02}").utcoffset()
    assert parse_offset(f"{sign}{hours:02}:{minutes:02}") == expected
    assert parse_offset(f"UTC{sign}{hours}") == timedelta(hours=int(f"{sign}{hours}"))


@pytest.mark.parametrize(
    ("variable", "spelled", "name"),
    [
        ("ghi", "W/m^2", "W/m2"),
        ("poa_x", "MJ/m²", "MJ/m2"),
        ("tmax", "Deg C", "degC"),
        ("tmin", "ºF", "degF"),
        ("dni", "mv", "mV"),
    ],
)
def test_units_are_known_as_loggers_spell_them(variable, spelled, name):
    assert find_unit(variable, spelled).name == name


def test_an_exclusion_may_name_a_sensor_that_no_source_gives(tmp_path):
    log = '[[exclusions]]\nstart = 2011-03-02\nvariables = ["ghi", "dhi"]'
    (exclusion,) = load_project(write_project(tmp_path, source() + log)).stations["luj"].exclusions
    assert exclusion.variables == ("ghi", "dhi")
