"""The readings of one interval length, parted into the sheets that tests run on and joined again."""

import functools

import numpy as np
import polars as pl

from heliobase.config import Station
from heliobase.config.units import PLANE_PREFIX, UNITS, is_irradiance
from heliobase.transforms.geometry import Floats
from heliobase.transforms.quality import inputs
from heliobase.transforms.quality.sheet import Sheet

_SUN_AT_NIGHT = ("start_utc", "duration_s", "solar_altitude_deg", "extraterrestrial_normal_w_m2")
_SUN_BY_DAY = (*_SUN_AT_NIGHT, "sunlit_s", "extraterrestrial_w_m2", "cos_zenith", "solar_azimuth_deg")


class Series:
    """Few tests apply at night, so sunlit and dark readings go on separate sheets. Days are all sunlit."""

    def __init__(self, duration_s: float, frame: pl.DataFrame, station: Station, invalidating: int) -> None:
        self.duration_s = duration_s
        self.frame = frame
        self.variables = [name for name in frame.columns if name in UNITS or name.startswith(PLANE_PREFIX)]
        self.irradiances = list(filter(is_irradiance, self.variables))
        self.seri_flags: dict[str, np.ndarray] = {}
        self.is_sunlit = (frame["sunlit_s"].to_numpy() > 0) | (duration_s == inputs.DAY_S)
        self.excluded = inputs.exclusions(frame["start_utc"], duration_s, self.variables, station)
        excluded = [pl.Series(f"is_excluded:{name}", flags) for name, flags in self.excluded.items()]
        by_day = frame.select(*_SUN_BY_DAY, *self.variables).hstack(excluded).filter(self.is_sunlit)
        by_night = frame.select(*_SUN_AT_NIGHT, *self.variables).hstack(excluded).filter(~self.is_sunlit)
        self.sunlit = Sheet(inputs.with_sky(by_day, self.variables, station), self.variables, invalidating)
        self.dark = Sheet(inputs.with_night(by_night, self.variables), self.variables, invalidating)

    @functools.cached_property
    def middle_s(self) -> Floats:
        """The middle of each interval, in seconds since 1970."""
        return self.frame["start_utc"].dt.epoch("us").to_numpy() / 1e6 + self.duration_s / 2

    def add(self, columns: dict[str, np.ndarray]) -> None:
        """Give both sheets columns that are in the order of the frame."""
        self.sunlit.add({name: values[self.is_sunlit] for name, values in columns.items()})
        self.dark.add({name: values[~self.is_sunlit] for name, values in columns.items()})

    def in_order(self, by_day: np.ndarray, by_night: np.ndarray) -> np.ndarray:
        """Values of the two sheets' rows, in the order of the frame."""
        merged = np.empty(self.frame.height, by_day.dtype)
        merged[self.is_sunlit], merged[~self.is_sunlit] = by_day, by_night
        return merged

    def flagged(self, judged_alone: int) -> pl.DataFrame:
        """The frame as it came, with the verdicts. `judged_alone` masks the tests of a single sensor."""
        columns = []
        for name in self.variables:
            failed = self.in_order(self.sunlit.failed[name], self.dark.failed[name])
            tested = self.in_order(self.sunlit.tested[name], self.dark.tested[name])
            columns += [
                pl.Series(f"{name}_failed", failed),
                pl.Series(f"{name}_tested", tested),
                self._unless_missing(name, (failed & self.sunlit.invalidating) == 0).alias(
                    f"{name}_is_valid"
                ),
                pl.lit(self.seri_flags.get(name)).cast(pl.UInt8).alias(f"{name}_seri"),
            ]
            if name == "ghi":
                stands_alone = (failed & (self.sunlit.invalidating & np.uint64(judged_alone))) == 0
                columns.append(self._unless_missing(name, stands_alone).alias("ghi_is_valid_alone"))
        return self.frame.with_columns(columns)

    @staticmethod
    def _unless_missing(variable: str, verdicts: np.ndarray) -> pl.Expr:
        return pl.when(pl.col(variable).is_not_null()).then(pl.Series(verdicts))
