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
) -> dict[str, tuple[pl.Series, pl.Series]]:
    """The masks of failed and of applied tests, row by row, for each variable that a test covers.

    In an expression, `value` is the variable under test, `value_<x>` the column `<x>:<variable>` of
    `rows`, and `variable` its kind ('ghi', 'poa' ...). A variable that `rows` lacks is null.
    """
    covered = {name: found for name in variables if (found := [t for t in tests if t.covers(name)])}
    if not covered or rows.is_empty():
        return {}
    query = _Query(rows.columns)
    masks = [mask for name, found in covered.items() for mask in query.masks(name, found)]
    db.register(qc_rows=rows.select(pl.nth(place).alias(alias) for place, alias in query.inputs.items()))
    verdicts = ",\n".join(f"(\n{sql}\n) as {alias}" for sql, alias in query.verdicts.items())
    result = db.connection.sql(f"select {', '.join(masks)} from (select {verdicts} from qc_rows)").pl()
    return {name: (result[:, 2 * n], result[:, 2 * n + 1]) for n, name in enumerate(covered)}


class _Query:
    """Columns go by aliases, so that no user's name for a plane becomes SQL."""

    def __init__(self, columns: list[str]) -> None:
        self._places = {name: place for place, name in enumerate(columns)}
        self.inputs: dict[int, str] = {}
        self.verdicts: dict[str, str] = {}

    def masks(self, variable: str, tests: list[QcTest]) -> tuple[str, str]:
        verdicts = {test.mask: self._verdict(test, variable) for test in tests}
        failed = " | ".join(f"if({is_bad}, {mask}::ubigint, 0)" for mask, is_bad in verdicts.items())
        tested = " | ".join(f"if({is_bad} is null, 0, {mask}::ubigint)" for mask, is_bad in verdicts.items())
        is_missing, n = self._computed(f"{self._column(variable)} is null"), self._places[variable]
        return (
            f"if({is_missing}, 0, {failed})::ubigint as failed_{n}",
            f"if({is_missing}, 0, {tested})::ubigint as tested_{n}",
        )

    def _verdict(self, test: QcTest, variable: str) -> str:
        return self._computed(_TOKEN.sub(lambda word: self._spell(word[0], test, variable), test.expression))

    def _computed(self, sql: str) -> str:
        """A comparison that fails several variables is the same text for each, and is computed once."""
        return self.verdicts.setdefault(sql, f"verdict_{len(self.verdicts)}")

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
