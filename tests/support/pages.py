"""Reading a report as a program would, and the odd stations that it has to stand."""

import base64
import json
from datetime import date, timedelta
from html.parser import HTMLParser
from xml.etree import ElementTree

import polars as pl

from heliobase.demo import LUJAN, average, faults, simulate, smn_days, write_smn, write_toa5
from support.projects import SITE

MARKUP = '=<script>alert("x")</script> & <b>$\\frac{1}$</b> {{7*7}} {name}\x0b'
PLANE = "<i>$\\x$"
ODD_ID = "a&b #1%"


class Html(HTMLParser):
    """A page's text, its tags with their attributes, and the text of each figure."""

    def __init__(self, path):
        super().__init__()
        self.tags, self._pieces = [], []
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " ".join(" ".join(self._pieces).split())
        self.ids = {attributes["id"] for _, attributes in self.tags if "id" in attributes}

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        if self.lasttag != "style":
            self._pieces.append(data)

    def values(self, tag, attribute):
        return [attributes[attribute] for name, attributes in self.tags if name == tag]

    def figures(self):
        """The strings that each figure shows."""
        roots = (
            ElementTree.fromstring(base64.b64decode(src.partition(",")[2]))
            for src in self.values("img", "src")
        )
        return [["".join(text.itertext()) for text in root.findall(".//{*}text")] for root in roots]


def write_odd_project(root):
    """A week of everything under a name full of markup; hourly GHI alone; SMN alone; and nothing."""
    week = simulate(LUJAN, date(2023, 1, 28), 7, interval=timedelta(minutes=10), seed=3)
    week = week.with_columns(poa=pl.col("ghi")).select("start_utc", "duration_s", "ghi", "dni", "dhi", "poa")
    week = faults.cut_gap(week, week["start_utc"][288], week["start_utc"][432], "dni")
    write_toa5(week, root / "raw/week.dat")
    (root / "raw/week_broken.dat").write_text("not a logger's file", encoding="utf-8")
    autumn = simulate(LUJAN, date(2023, 4, 1), 31, interval=timedelta(minutes=10), seed=4)
    write_toa5(
        average(autumn, timedelta(hours=1)).select("start_utc", "duration_s", "ghi"), root / "raw/hours.dat"
    )
    write_smn(smn_days(autumn, LUJAN.utc_offset), root / "raw/smn/days.txt", 99999, "SIMULADA")

    def logger(files, interval, columns):
        return (
            f'[sources.log]\nfiles = "raw/{files}"\nformat = "toa5"\nclock = "UTC"\n'
            f'interval = "{interval}"\ncolumns = {{ {columns} }}\n'
        )

    markup, plane = json.dumps(MARKUP), json.dumps(PLANE)
    stations = {
        ODD_ID: f"name = {markup}\ncredit = {markup}\nlicence = {markup}\nsimulated = true\n"
        + logger(
            "week*.dat",
            "10min",
            f'ghi = "ghi", dni = "dni", dhi = "dhi", {json.dumps("poa_" + PLANE)} = "poa"',
        )
        + f"[planes.{plane}]\ntilt = 1\nazimuth = 0\n"
        + f"[[exclusions]]\nstart = 2023-01-29T10:00:00\nend = 2023-01-29T12:00:00\nreason = {markup}\n",
        "index": "simulated = true\n" + logger("hours.dat", "1h", 'ghi = "ghi"'),
        "service": "simulated = true\nsmn_stations = [99999]\n",
        "empty": logger("nothing/*.dat", "1min", 'ghi = "ghi"'),
    }
    (root / "stations").mkdir()
    for name, text in stations.items():
        (root / "stations" / f"{name}.toml").write_text(SITE + text, encoding="utf-8")
    return root
