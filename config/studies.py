"""The `[models]` table of heliobase.toml."""

from typing import Annotated

from pydantic import Field

from heliobase.config.section import Section


class ModelSettings(Section):
    min_solar_altitude_deg: Annotated[float, Field(ge=0, le=60)] = 5
