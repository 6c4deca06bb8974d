import pytest


@pytest.fixture(scope="session")
def home(tmp_path_factory):
    """One PREFECT_HOME for all these tests, since making its database takes several seconds."""
    return tmp_path_factory.mktemp("prefect")
