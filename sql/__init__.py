"""The SQL, one query a file.

`views/` are in the catalog; a run computes `stages/` and stores their results; `qc/` holds one
test a file; `reports/` feed the report. `macros.sql` is known to them all.
"""

import functools
from pathlib import Path

FOLDER = Path(__file__).parent


@functools.cache
def load(name: str) -> str:
    """The text of a file, named as "stages/hourly"."""
    return (FOLDER / f"{name}.sql").read_text(encoding="utf-8")
