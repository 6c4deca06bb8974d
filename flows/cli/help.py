"""What `--help` prints: the commands in the order of use, and each one's options."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from rich.padding import Padding
from typer.core import TyperCommand, TyperGroup

from heliobase.flows.cli.language import translated
from heliobase.flows.cli.options import console

GROUPS = {
    "Get started": ("demo", "init", "inspect"),
    "Run and check": ("run", "status", "report"),
    "Study and share": ("sql", "models", "study", "calibrate", "export"),
    "Run on a schedule": ("serve", "deploy"),
    "Look after the data": ("forget",),
}
"""A command that is named nowhere joins the last group."""

_UNSAID = (None, False, Path())
_LANG = ("--lang es|en", "Spanish or English. By default, as [report] language in heliobase.toml says.")


class Command(TyperCommand):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _opening(self, ctx)
        _options(self, ctx)


class Commands(TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _opening(self, ctx)
        left = dict(self.commands)
        groups = {title: [left.pop(n) for n in names if n in left] for title, names in GROUPS.items()}
        groups[list(GROUPS)[-1]] += left.values()
        for title, commands in groups.items():
            _rows(title, ((f"{command.name:<9}", command.help or "") for command in commands))
        _options(self, ctx)
        console.print(translated("\n`heliobase COMMAND --help` shows a command's options."))


def _opening(command: Any, ctx: Any) -> None:
    arguments = [_label(p) for p in command.get_params(ctx) if p.param_type_name == "argument"]
    usage = " ".join([ctx.command_path, *(["COMMAND"] if isinstance(command, Commands) else arguments)])
    console.print(translated(f"Usage: {usage} [OPTIONS]"), style="bold")
    console.print(f"\n{translated(command.help)}")


def _options(command: Any, ctx: Any) -> None:
    panels: dict[str, list[tuple[str, str]]] = {translated("Arguments"): [], translated("Options"): []}
    arguments, options = panels
    for each in (each for each in command.get_params(ctx) if not each.hidden):
        title = each.rich_help_panel or (arguments if each.param_type_name == "argument" else options)
        default = each.show_default if isinstance(each.show_default, str) else each.default
        text = " ".join([each.help or "", *[f"By default, {default}."] * (default not in _UNSAID)])
        panels.setdefault(title, []).extend([_LANG] * (each.name == "help") + [(_label(each), text)])
    for title, rows in panels.items():
        if rows:
            _rows(title, rows)


def _label(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return str(parameter.metavar or parameter.name.upper())
    choices = "|".join(parameter.type_descriptor.choices or "N")
    return ", ".join(parameter.opts) + ("" if parameter.is_flag else f" {parameter.metavar or choices}")


def _rows(title: str, rows: Iterable[tuple[str, str]]) -> None:
    from rich.table import Column, Table

    table = Table(Column(style="cyan", max_width=44, overflow="fold"), Column(), box=None, show_header=False)
    for label, text in rows:
        table.add_row(label, translated(text))
    console.print(f"\n{translated(title)}", style="bold")
    console.print(Padding.indent(table, 1))
