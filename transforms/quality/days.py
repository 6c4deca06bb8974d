"""Whole days to test, from three origins: sums of shorter readings, daily sources, the weather service."""

from collections.abc import Sequence
from datetime import timedelta

import numpy as np
import polars as pl

from heliobase.config import Station
from heliobase.config.units import is_irradiance
from heliobase.transforms.geometry import with_sun
from heliobase.transforms.quality.inputs import DAY_S
from heliobase.transforms.quality.periods import Periods
from heliobase.transforms.quality.series import Series
from heliobase.transforms.quality.sheet import Sheet

WEATHER_COLUMNS = {"sunshine": "sunshine_h", "tmax": "tmax_c", "tmin": "tmin_c", "rain": "rain_mm"}

_TOTALS = ("sunshine", "rain")
_WHOLE_DAY = 0.9  # the coverage at which a sum of readings may speak for its day in another's test
_OFFSET_W_M2 = 30  # no reading that a zero offset could explain counts as wild
_SUN = ("sunlit_s", "extraterrestrial_w_m2", "extraterrestrial_normal_w_m2")


def weather_sheet(weather: pl.DataFrame, station: Station, invalidating: int) -> Sheet:
    rows = weather.select(
        "priority",
        *(pl.col(column).cast(pl.Float64).alias(name) for name, column in WEATHER_COLUMNS.items()),
        start_utc=pl.col("date").cast(pl.Datetime("us")) - station.utc_offset,
        duration_s=pl.lit(DAY_S),
        source=pl.format("smn:{}", "smn_station"),
    )
    return Sheet(with_sun(rows, station.latitude, station.longitude), list(WEATHER_COLUMNS), invalidating)


class Days:
    """Makes a sheet of days from the values that stand, and hands its verdicts back to their origins."""

    def __init__(self, every: Sequence[Series], weather: Sheet, station: Station) -> None:
        self._station = station
        self._short = [series for series in every if series.duration_s < DAY_S]
        self._whole = [series.sunlit for series in every if series.duration_s == DAY_S] + [weather]
        sheets = [sheet for series in self._short for sheet in (series.sunlit, series.dark)]
        self._periods = Periods(sheets, DAY_S, station.utc_offset)
        days = self._periods.start_utc.to_frame().with_columns(duration_s=DAY_S)
        self._sun = with_sun(days, station.latitude, station.longitude).select(*days.columns, *_SUN)

    @property
    def has_witnesses(self) -> bool:
        """Whether anything but irradiance readings speaks of these days."""
        return any(sheet.rows.height for sheet in self._whole) or any(map(self._periods.of, _TOTALS))

    def sheet(self, wild: int = 0, excused: int = 0) -> Sheet:
        """`wild` masks the tests that count toward `wild_s`, and `excused` those that explain a failure.

        Beside the variables come `is_sum` and `coverage:<variable>`.
        """
        sums = self._sums(wild, excused)
        wholes = [
            sheet.rows.with_columns(pl.lit(1.0).alias(f"coverage:{name}") for name in sheet.variables)
            for sheet in self._whole
        ]
        rows = pl.concat([sums, *wholes], how="diagonal_relaxed")
        variables = [name.removeprefix("coverage:") for name in rows.columns if name.startswith("coverage:")]
        features = [f"{feature}:{name}" for name in variables for feature in ("is_excluded", "wild_s")]
        rows = rows.with_columns(
            *(pl.lit(None, pl.Boolean).alias(name) for name in features if name not in rows),
            is_sum=pl.int_range(pl.len()) < sums.height,
            date=(pl.col("start_utc") + self._station.utc_offset + timedelta(hours=12)).dt.date(),
            altitude_m=pl.lit(self._station.altitude_m, pl.Float64),
        ).cast({name: pl.Float64 for name in features if name.startswith("wild_s")})
        return Sheet(rows, variables, int(self._whole[-1].invalidating))

    def hand_down(self, verdicts: Sheet) -> None:
        self._periods.hand_down(verdicts)
        first = self._sun.height
        for sheet in self._whole:
            sheet.inherit(verdicts, np.arange(first, first := first + sheet.rows.height))

    def _sums(self, wild: int, excused: int) -> pl.DataFrame:
        """Irradiance and sunshine are scaled up by the extraterrestrial energy that they miss."""
        periods, columns = self._periods, {}
        whole_j_m2 = np.maximum(self._sun["extraterrestrial_w_m2"].to_numpy() * DAY_S, 1)
        for name in dict.fromkeys(name for series in self._short for name in series.variables):
            if not is_irradiance(name) and name not in _TOTALS:
                continue
            holders = [sheet for sheet in periods.sheets if name in sheet.variables]
            lit = [series.sunlit for series in self._short if series.sunlit in holders]
            values = {sheet: sheet[name] for sheet in (holders if name == "rain" else lit)}
            energy = {sheet: sheet["extraterrestrial_w_m2"] * ~np.isnan(of) for sheet, of in values.items()}
            coverage = periods.integral(energy) / whole_j_m2
            per_s = {sheet: sheet["duration_s"][0] if name in _TOTALS else DAY_S for sheet in values}
            total = periods.integral(
                {s: np.where(np.isnan(of), 0, of) / per_s[s] for s, of in values.items()}
            )
            columns[name] = total if name == "rain" else total / np.maximum(coverage, 1e-6)
            columns[f"coverage:{name}"] = coverage
        columns |= self._wild_seconds(wild, excused) if wild else {}
        return self._sun.with_columns(pl.Series(name, values) for name, values in columns.items())

    def _wild_seconds(self, wild: int, excused: int) -> dict[str, np.ndarray]:
        """Nonsense that is small shows only at night. That counts on a day whose light has had some too."""
        periods, lit = self._periods, [series.sunlit for series in self._short]
        seconds, in_full_light = {}, np.zeros(periods.numbers.size)
        for name in dict.fromkeys(name for series in self._short for name in series.irradiances):
            found = {s: _is_wild(s, name, wild, excused) for s in periods.sheets if name in s.variables}
            found = {sheet: flags for sheet, flags in found.items() if flags.any()}
            by_day = {sheet: flags for sheet, flags in found.items() if sheet in lit}
            in_full_light += periods.integral(
                {s: of & (s["solar_altitude_deg"] > 4) for s, of in by_day.items()}
            )
            seconds[f"wild_s:{name}"] = periods.integral(found), periods.integral(by_day)
        return {column: np.where(in_full_light >= 600, *both) for column, both in seconds.items()}


def add_witnesses(days: Sheet) -> None:
    """`day_kt`, `day_sunshine_h` and `day_rain_mm`: the best valid value that any origin has for the day."""
    days.rows = days.rows.with_columns(
        day_kt=_best("ghi", days.variables) / pl.col("extraterrestrial_w_m2").replace(0, None),
        day_sunshine_h=_best("sunshine", days.variables),
        day_rain_mm=_best("rain", days.variables),
    )


def _is_wild(sheet: Sheet, variable: str, wild: int, excused: int) -> np.ndarray:
    is_wild = sheet.has_failed(variable, wild)
    if is_wild.any():
        if variable == "dhi":  # what the global could be is lost shade, and no nonsense
            is_wild &= (sheet.logged["dhi"] < 0) | (
                sheet.logged["dhi"] > 1.2 * sheet["extraterrestrial_w_m2"]
            )
        is_wild &= ~sheet.has_failed(variable, excused) & (np.abs(sheet.logged[variable]) > _OFFSET_W_M2)
    return is_wild


def checked_weather(weather: pl.DataFrame, sheet: Sheet) -> pl.DataFrame:
    return weather.with_columns(sheet.rows[name].alias(column) for name, column in WEATHER_COLUMNS.items())


def _best(variable: str, variables: list[str]) -> pl.Expr:
    """The station's own value of the day, or else that of its first weather station that has one."""
    if variable not in variables:
        return pl.lit(None, pl.Float64)
    value = pl.when(pl.col(f"coverage:{variable}") >= _WHOLE_DAY).then(variable)
    return value.sort_by("priority", maintain_order=True).drop_nulls().first().over("date")
