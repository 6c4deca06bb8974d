"""A `[sources.<name>]` block: a set of like files from one logger, and what their columns hold."""

from datetime import timedelta
from typing import Annotated, Any, Literal, Self
from zoneinfo import available_timezones

from pydantic import Field, StrictInt, field_validator, model_validator

from heliobase.config.errors import suggest
from heliobase.config.section import Duration, OneOrMore, Section, parse_offset
from heliobase.config.units import PLANE_PREFIX, UNITS, find_unit, units_of

ColumnRef = Annotated[StrictInt, Field(ge=1)] | str
"""A column's name in the header, or its position counted from 1."""


class Column(Section):
    """Where a variable is logged, and in what unit."""

    column: ColumnRef
    unit: str | None = None
    instrument: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_bare_reference(cls, given: Any) -> Any:
        return {"column": given} if isinstance(given, str | int) else given


class TimeParts(Section):
    """The columns of a stamp that is logged in pieces."""

    year: ColumnRef | None = None
    month: ColumnRef | None = None
    day: ColumnRef | None = None
    day_of_year: ColumnRef | None = None
    hhmm: ColumnRef | None = None
    minute_of_day: ColumnRef | None = None
    hour: ColumnRef | None = None
    minute: ColumnRef | None = None
    second: ColumnRef | None = None


class Source(Section):
    files: Annotated[tuple[str, ...], OneOrMore, Field(min_length=1)]
    format: str
    interval: Duration
    columns: Annotated[dict[str, Column], Field(min_length=1)]
    label: Literal["start", "middle", "end"] = "end"
    clock: str | None = None
    time: TimeParts | ColumnRef | tuple[ColumnRef, ...] | None = None
    time_format: str | None = None
    missing: Annotated[tuple[float | str, ...], OneOrMore] = ()
    array_id: int | None = None

    def reading_options(self) -> dict[str, Any]:
        """The keys that decide how a file is parsed. A change in one has the files read again."""
        return self.model_dump(
            mode="json", exclude={"files", "columns", "label", "clock"}, exclude_defaults=True
        )

    @field_validator("interval")
    @classmethod
    def _hourly_at_most_or_daily(cls, interval: timedelta) -> timedelta:
        if interval > timedelta(hours=1) and interval != timedelta(days=1):
            raise ValueError('an interval is at most "1h", or exactly "1d"')
        return interval

    @field_validator("clock")
    @classmethod
    def _offset_or_zone(cls, clock: str | None) -> str | None:
        if clock is not None and parse_offset(clock) is None and clock not in available_timezones():
            raise ValueError(
                f'\'{clock}\' is not an offset such as "-03:00", "UTC" or a zone such as '
                '"America/Argentina/Buenos_Aires"'
            )
        return clock

    @model_validator(mode="after")
    def _known_variables_and_units(self) -> Self:
        for variable, column in self.columns.items():
            if variable not in UNITS and not variable.startswith(PLANE_PREFIX):
                hint = suggest(variable, [*UNITS, f"{PLANE_PREFIX}<plane>"])
                raise ValueError(f"columns: unknown variable '{variable}'; {hint}")
            unit = find_unit(variable, column.unit) if column.unit else units_of(variable)[0]
            if unit is None:
                names = ", ".join(u.name for u in units_of(variable))
                raise ValueError(f"columns.{variable}: unknown unit '{column.unit}'; choose from: {names}")
            if unit.kind == "signal" and column.instrument is None:
                raise ValueError(
                    f"columns.{variable}: a signal in {unit.name} needs an `instrument` "
                    "with a [[calibrations]] entry"
                )
            if unit.kind != "signal" and column.instrument is not None and column.unit is None:
                raise ValueError(
                    f"columns.{variable}: with an `instrument`, state the `unit` too: "
                    '"mV" or "V" applies its calibrations, "W/m2" does not'
                )
        return self
