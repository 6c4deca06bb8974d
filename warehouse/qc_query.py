"""Running QC tests: all those of a stage become one query over a frame."""

import re
from collections.abc import Sequence

import polars as pl

from heliobase.config.units import UNITS
from heliobase.warehouse.engine import Engine
from heliobase.warehouse.qc_tests import QcTest, kind_of

_TOKEN = re.compile(r"--.*|'[^']*'|\$?\b[a-z_][a-z0-9_]*\b")


def run_tests(
    db: Engine, tests: Sequence[QcTest], rows: pl.DataFrame, variables: Sequence[str]
) -> dict[str, dict[int, pl.Series]]:
    """By variable and test's mask, the verdict on each row: true if it fails, null if it is not tested.

    In an expression, `value` is the variable under test, `value_<x>` the column `<x>:<variable>` of
    `rows`, and `variable` its kind ('ghi', 'poa' ...). A variable that `rows` lacks is null.
    """
    if rows.is_empty():
        return {}
    query = _Query(rows.columns)
    places = {name: {t.mask: query.add(t, name) for t in tests if t.covers(name)} for name in variables}
    if not query.verdicts:
        return {}
    db.register(qc_rows=pl.DataFrame({alias: rows.to_series(at) for at, alias in query.inputs.items()}))
    verdicts = ",\n".join(f"(\n{sql}\n)::boolean as verdict_{n}" for sql, n in query.verdicts.items())
    result = db.run(f"select {verdicts} from qc_rows").get_columns()
    return {name: {mask: result[n] for mask, n in of.items()} for name, of in places.items() if of}


class _Query:
    """Columns go by aliases, so that no user's name for a plane becomes SQL."""

    def __init__(self, columns: list[str]) -> None:
        self._places = {name: place for place, name in enumerate(columns)}
        self.inputs: dict[int, str] = {0: "input_0"}
        self.verdicts: dict[str, int] = {}

    def add(self, test: QcTest, variable: str) -> int:
        """A comparison that fails several variables is the same text for each, and is computed once."""
        sql = _TOKEN.sub(lambda word: self._spell(word[0], test, variable), test.expression)
        return self.verdicts.setdefault(sql, len(self.verdicts))

    def _spell(self, word: str, test: QcTest, variable: str) -> str:
        if word.startswith("$"):
            return f"({test.thresholds[word[1:]]:.17e})"
        if word == "variable":
            return f"'{kind_of(variable)}'"
        if word == "value":
            return self._column(variable)
        if word.startswith("value_"):
            return self._column(f"{word.removeprefix('value_')}:{variable}")
        if word in self._places:
            return self._column(word)
        return "null::double" if word in UNITS else word

    def _column(self, name: str) -> str:
        place = self._places[name]
        return self.inputs.setdefault(place, f"input_{place}")
