"""A run's summary as Prefect artifacts: new files, rejections, new findings and the ranking."""

import contextlib
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

import polars as pl
from prefect.artifacts import create_table_artifact

from heliobase.config import Project
from heliobase.flows.pipeline import Plan
from heliobase.flows.steps.estimate.studies import closing_ranking
from heliobase.flows.steps.outcome import RunSummary
from heliobase.warehouse.frames import polars_schema
from heliobase.warehouse.schemas import all_tables
from heliobase.warehouse.store import StationTables

_MOST_ROWS = 500
_SAME_FILE = ("station", "source", "path", "sha256", "status")
_SAME_FAULT = ("station", "kind", "variables", "source")
_RANKING = (
    "station",
    "family",
    "scale",
    "quantity",
    "model",
    "fit",
    "n",
    "rmse_pct",
    "mbe_pct",
    "is_worse_than_best",
    "caveat",
)


@dataclass(frozen=True)
class Stock:
    """What the warehouse knows of a run's stations, before the run or after it."""

    files: pl.DataFrame
    findings: pl.DataFrame


def take_stock(plan: Plan) -> Stock:
    tables = [StationTables(plan.warehouse, station) for station in (None, *plan.stations)]
    return Stock(_read("files", tables), _read("findings", tables))


def create_artifacts(plan: Plan, summary: RunSummary, before: Stock) -> None:
    after = take_stock(plan)
    files = after.files.join(before.files, _SAME_FILE, how="anti", nulls_equal=True, maintain_order="left")
    contents = {
        "stations": ("What the run did at each station", _stations(plan.project, summary)),
        "files": (
            "Files that are new or have grown",
            files.filter(status="ingested").select("station", "path", "rows", "rows_rejected", "message"),
        ),
        "rejections": (
            "Files that are there and cannot be ingested",
            after.files.filter(status="rejected").select("station", "path", "message"),
        ),
        "findings": (
            "Findings that are new in this run",
            new_findings(before.findings, after.findings).select(
                "station", "kind", pl.col("start_utc", "end_utc").dt.strftime("%Y-%m-%d %H:%M"), "message"
            ),
        ),
        "ranking": ("The models at each station, the best first", _ranking(plan)),
    }
    for name, (title, rows) in contents.items():
        if not rows.is_empty():
            cut = f" (the first {_MOST_ROWS} of {rows.height})" if rows.height > _MOST_ROWS else ""
            key = f"heliobase-{short_name(plan.project)}-{name}"
            create_table_artifact(rows.head(_MOST_ROWS).to_dicts(), key=key, description=f"{title}{cut}.")


def new_findings(before: pl.DataFrame, after: pl.DataFrame) -> pl.DataFrame:
    """A fault that goes on is not new each night, though its finding grows and may change its number."""
    after = after.with_row_index()
    earlier = before.select(*_SAME_FAULT, was_from="start_utc", was_until="end_utc")
    known = after.join(earlier, _SAME_FAULT, nulls_equal=True).filter(
        pl.col("start_utc") <= pl.col("was_until"), pl.col("end_utc") >= pl.col("was_from")
    )
    return after.join(known, "index", how="anti", maintain_order="left").drop("index")


def short_name(project: Project) -> str:
    """The project's name on the server, in the few characters that an artifact's key may have."""
    name = unicodedata.normalize("NFKD", project.settings.schedule.name or project.root.name)
    return "-".join(re.findall("[a-z0-9]+", name.encode("ascii", "ignore").decode().lower())) or "project"


def _stations(project: Project, summary: RunSummary) -> pl.DataFrame:
    rows = [
        {
            "station": name,
            "simulated": project.stations[name].simulated,
            "files_read": outcome.files_read,
            "rows_read": outcome.rows_read,
            "files_rejected": len(outcome.rejected),
            "years_computed": " ".join(map(str, outcome.years_computed)),
            "trouble": " ".join(filter(None, (outcome.failure, *outcome.problems))),
        }
        for name, outcome in sorted(summary.stations.items(), key=lambda item: item[1].is_clean)
    ]
    return pl.DataFrame(rows)


def _ranking(plan: Plan) -> pl.DataFrame:
    """In a large network, as many of each station's best models as there is room for."""
    rankings, room = [], max(1, _MOST_ROWS // max(1, len(plan.stations)))
    for name in plan.stations:
        with _unless_damaged():
            if (ranking := closing_ranking(StationTables(plan.warehouse, name))).height:
                simulated = plan.project.stations[name].simulated
                rankings.append(ranking.head(room).select(*_RANKING, simulated=simulated))
    return pl.concat(rankings).with_columns(pl.col(pl.Float64).round(1)) if rankings else pl.DataFrame()


def _read(table: str, stations: Iterable[StationTables]) -> pl.DataFrame:
    frames = [polars_schema(all_tables()[table]).to_frame()]
    for tables in stations:
        with _unless_damaged():
            frames.append(tables.read(table))
    return pl.concat(frames)


def _unless_damaged() -> contextlib.AbstractContextManager[None]:
    """The run itself names a damaged file, and mends it or fails."""
    return contextlib.suppress(OSError, pl.exceptions.PolarsError)
