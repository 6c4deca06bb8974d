"""`heliobase models`."""

import enum
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.table import Column, Table

from heliobase.config.errors import ConfigError, suggest
from heliobase.flows.cli.language import translated
from heliobase.flows.cli.options import console, tell


class Family(enum.StrEnum):
    SEPARATION = "separation"
    PROFILE = "profile"
    GLOBAL = "global"
    TRANSPOSITION = "transposition"


def command(
    model: Annotated[str | None, typer.Argument(metavar="[MODEL]", help="Show this one in full.")] = None,
    family: Annotated[Family | None, typer.Option(help="Only this family.")] = None,
    # The catalogue is the same in every project; a script may pass the option to all commands alike.
    project: Annotated[Path | None, typer.Option(hidden=True)] = None,
) -> None:
    """List the models, or show one's equation and coefficients."""
    from heliobase.transforms.studies.listing import catalogue

    models = catalogue()
    if model is not None:
        if model not in models["model"]:
            raise ConfigError(
                f"There is no model '{model}'; {suggest(model, models['model'].unique(maintain_order=True))}"
            )
        _show(models.filter(model=model).to_dicts())
        return
    listed = models if family is None else models.filter(family=family.value)
    is_repeat = (listed["family"] == "transposition") & (listed["scale"] == "daily")  # sums of the same hours
    for (name, scale), rows in listed.filter(~is_repeat).group_by("family", "scale", maintain_order=True):
        console.print(f"\n{name}, {scale}", style="bold")
        table = Table(Column(min_width=28, no_wrap=True), Column(), box=None, show_header=False)
        for row in rows.iter_rows(named=True):
            table.add_row(
                row["model"], row["reference"] + ("" if row["is_published"] else translated("; needs a fit"))
            )
        console.print(table)
    tell("\n`heliobase models MODEL` shows one's equation, coefficients and sources.")


def _show(rows: list[dict[str, Any]]) -> None:
    from heliobase.transforms.studies.listing import details, equation

    name = rows[0]["model"]
    console.print(f"{name}: {rows[0]['family']}, {' and '.join(row['scale'] for row in rows)}", style="bold")
    console.print(rows[0]["description"], end="\n\n")
    table = Table(Column(no_wrap=True), Column(overflow="fold"), box=None, show_header=False)
    for label, text in details(rows[0]).items():
        table.add_row(label, text)
    console.print(table)
    if source := equation(name):
        console.print(f"\n{source}", soft_wrap=True)
