"""Spells: a test's verdict on a variable over a period. A reading is in a spell if its middle is.

Where a failed spell and a passed one overlap, the reading fails. So a detector may pass all that it could
judge in one spell, and lay its failures over that.
"""

import functools
from collections.abc import Iterable
from typing import Any

import numpy as np
import polars as pl

from heliobase.config.constants import DAY_S
from heliobase.config.qc import Tests
from heliobase.transforms.measurements import run_starts
from heliobase.transforms.quality.verdicts import FAILED, UNTESTED, Blocks, Kind, Verdicts

ESTIMATES = ("gain", "tilt_deg", "azimuth_deg")
"""What a finding may also say of its sensor."""

SPELL = pl.Schema(
    {
        "test": pl.String(),
        "variable": pl.String(),
        "start_utc": pl.Datetime("us"),
        "end_utc": pl.Datetime("us"),
        "failed": pl.Boolean(),
        "source": pl.String(),  # null for every source
        "duration_s": pl.Float64(),  # of the readings that it is about; null for all of an hour or less
        "amount": pl.Float64(),  # a spell that has one is a finding
        "unit": pl.String(),
        "days": pl.Int32(),
        **dict.fromkeys(ESTIMATES, pl.Float64()),
    }
)
_NONE = SPELL.to_frame()

Spell = dict[str, Any]
"""One of them, with some of its columns."""


def gathered(spells: Iterable[pl.DataFrame]) -> pl.DataFrame:
    """Frames that each have some of the columns, as one that has them all."""
    parts = [part for part in spells if part.height]
    is_typed = all(part.schema.items() <= SPELL.items() for part in parts)  # which is ten times quicker
    return pl.concat([_NONE, *parts], how="diagonal" if is_typed else "diagonal_relaxed")


def spells_of(rows: pl.DataFrame, failed: pl.DataFrame | Verdicts, **labels: object) -> pl.DataFrame:
    """The runs of each verdict, or of true and of false in each column, over intervals in order of time.

    A column of `failed` is named `<test>:<variable>`; a detector may name it after the variable alone.
    """
    if isinstance(failed, pl.DataFrame):
        failed = {column.name: column.cast(pl.Int8).fill_null(UNTESTED).to_numpy() for column in failed}
    if not failed or rows.is_empty():
        return _NONE
    states = np.array(list(failed.values()))
    firsts = np.concatenate([run_starts(own) + n * rows.height for n, own in enumerate(states)])
    is_tested = states.ravel()[firsts] != UNTESTED
    column, first = np.divmod(firsts[is_tested], rows.height)
    last = (np.append(firsts[1:], states.size)[is_tested] - 1) % rows.height
    starts, lengths_us = rows["start_utc"].to_numpy(), np.rint(rows["duration_s"].to_numpy()[last] * 1e6)
    tests, _, variables = zip(*(n.partition(":") if ":" in n else ("", "", n) for n in failed), strict=True)
    return pl.DataFrame(
        {
            "test": pl.Series(tests).gather(column),
            "variable": pl.Series(variables).gather(column),
            "start_utc": starts[first],
            "end_utc": starts[last] + lengths_us.astype("timedelta64[us]"),
            "failed": states[column, first] == FAILED,
        }
    ).with_columns(pl.lit(label, SPELL[name]).alias(name) for name, label in labels.items())


def verdicts_of(spells: pl.DataFrame, blocks: Blocks, tests: Tests) -> dict[Kind, Verdicts]:
    """What the spells say of each reading."""
    if spells.is_empty():
        return {}
    keys = ("test", "variable", "source", "duration_s")
    groups = spells.with_row_index().group_by(keys, maintain_order=True).agg("index").rows()
    bounds_s, failed = _bounds_s(spells), spells["failed"].to_numpy()

    def verdicts(kind: Kind, block: pl.DataFrame) -> Verdicts:
        found, middle_s, columns = Verdicts(), block["middle_s"].to_numpy(), set(block.columns)

        @functools.cache
        def others(variable: str, source: str | None) -> np.ndarray:
            is_missing = block[variable].is_null()
            is_other = is_missing | (block[f"source:{variable}"] != source) if source else is_missing
            return is_other.arg_true().to_numpy()

        for test, variable, source, duration_s, own in groups:
            is_its = duration_s == kind.duration_s if duration_s else kind.duration_s < DAY_S
            is_its &= (source or "").startswith("smn:") == (kind.rows == "smn")
            if is_its and variable in columns and not (kind.rows == "dark" and tests[test].spares_the_night):
                at = np.array(own)
                states = _states(middle_s.searchsorted(bounds_s[:, at]), failed[at], block.height)
                states[others(variable, source)] = UNTESTED
                name = f"{test}:{variable}"
                found[name] = np.maximum(states, found[name]) if name in found else states
        return found

    return {kind: verdicts(kind, block) for kind, block in blocks.items()}


def within(spells: pl.DataFrame, rows: pl.DataFrame) -> pl.Series:
    """Whether each of these readings, which are in order of time, is in any of the spells."""
    places = rows["middle_s"].to_numpy().searchsorted(_bounds_s(spells))
    return pl.Series(_states(places, np.ones(spells.height, bool), rows.height) == FAILED)


def _bounds_s(spells: pl.DataFrame) -> np.ndarray:
    return np.array([spells[name].to_physical().to_numpy() / 1e6 for name in ("start_utc", "end_utc")])


def _states(places: np.ndarray, failed: np.ndarray, size: int) -> np.ndarray:
    """Each row's verdict. `places` has each spell's first row, above the row after its last."""
    edges = np.sort(np.append(0, places))

    def is_in(spells: np.ndarray) -> np.ndarray:
        starts, ends = np.sort(spells, axis=1)
        return starts.searchsorted(edges, "right") > ends.searchsorted(edges, "right")

    states = np.int8(UNTESTED) + is_in(places) + is_in(places[:, failed])
    return np.repeat(states, np.diff(edges, append=size))
