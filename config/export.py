"""The `[export]` table of heliobase.toml."""

from heliobase.config.section import Section


class ExportSettings(Section):
    """The terms of exported data, for stations whose own files state none."""

    licence: str | None = None
    credit: str | None = None
