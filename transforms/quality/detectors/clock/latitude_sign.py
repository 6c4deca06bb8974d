"""Days that are as long, or seasons that come, as in the other hemisphere."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from heliobase.config import Station
from heliobase.config.constants import DAY_S
from heliobase.config.units import is_irradiance, variables_in
from heliobase.transforms.geometry import with_sun
from heliobase.transforms.quality.detectors import detector
from heliobase.transforms.quality.detectors.clock.daylight import MIRRORED_SHARE, mirrored_share
from heliobase.transforms.quality.detectors.clock.loggers import Logger, extents_of
from heliobase.transforms.quality.spells import Spell

_CEILINGS = {"ghi": "extraterrestrial_w_m2", "sunshine": "sunlit_s"}
_LEAST_MONTHS, _LEAST_DAYS = 4, 15
_TELLING = 0.15  # spread of the logarithm of the hemispheres' ratio; a rainy season can make less


@detector(
    "sensor",
    ["ghi", "dni", "dhi", "poa", "sunshine"],
    applies_to=["sunlit", "dark", "day"],
    finding="the days and seasons are those of the other hemisphere. "
    "Check the sign of `latitude`: south is negative.",
)
def latitude_sign(
    loggers: list[Logger],
    measurements: pl.DataFrame,
    station: Station,
    *,
    least_days: float = 2,
    share: float = MIRRORED_SHARE,
) -> list[Spell]:
    """Daylight lasts as in the other hemisphere, on `least_days` and on `share` of the year's days that can
    tell, or daily totals follow its seasons. The readings may be right, but all that comes from the sun is
    wrong."""
    shares = [mirrored_share(logger.daylight, least_days) for logger in loggers if logger.daylight]
    verdicts = [x >= share for x in shares if not np.isnan(x)] or list(_seasons(measurements, station))
    names = [name for name in variables_in(measurements.columns) if is_irradiance(name) or name == "sunshine"]
    return [
        {"variable": name, "duration_s": seconds, "start_utc": start, "end_utc": end, "failed": all(verdicts)}
        for seconds, (start, end) in extents_of(measurements).items()
        for name in names
        if verdicts
    ]


def _seasons(measurements: pl.DataFrame, station: Station) -> Iterator[bool]:
    """Whether the months' best days are a steadier share of what the other hemisphere's sun allows."""
    days = measurements.filter(duration_s=DAY_S)
    mirrored = with_sun(days.select("start_utc", "duration_s"), -station.latitude, station.longitude)
    for name in _CEILINGS.keys() & days.columns:
        own, other = days[_CEILINGS[name]], mirrored[_CEILINGS[name]]
        months = (
            days.select("month", own=(days[name] / own).log(), other=(days[name] / other).log())
            .filter(pl.col("own").is_finite(), pl.col("other").is_finite())
            .group_by("month")
            .agg(pl.col("own", "other").quantile(0.85), pl.len())
            .filter(pl.col("len") >= _LEAST_DAYS)
        )
        if months.height >= _LEAST_MONTHS and np.std((months["own"] - months["other"]).to_numpy()) > _TELLING:
            yield bool(np.std(months["other"].to_numpy()) < np.std(months["own"].to_numpy()) / 2)
