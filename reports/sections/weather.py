"""GHI from sunshine and from temperature."""

from collections.abc import Iterator

import polars as pl
from matplotlib.lines import Line2D

from heliobase.reports.blocks import Block, Figure, Heading, Paragraph, Row
from heliobase.reports.canvas import Canvas
from heliobase.reports.context import Report
from heliobase.reports.drawing import (
    BLUE,
    GREYS,
    INK,
    ORANGE,
    SKY,
    VERMILION,
    Look,
    day_number,
    series_style,
)
from heliobase.reports.sections import ranking
from heliobase.reports.sections.separation import model_curves

_PANELS = {
    "daily_irradiation": {"ghi_mj_m2": BLUE, "extraterrestrial_mj_m2": INK},
    "sunshine": {"sunshine_h": ORANGE, "day_length_h": INK},
    "temperature": {"tmax_c": VERMILION, "tmin_c": SKY},
}
_MID_MONTH = 14.5
_MOST_MARKERS = 60


def blocks(report: Report) -> Iterator[Block]:
    words = report.words
    if not (sources := report.data.records("weather_sources")):
        return
    yield Paragraph(" ".join(_sources(report, sources)))
    yield from _monthly_weather(report)
    for scale in ("daily", "monthly"):
        table = report.data.rows("ranking", family="global", scale=scale, quantity="ghi")
        if table.height:
            yield Heading(words(f"title.{scale}"))
            yield ranking.ranking_table(
                report, f"global_{scale}", words("subject.global", scale=words(f"scale.{scale}")), table
            )
            yield from ranking.estimated_against_measured(
                report, f"global_{scale}_scatter", "global", scale, _shown(report, scale, table)
            )
            yield from _kt_sunshine(report, table) if scale == "daily" else ()
    yield from _over_time(report)
    yield from ranking.coefficients(report, "global", is_folded=False)


def _sources(report: Report, sources: list[Row]) -> Iterator[str]:
    words = report.words
    for variable in dict.fromkeys(row["variable"] for row in sources):
        origins = [
            words.get(
                f"source.{row['source'].partition(':')[0]}",
                row["source"],
                id=row["source"].partition(":")[2],
                **row,
            )
            for row in sources
            if row["variable"] == variable
        ]
        yield words(f"source.of_{variable}", origins=words.listing(origins))


def _shown(report: Report, scale: str, table: pl.DataFrame) -> list[Row]:
    """The best from sunshine and the best from temperature, and then the next best."""
    winners = report.winners.filter(family="global", scale=scale, quantity="ghi")["model"].to_list()
    return sorted(ranking.leaders(table, table.height), key=lambda row: row["model"] not in winners)[:3]


def _monthly_weather(report: Report) -> Iterator[Figure]:
    words, months = report.words, report.data.rows("monthly_weather")
    panels = {name: series for name, series in _PANELS.items() if months[next(iter(series))].count()}
    if not panels:
        return
    whole = months.upsample("month", every="1mo")
    canvas = Canvas(words, len(panels), 1, height=1.25, share="x", right=0.3)
    for axes, (name, series) in zip(canvas.axes, panels.items(), strict=True):
        for column, colour in series.items():
            size = 3.2 if whole.height <= _MOST_MARKERS else 1.6
            look: Look = (
                {"linestyle": "--", "lw": 0.8} if colour == INK else {"marker": "o", "ms": size, "mew": 0}
            )
            axes.plot(
                day_number(whole["month"]) + _MID_MONTH,
                whole[column],
                color=colour,
                label=words(f"legend.{column}"),
                **look,
            )
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0, borderpad=0.2)
        axes.set(ylabel=words(f"axis.monthly_{name}"), ylim=(None if name == "temperature" else 0, None))
        axes.grid(axis="y")
    canvas.titles([words(f"legend.panel_{name}") for name in panels])
    _month_span(canvas, whole["month"])
    yield report.figure("monthly_weather", canvas, words("caption.monthly_weather"), months)


def _month_span(canvas: Canvas, months: pl.Series) -> None:
    canvas.date_axis(canvas.axes[0], months.sort()[0], months.sort().dt.month_end()[-1], by_month=True)


def _kt_sunshine(report: Report, table: pl.DataFrame) -> Iterator[Figure]:
    words, days = report.words, report.data.rows("kt_sunshine")
    models = ranking.leaders(
        table.filter(pl.col("model").is_in(report.data.rows("sunshine_models")["model"].implode())), 4
    )
    if days.height and models:
        canvas = Canvas(
            words,
            height=2.3,
            right=0.62,
            widest=4.2,
            legend=[words.model(row["model"], row["fit"]) for row in models],
        )
        if image := ranking.cloud(canvas.axes[0], days["relative_sunshine"], days["kt"], (1, 0.9), GREYS):
            canvas.colour_bar(image, words("axis.count_daily"))
        canvas.legend(model_curves(report, canvas.axes[0], "global", "daily", models))
        canvas.labels(words("axis.relative_sunshine"), words("axis.kt"))
        yield report.figure("kt_sunshine", canvas, words("caption.kt_sunshine", n=days.height))


def _over_time(report: Report) -> Iterator[Figure]:
    words, found = report.words, report.data.rows("global_over_time")
    if found["estimated_mj_m2"].count() == 0:
        return
    models = {
        key: rows.upsample("month", every="1mo")
        for key, rows in found.group_by("model", "fit", maintain_order=True)
    }
    is_long = found["month"].n_unique() > _MOST_MARKERS
    deviation = "running_deviation" if is_long else "deviation"
    panels = {"estimated_mj_m2": "daily_irradiation", f"{deviation}_pct": deviation}
    panels = {column: name for column, name in panels.items() if found[column].count()}
    legend = [words.model(*key) for key in models] + [words("legend.measured")] * (len(panels) - 1)
    canvas = Canvas(words, len(panels), 1, height=1.8, share="x", right=0.3, gaps=(0, 0.2), legend=legend)
    size = 0 if is_long else 2.6
    for axes, (column, name) in zip(canvas.axes, panels.items(), strict=True):
        handles: list[Line2D] = []
        for number, rows in enumerate(models.values()):
            handles += axes.plot(
                day_number(rows["month"]) + _MID_MONTH,
                rows[column],
                lw=0.8,
                ms=size,
                zorder=2 - number / 100,
                **series_style(number),
            )
        axes.set_ylabel(words(f"axis.{name}"))
        axes.grid(axis="y")
    if len(panels) > 1:
        measured = found.select("month", "observed_mj_m2").unique().sort("month")
        handles += canvas.axes[0].plot(
            day_number(measured["month"]) + _MID_MONTH,
            measured["observed_mj_m2"],
            "o",
            color=INK,
            ms=size + 1.8,
            mew=0,
        )
        canvas.axes[1].axhline(0, color=INK, lw=0.6)
    canvas.axes[0].set_ylim(0)
    _month_span(canvas, found["month"])
    canvas.legend(handles)
    yield report.figure("global_over_time", canvas, words("caption.global_over_time"), found)
