"""Writing the reports: a page and a viewer for each station, and the index."""

from collections.abc import Sequence
from datetime import date
from functools import partial
from pathlib import Path

import polars as pl

from heliobase.config import ConfigError, Project, Station
from heliobase.config.errors import suggest
from heliobase.config.messages import LANGUAGES
from heliobase.flows.steps.job import Say, quietly
from heliobase.reports.context import Edition, Report
from heliobase.reports.files import (
    INDEX,
    VIEWER,
    delete_other_pages,
    delete_viewer,
    link_to,
    page_names,
    viewer_link,
    write_page,
)
from heliobase.reports.index import index_page, summarise
from heliobase.reports.language import Words
from heliobase.reports.snapshot import Period, Snapshot, read_when_still
from heliobase.reports.station import station_page
from heliobase.reports.viewer.page import write_viewer
from heliobase.transforms.clear_sky import with_clear_sky
from heliobase.transforms.studies import catalogue
from heliobase.warehouse.fingerprints import fingerprint
from heliobase.warehouse.layout import Warehouse
from heliobase.warehouse.store import StationTables
from heliobase.warehouse.upkeep import verify_in_time


def write_reports(
    project: Project,
    stations: Sequence[str] | None = None,
    lang: str | None = None,
    start: date | None = None,
    end: date | None = None,
    say: Say = quietly,
    *,
    folder: Path | None = None,
    pdf: bool = False,
) -> Path:
    """Gives the index's path. `start` and `end` are local days, both included.

    The index lists the other stations too, unless there is a period: their pages would not be of it.
    """
    chosen, period = project.select(stations), Period(start, end)
    if (lang := lang or project.settings.report.language) not in LANGUAGES:
        raise ConfigError(f"There are no reports in '{lang}'; {suggest(lang, LANGUAGES)}")
    warehouse = Warehouse(project.root)
    warehouse.require()
    verify_in_time(warehouse, [station.id for station in chosen])
    folder, words, names = folder or project.root / "reports", words_in(lang), page_names(project.stations)
    edition = Edition(project, words, period, ("svg", "pdf") if pdf else ("svg",))

    summaries = []
    for station in chosen if period else project.stations.values():
        name, is_chosen = names[station.id], station in chosen
        if is_chosen:
            say(f"{station.id}: writing the report")
        with _read(edition, station, folder if is_chosen else None, link_to(name)) as data:
            viewer = viewer_link(station.id) if (folder / station.id / VIEWER).exists() else ""
            report = Report(**vars(edition), station=station, data=data, viewer=viewer)
            if is_chosen:
                warnings = [words("page.stale")] * is_stale(warehouse, station)
                write_page(folder, name, station_page(report, warnings), words)
            summaries.append(summarise(report, link_to(name) if (folder / f"{name}.html").exists() else ""))
    if folder == project.root / "reports":  # any other may hold several projects' pages
        delete_other_pages(folder, names)
    return write_page(folder, INDEX, index_page(edition, summaries), words)


def words_in(language: str) -> Words:
    return Words(language, dict(catalogue().select("model", "reference").rows()))


def _read(edition: Edition, station: Station, folder: Path | None, page: str) -> Snapshot:
    """With a `folder`, in full, and its viewer is written there from the same state of the tables."""
    warehouse, period = Warehouse(edition.project.root), edition.period
    clear_sky = partial(with_clear_sky, **station.model_dump(include={"latitude", "longitude", "altitude_m"}))

    def read() -> Snapshot:
        if folder:  # a run may have begun since
            verify_in_time(warehouse, [station.id], thorough=False)
        scores: dict[str, pl.DataFrame] = {}
        if period:
            from heliobase.flows.steps.estimate.studies import rescore

            scores = rescore(edition.project, station, period.first, period.last)
        data = Snapshot(warehouse, station, period, scores, brief=not folder)
        report = Report(**vars(edition), station=station, data=data)
        if folder and report.record["days"]:
            write_viewer(folder / station.id, report, StationTables(warehouse, station.id), clear_sky, page)
        elif folder:
            delete_viewer(folder / station.id)
        return data

    return read_when_still(warehouse, station.id, read)


def is_stale(warehouse: Warehouse, station: Station) -> bool:
    """Whether the tables were made from another station file than today's, or by other code."""
    tables = StationTables(warehouse, station.id)
    return bool(tables.parts("stations")) and not tables.is_fresh("station", fingerprint(station))
