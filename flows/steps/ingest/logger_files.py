"""Copy a station's logger files into the warehouse."""

import functools
import json
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from heliobase.config import Source, Station
from heliobase.flows.steps.job import Job
from heliobase.flows.steps.outcome import Outcome
from heliobase.flows.steps.threads import in_parallel
from heliobase.transforms.readers import Layout, ReadError, find_column, read_logger
from heliobase.transforms.source_checks import (
    check_monthly_rain,
    columns_in_no_file,
    idle_entries,
    layout_notices,
)
from heliobase.warehouse.fingerprints import fingerprint
from heliobase.warehouse.logger import raw_files
from heliobase.warehouse.logger.intake import Intake, Piece, Rejected
from heliobase.warehouse.logger.ledger import Ledger
from heliobase.warehouse.logger.parts import Part
from heliobase.warehouse.rules import load_rules


def ingest_station(job: Job, ledger: Ledger, outcome: Outcome) -> None:
    for name, source in job.station.sources.items():
        read = functools.partial(_pieces, source)
        intake = Intake(ledger, name, read, source.reading_options(), fingerprint(source), job.full)
        outcome.add(intake.take(raw_files.find(job.project.root, source.files), job.say, in_parallel))
        if not any(entry.source == name for entry in ledger.entries):
            folders = [pattern for pattern in source.files if (job.project.root / pattern).is_dir()]
            hint = f' For the files in a folder, write "{folders[0].rstrip("/")}/*".' if folders else ""
            outcome.notices.append(f"sources.{name}: no file matches {', '.join(source.files)}.{hint}")
        layouts = _layouts(ledger, name)
        outcome.problems += columns_in_no_file(name, source, layouts)
        outcome.notices += layout_notices(name, source, layouts)
    outcome.notices += _unused_sources(job, ledger)


def check_station(station: Station, ledger: Ledger) -> list[str]:
    """Before any year is computed, whether or not raw files were looked at. Gives notices."""
    for name, source in station.sources.items():
        check_monthly_rain(name, source, _layouts(ledger, name))
    return idle_entries(station)


def layout_of(part: Part) -> Layout:
    layout = part.about["layout"]
    return Layout(**{**layout, "columns": tuple(layout["columns"]), "missing": tuple(layout["missing"])})


def _layouts(ledger: Ledger, source: str) -> list[Layout]:
    parts = (part for entry in ledger.entries if entry.source == source for part in entry.data)
    return [layout_of(part) for part in {json.dumps(part.about): part for part in parts}.values()]


def _pieces(source: Source, path: Path, resume: dict[str, Any] | None) -> Iterator[Piece]:
    """A file that has rows but none of the source's columns is some other table, and is refused."""
    load_rules()  # what is read will be checked
    foreign, belongs = None, resume is not None
    try:
        for block in read_logger(path, source, resume):
            if any(find_column(block.layout, column.column) for column in source.columns.values()):
                belongs = True
            elif not block.rows.is_empty():
                foreign = block.layout
            about = {
                "layout": asdict(block.layout),
                "stored": block.rows.columns,
                "interval_s": source.interval.total_seconds(),
            }
            yield Piece(block.rows, json.loads(json.dumps(about)), block.set_aside, block.resume)
    except ReadError as error:
        raise Rejected(error) from error
    if foreign and not belongs:
        wanted = ", ".join(repr(column.column) for column in source.columns.values())
        raise Rejected(f"it has none of the source's columns ({wanted}); it has {', '.join(foreign.columns)}")


def _unused_sources(job: Job, ledger: Ledger) -> list[str]:
    """Renaming a source would otherwise hide, without a word, the rows of files that are gone."""
    sources, stored = job.station.sources, [entry for entry in ledger.entries if entry.data]
    in_use = {entry.raw.sha256 for entry in stored if entry.raw and entry.source in sources}
    unused = {
        e.source for e in stored if e.earlier or (e.raw and e.raw.sha256 not in in_use)
    } - sources.keys()
    return [
        f"The warehouse keeps files of a source '{name}' that the station file no longer has. They are not "
        "used until a source has that name again."
        for name in sorted(unused)
    ]
