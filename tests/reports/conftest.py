import pytest

from heliobase.config import load_project
from heliobase.flows.pipeline import run_direct
from heliobase.flows.steps.report import write_reports
from support.pages import write_odd_project


@pytest.fixture(scope="session")
def graz_report(demo_project, tmp_path_factory):
    """The folder of the demo's real station's report, in Spanish."""
    return write_reports(
        load_project(demo_project), ["graz"], "es", folder=tmp_path_factory.mktemp("graz")
    ).parent


@pytest.fixture(scope="session")
def odd_project(tmp_path_factory):
    root = write_odd_project(tmp_path_factory.mktemp("odd"))
    summary = run_direct(root, fit="none")
    assert [outcome.failure for outcome in summary.stations.values()] == [None] * 4
    return load_project(root)


@pytest.fixture(scope="session")
def odd_reports(odd_project):
    return write_reports(odd_project).parent
