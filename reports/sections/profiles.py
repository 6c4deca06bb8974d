"""A month's mean day, hour by hour, from its mean daily GHI."""

from collections.abc import Iterator

import numpy as np
import polars as pl
from matplotlib.lines import Line2D

from heliobase.reports.blocks import Block, Field, Figure, Row, Table
from heliobase.reports.canvas import Canvas
from heliobase.reports.context import Report
from heliobase.reports.drawing import BLUE, GREEN, GREY, INK, VERMILION, series_style
from heliobase.reports.language import Words, capitalised
from heliobase.reports.sections import ranking
from heliobase.reports.sections.separation import every_month

_COMPONENTS = {"ghi": (BLUE, "o"), "dhi": (VERMILION, "^"), "beam": (GREEN, "s")}
_LEAST_W_M2 = 20


def blocks(report: Report) -> Iterator[Block]:
    scores = report.data.rows("profile_scores")
    held_out = scores.filter(pl.col("fit") != "in_sample")
    if held_out.is_empty():
        return
    yield _scores(report, scores, held_out)
    variants = held_out.select("model", "fit").unique().sort("model", "fit").to_dicts()
    yield _deviations(report, "month", report.data.rows("profile_deviation_by_month"), variants)
    best = (
        held_out.group_by("model", "fit")
        .agg(pl.mean("c_pct"), pl.len())
        .sort(-pl.col("len").cast(int), "c_pct", "model")
    )
    yield _mean_days(report, best.row(0, named=True))
    if (by_hour := report.data.rows("profile_deviation_by_hour", least_w_m2=_LEAST_W_M2)).height:
        yield _deviations(report, "hour", by_hour, variants)
    yield from _page_fit(report)
    yield from ranking.coefficients(report, "profile", is_folded=True)


def _scores(report: Report, scores: pl.DataFrame, shown: pl.DataFrame) -> Table:
    words = report.words
    fields = [
        Field(words("header.component"), lambda row: capitalised(words(f"quantity.{row['quantity']}"))),
        *ranking.model_fields(report),
        report.field("months", "d"),
        report.field("c_pct", ".1f"),
        report.field("rmse_pct", ".1f"),
        report.field("mbe_pct", "+.1f"),
        report.field("r2", ".3f"),
    ]
    return report.table(
        "profile_scores",
        words("caption.profile_scores"),
        scores,
        fields,
        shown=shown,
        note=words("note.variants") + f" {words('note.in_sample')}" * (shown.height < scores.height),
    )


def _deviations(report: Report, by: str, found: pl.DataFrame, variants: list[Row]) -> Figure:
    words, quantities = report.words, found["quantity"].unique(maintain_order=True).to_list()
    legend = [words.model(**variant) for variant in variants]
    canvas = Canvas(words, len(quantities), share="x", gaps=(0.42, 0), widest=4, legend=legend)
    for axes, quantity in zip(canvas.axes, quantities, strict=True):
        lines = []
        for number, variant in enumerate(variants):
            rows = found.filter(quantity=quantity, **variant)
            x, y = (
                every_month(rows)["month", "c_pct"]
                if by == "month"
                else rows["solar_time_h", "deviation_pct"]
            )
            lines += axes.plot(x, y, **series_style(number))
        axes.grid(axis="y")
        if by == "month":
            canvas.month_axis(axes)
            axes.set_ylim(0)
        else:
            axes.axhline(0, color=INK, lw=0.6)
            axes.locator_params("x", nbins=6, steps=[1, 2, 3, 6], integer=True)
    canvas.titles([capitalised(words(f"quantity.{quantity}")) for quantity in quantities])
    canvas.labels(words(f"axis.profile_{by}"), words(f"axis.deviation_by_{by}"))
    canvas.legend(lines)
    return report.figure(
        f"profile_deviation_by_{by}", canvas, words(f"caption.profile_by_{by}", least=_LEAST_W_M2), found
    )


def _mean_days(report: Report, variant: Row) -> Figure:
    words, days = (
        report.words,
        report.data.rows("profile_mean_days", model=variant["model"], fit=variant["fit"]),
    )
    months = days["month"].unique().sort().to_list()
    shown = {name: look for name, look in _COMPONENTS.items() if name in days["quantity"]}
    legend = [
        *(capitalised(words(f"quantity.{name}")) for name in shown),
        words("legend.measured"),
        words("legend.modelled"),
    ]
    canvas = Canvas(
        words, len(months), 4, height=1.1 if len(months) > 4 else 1.8, left=0.68, widest=3, legend=legend
    )
    for axes, month in zip(canvas.axes, months, strict=True):
        for name, (colour, marker) in shown.items():
            day = days.filter(month=month, quantity=name)
            axes.plot(day["solar_time_h"], day["estimated_w_m2"], color=colour, lw=0.9)
            axes.plot(day["solar_time_h"], day["observed_w_m2"], marker, color=colour, ms=2.8, mew=0)
    canvas.axes[0].set_ylim(0)
    canvas.axes[0].locator_params("x", nbins=5, steps=[3, 6])
    canvas.axes[0].locator_params("y", nbins=4, steps=[1, 2, 2.5, 5])
    canvas.titles([capitalised(words("date.months").split()[month - 1]) for month in months])
    canvas.labels(words("axis.solar_time"), words("axis.irradiance"))
    handles = [Line2D([], [], color=colour, marker=marker) for colour, marker in shown.values()]
    canvas.legend(
        [*handles, Line2D([], [], color=GREY, marker="o", linestyle=""), Line2D([], [], color=GREY)]
    )
    caption = words("caption.mean_days", name=words.model(variant["model"], variant["fit"]))
    return report.figure("profile_mean_days", canvas, caption, days)


def _line(words: Words, a: float, b: float) -> str:
    return f"{words.number(a, '.3f')} {'−' if b < 0 else '+'} {words.number(abs(b), '.3f')} kt"


def _page_fit(report: Report) -> Iterator[Figure]:
    words, months = report.words, report.data.rows("kd_kt", scale="monthly", lowest_sun_deg=0)
    for fit in report.data.records("page_fit") if months.height else ():
        local, published = (
            _line(words, fit["a"], fit["b"]),
            _line(words, fit["published_a"], fit["published_b"]),
        )
        legend = [
            words("legend.months"),
            words("legend.page_local", line=local),
            words("legend.page_published", line=published),
        ]
        canvas = Canvas(words, height=2.2, right=0.62, widest=4.2, legend=legend)
        (axes,) = canvas.axes
        kt = np.quantile(months["kt"], [0, 1]) + np.array([-0.03, 0.03])
        handles = axes.plot(months["kt"], months["kd"], "o", color=INK, mew=0, ms=4)
        handles += axes.plot(kt, fit["a"] + fit["b"] * kt, color=BLUE)
        handles += axes.plot(kt, fit["published_a"] + fit["published_b"] * kt, "--", color=VERMILION)
        canvas.labels(words("axis.kt"), words("axis.kd"))
        canvas.legend(handles)
        yield report.figure("page_fit", canvas, words("caption.page_fit", **fit), months)
