"""World trees that never saw a place, to stand in for the shipped ones while it is scored."""

import contextlib
import functools
import hashlib
import threading
from pathlib import Path
from unittest import mock

import polars as pl
from accuracy_sites import Site
from world import GROWING, examples, grow
from world_sites import Record

from heliobase.transforms.learned import world

_GROWING = threading.Lock()
"""A run's years ask for the same trees side by side, and one must not read what another is still writing."""


class LeftOut:
    """The trees are kept in `folder`, under a hash of their examples and settings.

    With `groups`, the places are dealt into so many in alphabetical order, and left out a group at a time.
    """

    def __init__(self, records: list[Record], folder: Path, groups: int | None = None) -> None:
        places = sorted({record.place for record in records})
        step, self._folder = groups or len(places), folder
        self._places = {r.site.name: tuple(places[places.index(r.place) % step :: step]) for r in records}
        self._examples = examples([record for record in records if record.minutes == record.site.minutes])
        self._trees = functools.cache(self._grow)
        folder.mkdir(exist_ok=True)

    def of(self, site: Site) -> contextlib.AbstractContextManager[object]:
        """Within it, `boosted_trees_world` has never seen this site's place."""
        return mock.patch.object(world, "shipped", functools.partial(self._trees, self._places[site.name]))

    def _grow(self, places: tuple[str, ...], ensemble: str) -> world.Ensemble:
        others = self._examples[ensemble].filter(~pl.col("place").is_in(places))
        content = hashlib.sha256(f"{GROWING}{others.columns}{others.hash_rows().sum()}".encode()).hexdigest()
        with _GROWING:
            files = world.Ensemble.files(self._folder, content[:20])
            if not all(path.exists() for path in files):
                grow(ensemble, others, files)
        return world.Ensemble(self._folder, content[:20])
