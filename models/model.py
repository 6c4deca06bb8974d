"""What a model is: an equation over named inputs, and its coefficients as data.

    @model("separation", "monthly", gives=KD, reference="Page (1961)", coefficients={"a": 1, "b": -1.13})
    def page(c: Coefficients, kt: Expr) -> Expr:
        return c.a + c.b * kt

Each parameter after `c` is a column, or one of the inputs that `inputs.py` derives from columns.
"""

import functools
import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any, Literal

import polars as pl
from polars import Expr

from heliobase.models.inputs import call, parameters, source_columns, with_inputs
from heliobase.models.outputs import Output

Family = Literal["separation", "profile", "global", "transposition"]
Scale = Literal["hourly", "subhourly", "daily", "monthly"]

Coefficients = SimpleNamespace
"""An equation's first argument: each coefficient by name, as an expression."""

Values = Mapping[str, float]
"""Coefficients by name. In a table of them the name ends in its bin: `f11[3]`."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Entry:
    """A line of the catalogue. One that is no `Model` has no equation: its own step runs it."""

    name: str
    family: Family
    scales: tuple[Scale, ...]
    reference: str
    description: str
    reads: tuple[str, ...] = ()
    is_published: bool = True
    """False for a form whose coefficients have to be fitted; those given only start the fit."""
    confirmed_by: str | None = None
    """The second source that the equation was checked against; None if there is none."""
    correction: str | None = None
    """The misprint that this definition corrects."""


@dataclass(frozen=True)
class Bins:
    """The rows of a table of coefficients. `index` gives an input's row, from 0."""

    index: Callable[..., Expr]
    labels: Sequence[str]
    min_rows: int
    """A local fit leaves a bin with fewer observations than this unfitted."""
    unfitted: float | None = None
    """What an unfitted bin holds; None keeps the published values."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Model(Entry):
    equation: Callable[..., Expr]
    gives: Output
    coefficients: Mapping[str, float | Sequence[float]] = field(default_factory=dict)
    """Numbers, or with `bins` one number a bin. Breakpoints stay in the equation and are never fitted."""
    bins: Bins | None = None
    valid: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """The range of an input outside which the model extrapolates."""
    held: tuple[str, ...] = ()
    """Coefficients that a local fit leaves as published, because data cannot tell them from the others."""
    linear: tuple[str, ...] = ()
    """Coefficients that a fit solves for anew at each value of the others, where it would otherwise crawl."""
    factors: tuple[str, ...] = ()
    """Coefficients that a fit moves by their logarithm: they keep their sign, and may span decades."""
    fit_on: str | None = None
    """The observed quantity to fit the bare equation to, where the literature prescribes one."""

    @functools.cached_property
    def inputs(self) -> list[str]:
        """What the equation, its bins and its bounds take."""
        names = parameters(self.equation)[1:] + parameters(self.gives.bound)[1:]
        return list(dict.fromkeys(names + (parameters(self.bins.index) if self.bins else [])))

    @functools.cached_property
    def columns(self) -> list[str]:
        """The columns from which all the inputs can be derived."""
        return source_columns(self.inputs)

    @property
    def free(self) -> list[str]:
        """The coefficients that a local fit moves."""
        return [name for name in self.coefficients if name not in self.held]

    def names_of(self, coefficient: str) -> list[str]:
        """The stored names of a coefficient: its own, or one for each bin."""
        return [f"{coefficient}[{label}]" for label in self.bins.labels] if self.bins else [coefficient]

    @property
    def values(self) -> dict[str, float]:
        """The coefficients as defined, under their stored names."""
        return {
            name: float(value)
            for coefficient, given in self.coefficients.items()
            for name, value in zip(
                self.names_of(coefficient), given if isinstance(given, Sequence) else [given], strict=True
            )
        }

    def bare(self, coefficients: Mapping[str, Expr]) -> Expr:
        """The equation as printed, before any bound."""
        return call(self.equation, Coefficients(**coefficients))

    def bounded(self, coefficients: Mapping[str, Expr]) -> Expr:
        """The equation within its physical bounds. A missing input gives null, whatever the branch."""
        known = pl.all_horizontal(pl.col(self.inputs).is_not_null())
        value = call(self.gives.bound, self.bare(coefficients))
        return pl.when(known).then(value.fill_nan(None)).alias(self.gives.column)

    def terms(self, coefficients: Values | None = None) -> dict[str, Expr]:
        """Each coefficient as an expression: a number, or that of the row's bin."""
        values = self._merged(coefficients or {})
        if self.bins is None:
            return {name: pl.lit(value) for name, value in values.items()}
        tables = {name: [values[stored] for stored in self.names_of(name)] for name in self.coefficients}
        return {
            name: pl.lit(pl.Series(table)).gather(call(self.bins.index)) for name, table in tables.items()
        }

    def expression(self, coefficients: Values | None = None) -> Expr:
        """The estimate, over a frame that has `inputs`. `coefficients` replace the published ones."""
        return self.bounded(self.terms(coefficients))

    def apply(self, frame: pl.DataFrame, coefficients: Values | None = None) -> pl.DataFrame:
        """The frame with the estimate as one more column. Inputs that it lacks are derived."""
        return frame.with_columns(self.evaluate(with_inputs(frame, self.inputs), coefficients))

    def evaluate(self, rows: pl.DataFrame, coefficients: Values | None = None) -> pl.Series:
        """What `expression` gives on rows that have all their `inputs`, but faster."""
        rows, values = pl.DataFrame([rows[name] for name in self.inputs]), self._merged(coefficients or {})
        terms: Mapping[str, pl.Series | float] = values
        if self.bins:
            index = rows.select(call(self.bins.index)).to_series()
            tables = {name: [values[stored] for stored in self.names_of(name)] for name in self.coefficients}
            terms = {name: pl.Series(table).gather(index) for name, table in tables.items()}
        value = self.compute(rows, terms, is_bounded=True).alias(self.gives.column)
        if value.is_nan().any() or any(column.has_nulls() for column in rows):
            known = pl.all_horizontal(pl.all().is_not_null())
            return rows.select(pl.when(known).then(value.fill_nan(None))).to_series().alias(value.name)
        return value

    def compute(
        self, rows: pl.DataFrame, coefficients: Mapping[str, pl.Series | float], *, is_bounded: bool
    ) -> pl.Series:
        """The equation on rows that have all their `inputs`, for a fit's many evaluations.

        It is handed the columns themselves, which answer to the same methods as expressions. Each term is
        then worked out once, with no query to plan: several times faster.
        """

        def on_columns(formula: Callable[..., Expr], first: object) -> pl.Series:
            value = formula(first, *(rows[name] for name in parameters(formula)[1:]))
            return value if isinstance(value, pl.Series) else rows.select(value).to_series()

        value = on_columns(self.equation, Coefficients(**coefficients))
        return on_columns(self.gives.bound, value) if is_bounded else value

    def _merged(self, given: Values) -> dict[str, float]:
        values = self.values
        if unknown := [name for name in given if name not in values]:
            raise ValueError(f"{self.name} has no coefficient '{unknown[0]}', only {list(self.coefficients)}")
        if not self.is_published and not given:
            raise ValueError(f"{self.name} has no published coefficients; give {list(self.coefficients)}")
        return values | {name: float(value) for name, value in given.items()}


def model(family: Family, *scales: Scale, **details: Any) -> Callable[[Callable[..., Expr]], Model]:
    """Make a `Model` of an equation, which gives it its name and, by its docstring, its description."""

    def define(equation: Callable[..., Expr]) -> Model:
        named: dict[str, Any] = {"name": equation.__name__, "description": inspect.getdoc(equation) or ""}
        return Model(family=family, scales=scales, equation=equation, **(named | details))

    return define


def polynomial(x: Expr, *coefficients: Expr | float) -> Expr:
    """c0 + c1 x + c2 x^2 + ..."""
    first, *rest = coefficients
    return first + x * (polynomial(x, *rest) if len(rest) > 1 else rest[0])


def bin_of(x: Expr, edges: Sequence[float]) -> Expr:
    """The bin of `x` among these inner edges, from 0. An edge belongs to the bin above it."""
    return pl.lit(pl.Series(edges, dtype=pl.Float64)).search_sorted(x.cast(pl.Float64), side="right")
