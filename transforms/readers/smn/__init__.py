"""The tables of Argentina's weather service (SMN) and of INTA's stations, told apart by their content."""

from heliobase.transforms.readers.smn.combine import combine_smn
from heliobase.transforms.readers.smn.read import read_smn
from heliobase.transforms.readers.smn.stations import resolve_smn_station
from heliobase.transforms.readers.smn.tables import SMN_SCHEMAS, SmnFile

__all__ = ["SMN_SCHEMAS", "SmnFile", "combine_smn", "read_smn", "resolve_smn_station"]
