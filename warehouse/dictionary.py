"""Declared tables as Markdown, for the table reference and for each export's data dictionary."""

import re
from collections.abc import Iterable, Sequence

from heliobase.warehouse.table import Table


def describe(table: Table, level: int = 2) -> str:
    """A section with the table's grain, its key and a line for each column."""
    key = ", ".join(f"`{name}`" for name in table.key)
    rows = ((f"`{c.name}`", c.type, c.unit or "", escape(c.description)) for c in table.columns)
    columns = markdown_table(("Column", "Type", "Unit", "Meaning"), rows)
    return f"{'#' * level} {table.name}\n\n{escape(table.description)} Key: {key}.\n\n{columns}"


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [f"| {' | '.join(map(str, row))} |" for row in (header, *rows)]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


def escape(description: str) -> str:
    """A description of ours, whose code spans are meant, and whose `poa_<plane>` is no HTML tag."""
    outside_code = re.sub(r"(`[^`]*`)|<", lambda match: match[1] or r"\<", description)
    return outside_code.replace("|", r"\|")


def literal(text: str) -> str:
    """A user's text, on one line, with nothing in it taken for markup."""
    return re.sub(r"[\\`*_\[\]<>|&~]", r"\\\g<0>", " ".join(text.split()))
