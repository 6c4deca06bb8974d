"""Tables of separated cells, whose columns are found by their headings and never by their position."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

import polars as pl

from heliobase.transforms.readers.aside import gather
from heliobase.transforms.readers.block import LINE, ReadError
from heliobase.transforms.readers.cells import SPACES, is_prose, split
from heliobase.transforms.readers.header import Header, name_columns
from heliobase.transforms.readers.names import fold
from heliobase.transforms.readers.smn.stations import id_in
from heliobase.transforms.readers.smn.tables import QUANTITIES, SmnFile, conform
from heliobase.transforms.readers.smn.values import interpret
from heliobase.transforms.readers.splitting import split_lines

_AIR = r"t(?:emp(?:eratura)?)? ?(?:abrigo 150cm )?"
_CELSIUS = r"(?: c)?"
_HEADINGS = {
    "smn_station": r"(?:nro |n |id )?omm(?: id)?|id|(?:nro|id|codigo)(?: de)? estacion",
    "name": r"nombre|estacion",
    "date": r"fecha",
    "hour": r"hora(?: hoa| local)?",
    "sunshine_h": r"helio(?:f|fania)?(?: efectiva)?(?: h| hs| horas)?",
    "tmax_c": rf"{_AIR}max(?:ima)?{_CELSIUS}",
    "tmin_c": rf"{_AIR}min(?:ima)?{_CELSIUS}",
    "rain_mm": r"(?:prcp|precip|precipitacion)(?: pluviometrica| diaria)?(?: mm)?",
    "temperature_c": rf"temp(?:eratura)?{_CELSIUS}",
}
"""What a heading must be, in lower case and without accents or punctuation. One in another unit does not fit."""
_TOPICS = {
    "sunshine_h": r"helio(?!.*(?:relativa|teorica))",
    "rain_mm": "precip|prcp",
    "tmax_c": r"t\w* ?max",
    "tmin_c": r"t\w* ?min",
}
_SIGNS = {
    "crc_sas": "omm id",
    "bulk": "nro omm",
    "siga": "temperatura abrigo|heliofania efectiva|precipitacion pluviometrica",
}
_HEADING_ROWS = 3


@dataclass(frozen=True)
class Headings:
    separator: str
    words: tuple[str, ...]
    """One for each column, joined from all the rows of headings."""
    start: int
    end: int

    @property
    def columns(self) -> dict[str, int]:
        """The position of each column that is of use."""
        found: dict[str, int] = {}
        for position, heading in enumerate(self.words):
            role = next((role for role, pattern in _HEADINGS.items() if re.fullmatch(pattern, heading)), None)
            if role and found.setdefault(role, position) != position:
                raise ReadError(
                    f"line {self.start + 1}: columns {found[role] + 1} and {position + 1} both hold {role}"
                )
        return found

    @property
    def layout(self) -> str | None:
        roles = self.columns.keys()
        if "date" not in roles or not roles & {*QUANTITIES, "temperature_c"}:
            return None
        if not roles & set(QUANTITIES):
            return "hourly" if "hour" in roles else None
        signed = (name for name, sign in _SIGNS.items() if any(re.match(sign, word) for word in self.words))
        plain = "extremes" if roles == {"date", "tmax_c", "tmin_c", "name"} else "daily_table"
        return next(signed, "workbook" if self.end - self.start > 1 and plain != "extremes" else plain)


def find_headings(lines: Sequence[str]) -> Headings | None:
    for start, line in enumerate(lines):
        if "fecha" not in line.lower():
            continue
        separator = max("\t;,|", key=line.count)
        separator = separator if separator in line else SPACES
        rows = [split(line, separator)]
        for below in lines[start + 1 : start + _HEADING_ROWS]:
            if separator == SPACES or not is_prose(below) or split(below, separator)[0]:
                break
            rows.append(split(below, separator))
        if (found := Headings(separator, _joined(rows), start, start + len(rows))).layout:
            return found
    return None


def _joined(rows: list[list[str]]) -> tuple[str, ...]:
    """A merged cell has its text in its first column: "Temperatura" stands over "Máxima" and "Mínima"."""
    headings, group = [], ""
    for top, *below in zip_longest(*rows, fillvalue=""):
        group = top or (group if any(below) else "")
        words = re.findall(r"[a-z\d%]+", fold(" ".join([group, *below])))
        headings.append(" ".join(words))
    return tuple(headings)


def read_labelled(lines: pl.DataFrame, headings: Headings, titles: Sequence[str]) -> SmnFile:
    """`lines` are those below the headings. `titles` may name the station: the likeliest first."""
    layout, columns = str(headings.layout), headings.columns
    _check_units(headings)
    names, required = name_columns(headings.words)
    cells, malformed = split_lines(lines, Header(headings.separator, names, required))
    cells = cells.select(LINE, **{role: names[position] for role, position in columns.items()})
    cells = cells.filter(~pl.col("date").fill_null("").str.contains(r"(?i)^\s*(?:fecha|-+)\s*$"))
    if (
        "name" in columns
        and "smn_station" not in columns
        and cells["name"].str.contains(r"^\s*\d+\s*$").any()
    ):
        cells = cells.rename({"name": "smn_station"})
    if not columns.keys() & {"smn_station", "name"}:
        cells = cells.with_columns(**_station_in(titles))
    if layout == "bulk" and "rain_mm" in columns:
        cells = cells.with_columns(rain_mm=_blank_as_dry(cells))
    rows, aside = interpret(cells)
    kind = "hours" if layout == "hourly" else "days"
    return SmnFile(layout, set_aside=gather([malformed, aside]), **{kind: conform(rows, kind, layout)})


def _check_units(headings: Headings) -> None:
    """A column that is plainly one of ours, under a heading that does not fit, must not be passed over."""
    for role in _TOPICS.keys() - headings.columns.keys():
        if doubtful := next((word for word in headings.words if re.match(_TOPICS[role], word)), None):
            raise ReadError(
                f"line {headings.start + 1}: it cannot be told whether the column '{doubtful}' is {role}; "
                "head it Heliofanía (horas), Tmax (°C), Tmin (°C) or Precipitación (mm) if it is, or else remove it"
            )


def _station_in(titles: Sequence[str]) -> dict[str, pl.Expr]:
    named = (re.search(r"(?i)\bregistros - ([^(\t;,]+)", title) for title in titles)
    name = next((found[1].strip() for found in named if found), None)
    smn_id = next(filter(None, map(id_in, titles)), None)
    if smn_id is None and name is None:
        raise ReadError(
            "it does not say which station it is of; put the id in the file's name, as 87576 or NH0472"
        )
    return {"smn_station": pl.lit(smn_id, pl.String), "name": pl.lit(name, pl.String)}


def _blank_as_dry(cells: pl.DataFrame) -> pl.Expr:
    """The bulk file leaves a dry day blank. On a day with no other value, nobody looked."""
    others = [name for name in QUANTITIES if name in cells and name != "rain_mm"]
    observed = pl.any_horizontal(pl.lit(False), *(pl.col(name).str.contains(r"\d") for name in others))
    blank = pl.col("rain_mm").fill_null("").str.strip_chars() == ""
    return pl.when(blank & observed).then(pl.lit("0")).otherwise("rain_mm")
