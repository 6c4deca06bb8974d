"""The `[export]` table of heliobase.toml."""

from heliobase.config.section import Section


class ExportSettings(Section):
    licence: str | None = None
    credit: str | None = None
