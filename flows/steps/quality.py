"""Quality control of one station and year: the order in which things are fitted and tested."""

from collections.abc import Iterable
from dataclasses import dataclass

import polars as pl

from heliobase.config import Settings, Station
from heliobase.flows.steps.job import Job
from heliobase.transforms.quality import envelopes, seri
from heliobase.transforms.quality.counts import count_verdicts
from heliobase.transforms.quality.days import Days, add_witnesses, checked_weather, weather_sheet
from heliobase.transforms.quality.episodes import failed_days
from heliobase.transforms.quality.gaps import logged_spans
from heliobase.transforms.quality.horizon import count_sky_cells
from heliobase.transforms.quality.inputs import COMPONENTS, DAY_S
from heliobase.transforms.quality.loggers import check_clocks
from heliobase.transforms.quality.neighbours import add_neighbours
from heliobase.transforms.quality.periods import Periods, component_means
from heliobase.transforms.quality.series import Series
from heliobase.transforms.quality.sheet import Sheet
from heliobase.transforms.quality.swaps import add_swaps
from heliobase.transforms.quality.tracking import add_spells
from heliobase.warehouse.engine import Engine
from heliobase.warehouse.qc_query import run_tests
from heliobase.warehouse.qc_tests import QcTest, Rows, Stage, configured_tests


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


def check_year(
    job: Job, intervals: dict[float, pl.DataFrame], weather: pl.DataFrame, file_sources: pl.Series
) -> Checked:
    """`file_sources` has the source of each file that the readings' origins number."""
    with Engine() as db:
        year = _Year(db, configured_tests(job.project.settings.qc), job.station, intervals, weather)
        year.test_sensors(file_sources)
        year.diagnose_faults()
        year.compare()
        year.filter_statistically()
    flagged = year.conclude()
    tables = {name: pl.concat(frames, how="diagonal_relaxed") for name, frames in year.tables.items()}
    return Checked(flagged, checked_weather(weather, year.weather), tables)


class _Year:
    """One method a stage. Each first works out what its tests read, from the values that still stand."""

    def __init__(
        self,
        db: Engine,
        tests: dict[str, QcTest],
        station: Station,
        intervals: dict[float, pl.DataFrame],
        weather: pl.DataFrame,
    ) -> None:
        self._db, self._tests, self._station = db, tests, station
        self._invalidating = _mask(test for test in tests.values() if test.action == "invalidate")
        self._every = [
            Series(seconds, frame, station, self._invalidating) for seconds, frame in intervals.items()
        ]
        self._short = [series for series in self._every if series.duration_s < DAY_S]
        self._components = [series for series in self._short if set(COMPONENTS) & set(series.variables)]
        self.weather = weather_sheet(weather, station, self._invalidating)
        self._days = Days(self._every, self.weather, station)
        self.tables: dict[str, list[pl.DataFrame]] = {}

    def test_sensors(self, file_sources: pl.Series) -> None:
        limits = [self._tests[name].thresholds for name in ("clock_shift", "latitude_sign")]
        shifts = check_clocks(self._every, file_sources, self._station, *limits)
        self._keep("episodes", pl.DataFrame(shifts))
        for series in self._short:
            add_neighbours(series)
            add_swaps(series.sunlit, self._station.longitude, self._tests["swapped_columns"].thresholds)
            self._apply(series.dark, "dark", "sensor")
            self._apply(series.sunlit, "sunlit", "sensor")
        wild = self._mask_of("bsrn_possible", "bsrn_rare", "plane_limits")
        days = self._days.sheet(
            wild, excused=self._mask_of("exclusion", "clock_shift", "stuck", "swapped_columns")
        )
        self._apply(days, "day", "sensor")
        self._days.hand_down(days)

    def diagnose_faults(self) -> None:
        limits = [self._tests[name].thresholds for name in ("tracker_off", "shade_lost")]
        sheets = [series.sunlit for series in self._components]
        for sheet in sheets:  # an unshaded diffuse sensor is past its limits: the very evidence wanted
            sheet.reprieve("dhi", self._mask_of("bsrn_possible", "bsrn_rare"))
        add_spells(sheets, self._station.utc_offset, *limits)
        for sheet in sheets:
            self._apply(sheet, "sunlit", "fault")
            sheet.reprieve("dhi", 0)

    def compare(self) -> None:
        for series in self._short:
            self._apply(series.sunlit, "sunlit", "comparison")
        if len(self._components) > 1:
            periods, hours = self._hours()
            self._apply(hours, "hour", "comparison")
            periods.hand_down(hours)

    def filter_statistically(self) -> None:
        """Days are compared here too, since their sums are complete only now."""
        for series in self._components:
            boundaries, curves = seri.flag_series(series, self._station.utc_offset)
            self._keep("seri_boundaries", boundaries)
            self._keep("seri_curves", curves)
        if self._days.has_witnesses:
            days = self._days.sheet()
            for stage in ("fault", "comparison"):
                add_witnesses(days)
                self._apply(days, "day", stage)
            add_witnesses(days)
            lines = envelopes.add_sunshine_lines(days, self._tests["sunshine_consistency"].thresholds)
            self._keep("sunshine_regressions", lines, days)
            self._apply(days, "day", "statistics")
            self._days.hand_down(days)
        for series in self._components:
            self._apply(series.sunlit, "sunlit", "statistics")
        if len({name for series in self._components for name in series.variables} & set(COMPONENTS)) > 1:
            periods, hours = self._hours()
            bands = envelopes.add_younes_envelope(hours, self._tests["younes_envelope"].thresholds)
            self._keep("younes_envelopes", bands, hours)
            self._apply(hours, "hour", "statistics")
            periods.hand_down(hours)

    def conclude(self) -> dict[float, pl.DataFrame]:
        """The frames with their verdicts; the tables gain the counts, and what findings are made of."""
        offset, tests = self._station.utc_offset, self._tests.values()
        alone = _mask(test for test in tests if test.stage == "sensor")
        self._keep("qc_counts", count_verdicts(self._every, offset))
        self._keep("logged_spans", logged_spans(self._every))
        sheets = [self.weather, *(sheet for series in self._every for sheet in (series.sunlit, series.dark))]
        reported = {t.name: (t.mask, t.finding_minutes) for t in tests if t.finding_minutes is not None}
        self._keep(
            "episodes", failed_days(sheets, reported, self._mask_of("exclusion", "clock_shift"), offset)
        )
        if self._components:
            self._keep("sky_cells", count_sky_cells(self._components, offset), self._components[0].sunlit)
        return {series.duration_s: series.flagged(alone) for series in self._every}

    def _hours(self) -> tuple[Periods, Sheet]:
        periods = Periods([series.sunlit for series in self._components], 3600, self._station.utc_offset)
        return periods, Sheet(component_means(periods), COMPONENTS, self._invalidating)

    def _apply(self, sheet: Sheet, rows: Rows, stage: Stage) -> None:
        due = [test for test in self._tests.values() if rows in test.rows and test.stage == stage]
        for name, verdicts in run_tests(self._db, due, sheet.rows, sheet.variables).items():
            sheet.judge(name, verdicts)

    def _keep(self, table: str, rows: pl.DataFrame, in_year_of: Sheet | None = None) -> None:
        if rows.is_empty():
            return
        if in_year_of:
            local = (
                in_year_of.rows["start_utc"].gather([in_year_of.rows.height // 2]) + self._station.utc_offset
            )
            rows = rows.with_columns(year=local.dt.year().item())
        self.tables.setdefault(table, []).append(rows)

    def _mask_of(self, *names: str) -> int:
        return _mask(self._tests[name] for name in names)


def _mask(tests: Iterable[QcTest]) -> int:
    return sum(test.mask for test in tests)
