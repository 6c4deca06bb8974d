"""Small warehouses whose tables are given, not computed, to export from."""

import json
from datetime import datetime, timedelta

import polars as pl

from heliobase.warehouse.layout import Warehouse
from heliobase.warehouse.store import StationTables

ARGENTINA = timedelta(hours=-3)


def add_station(root, station="lujan", *, facts=None, **tables):
    """A station at UTC-3, with these `facts` in its file and these frames as its tables."""
    facts = {"name": station, "latitude": -34.5, "longitude": -59.0} | (facts or {})
    lines = [f"{key} = {json.dumps(value)}" for key, value in (facts | {"utc_offset": "-03:00"}).items()]
    (root / "stations").mkdir(parents=True, exist_ok=True)
    (root / "stations" / f"{station}.toml").write_text("\n".join(lines), encoding="utf-8")
    own_row = pl.DataFrame({key: [facts[key]] for key in ("name", "latitude", "longitude")})
    own_row = own_row.with_columns(altitude_m=0, utc_offset_h=-3)
    with Warehouse(root).writing():
        StationTables(Warehouse(root), station).write("given", "", {"stations": own_row, **tables})
    return root


def hours(first: datetime, last: datetime, **columns):
    """Hours from `first` to `last` in standard time, with these columns."""
    local = pl.datetime_range(first, last, "1h", eager=True)
    return pl.DataFrame({"start_local": local, "start_utc": local - ARGENTINA}).with_columns(**columns)
