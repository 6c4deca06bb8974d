"""The variables a station can measure, and the units each may be logged in."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

PLANE_PREFIX = "poa_"
_SECOND_SENSOR = re.compile(r"(ghi|dni|dhi)_(?!(logged|flags|seri|is_valid.*|coverage|.*_m2)$)[\w-]+")
"""The names left out are those of the first sensors' own columns."""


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
    per: str | None = None
    """The period that an amount is spelled for, as in "MJ/m2/day": "minute", "hour", "day" or "month"."""


_IRRADIANCE = (
    Unit("W/m2", aliases=("W", "watts", "watts/m2", "watt/m2", "vatios/m2")),
    Unit("kW/m2", 1e3, aliases=("kW",)),
    Unit("J/m2", kind="energy"),
    Unit("kJ/m2", 1e3, kind="energy", aliases=("kJ",)),
    Unit("MJ/m2", 1e6, kind="energy", aliases=("MJ",)),
    Unit("J/cm2", 1e4, kind="energy"),
    Unit("Wh/m2", 3600, kind="energy", aliases=("Wh", "Whr/m2")),
    Unit("kWh/m2", 3.6e6, kind="energy", aliases=("kWh", "kWhr/m2", "kW-hr/m2")),
    Unit("langley", 41840, kind="energy", aliases=("Ly", "langleys", "cal/cm2")),
    Unit("uV", kind="signal", aliases=("µV", "microvolts")),
    Unit("mV", 1e3, kind="signal", aliases=("millivolts",)),
    Unit("V", 1e6, kind="signal", aliases=("volts",)),
)
_TEMPERATURE = (
    Unit("degC", aliases=("C", "°C", "oC", "celsius", "celcius", "deg celsius", "deg centigrados")),
    Unit("degF", 5 / 9, -160 / 9, aliases=("F", "°F", "oF", "fahrenheit", "deg fahrenheit")),
    Unit("K", 1, -273.15, aliases=("kelvin", "°K")),
)

UNITS: dict[str, tuple[Unit, ...]] = {
    "ghi": _IRRADIANCE,
    "dni": _IRRADIANCE,
    "dhi": _IRRADIANCE,
    "temperature": _TEMPERATURE,
    "tmax": _TEMPERATURE,
    "tmin": _TEMPERATURE,
    "sunshine": (
        Unit("h", aliases=("hours", "hour", "hs", "hr", "hrs", "horas", "hora")),
        Unit("min", 1 / 60, aliases=("minutes", "minutos")),
        Unit("s", 1 / 3600, aliases=("seconds", "segundos", "sec", "seg")),
    ),
    "rain": (Unit("mm", aliases=("milimetros", "millimeters")), Unit("in", 25.4, aliases=("inch", "inches"))),
    "pressure": (
        Unit("hPa", aliases=("mb", "mbar", "millibars", "milibares")),
        Unit("kPa", 10),
        Unit("Pa", 0.01),
        Unit("inHg", 33.86389),
        Unit("mmHg", 1.333224),
    ),
    "humidity": (Unit("%", aliases=("percent", "percents", "%RH", "%HR")), Unit("fraction", 100)),
    "dew_point": _TEMPERATURE,
    "wind_speed": (
        Unit("m/s", aliases=("m/sec", "m/second", "m/seg", "mps")),
        Unit("km/h", 1 / 3.6, aliases=("km/hr", "kph")),
        Unit("mph", 0.44704, aliases=("mi/h", "miles/hour")),
        Unit("knots", 1852 / 3600, aliases=("knot", "kt", "kts", "kn", "nudos")),
    ),
    "wind_direction": (Unit("degrees", aliases=("deg", "degree", "°", "grados", "graus", "gr", "°N", "oN")),),
}
"""By variable; the first unit is the default, and the one that values are stored in."""


def units_of(variable: str) -> tuple[Unit, ...]:
    return _IRRADIANCE if variable.startswith(PLANE_PREFIX) else UNITS[kind_of(variable)]


@cache
def find_unit(variable: str, text: str) -> Unit | None:
    """The unit of `variable` that `text` spells ("W m-2", "Deg C", "MJ/m² día"), or None."""
    spelled = _fold(text)
    known = {_fold(name): unit for unit in units_of(variable) for name in (unit.name, *unit.aliases)}
    if spelled in known:
        return known[spelled]
    for per, words in _PERIODS.items():
        unit = known.get(re.sub(f"(?:{words})$", "", spelled))
        if unit and (unit.kind == "energy" or (variable in ("sunshine", "rain") and per in ("day", "month"))):
            return replace(unit, per=per)
    return None


_PERIODS = {"day": "d|day|dia|diari[oa]s?", "month": "month|mes", "hour": "h|hr|hour|hora", "minute": "min"}
_SPELLINGS = {
    r"(?:degrees?|grad[eo][ns]|graus)(?=\W*\w)": "deg",
    r"met(?:er|re|ro)s?": "m",
    r"sq(?:uare)?\W*m|m\W*[cq]uadrado|(?<=/)m(?![\w^*-]| ?2)": "m2",
    r"\b(?:per|por)\b|[-−]1\b|(?<=m)\^?[-−](?=2)|[\s^*·.,/()_]": "",
}


@cache
def _fold(text: str) -> str:
    """Without case, accents and the many ways to write a power or a quotient. "Â" is a misread encoding's."""
    letters = unicodedata.normalize("NFKD", text.replace("º", "°").replace("Â", ""))
    text = "".join(c for c in letters if not unicodedata.combining(c) and c != "\ufffd").casefold()
    for pattern, plain in _SPELLINGS.items():
        text = re.sub(pattern, plain, text)
    return text


def is_irradiance(variable: str) -> bool:
    return units_of(variable) is _IRRADIANCE


@cache
def is_second_sensor(variable: str) -> bool:
    return bool(_SECOND_SENSOR.fullmatch(variable))


@cache
def kind_of(variable: str) -> str:
    """`poa` for any plane, and `ghi` for `ghi_<name>` and the like; any other variable is its own kind."""
    return variable[:3] if variable.startswith(PLANE_PREFIX) or is_second_sensor(variable) else variable


def variables_in(columns: list[str]) -> list[str]:
    return [name for name in columns if name in UNITS or kind_of(name) != name]
