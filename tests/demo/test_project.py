import gzip
import runpy
from pathlib import Path

import pytest

from heliobase import demo
from heliobase.config import ConfigError, load_project
from heliobase.demo import create_demo, lujan

DATA = Path(demo.__file__).with_name("data")


@pytest.fixture(autouse=True)
def _short_simulation(monkeypatch):
    monkeypatch.setattr(lujan, "DAYS", 2)
    monkeypatch.setattr(lujan, "FAULTS", ())


def test_the_shipped_graz_year_is_small_and_is_what_its_script_derives():
    pytest.importorskip("sunpeek_exampledata")
    script = runpy.run_path(str(DATA / "derive_graz.py"))
    shipped = script["TARGET"].read_bytes()
    assert len(shipped) < 1_000_000
    assert gzip.decompress(shipped) == script["as_csv"](script["ten_minute_means"]())


def test_the_real_station_keeps_its_credit_and_the_other_is_marked_as_simulated(tmp_path):
    graz, simulated = load_project(create_demo(tmp_path)).stations.values()
    assert (graz.simulated, graz.licence) == (False, "CC-BY-SA-4.0")
    assert "SOLID Solar Energy Systems GmbH" in graz.credit
    assert (tmp_path / "raw" / "graz" / "LICENCE.md").is_file()
    assert simulated.simulated and "simulated" in simulated.id and "simulated" in simulated.name
    others = [path for path in tmp_path.glob("raw/**/*.*") if path.parent.name != "graz"]
    assert others and all(path.name.startswith("simulated_") for path in others)


def test_an_earlier_demo_is_restored_and_keeps_what_its_user_added(tmp_path):
    station_file = create_demo(tmp_path) / "stations" / "graz.toml"
    original = station_file.read_bytes()
    station_file.write_text("broken", encoding="utf-8")
    (tmp_path / "stations" / "mine.toml").write_text("unfinished", encoding="utf-8")
    create_demo(tmp_path)
    assert station_file.read_bytes() == original
    assert (tmp_path / "stations" / "mine.toml").read_text(encoding="utf-8") == "unfinished"


@pytest.mark.parametrize("target", [".", "thesis.txt", "thesis.txt/demo"])
def test_any_other_folder_or_a_file_is_left_alone(tmp_path, target):
    (tmp_path / "thesis.txt").write_text("mine", encoding="utf-8")
    with pytest.raises(ConfigError, match=r"not an earlier demo|cannot be written"):
        create_demo(tmp_path / target)
    assert [path.read_text(encoding="utf-8") for path in tmp_path.iterdir()] == ["mine"]
