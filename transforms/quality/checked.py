"""A year under quality control. Each step of it takes one `Checked` and gives the next."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

import polars as pl

from heliobase.config import Station
from heliobase.config.qc import Tests
from heliobase.transforms.quality.spells import SPELL, gathered, verdicts_of
from heliobase.transforms.quality.verdicts import Blocks, Kind, Verdicts, with_verdicts, without_failed

Tables = dict[str, pl.DataFrame]


@dataclass(frozen=True)
class Checked:
    """A year's measurements, and what is known of them so far."""

    station: Station
    tests: Tests
    measurements: pl.DataFrame
    flagged: Blocks
    valid: Blocks
    """The same blocks with no verdicts, and null for each value that has failed an invalidating test."""
    spells: pl.DataFrame = field(default_factory=SPELL.to_frame)
    fits: Tables = field(default_factory=dict)
    means: Tables = field(default_factory=dict)
    """The `hours` and `days` that a step made of `valid`, kept for as long as no more readings fail."""

    def with_verdicts(self, verdicts: dict[Kind, Verdicts]) -> "Checked":
        flagged = {kind: with_verdicts(self.flagged[kind], new) for kind, new in verdicts.items() if new}
        valid = {kind: without_failed(self.valid[kind], verdicts[kind], self.tests) for kind in flagged}
        means = self.means if all(block is self.valid[kind] for kind, block in valid.items()) else {}
        return replace(self, flagged=self.flagged | flagged, valid=self.valid | valid, means=means)

    def made_once(
        self, name: str, make: Callable[..., pl.DataFrame], *arguments: object
    ) -> tuple[pl.DataFrame, "Checked"]:
        """One of `means`, and the year with it kept."""
        rows = self.means[name] if name in self.means else make(*arguments)
        return rows, replace(self, means=self.means | {name: rows})

    def with_spells(self, spells: Iterable[pl.DataFrame], **fits: pl.DataFrame) -> "Checked":
        """With these spells, whose verdicts go to the readings in them."""
        new = gathered(spells)
        after = self.with_verdicts(verdicts_of(new, self.flagged, self.tests))
        return replace(after, spells=gathered([self.spells, new]), fits=self.fits | fits)
