"""Try `boosted_trees_world` at each place with trees that never saw it: the tables of docs/world-model.md.

    python benchmarks/world_trial.py --data FOLDER [--keep FOLDER] [--groups N]

Each station is run as it was logged, and as means of 15 and of 60 minutes. The errors also make the
model's bands, in transforms/learned/shipped. The tables go to standard output as Markdown.
"""

import functools
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import accuracy_coverage as coverage
import polars as pl
from world import arguments, overcast_ratio
from world_left_out import LeftOut
from world_sites import Record, prepare

from heliobase.models.outputs import components
from heliobase.transforms.best import bands
from heliobase.transforms.best.series import SOURCES, Separation, best_series
from heliobase.transforms.learned import world
from heliobase.transforms.studies import separate

MINUTES = (1, 15, 60)
LOWEST_SUN_DEG = 5
_COMPARED = {"engerer2": "Engerer2", "yang4": "Yang4", "starke_2021": "Starke"}
_GAINS = {"GHI 3 % low": 0.97, "GHI 3 % high": 1.03}
_ALL_HOURS = "with suspect and blamed hours"
_MOST_BAND_HOURS = 1000
"""Of one station, so that the long records do not set the bands alone."""


@dataclass(frozen=True)
class Trial:
    record: Record
    scores: dict[str, float]
    """The number of `hours`; in % of the mean DNI, the trees' `bias` and the `rmse` of BRL; and by model, the
    ratio of its RMSE to that."""
    errors: pl.DataFrame


def try_at(record: Record) -> Trial:
    site, readings = record.site, record.readings()
    hours = record.table("hourly", "*, start_local::date as date", "extraterrestrial_w_m2 > 0")
    hours = hours.filter(pl.col("ghi_w_m2").is_not_null(), pl.col("by_closure").ne_missing("ghi"))

    def with_gain(gain: float) -> pl.DataFrame:
        """The `kd` and DNI of the trees, and the DNI of BRL, from a GHI so many times as high."""
        scaled, ghi = (rows.with_columns(pl.col("ghi_w_m2") * gain) for rows in (readings, hours))
        kd = world.hourly_fractions(scaled, site, site.utc_offset, record.air)
        brl = separate(ghi, "brl", latitude=site.latitude, longitude=site.longitude)
        return (
            ghi.drop("kd")
            .join(kd, "start_utc", "left", maintain_order="left")
            .select("kd", world=components(pl.col("kd"))["dni_w_m2"], brl=brl["dni_w_m2"])
        )

    own = with_gain(1)
    source = pl.Series([SOURCES.index(world.ensemble_of(60 * record.minutes))])
    is_sound = hours.select(~record.is_doubted(pl.col("start_utc"))).to_series()
    kd = own["kd"].filter(is_sound)
    errors = bands.gather(best_series(hours.filter(is_sound), Separation(kd, kd, source), {})[1])
    errors = errors.filter(method="separation")

    off = {name: with_gain(gain) for name, gain in _GAINS.items()}
    published = record.table("hourly_estimates", "start_utc, model, dni_w_m2", "model not like 'boosted%'")
    rows = (
        hours.select(
            "start_utc", "solar_altitude_deg", true="dni_w_m2", world=own["world"], is_sound=is_sound
        )
        .with_columns(**{f"{name} {model}": off[name][model] for name in off for model in ("world", "brl")})
        .filter(pl.col("solar_altitude_deg") > LOWEST_SUN_DEG)
        .join(published.pivot("model", index="start_utc", sort_columns=True), "start_utc")
        .drop_nulls(["true", "world", "brl", *_COMPARED])
        .drop("start_utc", "solar_altitude_deg")
    )
    root_mean_squares = (pl.exclude("true", "is_sound") - pl.col("true")).pow(2).mean().sqrt()
    with_doubted, rows = rows.select(root_mean_squares).row(0, named=True), rows.filter("is_sound")
    rmse = rows.select(root_mean_squares).row(0, named=True)
    scores = {
        "hours": rows.height,
        "bias": 100 * (rows["world"].sum() / rows["true"].sum() - 1),
        "rmse": 100 * rmse["brl"] * rows.height / rows["true"].sum(),
        _ALL_HOURS: with_doubted["world"] / with_doubted["brl"],
    } | {name: rmse.pop(f"{name} world") / rmse.pop(f"{name} brl") for name in off}
    return Trial(record, scores | {name: value / rmse["brl"] for name, value in rmse.items()}, errors)


def sensors(record: Record) -> str:
    """What is wrong with the station's sensors, if they disagree by over 2.5 %."""
    readings = record.table("sunlit_intervals", "*, dhi_w_m2 as dhi")
    if readings["dni_w_m2"].is_null().all():
        ratio = overcast_ratio(readings) or 1
        return f"DNI from a DHI {100 * (ratio - 1):+.0f} % off" if abs(ratio - 1) > 0.025 else ""
    beam = pl.col("dni_w_m2") * pl.col("solar_altitude_deg").radians().sin()
    sunny = readings.filter(pl.col("dni_w_m2") > 500)
    ratio = sunny.select((pl.col("ghi_w_m2") / (beam + pl.col("dhi"))).median()).item()
    return f"GHI {100 * (ratio - 1):+.0f} % off the sum" if ratio and abs(ratio - 1) > 0.025 else ""


def with_bands(trials: list[Trial]) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The bands of all places, and what each station's hours, days and months hold of the others' bands."""
    usable = {
        trial.record: trial.errors
        for trial in trials
        if trial.record.minutes in MINUTES and not sensors(trial.record).startswith("DNI")
    }

    @functools.cache
    def learned(without: str | None) -> pl.DataFrame:
        errors = {record.station: own for record, own in usable.items() if record.place != without}
        return coverage.default_bands(errors, _MOST_BAND_HOURS)

    held = [
        coverage.shares_held(trial.errors, learned(trial.record.place)).with_columns(
            minutes=trial.record.minutes
        )
        for trial in trials
    ]
    return learned(None), pl.concat(held)


def show(title: str, rows: Iterable[dict[str, object]]) -> None:
    print(f"\n{title}:\n")
    for number, row in enumerate(rows):
        if number == 0:
            print(f"| {' | '.join(row)} |\n{'|---' * len(row)}|")
        cells = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row.values())
        print(f"| {' | '.join(cells)} |", flush=True)


def show_scores(trials: list[Trial]) -> None:
    scores = {m: pl.DataFrame([t.scores for t in trials if t.record.minutes == m]) for m in MINUTES}

    def medians(minutes: int) -> dict[str, object]:
        ratios = scores[minutes].drop("hours", "bias", "rmse").median().row(0, named=True)
        best = sorted(ratios.keys() - {"world", _ALL_HOURS, *_GAINS}, key=lambda name: (ratios[name], name))[
            :3
        ]
        return (
            {"Readings": f"{minutes} min", "Records": scores[minutes].height, "World": ratios["world"]}
            | {title: ratios[name] for name, title in _COMPARED.items()}
            | {"Best published": ", ".join(f"{ratios[name]:.2f} `{name}`" for name in best)}
            | {f"World, {name}": ratios[name] for name in (_ALL_HOURS, *_GAINS)}
        )

    def station(trial: Trial) -> dict[str, object]:
        site, own = trial.record.site, trial.scores
        means = {t.record.minutes: t.scores["world"] for t in trials if t.record.site is site}
        return (
            {"Station": f"{site.title}, {site.readings['start_utc'][site.readings.height // 4]:%Y}"}
            | {"Minutes": site.minutes, "Hours": own["hours"], "BRL": f"{own['rmse']:.0f} %"}
            | {title: own[name] for name, title in _COMPARED.items()}
            | {"World": own["world"], "Bias": f"{own['bias']:+.0f} %"}
            | {"From 15 min": means.get(15, ""), "From hours": means[60], "Sensors": sensors(trial.record)}
        )

    show("Median ratio of the RMSE of hourly DNI to BRL's", map(medians, MINUTES))
    as_logged = [trial for trial in trials if trial.record.minutes == trial.record.site.minutes]
    show("By station", map(station, sorted(as_logged, key=lambda t: (t.record.minutes, t.record.site.title))))


def show_bands(held: pl.DataFrame) -> None:
    def row(minutes: int, quantity: str) -> dict[str, object]:
        own = held.filter(minutes=minutes, quantity=quantity)
        spans = {
            period.capitalize(): "{:.0f} % ({:.0f} to {:.0f})".format(
                *own[period].quantile([0.5, 0.1, 0.9], "linear")
            )
            for period in coverage.PERIODS
        }
        return {"Readings": f"{minutes} min", "Of": quantity.upper()} | spans

    title = "True values within p10 to p90 at the median station, and from the first decile to the ninth"
    show(title, (row(minutes, quantity) for minutes in MINUTES for quantity in ("dni", "dhi")))


def main() -> None:
    options = arguments(__doc__).parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        records = prepare(options.data, root := options.keep or Path(scratch), MINUTES[1:])
        left_out, trials = LeftOut(records, root / "trees", options.groups), []
        for record in records:
            with left_out.of(record.site):
                trials.append(try_at(record))
        show_scores(trials)
        learned, held = with_bands(trials)
    coverage.write(learned, bands.WORLD_FILE, Path(__file__).name)
    show_bands(held)


if __name__ == "__main__":
    main()
