"""What a run did. It is plain data, so it can come back from a worker."""

from dataclasses import dataclass, field


@dataclass
class Outcome:
    """For one station, or with none for the weather service's files."""

    station: str | None
    files_read: int = 0
    rows_read: int = 0
    rows_set_aside: int = 0
    years_computed: list[int] = field(default_factory=list)
    rejected: list[str] = field(default_factory=list)
    """Each raw file that is there and could not be ingested, with its reason."""
    problems: list[str] = field(default_factory=list)
    """What else is wrong and needs a person."""
    notices: list[str] = field(default_factory=list)
    failure: str | None = None
    """Why the work stopped short, if it did."""
    may_pass: bool = False
    """Whether an input or output fault was met that may be gone in a moment."""

    def add(self, other: "Outcome") -> None:
        """Count in what was done for one file."""
        for name in ("files_read", "rows_read", "rows_set_aside", "rejected", "problems", "notices"):
            setattr(self, name, getattr(self, name) + getattr(other, name))
        self.may_pass |= other.may_pass

    @property
    def is_clean(self) -> bool:
        return not (self.rejected or self.problems or self.failure)


@dataclass
class RunSummary:
    smn: Outcome
    stations: dict[str, Outcome]

    @property
    def outcomes(self) -> list[Outcome]:
        return [self.smn, *self.stations.values()]

    @property
    def is_clean(self) -> bool:
        return all(outcome.is_clean for outcome in self.outcomes)
