"""The `[report]` table of heliobase.toml."""

from typing import Literal

from heliobase.config.section import Section


class ReportSettings(Section):
    language: Literal["en", "es"] = "en"
