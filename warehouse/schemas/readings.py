"""Readings: calibrated, on UTC, each once."""

from dataclasses import replace

from heliobase.warehouse.schemas import common as c
from heliobase.warehouse.table import Column, Table

LOGGED_VALUE = Column(
    "logged_value", "DOUBLE", "The number in the file, in the logger's unit; null if missing"
)

READINGS = Table(
    "readings",
    "One row a variable and interval, valid or not.",
    key=("station", "variable", "start_utc", "duration_s"),
    columns=(c.STATION, c.SOURCE, c.VARIABLE, c.START_UTC, c.DURATION, LOGGED_VALUE, c.VALUE, c.PATH),
    stored=False,
)

FLAGGED_READINGS = Table(
    "flagged_readings",
    "The rows of readings and qc_flags, with the tests' results as bits. logged_value is null where it "
    "equals value.",
    key=READINGS.key,
    columns=(
        *READINGS.columns,
        Column("failed", "UBIGINT", "A bit for each test that failed"),
        Column("tested", "UBIGINT", "A bit for each test that applied"),
        Column("is_valid", "BOOLEAN", "No invalidating test failed; null if the value is missing"),
        Column("seri_flag", "UTINYINT", "SERI QC flag"),
    ),
    internal=True,
)

SUNLIT_INTERVALS = Table(
    "sunlit_intervals",
    "One row a sunlit interval of an hour or less that has GHI, DNI or DHI: the components side by side, "
    "valid or not, with the sun's position. Single precision.",
    key=("station", "start_utc", "duration_s"),
    columns=(
        c.STATION,
        c.START_UTC,
        c.DURATION,
        *(
            replace(column, type="FLOAT")
            for column in (
                c.GHI,
                c.DNI,
                c.DHI,
                c.EXTRATERRESTRIAL,
                c.EXTRATERRESTRIAL_NORMAL,
                c.SOLAR_ALTITUDE,
                c.SOLAR_AZIMUTH,
                c.SOLAR_TIME,
            )
        ),
        *(
            Column(f"{name}_is_valid", "BOOLEAN", f"Whether {name.upper()} passed; null if it is missing")
            for name in ("ghi", "dni", "dhi")
        ),
        Column("ghi_is_valid_alone", "BOOLEAN", "Whether GHI passed the tests that look at nothing else"),
    ),
)

CONFLICTS = Table(
    "conflicts",
    "One row a logged value that lost to a different one for the same reading of the same source.",
    key=("station", "source", "variable", "start_utc", "other_path", "other_value"),
    columns=(
        c.STATION,
        c.SOURCE,
        c.VARIABLE,
        c.START_UTC,
        LOGGED_VALUE.meaning("The logged value that is used"),
        c.PATH.meaning("Its file"),
        Column("other_value", "DOUBLE", "The logged value that is not"),
        Column("other_path", "VARCHAR", "Its file"),
        Column("other_line", "BIGINT", "Its line"),
    ),
)
