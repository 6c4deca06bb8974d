"""Taking a file out of the stored logger data."""

from pathlib import Path

from heliobase.config import ConfigError, Project
from heliobase.config.errors import suggest
from heliobase.flows.steps import raw_files
from heliobase.warehouse.layout import Warehouse
from heliobase.warehouse.ledger import Ledger


def forget_file(project: Project, owners: list[str | None], file: str) -> dict[str | None, list[str]]:
    """Remove every content that the file has had, from these stations; None stands for the SMN files.

    Gives what there is to say, by owner that had it. The caller holds the warehouse's lock.
    """
    warehouse = Warehouse(project.root)
    ledgers = {owner: Ledger(warehouse, owner) for owner in owners}
    name = _stored_name(project.root, file, {e.path for each in ledgers.values() for e in each.entries})
    notices = {}
    for owner, ledger in ledgers.items():
        if gone := [entry for entry in ledger.entries if entry.path == name]:
            ledger.entries = [entry for entry in ledger.entries if entry.path != name]
            ledger.commit()
            rows = sum(part.rows for entry in gone for part in entry.data)
            notices[owner] = [f"Took {name} ({rows} rows) out of {owner or 'the SMN data'}."]
            if name in raw_files.find(project.root, _patterns(project, owner)):
                notices[owner].append(
                    "The next run will read it again unless you move it, or change `files`."
                )
    return notices


def _stored_name(root: Path, file: str, known: set[str]) -> str:
    """A relative path may start at the current folder or at the project's."""
    path = Path(file.replace("\\", "/"))
    for candidate in (path.absolute(), path.resolve(), root / path):
        if (name := raw_files.name_of(root, candidate)) in known:
            return name
    raise ConfigError(f"The warehouse has no file '{file}'; {suggest(path.as_posix(), sorted(known))}")


def _patterns(project: Project, owner: str | None) -> list[str]:
    if owner is None:
        return list(project.settings.smn.files)
    sources = project.stations[owner].sources.values() if owner in project.stations else ()
    return [pattern for source in sources for pattern in source.files]
