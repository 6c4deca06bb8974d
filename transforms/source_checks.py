"""The station file against its sources and their files' layouts: checks that read no rows, made once."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

from heliobase.config import ConfigError, Source, Station
from heliobase.config.errors import suggest
from heliobase.config.section import parse_offset
from heliobase.config.units import Unit, find_unit, is_irradiance, units_of
from heliobase.transforms.calibrate import unit_of
from heliobase.transforms.readers import Heading, Layout, find_column, stamp_heading

_DAY = timedelta(days=1)


def idle_entries(station: Station) -> list[str]:
    """The exclusions and calibrations that bear on no column."""
    exclusions = [
        f"The exclusion from {exclusion.start} has no effect: no source gives "
        f"{' or '.join(exclusion.variables)}. A component by closure goes out with either of the other two."
        for exclusion in station.exclusions
        if exclusion.variables and not set(exclusion.variables) & set(station.variables)
    ]
    return exclusions + [
        f"The calibrations of '{name}' have no effect: no column has that instrument; "
        f"{suggest(name, sorted(station.instruments_in_use))}"
        for name in sorted({entry.instrument for entry in station.calibrations} - station.instruments_in_use)
    ]


def check_monthly_rain(name: str, source: Source, layouts: Sequence[Layout]) -> None:
    """Raise unless its unit tells a month's total from its mean day."""
    if source.is_monthly and (column := source.columns.get("rain")):
        for layout in layouts:
            header = find_column(layout, column.column)
            if header and not unit_of("rain", column, Heading.of(layout, header)).per:
                raise ConfigError(
                    f'sources.{name}: write the unit of rain as "mm/month" for the month\'s total, '
                    'or as "mm/day" for its mean day.'
                )


def columns_in_no_file(name: str, source: Source, layouts: Sequence[Layout]) -> list[str]:
    headers = sorted({header for layout in layouts for header in layout.columns})
    return [
        f"sources.{name}.columns.{variable}: no file has a column {column.column!r}; "
        f"{suggest(str(column.column), headers)}"
        for variable, column in source.columns.items()
        if layouts and not any(find_column(layout, column.column) for layout in layouts)
    ]


def layout_notices(name: str, source: Source, layouts: Sequence[Layout]) -> list[str]:
    """Where the block contradicts the files or leaves a doubt, each said once for all layouts."""
    notices = []
    for layout in layouts:
        notices += [f"sources.{name}: {notice}" for notice in _on_the_layout(source, layout)]
        for variable, column in source.columns.items():
            if header := find_column(layout, column.column):
                found = _on_a_column(source, variable, Heading.of(layout, header))
                notices += [f"sources.{name}.columns.{variable}: {notice}" for notice in found]
    return [*_positions_may_have_moved(name, source, layouts), *dict.fromkeys(notices)]


def _on_the_layout(source: Source, layout: Layout) -> Iterator[str]:
    if layout.monthly and len(layout.columns) == 2 and len(source.columns) > 1:
        yield f"the table has one series of months, which is taken for {' and '.join(source.columns)} alike."
    if layout.dated:
        return
    heading = stamp_heading(layout, source.time_columns)
    if heading.zone and source.clock is None:
        yield (
            f"its stamps are taken to be in {heading.zone}, as their heading says. "
            f'Write clock = "{heading.zone}" to confirm.'
        )
    elif heading.zone and parse_offset(heading.zone) != parse_offset(str(source.clock)):
        yield f'the heading of the stamps says {heading.zone}, but clock = "{source.clock}" is used.'
    if heading.label and "label" in source.model_fields_set and source.label != heading.label:
        yield f'the heading of the stamps says "{heading.label}", but label = "{source.label}" is used.'


def _on_a_column(source: Source, variable: str, heading: Heading) -> Iterator[str]:
    column, stated, default = source.columns[variable], heading.unit(variable), units_of(variable)[0].name
    given = find_unit(variable, column.unit or "")
    if stated and stated.is_sure:
        used = (given, column.scale or 1) if given else (stated.unit, column.scale or stated.scale)
        if _effect(*used, source) != _effect(stated.unit, stated.scale, source) and (
            given or stated.scale != 1
        ):
            spelled = f"{used[1]:g} " * (used[1] != 1) + used[0].name
            yield f"the files give its unit as '{stated.spelled}', but the station file's {spelled} is used."
        elif stated.unit.per in ("day", "month") and source.interval < _DAY and not given:
            yield f"its unit, '{stated.spelled}', is taken as a rate, and not as each row's total."
    elif given is None and (spelled := stated.spelled if stated else heading.stated_unit):
        doubt = (
            f"its heading suggests '{spelled}'"
            if stated
            else f"the files give its unit as '{spelled}', which is not a known one"
        )
        if not stated or stated.unit.name != default:
            yield f"{doubt}. It is taken as {default}; state its `unit` to be sure."
    elif given is None and source.interval == _DAY and is_irradiance(variable):
        yield (
            "with no `unit`, it is taken as the day's mean in W/m2. "
            'For daily totals, state one such as "MJ/m2" or "kWh/m2".'
        )
    elif given is None and variable == "wind_speed" and source.format == "davis":
        yield 'with no `unit`, it is taken as m/s. WeatherLink does not say its own; state it, as "km/h".'
    if heading.is_instant and is_irradiance(variable) and source.label != "middle" and source.interval < _DAY:
        yield (
            "the files say that its values are samples at an instant, but they are taken as means. "
            'Write label = "middle" to put each at its stamp.'
        )


def _effect(unit: Unit, scale: float, source: Source) -> tuple[str, float, bool]:
    """Equal for units that give the same values, as Wh/m2 and W/m2 do in a table of hours."""
    factor = unit.factor * scale / (source.interval.total_seconds() if unit.kind == "energy" else 1)
    return f"{factor:.6g}", unit.offset, unit.kind == "signal" or unit.per == "month"


def _positions_may_have_moved(name: str, source: Source, layouts: Sequence[Layout]) -> list[str]:
    """A reader sees one file at a time, so it cannot tell that a new program has moved the columns."""
    widths = sorted({len(layout.columns) for layout in layouts})
    if len(widths) < 2 or all(isinstance(column.column, str) for column in source.columns.values()):
        return []
    return [
        f"sources.{name}: its files have {' and '.join(map(str, widths))} columns, and `columns` goes by "
        "position. Check that none has moved; if one has, give each kind of file a source of its own."
    ]
