"""Tests that look at whole days or weeks. Each is a function that returns a frame or a list of spells.

A module here that has a function under `@detector` is all that a new one needs.
"""

import functools
import importlib
import inspect
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import polars as pl

from heliobase.config import Station
from heliobase.config.constants import DAY_S
from heliobase.config.qc import QcTest, Stage, Tests
from heliobase.transforms.quality.arguments.means import component_means
from heliobase.transforms.quality.blame.asymmetry import asymmetry
from heliobase.transforms.quality.blame.closure import closure_days
from heliobase.transforms.quality.blame.gains import closure_gains, wrong_gains
from heliobase.transforms.quality.blame.periods import periods_of
from heliobase.transforms.quality.blame.planes import sunny_periods
from heliobase.transforms.quality.blame.ratios import cloudless_periods, daily_ratios
from heliobase.transforms.quality.blame.steps import stepped_gains
from heliobase.transforms.quality.detectors.clock.loggers import Logger, loggers_of
from heliobase.transforms.quality.spells import SPELL, Spell, gathered
from heliobase.transforms.quality.verdicts import (
    FAILED,
    Blocks,
    Kind,
    in_first_place,
    second_sensors,
    verdicts_in,
    without_failed,
)

Detector = TypeVar("Detector", bound=Callable[..., pl.DataFrame | list[Spell]])
Value = TypeVar("Value")

_EVIDENCE = {
    "fault": ("bsrn_possible:dhi", "bsrn_rare:dhi"),
    "blame": ("plane_limits:poa", "erratic:poa", "impossible_day:poa"),
}
"""Verdicts that a stage's detectors see past: a diffuse sensor without its shade is outside its limits, and
so is a plane that faces another way."""

_DETECTORS: dict[str, tuple[QcTest, Callable[..., pl.DataFrame | list[Spell]]]] = {}


class _Once(functools.cached_property[Value]):
    """Without the lock of Python 3.11, on which one year would wait for another's."""

    def __get__(self, instance: Any, owner: Any = None) -> Any:
        return self if instance is None else vars(instance).setdefault(self.attrname, self.func(instance))


@dataclass(frozen=True)
class Arguments:
    """What a detector may ask for, by name. Each is made once, if one does."""

    station: Station
    measurements: pl.DataFrame
    """The year's readings as they were logged."""
    sunlit: list[pl.DataFrame]
    """The irradiance by day that earlier stages left valid: a block for each length of interval."""

    @_Once
    def means(self) -> pl.DataFrame:
        """The components, in periods of ten minutes or more."""
        return component_means(self.sunlit, self.station.utc_offset)

    @_Once
    def loggers(self) -> list[Logger]:
        """What each source logged at each interval, to judge its clock by."""
        return loggers_of(self.measurements, self.station)

    @_Once
    def periods(self) -> pl.DataFrame:
        """The `means`, with the sun's direction and the residual of closure."""
        return periods_of(self.means, self.station)

    @_Once
    def closure(self) -> pl.DataFrame:
        """One row a day that has three components: the fault, if any, that explains its residual."""
        return closure_days(self.periods)

    @_Once
    def clear(self) -> pl.DataFrame:
        """All the `periods` of the other days, beside a clear sky; `is_cloudless` marks some."""
        return cloudless_periods(self.periods, self.closure, self.station)

    @_Once
    def halves(self) -> pl.DataFrame:
        """One row a cloudless day of those: its morning against its afternoon."""
        return asymmetry(self.clear)

    @_Once
    def sunny(self) -> pl.DataFrame:
        """The `periods` that have a strong beam, with each plane's sensor."""
        return sunny_periods(self.periods, self.clear, self.sunlit, self.station)

    @_Once
    def gains(self) -> list[Spell]:
        """The stretches of days in which a sensor's gain is off."""
        steps = stepped_gains(daily_ratios(self.clear, self.sunny, self.sunlit, self.station))
        return wrong_gains([*closure_gains(self.closure)], steps, self.periods, self.station)


def arguments_of(
    stage: Stage, measurements: pl.DataFrame, flagged: Blocks, valid: Blocks, station: Station, tests: Tests
) -> Arguments:
    def seen(kind: Kind) -> pl.DataFrame:
        verdicts = verdicts_in(flagged[kind], tests) if stage in _EVIDENCE else {}
        evidence = [name for name in verdicts if name.startswith(_EVIDENCE[stage])]
        if not any(verdicts[name].max() == FAILED for name in evidence):
            return valid[kind]
        return without_failed(
            flagged[kind], {n: of for n, of in verdicts.items() if n not in evidence}, tests
        )

    return Arguments(station, measurements, [seen(kind) for kind in valid if kind.rows == "sunlit"])


def detector(stage: Stage, variables: list[str], **fields: Any) -> Callable[[Detector], Detector]:
    """Make a function a test; `fields` are those of `QcTest`, and its docstring opens with the description.

    Its keyword-only arguments are its thresholds. The others are named after those of `Arguments`.
    One of the fault stage that lists `dni_*` is run again with each such sensor in the place of `dni`.
    """

    def register(function: Detector) -> Detector:
        description = " ".join(str(inspect.getdoc(function)).split("\n\n")[0].split())
        thresholds = {name: float(x) for name, x in (function.__kwdefaults__ or {}).items()}
        test = QcTest(function.__name__, description, stage, variables, thresholds=thresholds, **fields)
        _DETECTORS[test.name] = test, function
        return function

    return register


@functools.cache
def defined_detectors() -> list[QcTest]:
    for module in pkgutil.walk_packages(__path__, f"{__name__}."):
        importlib.import_module(module.name)
    return [test for test, _ in _DETECTORS.values()]


def detect(stage: Stage, given: Arguments, tests: Tests) -> pl.DataFrame:
    """The spells of all the stage's detectors."""
    due = [tests[test.name] for test in defined_detectors() if test.stage == stage]
    if not (given.measurements["duration_s"] < DAY_S).any():
        due = [test for test in due if "day" in test.applies_to]
    found = [_spells(test, given) for test in due]
    for name in second_sensors(given.sunlit) if stage == "fault" else ():
        instead = replace(given, sunlit=in_first_place(given.sunlit, name))
        again = gathered(_spells(test, instead) for test in due if test.covers(name))
        found.append(again.filter(variable=name[:3]).with_columns(variable=pl.lit(name)))
    return gathered(found)


def _spells(test: QcTest, given: Arguments) -> pl.DataFrame:
    function = _DETECTORS[test.name][1]
    arguments = (getattr(given, name) for name in inspect.getfullargspec(function).args)
    spells = function(*arguments, **test.thresholds)
    if isinstance(spells, list):
        return pl.DataFrame([spell | {"test": test.name} for spell in spells], SPELL)
    return spells.with_columns(test=pl.lit(test.name))
