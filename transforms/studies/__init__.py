"""Running, fitting and scoring the models. Frames in, frames out."""

from heliobase.transforms.studies.listing import catalogue

__all__ = ["catalogue"]
