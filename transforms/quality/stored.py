"""Flagged measurements as they are stored: each value once, with a number that stands for its verdicts."""

import itertools

import numpy as np
import polars as pl

from heliobase.config.qc import QcTest, Tests
from heliobase.config.units import UNITS, variables_in
from heliobase.transforms.measurements import run_starts
from heliobase.transforms.overlaps import logged, origin
from heliobase.transforms.quality.verdicts import FAILED, PASSED, Blocks

Columns = dict[str, np.ndarray]

_GROUPS_A_YEAR = 2**20
_NO_FILE = 2**32 - 1


def stored_tables(
    measurements: pl.DataFrame, blocks: Blocks, tests: Tests, files: pl.DataFrame, year: int
) -> dict[str, pl.DataFrame]:
    """`intervals`, `named_readings` and `flags`. `files` has the `source` and `path` of each origin."""
    added, named, flags, variables = dict[str, pl.Expr](), [], [], variables_in(measurements.columns)
    # A path comes again for each of its contents, and how those were split must not show.
    first_of_path = files.with_row_index().select(pl.min("index").over("source", "path"))["index"].to_numpy()
    for variable in variables:
        own = [block for kind, block in blocks.items() if kind.rows != "smn" and variable in block.columns]
        if not own:
            continue
        runs, first = list[Columns](), year * _GROUPS_A_YEAR
        for block in own:
            like, groups = _flag_groups(block, variable, tests, first_of_path, first)
            first += groups["flags"].size
            runs.append(like)
            flags.append(groups)
        columns = _of_each_reading(measurements, variable, _stacked(runs))
        if variable not in UNITS:
            label = pl.lit(variable, pl.Enum(variables))
            rows = measurements.select("start_utc", "duration_s", variable=label, value=variable, **columns)
            named.append(rows.drop_nulls("flags"))
            continue
        if with_seri := [block for block in own if f"seri_flag:{variable}" in block.columns]:
            seri = np.zeros(measurements.height, np.uint8)
            for block in with_seri:
                seri[block["row"].to_numpy()] = block[f"seri_flag:{variable}"].to_numpy()
            columns["seri"] = pl.when(pl.Series(seri > 0)).then(pl.Series(seri))
        added |= {f"{variable}_{key}": of for key, of in columns.items()}
    return {
        "intervals": measurements.with_columns(**added),
        **({"named_readings": pl.concat(named, how="diagonal")} if named else {}),
        **({"flags": _flags_table(_stacked(flags), files)} if flags else {}),
    }


def _flag_groups(
    block: pl.DataFrame, variable: str, tests: Tests, first_of_path: np.ndarray, first: int
) -> tuple[Columns, Columns]:
    """Runs of like readings, and their groups: those that share a month, a file and all their verdicts.

    The groups are in order of time, and their `flags` begin at `first`.
    """
    known, places = set(block.columns), block["row"].to_numpy()
    applied = [test for name, test in tests.items() if f"{name}:{variable}" in known]
    verdicts = [block[f"{test.name}:{variable}"].to_numpy() for test in applied]
    keys = {
        "file": block[origin(variable)].fill_null(_NO_FILE).to_numpy(),
        "month": block["month"].to_physical().to_numpy(),
        "is_sunlit": block["sunlit_s"].to_numpy() > 0,
        "has_value": np.ones(block.height, bool),
    }
    keys["has_value"][block[variable].is_null().arg_true().to_numpy()] = False
    starts = run_starts(*keys.values(), *verdicts, np.arange(block.height) - places)
    lengths, is_read = np.diff(starts, append=block.height), keys["file"][starts] != _NO_FILE
    starts, lengths = starts[is_read], lengths[is_read]
    runs = {name: key[starts] for name, key in keys.items()}
    runs["file"] = first_of_path[runs["file"]]
    states = np.array([own[starts] for own in verdicts], np.int8).reshape(len(applied), starts.size).T
    firsts, numbers = _alike(np.hstack([states, *(key[:, None].view(np.int8) for key in runs.values())]))
    failed, passed = states[firsts] == FAILED, states[firsts] == PASSED
    counts = failed & np.array([test.action == "invalidate" for test in applied], bool)
    given = {
        "flags": np.arange(first, first + firsts.size, dtype=np.uint32),
        "is_valid": ~counts.any(axis=1),
        "is_valid_alone": ~counts[:, [test.stage == "sensor" for test in applied]].any(axis=1),
    }
    described = {
        "variable": np.full(firsts.size, variable, object),
        "duration_s": np.full(firsts.size, block["duration_s"][0]),
        "readings": np.bincount(numbers, lengths),
        "failed_tests": _names(applied, failed),
        "passed_tests": _names(applied, passed),
    }
    return (
        {"row": places[starts]} | {name: own[numbers] for name, own in given.items()},
        {name: key[firsts] for name, key in runs.items()} | given | described,
    )


def _alike(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each distinct row of these bytes first comes, in order, and which of those each row is."""
    texts = np.ascontiguousarray(rows).view(f"V{rows.shape[1]}").ravel().tolist()
    number_of = dict(zip(dict.fromkeys(texts), itertools.count()))
    numbers = np.fromiter(map(number_of.get, texts), np.intp, len(texts))
    return run_starts(np.maximum.accumulate(numbers)), numbers


def _of_each_reading(measurements: pl.DataFrame, variable: str, runs: Columns) -> dict[str, pl.Expr]:
    """What is stored beside a value. A run reaches to the next, since any row between them is no reading."""
    order, value, as_logged = runs["row"].argsort(), measurements[variable], measurements[logged(variable)]
    lengths = np.diff(runs["row"][order][1:], prepend=0, append=measurements.height)
    where = {"flags": measurements[origin(variable)], "is_valid": value}
    where |= {"is_valid_alone": value} if variable == "ghi" else {}
    return {"logged": pl.when(as_logged.ne_missing(value)).then(as_logged)} | {
        name: pl.when(of.is_not_null()).then(pl.Series(runs[name][order].repeat(lengths)))
        for name, of in where.items()
    }


def _flags_table(groups: Columns, files: pl.DataFrame) -> pl.DataFrame:
    return pl.DataFrame(groups | files[groups["file"]].to_dict()).with_columns(
        pl.col("month").cast(pl.Date),
        pl.when("has_value").then(pl.col("is_valid", "is_valid_alone")).name.keep(),
        pl.col("failed_tests", "passed_tests").str.split(" ").list.filter(pl.element() != ""),
    )


def _names(tests: list[QcTest], is_listed: np.ndarray) -> np.ndarray:
    names = [test.name for test in tests]
    return np.array([" ".join(itertools.compress(names, row)) for row in is_listed.tolist()], object)


def _stacked(parts: list[Columns]) -> Columns:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
