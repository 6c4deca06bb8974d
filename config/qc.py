"""The `[qc]` table of heliobase.toml."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from heliobase.config.section import OneOrMore, Section

TestNames = Annotated[tuple[str, ...], OneOrMore]


class QcSettings(Section):
    """Where a test's action or thresholds differ from those in its definition.

    The names are checked against the tests when a run starts.
    """

    invalidate: TestNames = ()
    warn: TestNames = ()
    thresholds: dict[str, dict[str, float]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _one_action_a_test(self) -> Self:
        if both := sorted(set(self.invalidate) & set(self.warn)):
            raise ValueError(f"'{both[0]}' is in both `invalidate` and `warn`")
        return self
