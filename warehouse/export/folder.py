"""The export's folder, which appears whole or not at all and replaces only an earlier export."""

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from heliobase.config import ConfigError

DESCRIPTOR, DICTIONARY = "datapackage.json", "README.md"

_LEFT_BY_FILE_MANAGERS = {".DS_Store", "Thumbs.db", "desktop.ini"}


@contextmanager
def replacing(folder: Path) -> Iterator[Path]:
    """An empty folder to write in, which becomes `folder` if the block ends well."""
    _check_is_replaceable(folder)
    draft, previous = (folder.with_name(f".{folder.name}.heliobase-{role}") for role in ("draft", "previous"))
    try:
        _clear_after_a_kill(folder, draft, previous)
        draft.mkdir(parents=True)
        yield draft
        _check_is_replaceable(folder)  # again: a long export leaves time to save something there
        if folder.exists():
            folder.rename(previous)
        draft.rename(folder)
    except OSError as error:
        raise ConfigError(
            f"The export cannot be written to {folder}: {error.strerror or error}. "
            "Check that there is room, and that no program has its files open."
        ) from error
    finally:
        _clear_after_a_kill(folder, draft, previous)


def _clear_after_a_kill(folder: Path, draft: Path, previous: Path) -> None:
    if previous.exists() and not folder.exists():
        previous.rename(folder)
    for leftover in (draft, previous):
        shutil.rmtree(leftover, ignore_errors=True)


def _check_is_replaceable(folder: Path) -> None:
    if Path.cwd().is_relative_to(folder):
        raise ConfigError(f"An export replaces its folder, and you are in {folder}. Name a new one.")
    if not folder.exists():
        return
    if not folder.is_dir():
        raise ConfigError(f"{folder} is a file. Name a new or empty folder.")
    exported = _exported_names(folder)
    others = sorted({path.name for path in folder.iterdir()} - exported - _LEFT_BY_FILE_MANAGERS)
    if others and exported:
        raise ConfigError(f"{folder} is an earlier export, but '{others[0]}' is not part of it. Move it out.")
    if others:
        raise ConfigError(f"{folder} exists and is not an earlier export. Name a new or empty folder.")


def _exported_names(folder: Path) -> set[str]:
    """What an earlier export wrote there; nothing, if the folder is not one."""
    try:
        package = json.loads((folder / DESCRIPTOR).read_text(encoding="utf-8"))
        names = {resource["path"] for resource in package["resources"]}
    except (OSError, ValueError, KeyError, TypeError):
        return set()
    return names | {DESCRIPTOR, DICTIONARY} if "heliobase" in package else set()
