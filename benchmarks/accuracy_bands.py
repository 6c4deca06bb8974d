"""Make transforms/best/default_bands.csv: the p10 and p90 of a station that cannot learn its own.

    python benchmarks/accuracy_bands.py --data FOLDER

They are the errors of the published default models at the four stations of `accuracy.py`, pooled. As a
check it prints the share of each station's true values that the bands of the other three would hold.
The bands of the trees are made by `world_trial.py`.
"""

import argparse
import functools
import os
import tempfile
from collections.abc import Callable
from pathlib import Path

import accuracy_coverage as coverage
import polars as pl
from accuracy_sites import Bench, Site, load_sites

from heliobase.config import load_project
from heliobase.flows.steps.estimate.best import choices_of
from heliobase.flows.steps.estimate.studies import aggregates_of
from heliobase.flows.steps.job import Job
from heliobase.transforms.best import bands
from heliobase.transforms.best.choice import published_default
from heliobase.transforms.best.estimate import best_hours


def errors_at(bench: Bench, site: Site) -> pl.DataFrame:
    found = []
    for minutes in (site.minutes, 60):
        station = bench.whole(site, minutes)
        project = load_project(bench.root)
        job = Job(project, project.stations[station], "none")
        choices = choices_of(job, ranked=[]) | {"separation": published_default(job.station, 60 * minutes)}
        aggregates = aggregates_of(job, job.station)
        aggregates.read = functools.partial(_without_daily_dhi, aggregates.read)
        errors = bands.gather(best_hours(aggregates, job.tables.scan, choices, try_all=True).errors)
        # The hourly copy is there only to show how separation does without the minutes.
        found.append(errors if minutes == site.minutes else errors.filter(method="separation"))
    errors = pl.concat(found)
    # Which of a station's sensors reads high says nothing of another's.
    mirrored = errors.filter(method="closure").with_columns(
        -pl.col("error"), pl.col("date").dt.offset_by("-8y")
    )
    return pl.concat([errors, mirrored])


def _without_daily_dhi(read: Callable[[str], pl.DataFrame], table: str) -> pl.DataFrame:
    """A station that needs the default bands of daily totals seldom has those of DHI."""
    return read(table).with_columns(dhi_mj_m2=pl.lit(None, pl.Float64)) if table == "daily" else read(table)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    data = os.environ.get("HELIOBASE_FIELD_DATA")
    parser.add_argument("--data", type=Path, default=data, required=not data)
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Path(scratch), learns=False)
        errors = {site.title: errors_at(bench, site) for site in load_sites(parser.parse_args().data)}
    coverage.write(coverage.default_bands(errors), bands.DEFAULTS_FILE, Path(__file__).name)

    held = []
    for name, own in errors.items():
        others = coverage.default_bands({key: other for key, other in errors.items() if key != name})
        held.append(coverage.shares_held(own, others))
    spans = (
        pl.format("{} to {} %", *(pick(period).round().cast(int) for pick in (pl.min, pl.max))).alias(period)
        for period in coverage.PERIODS
    )
    with pl.Config(tbl_formatting="MARKDOWN", tbl_rows=-1, tbl_hide_column_data_types=True):
        print(pl.concat(held).group_by("method", "quantity").agg(pl.len(), *spans).sort("method", "quantity"))


if __name__ == "__main__":
    main()
