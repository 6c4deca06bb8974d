"""Making the demo project."""

import shutil
from pathlib import Path

from heliobase.config import ConfigError, Station
from heliobase.config.toml_file import load_toml
from heliobase.demo import lujan

REAL_STATION, SIMULATED_STATION = "graz", "lujan_simulated"

_DATA = Path(__file__).with_name("data")
_MARK = ".heliobase-demo"
_MARK_TEXT = "`heliobase demo` made this folder, and may write its own files here again.\n"


def create_demo(folder: Path | str) -> Path:
    """Write the demo's station files and raw data into `folder`, and return its full path.

    The folder must be new, empty or an earlier demo. In an earlier demo only the demo's own files are
    written again: what its user has added stays.
    """
    folder = Path(folder).resolve()
    is_free = not folder.exists() or (folder.is_dir() and not any(folder.iterdir()))
    if not is_free and not (folder / _MARK).is_file():
        raise ConfigError(f"{folder} exists and is not an earlier demo. Name a new or empty folder.")
    try:
        _write_project(folder)
    except (PermissionError, NotADirectoryError, FileExistsError) as error:
        raise ConfigError(f"The demo cannot be written to {error.filename}: {error.strerror}.") from error
    return folder


def _write_project(folder: Path) -> None:
    stations, graz = folder / "stations", folder / "raw" / REAL_STATION
    folder.mkdir(parents=True, exist_ok=True)
    (folder / _MARK).write_text(_MARK_TEXT, encoding="utf-8")
    stations.mkdir(exist_ok=True)
    graz.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(_DATA / f"{REAL_STATION}.toml", stations / f"{REAL_STATION}.toml")
    for name in ("graz_2017.csv.gz", "LICENCE.md"):
        shutil.copyfile(_DATA / name, graz / name)

    faults = (f"#   {f.start:%Y-%m-%d %H:%M} to {f.end:%Y-%m-%d %H:%M}  {f.what}\n" for f in lujan.FAULTS)
    text = (_DATA / f"{SIMULATED_STATION}.toml").read_text(encoding="utf-8")
    station_file = stations / f"{SIMULATED_STATION}.toml"
    station_file.write_text(text.replace("# (faults)\n", "".join(faults)), encoding="utf-8")
    station = load_toml(station_file, Station, station_file.name, fixed={"id": SIMULATED_STATION})
    lujan.write_raw_files(station, folder)
