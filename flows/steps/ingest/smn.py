"""The weather service's files: into the warehouse, and out again as a station's days."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import polars as pl

from heliobase.config import Project
from heliobase.flows.steps.job import Job, Say
from heliobase.flows.steps.outcome import Outcome
from heliobase.flows.steps.threads import in_parallel
from heliobase.transforms import readers
from heliobase.warehouse.fingerprints import fingerprint
from heliobase.warehouse.logger import raw_files
from heliobase.warehouse.logger.intake import Intake, Piece, Rejected
from heliobase.warehouse.logger.ledger import Ledger
from heliobase.warehouse.logger.parts import EDITION
from heliobase.warehouse.store import StationTables


def ingest_smn(project: Project, ledger: Ledger, outcome: Outcome, say: Say, *, full: bool) -> None:
    """Files that a station's source claims are left to it: SMN's radiation files may lie beside these."""
    files = raw_files.find(project.root, project.settings.smn.files)
    if files:
        sources = [source for station in project.stations.values() for source in station.sources.values()]
        claimed = raw_files.find(project.root, [pattern for source in sources for pattern in source.files])
        files = {name: path for name, path in files.items() if name not in claimed}
    outcome.add(Intake(ledger, "smn", _pieces, {}, fingerprint(), full).take(files, say, in_parallel))


def combine_smn(tables: StationTables, ledger: Ledger, outcome: Outcome) -> None:
    """Fill `smn_daily`, `smn_stations` and `smn_conflicts` from every stored file."""
    entries = [entry for entry in ledger.entries if entry.data]
    inputs = fingerprint([(entry.path, part.name, part.edition) for entry in entries for part in entry.data])
    if not entries:
        tables.keep_only("smn", ())
    if tables.is_fresh("smn", inputs) or not entries:
        return
    frames: dict[str, list[pl.DataFrame]] = {
        kind: [schema.to_frame().with_columns(path=pl.lit(""), edition=pl.lit(0))]
        for kind, schema in readers.SMN_SCHEMAS.items()
    }
    for entry in entries:
        edition = pl.coalesce(pl.selectors.by_name(EDITION, require_all=False), entry.edition).cast(pl.Int32)
        for part in entry.data:
            rows = ledger.folder.read(part).with_columns(path=pl.lit(entry.path), edition=edition)
            frames[part.about["kind"]].append(rows.drop(EDITION, strict=False))
    daily, stations, conflicts = readers.combine_smn(**{kind: pl.concat(frames[kind]) for kind in frames})
    tables.write("smn", inputs, {"smn_daily": daily, "smn_stations": stations, "smn_conflicts": conflicts})
    if conflicts.height:
        first = conflicts.row(0, named=True)
        outcome.notices.append(
            f"SMN files disagree on {conflicts.height} value{'s' * (conflicts.height > 1)}, listed in "
            f"smn_conflicts. For {first['quantity']} of {first['smn_station']} on {first['date']}, "
            f"{first['value']:g} from {first['path']} is used, not {first['other_value']:g} from "
            f"{first['other_path']}, line {first['other_line']}."
        )


def weather_of(job: Job, outcome: Outcome) -> pl.DataFrame:
    """The days of the station's `smn_stations`, with their `priority`: 0 is the most preferred."""
    shared, ids = job.tables_of(None), []
    known = shared.read("smn_stations") if job.station.smn_stations else pl.DataFrame()
    for reference in job.station.smn_stations:
        try:
            ids.append(readers.resolve_smn_station(reference, known))
        except ValueError as error:
            outcome.problems.append(f"smn_stations: {error}")
    ids = list(dict.fromkeys(ids))
    priority = pl.col("smn_station").replace_strict(ids, range(len(ids)), return_dtype=pl.Int32)
    days = shared.scan("smn_daily").filter(pl.col("smn_station").is_in(ids)).collect()
    if absent := [smn_id for smn_id in ids if smn_id not in days["smn_station"]]:
        nameless = known["smn_station"].eq(known["name"].str.to_uppercase()).any()
        hint = " Some files give only names: add SMN's station list, which has the ids." if nameless else ""
        outcome.notices.append(f"smn_stations: no SMN file has days for {', '.join(absent)}.{hint}")
    return days.with_columns(priority=priority if ids else pl.lit(0, pl.Int32)).sort("priority", "date")


def _pieces(path: Path, _: dict[str, Any] | None) -> Iterator[Piece]:
    try:
        file = readers.read_smn(path)
    except readers.ReadError as error:
        raise Rejected(error) from error
    yield Piece(file.days, {"kind": "days"}, set_aside=file.set_aside)
    yield Piece(file.hours, {"kind": "hours"})
    yield Piece(file.stations, {"kind": "stations"})
