"""Short hashes of what a result is made from. A stored result is made again only when they change."""

import functools
import hashlib
import importlib
import io
import json
import os
from pathlib import Path
from typing import Any

import polars as pl

_COMPUTING_PACKAGES = ("config", "flows.steps", "models", "sql", "transforms", "warehouse")


def fingerprint(*inputs: Any) -> str:
    """Changes when these inputs do, or the code."""
    return digest(release(), inputs)


@functools.cache
def release() -> str:
    """A hash of the code that computes tables. Unlike a version number, nobody can forget to change it."""
    code = hashlib.sha256()
    for name in _COMPUTING_PACKAGES:
        root = importlib.import_module(f"heliobase.{name}").__path__[0]
        for folder, _, files in sorted(os.walk(root), key=lambda found: Path(found[0]).parts):
            for file in sorted(file for file in files if file.endswith((".py", ".sql", ".csv"))):
                # Twice as quick as a Path, and there are hundreds.
                with io.FileIO(f"{folder}/{file}") as source:
                    code.update(source.readall().replace(b"\r", b""))
    return code.hexdigest()


def digest(*things: Any) -> str:
    """A short hash of anything that JSON can hold, with dates and the like taken as text."""
    return hashlib.sha256(json.dumps(things, default=_plain).encode("utf-8")).hexdigest()[:32]


def _plain(thing: Any) -> Any:
    if isinstance(thing, pl.DataFrame):
        return thing.write_json()
    return thing.model_dump() if hasattr(thing, "model_dump") else str(thing)
