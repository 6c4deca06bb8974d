"""Ingesting without the rest of a run, which is quick enough to do hundreds of times."""

from datetime import datetime, timedelta

from heliobase.config import load_project
from heliobase.flows.steps.ingest.logged import LoggedYears
from heliobase.flows.steps.ingest.logger_files import ingest_station
from heliobase.flows.steps.job import Job
from heliobase.flows.steps.outcome import Outcome
from heliobase.transforms.align import align
from heliobase.warehouse import upkeep
from heliobase.warehouse.layout import Warehouse
from heliobase.warehouse.logger.ledger import Ledger
from support.operations import put
from support.projects import source, write_project

STEP = timedelta(minutes=10)


def table(values, start=datetime(2020, 3, 1)):
    """A file of the mapping's values, each stamped so many ten minutes after `start`."""
    lines = (f"{start + STEP * at},{'NAN' if value is None else value}\n" for at, value in values.items())
    return ("t,G\n" + "".join(lines)).encode()


def steady(first, last, gain=1):
    return {at: gain * (100 + at * 7 % 13) for at in range(first, last)}


class Logger:
    """A station that reads all of raw/log/, with stamps that start their intervals."""

    def __init__(self, root, clock="UTC"):
        block = source(extra=f'label = "start"\nclock = "{clock}"').replace("raw/log/*", "raw/log/**/*")
        self.root, self.raw = write_project(root, block), root / "raw" / "log"

    def put(self, name, content):
        return put(self.raw / name, content if isinstance(content, bytes) else table(content))

    def move(self, old, new):
        (self.raw / new).parent.mkdir(parents=True, exist_ok=True)
        (self.raw / old).replace(self.raw / new)

    def ingest(self):
        project, outcome = load_project(self.root), Outcome("luj")
        job = Job(project, project.stations["luj"])
        ingest_station(job, ledger := upkeep.open_ledger(job.tables, job.station.sources), outcome)
        ledger.sweep()
        return outcome

    @property
    def ledger(self):
        return Ledger(Warehouse(self.root), "luj")

    @property
    def stored_rows(self):
        return sum(part.rows for entry in self.ledger.entries for part in entry.data)

    def readings(self, start=datetime(2020, 3, 1)):
        """As `table` takes them, but on UTC."""
        station = load_project(self.root).stations["luj"]
        logged, found = LoggedYears(station, self.ledger), {}
        for year in logged.years:
            stored, files = logged.read(year)
            for frame in align(station, year, stored, files["path"]).intervals.values():
                found |= {(at - start) // STEP: value for at, value in frame["start_utc", "ghi"].rows()}
        return found
