"""Quality control of one station and year: the order in which things are fitted and tested."""

from collections.abc import Iterable
from dataclasses import dataclass

import polars as pl

from heliobase.config import Settings
from heliobase.flows.steps.job import Job
from heliobase.transforms.quality.series import DAY_S, Series, count_verdicts
from heliobase.transforms.quality.sheet import Sheet
from heliobase.warehouse.engine import Engine
from heliobase.warehouse.qc_query import run_tests
from heliobase.warehouse.qc_tests import QcTest, Rows, Stage, configured_tests
from heliobase.warehouse.schemas.quality import QC_COUNTS


@dataclass(frozen=True)
class Checked:
    intervals: dict[float, pl.DataFrame]
    """As they came, with `<v>_failed`, `<v>_tested`, `<v>_is_valid`, `<v>_seri` and `ghi_is_valid_alone`."""
    weather: pl.DataFrame
    """As it came, without its invalid values."""
    tables: dict[str, pl.DataFrame]


def list_tests(settings: Settings) -> pl.DataFrame:
    """The rows of `qc_tests`. A name in heliobase.toml that is no test raises `ConfigError`."""
    return pl.DataFrame(
        {
            "test": test.name,
            "action": test.action,
            "variables": ", ".join(test.variables),
            "applies_to": ", ".join(test.rows),
            "stage": test.stage,
            "description": test.description,
            "thresholds": ", ".join(f"{key} = {value:g}" for key, value in test.thresholds.items()),
            "source": test.source,
            "bit": test.bit,
        }
        for test in configured_tests(settings.qc).values()
    )


def check_year(job: Job, intervals: dict[float, pl.DataFrame], weather: pl.DataFrame) -> Checked:
    tests = configured_tests(job.project.settings.qc)
    invalidating = _mask(test for test in tests.values() if test.action == "invalidate")
    every = [Series(seconds, frame, job.station, invalidating) for seconds, frame in intervals.items()]
    with Engine() as db:
        for series in every:
            if series.duration_s == DAY_S:
                _apply(db, tests, series.sunlit, "day", "sensor")
            else:
                _apply(db, tests, series.dark, "dark", "sensor")
                _apply(db, tests, series.sunlit, "sunlit", "sensor")
                _apply(db, tests, series.sunlit, "sunlit", "comparison")
    alone = _mask(test for test in tests.values() if test.stage == "sensor")
    flagged = {series.duration_s: series.flagged(alone) for series in every}
    runs = [
        count_verdicts(flagged[series.duration_s], name, job.station.utc_offset)
        for series in every
        if series.frame.height
        for name in series.variables
    ]
    keys = ["month", "variable", "is_sunlit", "failed", "tested", "is_valid"]
    tables = {QC_COUNTS.name: pl.concat(runs).group_by(keys).sum().sort(keys)} if runs else {}
    return Checked(flagged, weather, tables)


def _apply(db: Engine, tests: dict[str, QcTest], sheet: Sheet, rows: Rows, stage: Stage) -> None:
    due = [test for test in tests.values() if rows in test.rows and test.stage == stage]
    for name, (failed, tested) in run_tests(db, due, sheet.rows, sheet.variables).items():
        sheet.record(name, failed.to_numpy(), tested.to_numpy())


def _mask(tests: Iterable[QcTest]) -> int:
    return sum(test.mask for test in tests)
