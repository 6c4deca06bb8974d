"""The figures' common look: the width of a journal's page, 8-point text, colour-blind-safe colours."""

import contextlib
import re
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import matplotlib.style
import numpy as np
import polars as pl
from matplotlib import colormaps, dates
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, ListedColormap, LogNorm

WIDTH = 7.2

Look = dict[str, Any]
"""Keywords for one of matplotlib's artists."""

# Okabe and Ito's palette, less its yellow, which is faint on white.
BLUE, VERMILION, GREEN, ORANGE, PINK, SKY = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9"
INK, GREY, PALE = "#1a1a1a", "#767676", "#e4e4e4"
COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PINK, SKY, GREY, "#661100")
_MARKERS = "os^Dv<>P"
_DASHES = ("-", "--", "-.", ":")

BLUES = ListedColormap(colormaps["Blues"](np.linspace(0.36, 1, 32)))
GREYS = ListedColormap(colormaps["Greys"](np.linspace(0.18, 0.7, 32)))

_STYLE = {
    "font.size": 8,
    "font.sans-serif": ["DejaVu Sans", "Arial", "Helvetica"],
    "text.parse_math": False,  # a station's name may hold dollar signs
    "axes.titlesize": 8,
    "axes.titley": 1.0,
    "axes.titlepad": 4,
    "axes.titlelocation": "left",
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.axisbelow": True,
    "grid.color": PALE,
    "grid.linewidth": 0.5,
    "xtick.labelsize": 7.5,
    "ytick.labelsize": 7.5,
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.2,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "legend.columnspacing": 1.4,
    "legend.handletextpad": 0.5,
    "image.interpolation": "none",
    "image.composite_image": False,
    "image.aspect": "auto",
    "image.origin": "lower",
    "svg.fonttype": "none",  # text stays text, to be edited
    "svg.hashsalt": "heliobase",
    "pdf.fonttype": 42,
}
_NOT_FOR_XML = re.compile("[\x00-\x1f\x7f-\x9f\ufffe\uffff]")
CHARACTER = 0.062
"""Inches that a character of a label takes, or a little more."""


@contextlib.contextmanager
def house_style() -> Iterator[None]:
    """Figures are drawn within this, whatever the user's own matplotlib settings."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser has the font
        yield


def label(text: str, most: int = 34) -> str:
    """A user's text, fit for a figure."""
    text = _NOT_FOR_XML.sub(" ", text)
    return text if len(text) <= most else f"{text[: most - 1]}…"


def room_for(labels: Sequence[str]) -> float:
    """The left margin that these tick labels need."""
    return 0.2 + CHARACTER * max(map(len, labels))


def series_style(number: int, **changes: Any) -> Look:
    """Series differ in marker and dash as well as in colour, so that they survive a grey print."""
    return {
        "color": COLOURS[number % len(COLOURS)],
        "marker": _MARKERS[number % len(_MARKERS)],
        "linestyle": _DASHES[number % len(_DASHES)],
    } | changes


def day_number(day: Any) -> Any:
    """Where a date, or a series of them, lies on a date axis."""
    return dates.date2num(day.to_numpy() if isinstance(day, pl.Series) else day)


def raster(column: pl.Series, row: pl.Series, values: pl.Series, shape: tuple[int, int]) -> np.ndarray:
    """An image of `shape` columns and rows with each value in its cell, and NaN elsewhere."""
    image = np.full(shape[::-1], np.nan)
    x, y = column.to_numpy().astype(int), row.to_numpy().astype(int)
    inside = (x >= 0) & (x < shape[0]) & (y >= 0) & (y < shape[1])
    image[y[inside], x[inside]] = values.cast(pl.Float64).to_numpy()[inside]
    return image


def density(
    axes: Axes,
    cells: pl.DataFrame,
    extent: Sequence[float],
    bins: tuple[int, int],
    most: Any,
    colours: Colormap = BLUES,
) -> ScalarMappable:
    """Counts by cell, from columns `x`, `y` and `n`. Cells where most are `rejected` are set off."""
    box = (extent[0], extent[1], extent[2], extent[3])
    image = axes.imshow(
        raster(cells["x"], cells["y"], cells["n"], bins),
        cmap=colours,
        norm=LogNorm(1, max(most or 0, 10)),
        extent=box,
    )
    if "rejected" in cells.columns:
        bad = cells.filter(2 * pl.col("rejected") > pl.col("n"))
        axes.imshow(
            raster(bad["x"], bad["y"], bad["n"], bins),
            cmap=ListedColormap([ORANGE]),
            vmin=0,
            vmax=1,
            extent=box,
        )
    return image
