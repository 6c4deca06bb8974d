"""Checked intervals in the two shapes in which they are stored."""

import polars as pl

from heliobase.transforms.overlaps import logged, origin

_COMPONENTS = ("ghi", "dni", "dhi")


def one_row_a_reading(
    intervals: dict[float, pl.DataFrame], variables: list[str], files: pl.DataFrame
) -> pl.DataFrame:
    """One variable under another. `files` has the `source` and `path` that each origin stands for."""
    source, path = (column.cast(pl.Enum(column.unique().sort())) for column in files.select("source", "path"))
    readings = []
    for name in variables:
        for frame in (frame for frame in intervals.values() if name in frame.columns):
            file = frame[origin(name)]
            rows = frame.select(
                "start_utc",
                "duration_s",
                source=source.gather(file),
                path=path.gather(file),
                variable=pl.lit(name, pl.Enum(variables)),
                logged_value=pl.when(frame[logged(name)].ne_missing(frame[name])).then(frame[logged(name)]),
                value=frame[name],
                failed=frame[f"{name}_failed"],
                tested=frame[f"{name}_tested"],
                is_valid=frame[f"{name}_is_valid"],
                seri_flag=frame[f"{name}_seri"],
            )
            readings.append(rows.filter(file.is_not_null()) if file.has_nulls() else rows)
    return pl.concat(readings, how="vertical_relaxed") if readings else pl.DataFrame()


def sunlit_intervals(intervals: dict[float, pl.DataFrame]) -> pl.DataFrame:
    """The components side by side, for sunlit intervals of an hour or less that have any of them."""
    frames = []
    for duration_s, frame in intervals.items():
        present = [name for name in _COMPONENTS if name in frame.columns]
        if present and duration_s <= 3600:
            wanted = frame.select(
                pl.selectors.matches(r"^(ghi|dni|dhi)(_is_valid.*)?$|^(start|dur|extra|solar)")
            )
            has_reading = pl.any_horizontal(pl.col(origin(name)).is_not_null() for name in present)
            keep = frame.select(has_reading & (pl.col("sunlit_s") > 0)).to_series()
            frames.append(wanted.filter(keep).rename({name: f"{name}_w_m2" for name in present}))
    return pl.concat(frames, how="diagonal") if frames else pl.DataFrame()
