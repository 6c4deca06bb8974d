"""Each kind of finding as a sentence. The rows are given, so nothing depends on what QC detects."""

from datetime import datetime

import polars as pl
import pytest

from heliobase.reports.context import Report
from heliobase.reports.language import Words
from heliobase.reports.sections import findings
from heliobase.reports.snapshot import Period, Snapshot
from heliobase.warehouse.layout import Warehouse

# Two local days at UTC-3.
SPELL = {
    "finding": 1,
    "variables": "dni, dhi",
    "start_utc": datetime(2023, 3, 1, 3),
    "end_utc": datetime(2023, 3, 3, 3),
    "days": 2,
}


@pytest.mark.parametrize(
    ("found", "language", "expected"),
    [
        (
            {"kind": "tracker_off", "amount": 7.5, "unit": "h"},
            "es",
            "Seguidor fuera del sol. DNI y DHI: en 2 días, del 1 de marzo de 2023 al 2 de marzo de 2023.",
        ),
        (
            {"kind": "clock_shift", "amount": -60.0, "unit": "min", "source": "cr1000"},
            "en",
            "“cr1000” is 60 min behind",
        ),
        (
            {"kind": "clock_shift", "amount": 20.0, "unit": "min", "source": "cr1000"},
            "es",
            "«cr1000» adelanta 20 min",
        ),
        ({"kind": "drift", "amount": -1.5, "unit": "%/year"}, "es", "Deriva un −1,5 % por año"),
        ({"kind": "drift", "amount": 4.0, "unit": "%"}, "en", "up to +4.0 % off"),
        (
            {
                "kind": "horizon",
                "amount": 9.0,
                "unit": "deg",
                "azimuth_from_deg": 70.0,
                "azimuth_to_deg": 95.0,
            },
            "en",
            "azimuths 70° and 95°, up to an altitude of 9°",
        ),
        ({"kind": "brand_new", "amount": 2.5, "unit": "V"}, "es", "Su magnitud es de 2,5 V"),
    ],
)
def test_a_finding_in_words(odd_project, found, language, expected):
    station, rows = odd_project.stations["empty"], {"findings": pl.DataFrame([SPELL | found])}
    with Snapshot(Warehouse(odd_project.root), station, Period(), rows) as data:
        report = Report(odd_project, Words(language), Period(), station=station, data=data)
        (sentence,) = findings.in_brief(report)
        *_, table = findings.blocks(report)
    assert expected in " ".join(" ".join(sentence).split())
    assert [cell.text for cell in table.cells[0][2:5]] == ["2023-03-01", "2023-03-02", "2"]
