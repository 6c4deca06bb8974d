"""A logger's clock, checked against the sun or against another logger."""

import numpy as np

from heliobase.config import Station
from heliobase.transforms.quality.detectors import detector
from heliobase.transforms.quality.detectors.clock.daylight import (
    MIRRORED_SHARE,
    Trace,
    daylight_of,
    mirrored_share,
    offsets_from_sun,
    offsets_of_beam,
)
from heliobase.transforms.quality.detectors.clock.lags import offsets_from_peer
from heliobase.transforms.quality.detectors.clock.loggers import Logger
from heliobase.transforms.quality.detectors.clock.shifts import Shift, find_shifts
from heliobase.transforms.quality.spells import Spell


@detector("sensor", ["ghi", "dni", "dhi", "poa"], applies_to=["sunlit", "dark"])
def clock_shift(
    loggers: list[Logger],
    station: Station,
    *,
    minutes: float = 15,
    least_minutes: float = 7,
    least_days: float = 3,
) -> list[Spell]:
    """The logger's clock is off, so the reading is set against the wrong sun. A shift is reported from
    `least_minutes`, plus a twentieth of the interval, and fails readings from `minutes`."""
    peers: list[tuple[Trace, list[Shift]]] = []
    spells = []
    for logger in loggers:
        if logger.daylight is None:
            offsets = offsets_from_peer(logger.trace, logger.variable == "dni", peers, station)
        elif mirrored_share(logger.daylight, 2) >= MIRRORED_SHARE:
            continue  # no clock can be set by the wrong sun
        else:
            offsets = offsets_from_sun(logger.daylight)
        if np.count_nonzero(~np.isnan(offsets.ahead_min)) < least_days:
            continue
        shifts = find_shifts(offsets, logger.trace.duration_s, station, least_minutes, least_days)
        shifts = _borne_out(shifts, logger, station)
        peers += [(logger.trace, shifts)] if logger.daylight else []
        for name in logger.variables:
            spells.append(logger.spell(name, failed=False))
            spells += [
                # Solar days overhang the local year, and two years' corrections must not overlap.
                logger.spell(
                    name,
                    start_utc=max(shift.start_utc, logger.year[0]),
                    end_utc=min(shift.end_utc, logger.year[1]),
                    failed=abs(shift.minutes) >= minutes,
                    amount=float(shift.minutes),
                    unit="min",
                    days=shift.days.size,
                )
                for shift in shifts
            ]
    return spells


def _borne_out(shifts: list[Shift], logger: Logger, station: Station) -> list[Shift]:
    """A global sensor that leans to the east seems early. But a clock moves the logger's DHI or DNI too."""
    if shifts and (diffuse := logger.other("dhi")):
        offsets = offsets_from_sun(daylight_of(diffuse, station))
    elif shifts and (beam := logger.other("dni")):
        offsets = offsets_of_beam(daylight_of(beam, station))
    else:
        return shifts
    seen = (offsets.median(np.flatnonzero(np.isin(offsets.day, shift.days))) for shift in shifts)
    return [shift for shift, minutes in zip(shifts, seen, strict=True) if not minutes / shift.minutes < 0.5]
