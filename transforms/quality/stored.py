"""Flagged measurements as they are stored: each value once, with a number that stands for its verdicts."""

import itertools

import numpy as np
import polars as pl

from heliobase.config.qc import QcTest, Tests
from heliobase.config.units import UNITS, variables_in
from heliobase.transforms.measurements import run_starts
from heliobase.transforms.overlaps import logged, origin
from heliobase.transforms.quality.verdicts import FAILED, PASSED, Blocks

_GROUPS_A_YEAR = 2**20
_NO_FILE = 2**32 - 1


def stored_tables(
    measurements: pl.DataFrame, blocks: Blocks, tests: Tests, files: pl.DataFrame, year: int
) -> dict[str, pl.DataFrame]:
    """`intervals`, `named_readings` and `flags`. `files` has the `source` and `path` of each origin."""
    added, named, flags, variables = dict[str, pl.Expr](), [], [], variables_in(measurements.columns)
    # A path comes again for each of its contents, and how those were split must not show.
    first_of_path = files.with_row_index().select(pl.min("index").over("source", "path")).to_series()
    for variable in variables:
        own = [block for kind, block in blocks.items() if kind.rows != "smn" and variable in block.columns]
        if not own:
            continue
        places, groups = _flag_groups(own, variable, tests, first_of_path, measurements.height)
        flags.append(groups.hstack(files[groups["file"]]).with_row_index("flags", year * _GROUPS_A_YEAR))
        value, as_logged = measurements[variable], measurements[logged(variable)]
        columns = {
            "logged": pl.when(as_logged.ne_missing(value)).then(as_logged),
            "flags": pl.when(measurements[origin(variable)].is_not_null()).then(
                pl.Series(places.astype(np.uint32) + year * _GROUPS_A_YEAR)
            ),
        }
        if variable not in UNITS:
            label = pl.lit(variable, pl.Enum(variables))
            rows = measurements.select("start_utc", "duration_s", variable=label, value=value, **columns)
            named.append(rows.drop_nulls("flags"))
            continue
        for name in ("is_valid", "is_valid_alone")[: 1 + (variable == "ghi")]:
            columns[name] = pl.when(value.is_not_null()).then(
                pl.Series(groups[name].fill_null(False).to_numpy().take(places))
            )
        if with_seri := [block for block in own if f"seri_flag:{variable}" in block.columns]:
            seri = np.zeros(measurements.height, np.uint8)
            for block in with_seri:
                seri[block["row"].to_numpy()] = block[f"seri_flag:{variable}"].to_numpy()
            columns["seri"] = pl.when(pl.Series(seri > 0)).then(pl.Series(seri))
        added |= {f"{variable}_{key}": of for key, of in columns.items()}
    stacked = {name: pl.concat(of) for name, of in (("named_readings", named), ("flags", flags)) if of}
    return {"intervals": measurements.with_columns(**added), **stacked}


def _flag_groups(
    blocks: list[pl.DataFrame], variable: str, tests: Tests, first_of_path: pl.Series, size: int
) -> tuple[np.ndarray, pl.DataFrame]:
    """Each reading's group, and the groups: readings that share a month, a file and all their verdicts."""
    places, found = np.zeros(size, np.intp), list[pl.DataFrame]()
    for block in blocks:
        known, origins = set(block.columns), block[origin(variable)]
        applied = [test for name, test in tests.items() if f"{name}:{variable}" in known]
        files = first_of_path.gather(origins) if first_of_path.is_duplicated().any() else origins
        keys = {
            "file": files.fill_null(_NO_FILE),
            "month": block["month"].to_physical(),
            "is_sunlit": block["sunlit_s"].to_numpy() > 0,
            "has_value": block[variable].is_not_null(),
            **{f"{test.name}:": block[f"{test.name}:{variable}"] for test in applied},
        }
        numbers, groups = _grouped({name: np.asarray(key) for name, key in keys.items()})
        places[block["row"].to_numpy()] = numbers + sum(map(len, found))
        states = np.array([groups[f"{test.name}:"] for test in applied]).reshape(len(applied), len(groups)).T
        counts = np.array([test.action == "invalidate" for test in applied], bool) & (states == FAILED)
        is_alone = np.array([test.stage == "sensor" for test in applied], bool)
        verdicts = {
            "is_valid": ~counts.any(axis=1),
            "is_valid_alone": ~(counts & is_alone).any(axis=1),
            "failed_tests": _names(applied, states == FAILED),
            "passed_tests": _names(applied, states == PASSED),
        }
        own = groups["file", "month", "is_sunlit", "has_value", "readings"].hstack(pl.DataFrame(verdicts))
        found.append(own.with_columns(duration_s=block["duration_s"][0]))
    return places, pl.concat(found).with_columns(
        pl.col("month").cast(pl.Date),
        pl.when("has_value").then(pl.col("is_valid", "is_valid_alone")).name.keep(),
        pl.col("failed_tests", "passed_tests").str.extract_all(r"\w+"),
        variable=pl.lit(variable),
    )


def _grouped(keys: dict[str, np.ndarray]) -> tuple[np.ndarray, pl.DataFrame]:
    """Each row's group, and the groups that have a file, in order of time, with their number of `readings`.

    Runs of like rows are taken first, since they are far fewer to compare.
    """
    starts = run_starts(*keys.values())
    lengths, numbers = np.diff(starts, append=keys["file"].size), np.zeros(starts.size, np.intp)
    runs = pl.DataFrame({name: key[starts] for name, key in keys.items()} | {"readings": lengths})
    groups = runs.with_row_index("run").group_by(*keys, maintain_order=True).agg("run", pl.sum("readings"))
    groups = groups.remove(file=_NO_FILE)
    numbers[groups["run"].explode().to_numpy()] = np.arange(groups.height).repeat(groups["run"].list.len())
    return numbers.repeat(lengths), groups


def _names(tests: list[QcTest], is_listed: np.ndarray) -> list[str]:
    names = [test.name for test in tests]
    return [" ".join(itertools.compress(names, row)) for row in is_listed.tolist()]
