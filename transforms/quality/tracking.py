"""Spells in which the tracker or the shade failed, found on means of ten minutes or more.

Only sunshine shows either fault. Each period is evidence of the fault, evidence of health, or (under
cloud and at night) says nothing. A spell is the stretch between two healthy periods that holds enough
evidence, cut to the days that were bright enough to have had some sun.
"""

from collections.abc import Mapping, Sequence
from datetime import timedelta

import numpy as np
import polars as pl

from heliobase.transforms.geometry import Floats
from heliobase.transforms.quality.inputs import DAY_S, clear_scale
from heliobase.transforms.quality.periods import Periods, common_step_s, component_means
from heliobase.transforms.quality.sheet import Flags, Sheet

_LEAST_DIFFUSE = 0.03  # of the extraterrestrial: SERI QC's lower limit, below any real sky
_PASSAGE_S = 3600  # the sun drifts through a stopped instrument's view, or shade, in less than this
_DOUBTFUL_KT = 0.5  # as bright as cloud alone often is, and so no proof; but the sun may have shone
_HEALTHY_KN = 0.1
_HEALTHY_KD = 0.7
_SUNNY_KN = 0.3
_ENOUGH_S = 20 * 3600  # of sunshine, to know how well sound sensors close


def add_spells(
    sheets: Sequence[Sheet], utc_offset: timedelta, tracker: Mapping[str, float], shade: Mapping[str, float]
) -> None:
    """Give the sheets `in_tracker_spell:<variable>`, `in_shade_spell` and `shade_free_excess`.

    Each is null where the sensors that would show the fault are missing.
    """
    held = [sheet for sheet in sheets if sheet.rows.height]
    if not held:
        return
    periods = Periods(held, common_step_s([sheet["duration_s"][0] for sheet in held]), utc_offset)
    tracking = Tracking(periods, component_means(periods))
    spells = tracking.tracker_off(tracker) | tracking.shade_lost(shade)
    for sheet in held:
        places = periods.places(sheet)
        sheet.rows = sheet.rows.with_columns(
            flags.gather(places).alias(name) for name, flags in spells.items()
        )


class Tracking:
    def __init__(self, periods: Periods, means: pl.DataFrame) -> None:
        self._periods = periods
        self._day = np.floor(periods.numbers * periods.step_s / DAY_S)
        self._ghi, self._dni, self._dhi, self._beam = (
            means[name].to_numpy() for name in ("ghi", "dni", "dhi", "beam")
        )
        self._altitude = means["solar_altitude_deg"].to_numpy()
        self._top = means["extraterrestrial_w_m2"].to_numpy()
        self._kn = self._dni / means["extraterrestrial_normal_w_m2"].to_numpy()
        self._clear = self._top * clear_scale(self._altitude)

    def tracker_off(self, limits: Mapping[str, float]) -> dict[str, pl.Series]:
        """The periods in which DNI, and DHI if the shade went with the tracker, cannot be trusted."""
        total = np.where(np.isnan(self._ghi), self._dhi + self._beam, self._ghi)
        is_dead = self._kn < limits["dead_kn"]
        evidence = is_dead & self._is_bright(total, limits["bright_kt"], limits)
        doubt = is_dead & self._is_bright(total, _DOUBTFUL_KT, limits)
        spell = self._spells(evidence, doubt, self._kn > _HEALTHY_KN, limits)
        is_shaded = evidence & (self._dhi < _HEALTHY_KD * total)
        kept_shade = 2 * np.bincount(spell, is_shaded) > np.bincount(spell, evidence)
        is_seen = ~np.isnan(total + self._kn)
        return {
            "in_tracker_spell:dni": _where_seen(spell > 0, is_seen),
            "in_tracker_spell:dhi": _where_seen((spell > 0) & ~kept_shade[spell], is_seen),
        }

    def shade_lost(self, limits: Mapping[str, float]) -> dict[str, pl.Series]:
        """The periods in which DHI holds beam and, within some days of one, `shade_free_excess`.

        That is the share by which beam and diffuse exceed GHI at other times, as calibrations differ.
        """
        excess = self._dhi + self._beam - self._ghi
        has_three = ~np.isnan(excess)
        # A dirty or shaded global sensor also leaves an excess, but then the other two add up to a
        # likely sky. Here they add up to too much, while GHI has room for the beam.
        by_closure = (
            (excess > limits["excess"] * self._ghi)
            & (self._dhi + self._beam > limits["too_bright_kt"] * self._clear)
            & (self._ghi > self._beam + _LEAST_DIFFUSE * self._top)
            & (self._dhi < 1.1 * self._ghi)
            & (self._altitude > limits["least_sun_deg"])
        )
        is_all_diffuse = (self._dhi > limits["unshaded_kd"] * self._ghi) & (self._dhi < 1.1 * self._ghi)
        by_brightness = is_all_diffuse & self._is_bright(self._ghi, limits["bright_kt"], limits)
        doubt = is_all_diffuse & ~has_three & self._is_bright(self._ghi, _DOUBTFUL_KT, limits)
        closes = (self._kn > _HEALTHY_KN) & (excess < limits["tolerance"] * self._ghi)
        has_shadow = (self._dhi < _HEALTHY_KD * self._ghi) & (self._ghi > 0.4 * self._clear)
        evidence, health = (
            np.where(has_three, by_closure, by_brightness),
            np.where(has_three, closes, has_shadow),
        )
        in_spell = self._spells(evidence, doubt, health, limits) > 0
        days = np.unique(self._day[in_spell])
        is_near = np.searchsorted(days, self._day - limits["near_days"]) < np.searchsorted(
            days, self._day + limits["near_days"], side="right"
        )
        is_sound = has_three & ~is_near & (self._kn > _SUNNY_KN) & (self._ghi > 100)
        has_enough = np.count_nonzero(is_sound) * self._periods.step_s >= _ENOUGH_S
        usual = np.clip(np.median(excess[is_sound] / self._ghi[is_sound]), -0.05, 0.05) if has_enough else 0
        return {
            "in_shade_spell": _where_seen(in_spell, ~np.isnan(self._ghi + self._dhi)),
            "shade_free_excess": pl.Series(np.where(is_near, usual, np.nan), nan_to_null=True),
        }

    def _is_bright(self, irradiance: Floats, kt: float, limits: Mapping[str, float]) -> Flags:
        """`kt` is Perez's kt', which does not depend on the sun's height."""
        return (irradiance > kt * self._clear) & (self._altitude > limits["least_sun_deg"])

    def _spells(
        self, evidence: Flags, doubt: Flags, health: Flags, limits: Mapping[str, float]
    ) -> np.ndarray:
        """The number of each period's spell, from 1; 0 outside them."""
        start_s, step_s = self._periods.start_s, self._periods.step_s
        spell, at = np.zeros(evidence.size, np.intp), np.flatnonzero(evidence)
        healthy = np.flatnonzero(health & ~evidence)
        is_parted = (np.diff(np.searchsorted(healthy, at)) > 0) & (np.diff(start_s[at]) > _PASSAGE_S + step_s)
        fences = np.concatenate([[-1], healthy, [evidence.size]])
        doubt = doubt | evidence
        for number, seen in enumerate(np.split(at, np.flatnonzero(is_parted) + 1) if at.size else [], 1):
            day = self._day[seen]
            if np.bincount((day - day[0]).astype(np.intp)).max() * step_s >= 60 * limits["least_minutes"]:
                before, after = fences[np.searchsorted(healthy, seen[[0, -1]]) + np.array([0, 1])]
                days = self._day[before + 1 : after][doubt[before + 1 : after]]
                first, last = np.searchsorted(self._day, [days[0], days[-1] + 1])
                spell[max(before + 1, first) : min(after, last)] = number
        return spell


def _where_seen(in_spell: Flags, is_seen: Flags) -> pl.Series:
    return pl.Series(in_spell).scatter(np.flatnonzero(~in_spell & ~is_seen), None)
