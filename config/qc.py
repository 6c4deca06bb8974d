"""The `[qc]` table of heliobase.toml."""

from heliobase.config.section import Section


class QcSettings(Section):
    """Which tests invalidate a reading and which only warn, where that differs from their default."""

    invalidate: tuple[str, ...] = ()
    warn: tuple[str, ...] = ()
