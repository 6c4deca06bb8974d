"""Repeating a published study on a station. It reads the warehouse, and writes only under reports/."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

import polars as pl

from heliobase import sql
from heliobase.config import Project, Station
from heliobase.config.paper import Paper, load_paper
from heliobase.flows.steps.estimate.studies import mean_days
from heliobase.flows.steps.job import Say, quietly
from heliobase.flows.steps.report import is_stale, words_in
from heliobase.reports.context import Edition
from heliobase.reports.files import INDEX, write_page
from heliobase.reports.snapshot import Period
from heliobase.reports.studies.context import Repeat
from heliobase.reports.studies.page import lacking, study_page
from heliobase.transforms.papers import cleaning
from heliobase.transforms.papers.comparisons import compare, with_models
from heliobase.transforms.studies.station import AGGREGATES, Aggregates
from heliobase.warehouse.errors import WarehouseError
from heliobase.warehouse.layout import Warehouse
from heliobase.warehouse.read_only import read_only_query
from heliobase.warehouse.schemas import all_tables
from heliobase.warehouse.store import StationTables
from heliobase.warehouse.upkeep import verify_in_time

Written = tuple[Path | None, list[str]]
"""The page, unless the station has the inputs for none of it; and a sentence for each thing that it lacks."""


def write_studies(
    project: Project,
    name: str,
    stations: Sequence[str] | None = None,
    lang: str | None = None,
    start: date | None = None,
    end: date | None = None,
    say: Say = quietly,
    *,
    models: Sequence[str] = (),
    folder: Path | None = None,
    pdf: bool = False,
) -> dict[str, Written]:
    """By station. `start` and `end` are local days, both included."""
    paper, chosen, words = (
        with_models(load_paper(name), models),
        project.select(stations),
        words_in(lang or project.settings.report.language),
    )
    edition = Edition(project, words, Period(start, end), ("svg", "pdf") if pdf else ("svg",))
    Warehouse(project.root).require()
    written = {}
    for station in chosen:
        say(f"{station.id}: repeating the study")
        own = (folder or project.root / "reports") / station.id / "studies" / name
        written[station.id] = _write_study(edition, station, paper, own)
    return written


def _write_study(edition: Edition, station: Station, paper: Paper, folder: Path) -> Written:
    warehouse, words = Warehouse(edition.project.root), edition.words
    verify_in_time(warehouse, [station.id])
    stored = StationTables(warehouse, station.id)
    before = {
        table: stored.read(table).filter(edition.period.keeps(table, station.utc_offset))
        for table in AGGREGATES
    }
    failed = _failed_periods(edition.project, station, paper.cleaning.reject)
    tables = cleaning.cleaned(before, failed, paper.cleaning)
    aggregates = Aggregates(station, cleaning.settings_of(paper), tables.__getitem__, mean_days)
    results = {
        key: found
        for key, each in paper.comparisons.items()
        if (found := compare(paper, each, aggregates, stored.scan))
    }
    if StationTables(warehouse, station.id).checksum(*all_tables()) != stored.checksum(*all_tables()):
        raise WarehouseError(f"A run changed the tables of {station.id} while they were read. Try again.")
    repeat = Repeat(**vars(edition), station=station, paper=paper, tables=tables, results=results)
    if not results:
        return None, [repeat.text(next(iter(paper.comparisons.values())).needs)]
    warnings = [words(f"paper.{key}") for key in [cleaning.sunshine_warning(paper, before["daily"])] if key]
    warnings += [words("page.stale")] * is_stale(warehouse, station)
    page = study_page(repeat, cleaning.kept(paper, before, tables), warnings)
    return write_page(folder, INDEX, page, words, is_alone=True), [*warnings, *lacking(repeat)]


def _failed_periods(project: Project, station: Station, tests: Sequence[str]) -> pl.DataFrame:
    parameters = {"station": station.id, "utc_offset": station.utc_offset, "tests": list(tests)}
    with read_only_query(project.root, sql.load("steps/failed_periods"), parameters) as found:
        return found.pl()
