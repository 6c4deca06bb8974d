"""Fit the trees and networks of `boosted_trees_world` again, into transforms/learned/shipped.

    python benchmarks/world.py --data FOLDER [--keep FOLDER]

The stations in FOLDER/world and FOLDER/stations, and Graz, go through an ordinary run, and the trees learn
from what passes quality control, less suspect hours and the periods in which a sensor is blamed.
With the same data, code, libraries and kind of processor the files come out the same.
After renaming a feature, delete the old files first: the run then does without them.
docs/world-model.md gives the method; `world_trial.py` measures the result and makes its bands.
"""

import argparse
import os
import tempfile
import zlib
from datetime import timedelta
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # before numpy loads: more threads add up in another order

import lightgbm
import numpy as np
import polars as pl
import world_network
from world_sites import Record, averaged, prepare

from heliobase.transforms.learned import trees, world
from heliobase.transforms.learned.features import describe_slots
from heliobase.transforms.learned.slots import Slots

_SHARES = {
    "minute": {1: 0.45, 2: 0.15, 3: 0.3, 15: 0.1},
    "quarter": {5: 0.15, 10: 0.25, 15: 0.6},
    "hour": {30: 0.25, 60: 0.75},
}
"""The minutes of the readings that each ensemble learns from, and their shares of a station's weight."""

_ROUNDS = {"minute": 144, "quarter": 256, "hour": 256}
_SLOTS = 200_000
_COPIES = 8
_PLACE_POWER = 0.35
"""A place weighs as its hours to this power: a year of it counts 2.4 times as much as a month."""
_BIASED_WEIGHT = 0.25
_PARAMETERS = trees.REPEATABLE | {
    # Huber's loss, so that a slot with a dirty dome or a slipping tracker does not get a leaf of its own.
    "objective": "huber",
    "alpha": 0.07,
    "learning_rate": 0.14,
    "num_leaves": 32,
    "min_data_in_leaf": 100,
    "feature_fraction": 0.4,
    "max_bin": 31,
}
_NETWORK = world_network.Settings()
GROWING = (_ROUNDS, _PARAMETERS, _NETWORK)
"""With the examples, all that an ensemble depends on."""
_NOT_FEATURES = ("place", "share", "weight")

_GHI, _DNI, _DHI = pl.col("ghi_w_m2"), pl.col("dni"), pl.col("dhi")
_COS_ZENITH = pl.col("extraterrestrial_w_m2") / pl.col("extraterrestrial_normal_w_m2")


def examples(records: list[Record]) -> dict[str, pl.DataFrame]:
    """For each ensemble, slots with their features, `place`, observed `share` of beam, and `weight`."""
    readings = {record: _with_truth(record.readings()) for record in records}
    hours = {record: rows["dni"].count() * record.minutes / 60 for record, rows in readings.items()}
    records = [record for record in records if hours[record]]
    found: dict[str, list[pl.DataFrame]] = {}
    for ensemble, shares in _SHARES.items():
        weights = {}
        for record in records:
            of_place = sum(hours[other] for other in records if other.place == record.place)
            trust = _BIASED_WEIGHT if readings[record]["is_corrected"][0] else 1
            for minutes in (minutes for minutes in shares if minutes % record.minutes == 0):
                weights[record, minutes] = (
                    trust * shares[minutes] * hours[record] * of_place ** (_PLACE_POWER - 1)
                )
        found[ensemble] = [
            _copy(
                record, readings[record], minutes, number, _SLOTS * weight / sum(weights.values()) / _COPIES
            )
            for (record, minutes), weight in weights.items()
            for number in range(_COPIES)
        ]
    return {ensemble: pl.concat(parts, rechunk=True) for ensemble, parts in found.items()}


def grow(ensemble: str, slots: pl.DataFrame, files: tuple[Path, Path]) -> None:
    """Write the tables of the trees and of the network that learn from these `examples`."""
    features = {column.name: column.to_numpy() for column in slots.drop(_NOT_FEATURES)}
    share, weight = slots["share"].to_numpy(), (slots["weight"] / slots["weight"].mean()).to_numpy()
    data = lightgbm.Dataset(trees.matrix(features), label=share, weight=weight, feature_name=list(features))
    booster = lightgbm.train(_PARAMETERS, data, _ROUNDS[ensemble])
    trees.tabulate(booster).with_columns(pl.col("value").round(6)).write_csv(files[0])
    world_network.fit(features, share, weight, _NETWORK).write_csv(files[1])


def overcast_ratio(readings: pl.DataFrame) -> float | None:
    """DHI over GHI under thick cloud, where two sound pyranometers give 1."""
    is_overcast = (0.25 * pl.col("extraterrestrial_w_m2") > _GHI) & (pl.col("solar_altitude_deg") > 10)
    return readings.filter(is_overcast).select((_DHI / _GHI).median()).item()


def _with_truth(readings: pl.DataFrame) -> pl.DataFrame:
    """`dni` on the scale of the station's GHI, so that the trees do not learn its sensors' disagreement."""
    if readings["dni"].count():
        whole = _DNI * _COS_ZENITH + _DHI
        closure = (_GHI.filter(whole.is_not_null()).sum() / whole.sum()).over(
            pl.col("start_utc").dt.truncate("1h")
        )
        closure = pl.when(closure.is_between(0.85, 1.15)).then(closure)
        dni, is_corrected = _DNI * pl.coalesce(closure, closure.median(), 1), False
    else:
        ratio = overcast_ratio(readings) or 1
        dni, is_corrected = (_GHI - _DHI / ratio) / _COS_ZENITH.clip(0.02), abs(ratio - 1) > 0.03
    return readings.with_columns(dni=dni.clip(0), is_corrected=is_corrected)


def _copy(record: Record, readings: pl.DataFrame, minutes: int, number: int, weight: float) -> pl.DataFrame:
    """About `weight` slots of the record as another logger, with another pyranometer, might have had it.

    The copies keep the trees from knowing a place by its sensor, its altitude or its thermometer.
    """
    draw, site = np.random.default_rng([zlib.crc32(record.station.encode()), minutes, number]), record.site
    day = (readings["start_utc"] + site.utc_offset).dt.epoch("d").to_numpy()
    gain = _sensor_error(readings, (day - day[0] + draw.integers(45)) // 45, draw)
    readings = readings.with_columns(_GHI * gain, _DNI * gain)
    if number == 0:  # a record of a few days, with no clear skies before or after to go by
        readings = readings.filter((day - day[0]) % 20 < draw.integers(1, 5))
    shift = timedelta(minutes=record.minutes * int(draw.integers(minutes // record.minutes)))
    means = (
        readings
        if minutes == record.minutes
        else averaged(site, readings, ["ghi_w_m2", "dni"], minutes, shift)
    )
    means = means.filter(_GHI.is_not_null(), pl.col("extraterrestrial_w_m2") > 0)
    if means.is_empty():
        return pl.DataFrame()
    slots = describe_slots(means, site, 60 * minutes, record.air if number % 2 else None)
    rows = _observed(slots, means["dni"])
    rows = rows[np.sort(draw.permutation(rows.height)[: round(weight)])]
    return rows.with_columns(
        pl.col("altitude_m") + draw.normal(0, 300, rows.height).astype(np.float32),
        pl.col("season_latitude") + draw.normal(0, 6, rows.height).astype(np.float32),
        place=pl.lit(record.place),
        # The error of DNI is that of the share times kt.
        weight=pl.col("kt").clip(0, 1) ** 2 * (weight / max(1, rows.height)),
    )


def _sensor_error(readings: pl.DataFrame, spell: np.ndarray, draw: np.random.Generator) -> pl.Expr:
    """A factor on GHI, drawn for each spell: 2 % of calibration, 0.4 degrees of tilt, and a cosine error."""
    calibration, tilt, cosine = (
        pl.lit(pl.Series(each[spell])) for each in draw.normal(size=(3, spell[-1] + 1))
    )
    mass = 1 / pl.col("solar_altitude_deg").clip(8).radians().sin()
    to_west = ((pl.col("solar_time_h") - 12) * 15).radians().sin()
    of_beam = np.radians(0.4) * tilt * to_west * mass + 0.008 * cosine * (mass - 1)
    share = (_DNI * _COS_ZENITH / _GHI).fill_nan(0).clip(0, 1).forward_fill().fill_null(0)
    return (1 + 0.02 * calibration) * (1 + share * of_beam)


def _observed(slots: Slots, dni: pl.Series) -> pl.DataFrame:
    share = slots.grid.means(dni.cast(pl.Float32).to_numpy()) * slots.cos_zenith / np.maximum(slots.ghi, 1)
    is_usable = (share == share) & (slots.seconds >= 0.8 * slots.grid.slot_s) & (slots.ghi > 1)
    return pl.DataFrame(slots.features | {"share": share.clip(0, 1)}).filter(
        is_usable, pl.col("solar_altitude") > 2
    )


def arguments(description: str | None, *, leaves_out: bool = True) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    data = os.environ.get("HELIOBASE_FIELD_DATA")
    parser.add_argument("--data", type=Path, default=data, required=not data)
    parser.add_argument("--keep", type=Path, help="make the project here, and leave it for the next time")
    if leaves_out:
        parser.add_argument("--groups", type=int, help="leave out the places in so many groups, not singly")
    return parser


def main() -> None:
    options = arguments(__doc__, leaves_out=False).parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        records = prepare(options.data, options.keep or Path(scratch))
        for ensemble, slots in examples(records).items():
            grow(ensemble, slots, world.Ensemble.files(world.SHIPPED, ensemble))
            print(f"{ensemble}: {slots.height} slots of {slots['place'].n_unique()} places", flush=True)
    stations = [
        {"name": r.site.title, "latitude": r.site.latitude, "longitude": r.site.longitude} for r in records
    ]
    pl.DataFrame(stations).unique().sort(pl.all()).write_csv(world.SHIPPED / "stations.csv")


if __name__ == "__main__":
    main()
