"""The demo's simulated station: its logger files are made to fit its station file."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import partial
from pathlib import Path

import polars as pl

from heliobase.config import Source, Station
from heliobase.demo import faults
from heliobase.demo.simulator import Site, average, simulate
from heliobase.demo.writers import smn_days, write_smn, write_toa5

FIRST_DAY, DAYS, SEED = date(2023, 1, 1), 456, 1

_OVERLAP = timedelta(hours=6)  # each monthly download repeats the end of the one before


@dataclass(frozen=True)
class Fault:
    """Its period is in station standard time."""

    start: datetime
    end: datetime
    what: str
    plant: Callable[[pl.DataFrame, datetime, datetime], pl.DataFrame]


FAULTS = (
    Fault(datetime(2023, 1, 5), datetime(2023, 1, 9), "the tracker is stopped", faults.stop_tracker),
    Fault(
        datetime(2023, 4, 18, 11),
        datetime(2023, 4, 18, 16),
        "GHI is stuck",
        partial(faults.stick, variable="ghi"),
    ),
    Fault(datetime(2023, 6, 12, 14), datetime(2023, 6, 15, 10), "the loggers store nothing", faults.cut_gap),
    Fault(
        datetime(2023, 8, 7),
        datetime(2023, 8, 17),
        "the diffuse sensor has lost its shade",
        faults.lose_shade,
    ),
    Fault(
        datetime(2023, 11, 6),
        datetime(2023, 11, 9),
        "GHI has ten spikes",
        partial(faults.add_spikes, variable="ghi"),
    ),
    Fault(
        datetime(2024, 2, 5),
        datetime(2024, 2, 26),
        "the clocks are 60 minutes ahead",
        partial(faults.shift_clock, minutes=60),
    ),
)


def true_readings(station: Station) -> pl.DataFrame:
    """The minutes before any fault."""
    site = Site(
        station.latitude,
        station.longitude,
        station.altitude_m,
        station.utc_offset,
        station.albedo,
        station.planes,
    )
    return simulate(site, FIRST_DAY, DAYS, seed=SEED)


def write_raw_files(station: Station, project: Path) -> None:
    readings = true_readings(station)
    days = smn_days(readings, station.utc_offset)
    smn_id = int(station.smn_stations[0])
    write_smn(days, project / "raw" / "smn" / "simulated_daily.lst", smn_id, "ESTACION SIMULADA")
    for fault in FAULTS:
        readings = fault.plant(readings, fault.start - station.utc_offset, fault.end - station.utc_offset)
    for name, source in station.sources.items():
        folder = project / Path(source.files[0]).parent
        _write_downloads(_signals(readings, station, source), station, folder, name)


def _signals(readings: pl.DataFrame, station: Station, source: Source) -> pl.DataFrame:
    """What `source` logs: millivolts, by the calibration in force."""
    millivolts = {
        str(column.column): pl.col(variable) * _sensitivity(station, column.instrument) / 1000
        for variable, column in source.columns.items()
    }
    return average(readings.select("start_utc", **millivolts), source.interval)


def _sensitivity(station: Station, instrument: str | None) -> pl.Expr:
    latest_first = sorted(station.calibrations, key=lambda calibration: calibration.start, reverse=True)
    return pl.coalesce(
        pl.when(pl.col("start_utc") + station.utc_offset >= calibration.start).then(calibration.sensitivity)
        for calibration in latest_first
        if calibration.instrument == instrument
    )


def _write_downloads(signals: pl.DataFrame, station: Station, folder: Path, name: str) -> None:
    local = signals["start_utc"] + station.utc_offset
    months = local.dt.truncate("1mo")
    for month in months.unique(maintain_order=True):
        rows = ((local >= month - _OVERLAP) & (months <= month)).arg_true()
        write_toa5(
            signals[rows],
            folder / f"simulated_{name}_{month:%Y-%m}.dat",
            clock=station.utc_offset,
            units=dict.fromkeys(signals.columns, "mV"),
            decimals=4,
            first_record=rows[0],
        )
