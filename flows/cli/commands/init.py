"""`heliobase init`."""

from importlib import resources
from pathlib import Path
from typing import Annotated

import typer

from heliobase.flows.cli.language import language
from heliobase.flows.cli.options import tell

_FOLDERS = ("stations", "raw/smn")


def command(folder: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path()) -> None:
    """Make an empty project with a commented station file. No file is overwritten."""
    templates = {"heliobase.toml": "heliobase.toml"}
    if not any(folder.glob("stations/*.toml")):
        templates["stations/example.toml"] = "station.toml"
    for name in _FOLDERS:
        (folder / name).mkdir(parents=True, exist_ok=True)
    for name, template in templates.items():
        path = folder / name
        tell(f"{'Kept' if path.exists() else 'Made'} {path}")
        if not path.exists():
            source = resources.files("heliobase.config") / "templates" / language() / template
            path.write_text(source.read_text(encoding="utf-8"), encoding="utf-8")
    tell(
        "\n1. Put the logger files under raw/, and SMN's under raw/smn/."
        "\n2. Name the station file after your station, and fill it in."
        "\n   `heliobase inspect FILE` prints the block for a logger's files."
        "\n3. `heliobase run`, then `heliobase report`."
    )
