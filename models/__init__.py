"""The published equations, as polars expressions.

>>> get_model("erbs").apply(pl.DataFrame({"kt": [0.6]}))  # adds `kd`
"""

from heliobase.models.registry import all_models, get_model

__all__ = ["all_models", "get_model"]
