"""The model catalogue, read from the definitions."""

import ast
import inspect
import math
import textwrap
import typing
from collections.abc import Mapping

import polars as pl

from heliobase.models.model import Entry, Family, Model, Scale
from heliobase.models.registry import all_entries, all_models


def catalogue() -> pl.DataFrame:
    """The `models` table. A model that runs on shorter intervals is listed where it is ranked, by hours.

    A transposition model runs on hours and is also ranked on their daily sums, so it is listed at both.
    """
    rows = [
        _row(entry, "hourly" if scale == "subhourly" else scale)
        for family in typing.get_args(Family)
        for scale in typing.get_args(Scale)
        for entry in all_entries()
        if entry.family == family and (scale in entry.scales or (family, scale) == ("transposition", "daily"))
    ]
    return pl.DataFrame(rows, infer_schema_length=None).unique(["model", "scale"], maintain_order=True)


def details(row: Mapping[str, typing.Any]) -> dict[str, str]:
    """What there is to say of a row of the catalogue, beside its description, by heading."""
    model = _model(row["model"])
    facts = {
        "Gives": model and model.gives.meaning,
        "Inputs": row["inputs"],
        "Coefficients": row["coefficients"] if row["is_published"] else "none until it is fitted",
        "Held in a local fit": model and ", ".join(model.held),
        "Valid for": row["valid_range"],
        "Reference": row["reference"],
        "Checked against": row["confirmed_by"] or (row["coefficients"] and "no second source"),
        "Correction": row["correction"],
    }
    return {label: text for label, text in facts.items() if text}


def equation(name: str) -> str | None:
    """The code of a model's equation, without its signature and docstring."""
    if (model := _model(name)) is None:
        return None
    source = textwrap.dedent(inspect.getsource(model.equation))
    function = typing.cast(ast.FunctionDef, ast.parse(source).body[0])
    first = function.body[1 if ast.get_docstring(function) else 0]
    return textwrap.dedent("\n".join(source.splitlines()[first.lineno - 1 :]))


def _model(name: str) -> Model | None:
    return next((model for model in all_models() if model.name == name), None)


def _row(entry: Entry, scale: str) -> dict[str, object]:
    model = entry if isinstance(entry, Model) else None
    valid = model.valid if model else {}
    ranges = [f"{name} {low:g} to {high:g}" for name, (low, high) in valid.items() if math.isfinite(high)]
    return {
        "family": entry.family,
        "model": entry.name,
        "scale": scale,
        "inputs": ", ".join(entry.reads or (_measured(model) if model else ())),
        "reference": entry.reference,
        "description": " ".join(entry.description.split("\n\n")[0].split()),
        "is_published": entry.is_published,
        "coefficients": _coefficients(model) if model and model.is_published else None,
        "valid_range": ", ".join(ranges) or None,
        "confirmed_by": entry.confirmed_by,
        "correction": entry.correction,
    }


def _coefficients(model: Model) -> str | None:
    if model.bins:
        return f"{', '.join(model.coefficients)} in {len(model.bins.labels)} bins"
    return ", ".join(f"{name} = {value:.10g}" for name, value in model.values.items()) or None


def _measured(model: Model) -> list[str]:
    return [name for name in model.columns if name not in {"start_utc", "date", "month"}] + (
        ["neighbouring hours"] if "start_utc" in model.columns else []
    )
