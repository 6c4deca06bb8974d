"""What quality control found, in words, and how much each test flagged."""

from collections.abc import Iterator

import numpy as np
import polars as pl
from matplotlib.colors import LogNorm

from heliobase.reports.blocks import Block, Cell, Field, Figure, Heading, Paragraph, Row, Table
from heliobase.reports.canvas import Canvas
from heliobase.reports.context import Report
from heliobase.reports.drawing import BLUES, INK, PALE, label, raster, room_for, series_style
from heliobase.reports.language import Words, capitalised

_FEWEST_TESTS_DRAWN = 3


def in_brief(report: Report) -> Iterator[tuple[str, str]]:
    """For each kind of finding: its name, and then where, when, how much and what to do."""
    words = report.words
    for row in report.data.records("finding_kinds"):
        if row["periods"] > 1:
            when = words("finding.periods", **row)
        else:
            when = words(
                "finding.one_day" if row["first_date"] == row["last_date"] else "finding.period", **row
            )
        variables = words.listing([words.variable(name) for name in row["variables"] or ()])
        size = _size(words, row) if row["unit"] != "h" else ""
        if size and row["periods"] > 1:
            size = words("finding.worst", size=size[0].lower() + size[1:])
        where = words("finding.where", variables=capitalised(variables), when=when)
        advice = words.get(f"advice.{row['kind']}", "")
        yield f"{title_of(words, row['kind'])}.", " ".join(filter(None, [where, size, advice]))


def title_of(words: Words, kind: str) -> str:
    """A test that has no words here yet goes by its name."""
    return words.get(f"test.{kind}", kind)


def _size(words: Words, row: Row) -> str:
    if row["amount"] is None:
        return ""
    if row["kind"] == "clock_shift":
        return words(
            "finding.ahead" if row["amount"] > 0 else "finding.behind", size=abs(row["amount"]), **row
        )
    if row["kind"] in ("drift", "horizon"):
        return words("finding.steady_drift" if row["unit"] == "%/year" else f"finding.{row['kind']}", **row)
    return words("finding.amount", **row)


def blocks(report: Report) -> Iterator[Block]:
    words, found, flagged = report.words, report.data.rows("findings"), report.data.rows("flagged")
    if flagged.height or found.height:
        yield Heading(words("title.findings"))
        yield _findings(report, found) if found.height else Paragraph(words("answer.no_findings"))
    if (levels := report.data.rows("sensor_levels"))["year"].n_unique() > 1:
        yield _sensor_levels(report, levels)
    if flagged.height:
        failing = flagged.filter(pl.max("failed").over("test") > 0)
        if is_drawn := failing["test"].n_unique() >= _FEWEST_TESTS_DRAWN:
            yield _flagged_share(report, failing)
        yield _flagged_table(report, flagged, is_folded=is_drawn or flagged.height > 25)


def _findings(report: Report, found: pl.DataFrame) -> Table:
    words = report.words

    def variables(row: Row) -> str:
        return ", ".join(words.variable(name) for name in (row["variables"] or "").split(", "))

    def size(row: Row) -> Cell:
        is_a_spell = row["unit"] == "h" and row["amount"] is not None
        whole_days = is_a_spell and row["amount"] >= 24 * (row["days"] or 1)
        key = "whole_days" if whole_days else "hours" if (row["amount"] or 0) >= 1 else "minutes"
        text = words(f"finding.{key}", minutes=60 * row["amount"], **row) if is_a_spell else _size(words, row)
        return Cell(text, aside=row["correction"] or "", style="prose")

    fields = [
        Field(words("header.finding"), lambda row: title_of(words, row["kind"])),
        Field(words("header.variables"), variables),
        report.field("first_date", "iso"),
        report.field("last_date", "iso"),
        report.field("days", "d"),
        Field(words("header.size"), size),
    ]
    return report.table("findings", words("caption.findings"), found, fields, is_folded=found.height > 15)


def _sensor_levels(report: Report, levels: pl.DataFrame) -> Figure:
    words, variables = report.words, levels["variable"].unique(maintain_order=True).to_list()
    canvas = Canvas(words, height=1.6, legend=[label(words.variable(name)) for name in variables])
    (axes,) = canvas.axes
    bars = []
    for number, name in enumerate(variables):
        years = levels.filter(variable=name)
        x = years["year"] + 0.08 * (number - (len(variables) - 1) / 2)
        look = series_style(number, linestyle="", elinewidth=0.8)
        bars.append(axes.errorbar(x, years["level_pct"], years["error_pct"].fill_null(0), **look))
    axes.axhline(0, color=INK, lw=0.6)
    axes.locator_params("x", integer=True, steps=[1, 2, 5, 10])
    axes.grid(axis="y")
    canvas.labels(y=words("axis.level"))
    canvas.legend(bars)
    return report.figure("sensor_levels", canvas, words("caption.sensor_levels"), levels)


def _flagged_share(report: Report, flagged: pl.DataFrame) -> Figure:
    words = report.words
    tests = flagged.select("test", "action").unique(maintain_order=True)
    variables = [name for name in report.variables["variable"] if name in flagged["variable"]]
    names = [title_of(words, test) + " †" * (action == "warn") for test, action in tests.rows()]
    canvas = Canvas(
        words, height=0.19 * tests.height + 0.1, left=room_for(names), widest=0.8 * len(variables)
    )
    (axes,) = canvas.axes
    cells = flagged.with_columns(
        x=pl.col("variable").replace_strict(variables, range(len(variables))),
        y=pl.col("test").replace_strict(tests["test"], range(tests.height)),
    )
    image = raster(cells["x"], cells["y"], cells["failed_pct"], (len(variables), tests.height))
    shades = BLUES.with_extremes(under=PALE)
    axes.imshow(
        np.where(image > 0, np.maximum(image, 0.01), image + 1e-3),
        cmap=shades,
        norm=LogNorm(0.01, 100),
        origin="upper",
    )
    for x, y, share in cells.select("x", "y", "failed_pct").rows():
        text = (
            f"<{words.number(0.01)}" if 0 < share < 0.005 else words.number(share, ".2f" if share else ".0f")
        )
        axes.text(x, y, text, ha="center", va="center", fontsize=7, color="white" if share > 0.7 else INK)
    room = max(int(axes.get_position().width * 110 / len(variables)), 4)
    heads = [
        "\n".join(label(word, room) for word in words.variable(name).split(" ", 1)) for name in variables
    ]
    axes.set_xticks(range(len(variables)), heads, fontsize=7)
    axes.set_yticks(range(tests.height), names)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    axes.set_title(words("axis.flagged"))
    return report.figure("flagged_share", canvas, words("caption.flagged_share"))


def _flagged_table(report: Report, flagged: pl.DataFrame, *, is_folded: bool) -> Table:
    words = report.words
    fields = [
        Field(words("header.test"), lambda row: Cell(title_of(words, row["test"]), aside=row["test"])),
        Field(words("header.variable"), lambda row: words.variable(row["variable"])),
        Field(words("header.action"), lambda row: words(f"word.{row['action']}")),
        report.field("tested", "d"),
        report.field("failed", "d"),
        report.field("failed_pct", ".2f"),
    ]
    return report.table(
        "flagged_by_test", words("caption.flagged_by_test"), flagged, fields, is_folded=is_folded
    )
