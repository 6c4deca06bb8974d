"""A station file: the site, its planes and sources, and its dated calibrations and corrections."""

from datetime import datetime, timedelta
from itertools import combinations, pairwise, product
from typing import Annotated, Self

from pydantic import Field, model_validator

from heliobase.config.errors import suggest
from heliobase.config.instruments import Calibration, Correction, Instrument, ShadowBand, ThermalOffset
from heliobase.config.reference import Reference
from heliobase.config.section import Offset, OneOrMore, Period, Section
from heliobase.config.source import Source
from heliobase.config.units import PLANE_PREFIX, UNITS, find_unit, is_second_sensor, kind_of

_WIDEST_ZONE_H = 3.5
"""No standard time is further than this from mean solar time; western China comes nearest."""
_OF_SENSORS = ("thermal_offsets", "corrections", "shadow_bands")


class Plane(Section):
    """A tilted surface, with or without a sensor. Azimuth is clockwise from north."""

    tilt: Annotated[float, Field(ge=0, le=180)]
    azimuth: Annotated[float, Field(ge=0, le=360)]


class Exclusion(Period):
    """An entry of the maintenance log. With no `variables` it covers them all."""

    variables: Annotated[tuple[str, ...], OneOrMore] = ()
    reason: str = ""


class ClockCorrection(Period):
    """`minutes` to add to the stamps of a period, itself read on the uncorrected clock."""

    minutes: Annotated[float, Field(ge=-1440, le=1440)]
    sources: Annotated[tuple[str, ...], OneOrMore] = ()


class Station(Section):
    id: str
    name: str
    latitude: Annotated[float, Field(ge=-90, le=90)]
    longitude: Annotated[float, Field(ge=-180, le=180)]
    altitude_m: Annotated[float, Field(ge=-500, le=9000)] = 0
    utc_offset: Offset
    albedo: Annotated[float, Field(ge=0, le=1)] = 0.2
    climate: Annotated[str, Field(pattern=r"^[A-E][A-Za-z]{0,2}$")] | None = None
    yang5_regime: Annotated[int, Field(ge=1, le=5)] | None = None
    models_from: str | None = None
    smn_stations: Annotated[tuple[int | str, ...], OneOrMore] = ()
    fill_gaps_from: Annotated[tuple[str, ...], OneOrMore] = ()
    simulated: bool = False
    credit: str | None = None
    licence: str | None = None
    reference: Reference = None
    planes: dict[str, Plane] = Field(default_factory=dict)
    sources: dict[str, Source] = Field(default_factory=dict)
    instruments: dict[str, Instrument] = Field(default_factory=dict)
    calibrations: tuple[Calibration, ...] = ()
    exclusions: tuple[Exclusion, ...] = ()
    clock_corrections: tuple[ClockCorrection, ...] = ()
    corrections: tuple[Correction, ...] = ()
    shadow_bands: tuple[ShadowBand, ...] = ()
    thermal_offsets: tuple[ThermalOffset, ...] = ()

    @property
    def variables(self) -> list[str]:
        """What the station's sources measure, each once."""
        return list(dict.fromkeys(name for source in self.sources.values() for name in source.columns))

    @property
    def instruments_in_use(self) -> set[str]:
        """Those that some column names."""
        return {c.instrument for s in self.sources.values() for c in s.columns.values() if c.instrument}

    def calibrations_of(self, instrument: str | None) -> list[Calibration]:
        """In order of time."""
        return sorted((c for c in self.calibrations if c.instrument == instrument), key=lambda c: c.start)

    def during(self, first: datetime, last: datetime) -> Self:
        """The station with only the dated entries that bear on these local times."""
        superseded = {
            older
            for older in self.calibrations
            for newer in self.calibrations
            if newer.instrument == older.instrument and older.start < newer.start <= first
        }
        approached = {
            later
            for name in {c.instrument for c in self.calibrations}
            for earlier, later in pairwise(self.calibrations_of(name))
            if later.interpolate and earlier.start < last
        }
        begun = (c for c in self.calibrations if c.start < last or c in approached)
        kept = {"calibrations": tuple(c for c in begun if c not in superseded)}
        for name in ("exclusions", "clock_corrections", *_OF_SENSORS):
            kept[name] = tuple(period for period in getattr(self, name) if period.overlaps(first, last))
        return self.model_copy(update=kept)

    @model_validator(mode="after")
    def _offset_suits_longitude(self) -> Self:
        offset_h = self.utc_offset / timedelta(hours=1)
        apart_h = abs((offset_h - self.longitude / 15 + 12) % 24 - 12)
        # UTC is a fair choice anywhere, and near the poles any zone is.
        if apart_h > _WIDEST_ZONE_H and offset_h != 0 and abs(self.latitude) < 60:
            raise ValueError(
                f"utc_offset ({offset_h:+g} h) is {apart_h:.1f} hours from solar time at longitude "
                f"{self.longitude:g}; check both signs (west of Greenwich both are negative)"
            )
        return self

    @model_validator(mode="after")
    def _columns_name_known_planes_and_instruments(self) -> Self:
        instruments = sorted({calibration.instrument for calibration in self.calibrations})
        for name, source in self.sources.items():
            for variable, column in source.columns.items():
                where, plane = f"sources.{name}.columns.{variable}", variable.removeprefix(PLANE_PREFIX)
                if plane != variable and plane not in self.planes:
                    raise ValueError(f"{where}: there is no [planes.{plane}]; {suggest(plane, self.planes)}")
                unit = find_unit(variable, column.unit or "")
                if unit and unit.kind == "signal" and column.instrument not in instruments:
                    raise ValueError(
                        f"{where}: no [[calibrations]] entry for instrument '{column.instrument}'; "
                        f"{suggest(str(column.instrument), instruments)}"
                    )
        for name in (name for name in self.instruments if name not in self.instruments_in_use):
            raise ValueError(
                f"instruments.{name}: no column has it; write one as "
                f'ghi = {{ column = "G", unit = "W/m2", instrument = "{name}" }}'
            )
        return self

    @model_validator(mode="after")
    def _band_factors_have_a_clearness(self) -> Self:
        intervals = {source.interval for source in self.sources.values() if "ghi" in source.columns}
        for band, (name, source) in product(self.shadow_bands, self.sources.items()):
            is_banded = any(band.is_of(variable, name) for variable in source.columns)
            if band.factors and is_banded and source.interval not in intervals:
                raise ValueError(
                    f"shadow_bands: `factors` go by clearness, and need ghi at {name}'s interval"
                )
        return self

    @model_validator(mode="after")
    def _second_sensors_have_a_first(self) -> Self:
        seconds = list(filter(is_second_sensor, self.variables))
        for name in (name for name in seconds if kind_of(name) not in self.variables):
            kind = kind_of(name)
            raise ValueError(f"'{name}' is a second sensor, but no source gives {kind}; call it {kind}")
        for name in (name for name in self.fill_gaps_from if self.sources and name not in seconds):
            raise ValueError(f"fill_gaps_from: '{name}' is no second sensor here; {suggest(name, seconds)}")
        return self

    @model_validator(mode="after")
    def _dated_entries_are_unambiguous(self) -> Self:
        starts = [(calibration.instrument, calibration.start) for calibration in self.calibrations]
        for instrument, start in starts:
            if starts.count((instrument, start)) > 1:
                raise ValueError(f"calibrations: '{instrument}' has two that start on {start}")
            if self.calibrations_of(instrument)[0].interpolate:
                raise ValueError(
                    f"calibrations: the first of '{instrument}' has none before it; "
                    "`interpolate` goes on the later of two"
                )
        # A maintenance log may name a sensor that no source gives yet.
        known = [*UNITS, *(PLANE_PREFIX + plane for plane in self.planes), *self.variables]
        for variable in (v for exclusion in self.exclusions for v in exclusion.variables):
            if variable not in known:
                raise ValueError(f"exclusions: unknown variable '{variable}'; {suggest(variable, known)}")
        for key in ("clock_corrections", *_OF_SENSORS):
            for entry in getattr(self, key):
                for name in (name for name in entry.sources if name not in self.sources):
                    raise ValueError(f"{key}: unknown source '{name}'; {suggest(name, self.sources)}")
                given = [v for name in entry.sources or self.sources for v in self.sources[name].columns]
                is_checked = given or self.smn_stations  # SMN's values are never corrected
                for name in (v for v in getattr(entry, "variables", ()) if is_checked and v not in given):
                    raise ValueError(f"{key}: no source of it gives '{name}'; {suggest(name, given)}")
        for one, other in combinations(self.shadow_bands, 2):
            sources = set(one.sources or self.sources) & set(other.sources or self.sources)
            if sources and set(one.variables) & set(other.variables) and one.overlaps(other.start, other.end):
                raise ValueError("shadow_bands: a sensor has two bands at once; give the earlier an `end`")
        return self
