"""The `[schedule]` table of heliobase.toml."""

from heliobase.config.section import Section


class ScheduleSettings(Section):
    timezone: str = "UTC"
