"""Small projects, and the command line as a user meets it."""

from dataclasses import dataclass

import pytest

from heliobase.config import Station
from heliobase.flows.cli import main

SITE = 'latitude = -34.583\nlongitude = -59.05\naltitude_m = 20\nutc_offset = "-03:00"\n'


def write_project(root, station, files=None, site=SITE):
    """A project whose one station, `luj`, is `site` and then `station`. `files` maps path to text."""
    for name, text in {"stations/luj.toml": site + station, **(files or {})}.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text, encoding="utf-8")
    return root


def source(name="log", interval="10min", columns='ghi = "G"', extra=""):
    """A block for the CSV files in raw/<name>/, whose stamps are in the column `t`."""
    return (
        f'[sources.{name}]\nfiles = "raw/{name}/*"\nformat = "delimited"\ninterval = "{interval}"\n'
        f'time = "t"\ncolumns = {{ {columns} }}\n{extra}\n'
    )


def make_station(**keys):
    site = {"id": "luj", "name": "Luján", "latitude": -34.583, "longitude": -59.05, "utc_offset": "-03:00"}
    return Station.model_validate(site | keys)


@dataclass
class Said:
    status: int
    out: str
    err: str


def heliobase(capfd, *arguments):
    """Run a command in this process. Any exception that would be a traceback fails the test."""
    capfd.readouterr()
    with pytest.raises(SystemExit) as stopped:
        main([str(argument) for argument in arguments])
    return Said(stopped.value.code or 0, *capfd.readouterr())
