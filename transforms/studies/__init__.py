"""Running, fitting and scoring the models. Frames in, frames out."""

from heliobase.transforms.studies.listing import catalogue
from heliobase.transforms.studies.own_data import separate

__all__ = ["catalogue", "separate"]
