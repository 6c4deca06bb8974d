import subprocess
import sys
from datetime import datetime

import pytest

import heliobase
from heliobase.warehouse.errors import WarehouseError
from support.exports import add_station, hours


@pytest.fixture
def project(tmp_path):
    morning = hours(datetime(2023, 1, 1, 8), datetime(2023, 1, 1, 11), ghi_w_m2=250.0)
    return add_station(tmp_path, "o'higgins", hourly=morning)


def test_a_query_takes_parameters_and_gives_a_polars_frame(project, monkeypatch):
    total = "select sum(ghi_w_m2) as wh_m2 from hourly where station = "
    assert heliobase.query(f"{total} $id", {"id": "o'higgins"}, project=project).to_dicts() == [
        {"wh_m2": 1000}
    ]
    monkeypatch.chdir(project)
    assert heliobase.query(f"{total} ?", ["o'higgins"]).item() == 1000


@pytest.mark.parametrize(
    "statement",
    ["drop view hourly", "delete from hourly", "create table t (a int)", "copy (select ?) to '{}'"],
)
def test_nothing_can_be_changed(project, statement):
    (stored,) = project.glob("warehouse/tables/hourly/**/*.parquet")
    with pytest.raises(WarehouseError, match="Only a query that reads"):
        heliobase.query(statement.format(stored), [1] * statement.count("?"), project=project)
    assert heliobase.query("from hourly", project=project).height == 4


def test_a_folder_that_has_no_warehouse_is_named(project):
    with pytest.raises(WarehouseError, match="no warehouse yet"):
        heliobase.connect(project / "stations")


def test_importing_the_package_loads_no_library():
    loaded = "import sys, heliobase; print(sorted({'polars', 'duckdb', 'pydantic'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", loaded], text=True).strip() == "[]"
