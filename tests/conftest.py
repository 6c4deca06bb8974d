import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("PREFECT_SERVER_ANALYTICS_ENABLED", "false")
os.environ.setdefault("DO_NOT_TRACK", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def field_data():
    """The folder of real measurements, which cannot be shipped with the project."""
    folder = os.environ.get("HELIOBASE_FIELD_DATA")
    if not folder:
        pytest.skip("HELIOBASE_FIELD_DATA is not set")
    return Path(folder).resolve()
