"""The variables a station can measure, and the units each may be logged in."""

import re
from dataclasses import dataclass
from typing import Literal

PLANE_PREFIX = "poa_"


@dataclass(frozen=True)
class Unit:
    """`logged * factor + offset` is in the variable's default unit.

    An `energy` gives J/m2, still to be divided by the interval; a `signal` gives microvolts,
    still to be divided by the instrument's sensitivity.
    """

    name: str
    factor: float = 1.0
    offset: float = 0.0
    kind: Literal["direct", "energy", "signal"] = "direct"
    aliases: tuple[str, ...] = ()


_IRRADIANCE = (
    Unit("W/m2", aliases=("Wm-2", "Wm2", "watts/m2", "watts/meter2")),
    Unit("kW/m2", 1e3, aliases=("kWm-2",)),
    Unit("J/m2", kind="energy"),
    Unit("kJ/m2", 1e3, kind="energy"),
    Unit("MJ/m2", 1e6, kind="energy", aliases=("MJm-2", "MJ/m2/day")),
    Unit("J/cm2", 1e4, kind="energy"),
    Unit("Wh/m2", 3600, kind="energy", aliases=("Whr/m2",)),
    Unit("kWh/m2", 3.6e6, kind="energy", aliases=("kWh/m2/day", "kWhr/m2")),
    Unit("langley", 41840, kind="energy", aliases=("Ly", "langleys", "cal/cm2")),
    Unit("uV", kind="signal", aliases=("µV",)),
    Unit("mV", 1e3, kind="signal", aliases=("millivolts",)),
    Unit("V", 1e6, kind="signal", aliases=("volts",)),
)
_TEMPERATURE = (
    Unit("degC", aliases=("C", "°C", "oC", "celsius")),
    Unit("degF", 5 / 9, -160 / 9, aliases=("F", "°F", "fahrenheit")),
    Unit("K", 1, -273.15, aliases=("kelvin",)),
)

UNITS: dict[str, tuple[Unit, ...]] = {
    "ghi": _IRRADIANCE,
    "dni": _IRRADIANCE,
    "dhi": _IRRADIANCE,
    "temperature": _TEMPERATURE,
    "tmax": _TEMPERATURE,
    "tmin": _TEMPERATURE,
    "sunshine": (
        Unit("h", aliases=("hours", "hs")),
        Unit("min", 1 / 60, aliases=("minutes",)),
        Unit("s", 1 / 3600, aliases=("seconds",)),
    ),
    "rain": (Unit("mm"), Unit("in", 25.4, aliases=("inch", "inches"))),
    "pressure": (
        Unit("hPa", aliases=("mb", "mbar")),
        Unit("kPa", 10),
        Unit("Pa", 0.01),
        Unit("inHg", 33.86389),
        Unit("mmHg", 1.333224),
    ),
    "humidity": (Unit("%", aliases=("percent",)), Unit("fraction", 100)),
}
"""By variable; the first unit is the default, and the one that values are stored in."""


def units_of(variable: str) -> tuple[Unit, ...]:
    return _IRRADIANCE if variable.startswith(PLANE_PREFIX) else UNITS[variable]


def find_unit(variable: str, text: str) -> Unit | None:
    """The unit of `variable` that `text` spells ("W/m^2", "Deg C"), or None."""
    spelled = _fold(text)
    return next((u for u in units_of(variable) if spelled in map(_fold, (u.name, *u.aliases))), None)


def _fold(text: str) -> str:
    return re.sub(r"[\s^*]", "", text).replace("²", "2").replace("º", "°").casefold()


def is_irradiance(variable: str) -> bool:
    return units_of(variable) is _IRRADIANCE
