"""Reading a reference's files: downloads through pvlib's readers, and tables as a logger's are.

Each gives rows of `start_utc`, `duration_s` and the variables that it has, in the units of readings.
"""

import io
import re
from pathlib import Path
from typing import Any

import polars as pl

from heliobase.config import Source, Station
from heliobase.config.distance import distance_km
from heliobase.config.reference import VARIABLES, Download
from heliobase.transforms.clock import FILE
from heliobase.transforms.convert import Logged, convert
from heliobase.transforms.readers import STAMP, ReadError, check_source, find_column, read_logger
from heliobase.transforms.readers.files.documents import open_documents
from heliobase.transforms.readers.files.text import read_whole

INSTANT = 0
"""The `duration_s` of a series that gives the irradiance at each stamp, as NSRDB and PVGIS do."""

_FARTHEST_KM = 100
"""The cells of the coarsest reanalyses in use are some 60 km wide."""
_SIGNS = {
    "nsrdb": r"(?m)^Source,Location ID,",
    "cams": r"(?m)^# Observation period;",
    "pvgis": r'(?m)^time,.*\(i\)|"radiation_db"',
}
"""What each provider's file has near its top. pvlib's reader of CAMS never returns from one without it."""
_PVLIB_NAMES = {"temp_air": "temperature", "temp_dew": "dew_point", "relative_humidity": "humidity"}
_CAMS_SECONDS = {"1min": 60, "15min": 900, "1h": 3600, "1d": 86400}
_NO_VALUE = -999
_ALWAYS = pl.Schema({"start_utc": pl.Datetime("us"), "duration_s": pl.Float64(), "ghi": pl.Float64()})


def read_reference(path: Path, station: Station) -> tuple[pl.DataFrame, list[str]]:
    """A file's rows, and notices of those that were set aside. Raises `ReadError`."""
    reference, notices = station.reference, list[str]()
    if isinstance(reference, Source):
        frames, notices = _table(path, reference, station)
    else:
        assert isinstance(reference, Download)
        with open_documents(path) as documents:
            frames = [
                _download(read_whole(each).data.decode(), reference.format, station) for each in documents
            ]
    rows = pl.concat([pl.DataFrame(schema=_ALWAYS), *frames], how="diagonal_relaxed").drop_nulls("start_utc")
    values = pl.col(name for name in VARIABLES if name in rows).cast(pl.Float64).fill_nan(None)
    rows = rows.select("start_utc", "duration_s", pl.when(values > _NO_VALUE).then(values))
    if not rows["ghi"].count():
        raise ReadError("it has no value of GHI")
    return rows, notices


def _table(path: Path, source: Source, station: Station) -> tuple[list[pl.DataFrame], list[str]]:
    try:
        check_source(source)
    except ValueError as error:
        raise ReadError(str(error)) from error
    site = station.model_copy(update={"sources": {"reference": source}, "clock_corrections": ()})
    frames, notices, aside = [], [], []
    for block in read_logger(path, source):
        aside += block.set_aside.rows()
        if block.rows.is_empty():
            continue
        for column in (c.column for c in source.columns.values() if not find_column(block.layout, c.column)):
            raise ReadError(f"it has no column {column!r}; it has {', '.join(block.layout.columns)}")
        rows, years = block.rows.with_columns(pl.lit(0, pl.UInt32).alias(FILE)), block.rows[STAMP].dt.year()
        for year in sorted({year + step for year in years.unique() for step in (-1, 0, 1)}):
            near = Logged("reference", source.interval, block.layout, rows.filter((years - year).abs() <= 1))
            readings, said = convert(site, year, near, pl.Series([path.name]))
            frames.append(readings.with_columns(duration_s=source.interval.total_seconds()))
            notices += [text.replace("sources.reference", "[reference]") for text in said]
    for line, reason, _ in aside[:1]:
        notices.append(f"[reference]: {path.name}, line {line}: {reason}. Rows like this: {len(aside)}.")
    return frames, list(dict.fromkeys(notices))


def _download(text: str, stated: str | None, station: Station) -> pl.DataFrame:
    provider = next((name for name, sign in _SIGNS.items() if re.search(sign, text[:20_000])), None)
    if provider is None:
        raise ReadError(
            "it is no time series as NSRDB, CAMS or PVGIS gives it. Use the file as it was downloaded, or "
            "describe it with `interval`, `time` and `columns`, as a source is"
        )
    if stated not in (None, provider):
        raise ReadError(f'it is not in the format stated. It looks like format = "{provider}"')
    try:
        data, place, duration_s = {"nsrdb": _nsrdb, "cams": _cams, "pvgis": _pvgis}[provider](text)
        latitude, longitude = float(place["latitude"]), float(place["longitude"])
        stamps = (data.index.tz_convert(None) if data.index.tz else data.index).to_numpy("datetime64[us]")
        names = [name for name in data if _PVLIB_NAMES.get(name, name) in VARIABLES]
        values = {_PVLIB_NAMES.get(name, name): data[name].to_numpy(float) for name in names}
    except (ValueError, KeyError, IndexError, TypeError, AttributeError) as error:
        raise ReadError(f"it is damaged, or was changed after the download ({error})") from error
    if (km := distance_km((station.latitude, station.longitude), (latitude, longitude))) > _FARTHEST_KM:
        raise ReadError(f"it is for {latitude:g}, {longitude:g}, which is {km:.0f} km from the station")
    return pl.DataFrame({"start_utc": stamps, **values}).with_columns(duration_s=float(duration_s))


def _nsrdb(text: str) -> tuple[Any, dict[str, Any], int]:
    from pvlib.iotools import read_nsrdb_psm4

    data, about = read_nsrdb_psm4(io.StringIO(text))
    return data, about, INSTANT


def _cams(text: str) -> tuple[Any, dict[str, Any], int]:
    from pvlib.iotools import read_cams

    data, about = read_cams(io.StringIO(text), label="left")
    if "solar" in about.get("Time reference", "").lower() or about["time_step"] not in _CAMS_SECONDS:
        raise ReadError("download it again in universal time, by days or by shorter intervals")
    return data, about, _CAMS_SECONDS[about["time_step"]]


def _pvgis(text: str) -> tuple[Any, dict[str, Any], int]:
    from pvlib.iotools import read_pvgis_hourly

    is_json = text.lstrip().startswith("{")
    data, about = read_pvgis_hourly(io.StringIO(text), "json" if is_json else "csv")
    if not is_json and len(data) != len(re.findall(r"(?m)^\d{8}:\d{4},", text)):
        raise ValueError("an empty line or an odd stamp among its rows")
    inputs = about["inputs"]
    if is_json:
        slope = inputs["mounting_system"].get("fixed", {}).get("slope", {}).get("value")
    else:
        slope = inputs.get("Slope", "-").split()[0]
    if slope not in (0, "0", "0.0"):
        raise ReadError("it is not for a horizontal plane. Download it again, fixed and with a slope of 0")
    if "poa_global" in data:
        data["ghi"] = data["poa_global"]
    else:
        data["ghi"], data["dhi"] = data["poa_direct"] + data["poa_sky_diffuse"], data["poa_sky_diffuse"]
    return data, inputs["location"] if is_json else inputs, INSTANT
