"""Calibration in the field. It reads the warehouse, and writes only under reports/."""

from collections.abc import Iterable
from datetime import date
from pathlib import Path

import polars as pl

from heliobase import sql
from heliobase.config import Project
from heliobase.flows.steps.measure.quality import tests_of
from heliobase.flows.steps.report import is_stale
from heliobase.reports.language import Words
from heliobase.reports.response import response_figure
from heliobase.transforms.instruments.band_factors import BandFit, band_of, fit_band
from heliobase.transforms.instruments.calibration import Result, calibrate
from heliobase.transforms.instruments.pairs import Comparison
from heliobase.warehouse.disk import write_atomically
from heliobase.warehouse.errors import WarehouseError
from heliobase.warehouse.layout import Warehouse
from heliobase.warehouse.read_only import read_only_query
from heliobase.warehouse.spreadsheet import spreadsheet_csv


def calibrate_sensor(project: Project, of: Comparison, first: date | None, last: date | None) -> Result:
    return calibrate(of, _readings(project, of, of.references, first, last), is_recent=first is None)


def fit_band_factors(project: Project, of: Comparison, first: date | None, last: date | None) -> BandFit:
    band = band_of(of)
    last = min(filter(None, (last, band.end and band.end.date())), default=None)
    return fit_band(band, of.paired(_readings(project, of, [*of.references, "ghi"], first, last)))


def write_response(project: Project, result: Result, language: str) -> Path:
    """The figure, and beside it the series."""
    station, sensor = result.comparison.station, result.comparison.sensor
    name = "".join(letter if letter.isalnum() else "_" for letter in sensor)
    path = project.root / "reports" / station.id / "calibrations" / f"{name}-{result.start.date()}.svg"
    series = result.series.select("start_local", "zenith_deg", "response", reference_w_m2="reference")
    write_atomically(path, response_figure(result.series, station, sensor, Words(language), "svg"))
    write_atomically(path.with_suffix(".csv"), spreadsheet_csv(series, spanish=language == "es"))
    return path


def _readings(
    project: Project, of: Comparison, others: Iterable[str], first: date | None, last: date | None
) -> dict[str, pl.DataFrame]:
    warehouse, tests, found = Warehouse(project.root), tests_of(project.settings), {}
    if warehouse.exists() and is_stale(warehouse, of.station):
        raise WarehouseError(
            f"The tables of {of.station.id} are older than its file. Run `heliobase run` first."
        )
    for name in dict.fromkeys((of.sensor, *others)):
        asked = {
            "station": of.station.id,
            "sensor": of.sensor,
            "variable": name,
            "first": first,
            "last": last,
        }
        barring = {"barring": of.barring(name, tests)}
        with read_only_query(project.root, sql.load("steps/sunlit_readings"), asked | barring) as rows:
            found[name] = rows.pl()
    return found
