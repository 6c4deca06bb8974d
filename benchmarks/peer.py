"""The script that a user would write instead of heliobase, with pandas, pvlib and pvanalytics.

    python benchmarks/peer.py STATION_FILE RAW_FOLDER OUTPUT_FOLDER

It is neither tuned nor slowed: every library is called with its defaults. It does less than heliobase:
no ledger, no diagnosis of faults, no coverage by sunlit time, six models, three statistics.
"""

import sys
import tomllib
from pathlib import Path

import pandas as pd
import pvlib
from pvanalytics.quality.irradiance import check_irradiance_consistency_qcrad, check_irradiance_limits_qcrad

COMPONENTS = ["ghi", "dni", "dhi"]


def read(folder: Path, utc_offset: str) -> pd.DataFrame:
    """All TOA5 files, each minute once, stamped at its middle."""
    data = pd.concat(
        pd.read_csv(path, skiprows=[0, 2, 3], na_values="NAN", index_col="TIMESTAMP", parse_dates=True)
        for path in sorted(folder.glob("*.dat"))
    )
    data = data[~data.index.duplicated()].sort_index().drop(columns="RECORD")
    data.index = data.index.tz_localize(utc_offset) - pd.Timedelta(seconds=30)
    return data


def flag(data: pd.DataFrame, zenith: pd.Series) -> pd.DataFrame:
    """Whether each component passes the QCRad limits and comparisons."""
    ghi, dni, dhi = (data[name] for name in COMPONENTS)
    extraterrestrial = pvlib.irradiance.get_extra_radiation(data.index)
    ghi_ok, dhi_ok, dni_ok = check_irradiance_limits_qcrad(zenith, extraterrestrial, ghi, dhi, dni)
    closes, ratio_ok = check_irradiance_consistency_qcrad(zenith, ghi, dhi, dni, outside_domain=True)
    return pd.DataFrame({"ghi": ghi_ok & closes, "dni": dni_ok & closes, "dhi": dhi_ok & closes & ratio_ok})


def separate(ghi: pd.Series, zenith: pd.Series) -> pd.DataFrame:
    """DNI by each of pvlib's separation models."""
    by_name = {
        name: getattr(pvlib.irradiance, name)(ghi, zenith, ghi.index)["dni"]
        for name in ("erbs", "orgill_hollands", "boland", "louche", "disc")
    }
    return pd.DataFrame(by_name | {"dirint": pvlib.irradiance.dirint(ghi, zenith, ghi.index)})


def score(estimates: pd.DataFrame, measured: pd.Series) -> pd.DataFrame:
    errors = estimates.sub(measured, axis="index").dropna()
    return pd.DataFrame({"n": errors.count(), "mbe": errors.mean(), "rmse": (errors**2).mean() ** 0.5})


def main(station_file: Path, raw: Path, output: Path) -> None:
    station = tomllib.loads(station_file.read_text(encoding="utf-8"))
    site = pvlib.location.Location(station["latitude"], station["longitude"], altitude=station["altitude_m"])
    data = read(raw, station["utc_offset"])
    data["zenith"] = site.get_solarposition(data.index)["zenith"]
    passes = flag(data, data["zenith"])

    valid = data.assign(**data[COMPONENTS].where(passes))
    hourly = valid.resample("h").mean().where(valid.resample("h").count() >= 48)
    daily = hourly.resample("D").mean()
    monthly = daily.resample("MS").mean()

    estimates = separate(hourly["ghi"], hourly["zenith"])
    stats = score(estimates, hourly["dni"].where(hourly["zenith"] < 85))

    output.mkdir(parents=True, exist_ok=True)
    readings = data.join(passes.add_suffix("_is_valid"))
    tables = {"readings": readings, "hourly": hourly, "daily": daily, "monthly": monthly}
    for name, table in (tables | {"estimates": estimates, "stats": stats}).items():
        table.to_parquet(output / f"{name}.parquet")
    print(stats.sort_values("rmse"))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
