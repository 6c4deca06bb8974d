"""The SQL. Every file runs in DuckDB as it stands; in the order in which a reading meets them:

macros.sql      small functions for all the rest
qc/             the rules, a macro a file
aggregates/     from valid readings to hours, days and months, with the weather service's days
views/          the catalog's views over the stored tables
queries/        macros for people: resample, ranking, hourly_of, daily_of
live/           qc/ and aggregates/ in a chain, computed on the spot
format_1/       the same views over a warehouse of the first format
reports/, status/, exports/, steps/      what those commands and the later steps of a run ask
"""

import functools
import re
from graphlib import TopologicalSorter
from pathlib import Path

FOLDER = Path(__file__).parent


@functools.cache
def load(name: str) -> str:
    """The text of a file, named as "aggregates/hourly"."""
    return (FOLDER / f"{name}.sql").read_text(encoding="utf-8")


@functools.cache
def names(*folders: str) -> tuple[str, ...]:
    """The files in these folders and below."""
    paths = (
        path for folder in folders for path in sorted((FOLDER / folder).rglob("*.sql"), key=Path.as_posix)
    )
    return tuple(path.relative_to(FOLDER).with_suffix("").as_posix() for path in paths)


@functools.cache
def script(*files: str) -> str:
    """These files in one text, each after those that define a macro or a view that it uses."""
    code = {file: re.sub(r"--.*", "", load(file)) for file in files}
    homes = {
        name: file for file in files for name in re.findall(r"create or replace \w+ ([\w.]+)", code[file])
    }
    uses = {
        file: map("".join, re.findall(r"(?:from|join) ([\w.]+)|([\w.]+)\(", code[file])) for file in files
    }
    needs = {file: sorted({homes[name] for name in uses[file] if name in homes} - {file}) for file in files}
    return "\n".join(map(load, TopologicalSorter(needs).static_order()))
