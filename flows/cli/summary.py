"""What a run says when it ends."""

import re
from typing import TYPE_CHECKING

from rich.padding import Padding

from heliobase.flows.cli.language import language, number, translated
from heliobase.flows.cli.options import console, errors, tell

if TYPE_CHECKING:
    import polars as pl

    from heliobase.config import Project, Station
    from heliobase.flows.steps.outcome import Outcome, RunSummary

_MOST_LINES = 12
"""Of one kind for one station; `heliobase status` and the tables have the rest."""
_MOST_MODELS = 12
_MOST_RANKINGS = 4
"""Past so many stations, each shows only its best model."""


def show_summary(project: "Project", summary: "RunSummary") -> None:
    from heliobase.flows.steps.estimate.studies import closing_ranking
    from heliobase.warehouse.layout import Warehouse
    from heliobase.warehouse.store import StationTables

    smn = summary.smn
    if smn.files_read:
        tell(f"SMN: {_work(smn)}")
    show_messages(smn)
    if not project.stations:
        tell("There is no station yet: each is a file in stations/, such as stations/lujan.toml.")
    for name, outcome in summary.stations.items():
        work = translated(_work(outcome))
        console.print(f"\n{title_of(project.stations[name])}: {work}", style="bold", soft_wrap=True)
        show_messages(outcome, indent="  ")
        tables = StationTables(Warehouse(project.root), name)
        if outcome.failure is None and (ranking := closing_ranking(tables)).height:
            _show_ranking(ranking if len(summary.stations) <= _MOST_RANKINGS else ranking.head(1))


def title_of(station: "Station") -> str:
    mark = f" ({translated('simulated')})" * (station.simulated and "simula" not in station.name.lower())
    return f"{station.name}{mark}" + (f" [{station.id}]" if station.name != station.id else "")


def kind_of_finding(kind: str) -> str:
    """Its id is English already; in another language it goes by its name in the report."""
    if language() == "en":
        return kind
    from heliobase.reports.language import Words

    return Words(language()).test(kind)


def _work(outcome: "Outcome") -> str:
    rows, files, bad, years = (
        outcome.rows_read,
        outcome.files_read,
        outcome.rows_set_aside,
        outcome.years_computed,
    )
    done = [
        f"read {rows} row{'s' * (rows != 1)} of {files} file{'s' * (files != 1)}" if files else "no new data"
    ]
    if bad:
        done.append(f"{bad} bad row{'s' * (bad != 1)} (see the table rejected_rows)")
    if years:
        done.append(f"computed {years[0]}" if len(years) == 1 else f"computed {len(years)} years")
    return "; ".join(done)


def show_messages(outcome: "Outcome", indent: str = "") -> None:
    whose = f"{outcome.station}: " if outcome.station else ""
    notices = [
        re.sub(r"(?<=^Found )\w+", lambda kind: kind_of_finding(kind[0]), text) for text in outcome.notices
    ]
    for lines, stream, style in (
        (notices, console, None),
        ([whose + f"rejected {text}" for text in outcome.rejected], errors, "yellow"),
        ([whose + text for text in outcome.problems], errors, "yellow"),
        ([whose + f"failed: {outcome.failure}"] if outcome.failure else [], errors, "red"),
    ):
        lines = list(dict.fromkeys(lines))
        more = [f"... and {len(lines) - _MOST_LINES} more."] if len(lines) > _MOST_LINES + 1 else []
        for line in [*lines[:_MOST_LINES], *more] if more else lines:
            tell(indent + line, style, on=stream)


def _show_ranking(ranking: "pl.DataFrame") -> None:
    from heliobase.config.report import is_poor

    first = ranking.row(0, named=True)
    what = f"{first['scale'].capitalize()} {first['family']} models on {first['quantity']}"
    where = f" of plane {first['plane']}" if first["plane"] else ""
    if is_poor(first):
        tell(
            f"\n  {translated(what)}{translated(where)}: none is advised, as even the best has an RMSE of "
            f"{first['rmse_pct']:.0f} %. The data is suspect: check the site, the clock, the "
            "columns and units.",
            "yellow",
        )
        return
    tell(f"\n  {translated(what)}{translated(where)}, n = {first['n']}, in order of held-out RMSE")
    figures = {"rmse_pct": "RMSE %", "mbe_pct": "MBE %", "r2": "R2", "mean_rank": translated("mean rank")}
    rows = [["", translated("model"), translated("fit"), *figures.values()]]
    for row in ranking.head(_MOST_MODELS).iter_rows(named=True):
        cells = (number(row[key], ".3f" if key == "r2" else ".1f") for key in figures)
        rows.append(
            ["*" * (row["is_worse_than_best"] is False), row["model"], translated(row["fit"]), *cells]
        )
    _show_table(rows, left=3)
    if first["is_worse_than_best"] is not None:
        tell("  * The lowest RMSE, or not significantly worse.")
    for caveat in ranking["caveat"].drop_nulls().str.split("; ").explode().unique(maintain_order=True):
        tell(f"  {translated(caveat)}.")
    others = ranking["model"].unique(maintain_order=True)[ranking["model"].head(_MOST_MODELS).n_unique() :]
    if others.len():
        console.print(Padding.indent(translated(f"Then {', '.join(others)}; see the table model_stats."), 2))


def _show_table(rows: list[list[str]], left: int) -> None:
    """Headings first; `left` columns are text. Every run ends with this, and rich's tables are slow."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    specs = [f"{'<' if at < left else '>'}{width}" for at, width in enumerate(widths)]
    headings, *lines = ("  " + "   ".join(map(format, row, specs)) for row in rows)
    console.print(headings, style="bold", soft_wrap=True)
    rule = " " + ("-" if console.options.ascii_only else "─") * len(headings)
    console.print("\n".join([rule, *lines]), soft_wrap=True)
