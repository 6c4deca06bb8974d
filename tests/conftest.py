import os
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

from heliobase.flows.cli.tuning import tune_process

tune_process()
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


@pytest.fixture(scope="session")
def demo_project(tmp_path_factory):
    """The folder of the demo, made and run once for all tests and xdist workers. Copy it to change it.

    While working on something that only reads it, name a demo that has been run in HELIOBASE_DEMO_PROJECT.
    """
    if ready := os.environ.get("HELIOBASE_DEMO_PROJECT"):
        folder = Path(ready).resolve()
    else:
        base = tmp_path_factory.getbasetemp()
        folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "demo"
        with FileLock(folder.with_suffix(".lock")):
            _run_demo_once(folder)
    before = _modification_times(folder)
    yield folder
    assert _modification_times(folder) == before, "a test has changed the shared demo project"


def _run_demo_once(folder):
    from heliobase.demo import create_demo
    from heliobase.flows.pipeline import run_direct

    done = folder.with_suffix(".done")
    if not done.exists():
        summary = run_direct(create_demo(folder))
        assert summary.is_clean, summary
        done.touch()


def _modification_times(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".lock")
    return {path: path.stat().st_mtime_ns for path in files}
