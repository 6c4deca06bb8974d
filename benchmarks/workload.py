"""The project that the speed benchmark runs: simulated one-minute TOA5 files, one a year.

    python benchmarks/workload.py FOLDER [YEARS]

The day after the last is written to next_day.txt, as the rows that the logger would append.
"""

import sys
from datetime import date, datetime, timedelta
from itertools import pairwise
from pathlib import Path

import polars as pl

from heliobase.demo import LUJAN, faults, simulate, write_toa5

STATION = "simulated"
FIRST_DAY = date(2013, 7, 1)  # in mid-year, so that the next day adds to a year that has data

_VARIABLES = ("ghi", "dni", "dhi", "temperature")
_STATION_FILE = f"""\
name = "Benchmark (simulated)"
simulated = true
latitude = {LUJAN.latitude}
longitude = {LUJAN.longitude}
altitude_m = {LUJAN.altitude_m}
utc_offset = "-03:00"
climate = "Cfa"

[sources.logger]
files = "raw/*.dat"
format = "toa5"
interval = "1min"
columns = {{ {", ".join(f'{name} = "{name}"' for name in _VARIABLES)} }}
"""


def write_project(folder: Path, years: int) -> None:
    (folder / "stations").mkdir(parents=True)
    (folder / "stations" / f"{STATION}.toml").write_text(_STATION_FILE, encoding="utf-8")
    starts = [FIRST_DAY.replace(year=FIRST_DAY.year + n) for n in range(years + 1)]
    for start, end in pairwise(starts):
        year = _with_faults(_readings(start, (end - start).days))
        write_toa5(year, folder / "raw" / f"{STATION}_{start.year}.dat", clock=LUJAN.utc_offset)
    next_day = _readings(starts[-1], days=1)
    write_toa5(
        next_day, folder / "next_day.txt", clock=LUJAN.utc_offset, first_record=year.height, append=True
    )


def _readings(start: date, days: int) -> pl.DataFrame:
    return simulate(LUJAN, start, days, seed=start.year).select("start_utc", "duration_s", *_VARIABLES)


def _with_faults(year: pl.DataFrame) -> pl.DataFrame:
    """Enough trouble that the quality checks have something to find and to store."""

    def days(first: int, last: int) -> tuple[datetime, datetime]:
        return year["start_utc"][0] + timedelta(days=first), year["start_utc"][0] + timedelta(days=last)

    year = faults.stop_tracker(year, *days(100, 104))
    year = faults.cut_gap(year, *days(200, 202), "dhi")
    return faults.add_spikes(year, *days(250, 280), "ghi")


if __name__ == "__main__":
    write_project(Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 10)
