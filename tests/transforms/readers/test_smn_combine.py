"""Which of several files' values is kept, and which station a name is."""

from datetime import date, datetime, timedelta

import polars as pl
import pytest

from heliobase.transforms.readers import SMN_SCHEMAS, combine_smn, read_smn, resolve_smn_station
from support import smn_files as smn
from support.logger_files import saved

DAY = date(2011, 3, 2)


@pytest.fixture
def combined(tmp_path):
    def combine(**contents):
        files = {name: read_smn(saved(tmp_path, content, name)) for name, content in contents.items()}
        frames = [
            pl.concat(
                getattr(file, kind).with_columns(path=pl.lit(name), edition=0) for name, file in files.items()
            )
            for kind in SMN_SCHEMAS
        ]
        result = combine_smn(*frames)
        for shuffled in (
            combine_smn(*(frame.sample(fraction=1, shuffle=True, seed=seed) for frame in frames))
            for seed in range(3)
        ):
            assert all(map(pl.DataFrame.equals, result, shuffled)), "the order of rows changed the result"
        return result

    return combine


def test_each_value_comes_from_the_most_trusted_layout_that_has_it(combined):
    result = combined(
        a=smn.crc_sas([(DAY, 8.0, None, None, None)]),
        b=smn.bulk([(DAY, 7.0, 30.0, None, 2.0)]),
        c=smn.extremes([(DAY, 31.0, 12.0, "EZEIZA AERO")]),
    )
    assert result.daily.rows() == [("87576", DAY, 8.0, 30.0, 12.0, 2.0, False)]
    assert result.conflicts.rows() == [
        ("87576", DAY, "sunshine_h", 8.0, "a", 7.0, "b", 3),
        ("87576", DAY, "tmax_c", 30.0, "b", 31.0, "c", 4),
    ]


def test_of_one_layout_the_last_path_and_line_win(combined):
    result = combined(
        b=smn.crc_sas([(DAY, 1.0, 9, 1, 0), (DAY, 2.0, 9, 1, 0)]), a=smn.crc_sas([(DAY, 3.0, 9, 1, 0)])
    )
    assert result.daily["sunshine_h"].to_list() == [2.0]
    assert result.conflicts.select("other_path", "other_value").rows() == [("a", 3.0), ("b", 1.0)]


def test_rounding_is_no_conflict(combined):
    assert combined(
        a=smn.crc_sas([(DAY, 8.04, 9, 1, 0)]), b=smn.bulk([(DAY, 8.0, 9, 1, 0)])
    ).conflicts.is_empty()


def hours_from(start, temperatures):
    return smn.hourly([(start + timedelta(hours=i), t, "EZEIZA AERO") for i, t in enumerate(temperatures)])


def test_hours_give_extremes_from_21_00_to_21_00(combined):
    # 21:00 of the day before and 22:00 of the day itself, at 40 and -5, lie outside.
    hours = hours_from(datetime(2011, 3, 1, 21), [40, 30, *[20] * 22, 10, -5])
    assert combined(a=hours).daily.rows() == [("EZEIZA AERO", DAY, None, 30, 10, None, True)]
    published = combined(a=hours, b=smn.extremes([(DAY, 31.0, 9.0, "EZEIZA AERO")]))
    assert published.daily.rows() == [("EZEIZA AERO", DAY, None, 31, 9, None, False)]
    assert published.conflicts.is_empty()


def test_a_station_read_only_by_day_gives_no_extremes(combined):
    assert combined(a=hours_from(datetime(2011, 3, 2, 6), [20] * 16)).daily.is_empty()


def test_the_list_gives_names_their_ids(combined):
    bulletin = smn.extremes([(DAY, 1.0, 0, "MORÓN AERO"), (DAY, 2.0, 0, "CORDOBA"), (DAY, 3.0, 0, "EZEIZA")])
    daily = combined(a=bulletin, b=smn.station_list()).daily
    assert dict(daily.select("smn_station", "tmax_c").rows()) == {"87574": 1, "CORDOBA": 2, "87576": 3}


def test_a_name_cut_by_its_sheet_finds_its_id(combined):
    result = combined(a=smn.workbook(sheet="Registros - Cordoba Observatori"), b=smn.station_list())
    assert set(result.daily["smn_station"]) == {"87345"}


KNOWN = pl.DataFrame({"smn_station": map(str, smn.STATIONS.values()), "name": list(smn.STATIONS)})


@pytest.mark.parametrize(
    ("reference", "smn_id"),
    [
        (87576, "87576"),
        (" 87000", "87000"),
        ("nh0472", "NH0472"),
        ("Ezeiza", "87576"),
        ("morón  aero", "87574"),
        ("Córdoba Obs.", "87345"),
    ],
)
def test_ids_and_names(reference, smn_id):
    assert resolve_smn_station(reference, KNOWN) == smn_id


@pytest.mark.parametrize(
    ("reference", "stations", "message"),
    [
        ("Ezeisa", KNOWN, "did you mean 'EZEIZA AERO'"),
        ("Córdoba", KNOWN, r"CORDOBA AERO \(87344\) or CORDOBA OBSERVATORIO \(87345\)"),
        ("Ezeiza", KNOWN.clear(), "add SMN's station list"),
    ],
)
def test_a_name_is_never_guessed(reference, stations, message):
    with pytest.raises(ValueError, match=message):
        resolve_smn_station(reference, stations)
