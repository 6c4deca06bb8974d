"""The irradiation of fixed planes, by tilt and azimuth."""

from collections.abc import Iterator

import numpy as np
import polars as pl
from matplotlib import colormaps

from heliobase.reports.blocks import Block, Field, Figure, Heading
from heliobase.reports.canvas import Canvas
from heliobase.reports.context import Report
from heliobase.reports.drawing import INK, VERMILION
from heliobase.reports.language import capitalised
from heliobase.reports.sections.checks import compass_axis

_LEVELS = (0, 30, 40, 50, 60, 70, 80, 90, 95, 99, 100)


def blocks(report: Report) -> Iterator[Block]:
    words, grid = report.words, report.data.rows("orientations")
    if grid.is_empty():
        return
    yield Heading(words("title.orientation"))
    yield _map(report, grid.filter(period=grid["period"][0]))
    fields = [
        Field(words("header.period"), lambda row: capitalised(words(f"season.{row['period']}"))),
        report.field("tilt_deg", ".0f"),
        Field(
            words("header.azimuth_deg"),
            lambda row: words.format_field(row["azimuth_deg"] if row["tilt_deg"] else None, ".0f"),
            ".0f",
        ),
        report.field("poa_mj_m2", ".2f"),
        report.field("total_kwh_m2", ".0f"),
        report.field("gain_pct", "+.1f"),
        Field(words("header.measured_days"), "days", "d"),
    ]
    yield report.table(
        "best_orientations", words("caption.best_orientations"), grid.filter("is_best"), fields
    )


def _map(report: Report, grid: pl.DataFrame) -> Figure:
    words, start = report.words, -180 if report.station.latitude < 0 else 0
    planes = report.data.rows("planes").filter(pl.col("tilt_deg") <= 90)
    best = grid.filter("is_best").row(0, named=True)
    turned = (pl.col("azimuth_deg") - start) % 360 + start
    wide = (
        grid.with_columns(turned)
        .sort("azimuth_deg", "tilt_deg")
        .pivot("azimuth_deg", index="tilt_deg", values="share_pct")
        .sort("tilt_deg")
    )
    azimuths = [*map(float, wide.columns[1:]), float(wide.columns[1]) + 360]
    shares = wide.drop("tilt_deg").to_numpy().copy()
    shares[0] = np.nanmax(shares[0])  # a flat plane faces nowhere, and may be listed once
    shares = np.column_stack([shares, shares[:, 0]])

    legend = [words("legend.best_plane"), *[words("legend.station_planes")] * bool(planes.height)]
    canvas = Canvas(words, height=2.5, right=0.85, legend=legend)
    (axes,) = canvas.axes
    shades = colormaps["viridis"](np.linspace(0, 1, len(_LEVELS) - 1))
    filled = axes.contourf(azimuths, wide["tilt_deg"], np.minimum(shares, 100), _LEVELS, colors=shades)
    handles = axes.plot(
        (best["azimuth_deg"] - start) % 360 + start,
        best["tilt_deg"],
        "*",
        color=VERMILION,
        mec=INK,
        mew=0.4,
        ms=10,
        clip_on=False,
    )
    if planes.height:
        handles += axes.plot(
            planes.select(turned).to_series(),
            planes["tilt_deg"],
            "o",
            color="white",
            mec=INK,
            ms=5,
            clip_on=False,
            zorder=1.9,
        )
    compass_axis(report, axes, start)
    axes.set(ylim=(0, 90), yticks=range(0, 91, 15))
    canvas.labels(words("axis.plane_azimuth"), words("header.tilt_deg"))
    canvas.colour_bar(filled, words("axis.share_of_best"), ticks=_LEVELS)
    canvas.legend(handles)
    caption = words(
        "caption.orientations", season=words(f"season.{best['period']}"), way=report.route(best["route"])
    )
    return report.figure("orientations", canvas, caption, grid)
