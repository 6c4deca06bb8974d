"""Derive graz_2017.csv.gz from the one-minute year in the package `sunpeek-exampledata` (0.2.1).

    python demo/data/derive_graz.py

The source does not say what its stamps mark. Under a clear sky, morning and afternoon clearness
agree best when they end their minute, so they are read that way.
"""

import gzip
from pathlib import Path

import polars as pl

TARGET = Path(__file__).with_name("graz_2017.csv.gz")
COLUMNS = ("rd_ghi", "rd_dni", "rd_gti", "te_amb")
FEWEST_MINUTES = 8


def ten_minute_means() -> pl.DataFrame:
    """Means under the source's names and units, stamped at their end in UTC."""
    from sunpeek_exampledata.FHW import DEMO_DATA_PATH_1YEAR

    stamp = "timestamps_UTC"
    types = {stamp: pl.Datetime()} | {name: pl.Float64() for name in COLUMNS}
    return (
        pl.scan_csv(DEMO_DATA_PATH_1YEAR, separator=";", schema_overrides=types)
        .select(stamp, *COLUMNS)
        .sort(stamp)
        .group_by_dynamic(stamp, every="10m", closed="right", label="right")
        .agg(pl.when(pl.col(name).count() >= FEWEST_MINUTES).then(pl.mean(name).round(1)) for name in COLUMNS)
        .filter(pl.any_horizontal(pl.col(COLUMNS).is_not_null()))
        .collect()
    )


def as_csv(means: pl.DataFrame) -> bytes:
    return means.write_csv(datetime_format="%Y-%m-%d %H:%M").encode()


if __name__ == "__main__":
    TARGET.write_bytes(gzip.compress(as_csv(ten_minute_means()), mtime=0))
