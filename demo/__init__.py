"""The demo project, and the station simulator that the tests and benchmarks share with it."""

from heliobase.demo import faults
from heliobase.demo.project import create_demo
from heliobase.demo.simulator import LUJAN, Site, average, simulate
from heliobase.demo.writers import smn_days, write_smn, write_toa5

__all__ = [
    "LUJAN",
    "Site",
    "average",
    "create_demo",
    "faults",
    "simulate",
    "smn_days",
    "write_smn",
    "write_toa5",
]
