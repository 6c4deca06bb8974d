"""The ordinary ways in which a comma-separated file with ISO stamps is saved again."""

import csv
import gzip
import io
import re
import zipfile
from datetime import datetime, timedelta

import xlsxwriter

MONTHS = ["enero", "febrero", "marzo"]


def is_stamp(cell):
    return re.fullmatch(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d", cell)


def is_number(cell):
    return re.fullmatch(r"-?\d+(\.\d+)?", cell)


def rewritten(text, separator=",", number=str, stamp=str, word=str, pad=False, quoting=csv.QUOTE_MINIMAL):
    def cell(text):
        return (
            stamp(datetime.fromisoformat(text))
            if is_stamp(text)
            else number(text)
            if is_number(text)
            else word(text)
        )

    rows, out = [list(map(cell, row)) for row in csv.reader(io.StringIO(text))], io.StringIO()
    width = max(map(len, rows)) + 2 if pad else 0
    writer = csv.writer(out, delimiter=separator, lineterminator="\n", quoting=quoting)
    writer.writerows(row + [""] * (width - len(row)) for row in rows)
    return out.getvalue()


def comma(number):
    return number.replace(".", ",")


def grouped(number):
    return f"{float(number):,}" if "." in number else f"{int(number):,}"


def grouped_in_spanish(number):
    return grouped(number).translate(str.maketrans(",.", ".,"))


def serial(stamp):
    return f"{(stamp - datetime(1899, 12, 30)) / timedelta(days=1):.5f}"


def twelve_hours(stamp, morning, afternoon):
    return (
        f"{stamp:%d/%m/%Y} {stamp.hour % 12 or 12}:{stamp:%M:%S} {afternoon if stamp.hour >= 12 else morning}"
    )


def aligned(text, width):
    rows = csv.reader(io.StringIO(text))
    return "".join(" ".join(cell.rjust(width) for cell in row) + "\n" for row in rows)


def zipped(text):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("datos/año.dat", text)
        archive.writestr("__MACOSX/._año.dat", b"\0\5")
    return out.getvalue()


def workbook(text, typed=True):
    with xlsxwriter.Workbook(out := io.BytesIO(), {"default_date_format": "dd/mm/yyyy hh:mm"}) as book:
        sheet = book.add_worksheet()
        for index, row in enumerate(csv.reader(io.StringIO(text))):
            cells = [
                datetime.fromisoformat(c) if is_stamp(c) else float(c) if is_number(c) else c for c in row
            ]
            sheet.write_row(index, 0, cells if typed else row)
    return out.getvalue()


def in_one_cell(text):
    """As Excel set to semicolons saves a file of commas that it could not split."""
    out = io.StringIO()
    csv.writer(out, delimiter=";").writerows(csv.reader(io.StringIO(text), delimiter=";"))
    return out.getvalue()


def spanish_excel(text):
    def stamp(stamp):
        return f"{stamp.day}/{stamp.month}/{stamp.year} {stamp.hour}:{stamp:%M}"

    return rewritten(text, ";", comma, stamp, pad=True).replace("\n", "\r\n").encode("cp1252")


RESAVINGS = {
    "as written": str,
    **{
        name: lambda text, name=name: text.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp850")
    },
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "cr cr lf": lambda text: text.replace("\n", "\r\r\n"),
    "no last line end": str.rstrip,
    "end-of-file mark": lambda text: text + "\x1a",
    "semicolons": lambda text: rewritten(text, ";"),
    "tabs": lambda text: rewritten(text, "\t"),
    "quoted spaces": lambda text: rewritten(text, " "),
    "single spaces": lambda text: aligned(text, 0),
    "aligned": lambda text: aligned(text, 22),
    "all quoted": lambda text: rewritten(text, quoting=csv.QUOTE_ALL),
    "decimal commas": lambda text: rewritten(text, ";", comma),
    "decimal commas in quotes": lambda text: rewritten(text, ",", comma),
    "decimal commas and tabs": lambda text: rewritten(text, "\t", comma).encode("utf-16"),
    "thousands": lambda text: rewritten(text, ",", grouped),
    "thousands in Spanish": lambda text: rewritten(text, ";", grouped_in_spanish),
    "padded rows": lambda text: rewritten(text, pad=True),
    "padded cells": lambda text: rewritten(text, ";", " {} ".format, " {} ".format, " {} ".format),
    "capitals": lambda text: rewritten(text, word=str.upper),
    "small letters": lambda text: rewritten(text, word=str.lower),
    "no accents": lambda text: text.replace("ó", "o"),
    "title": lambda text: "Estación Luján, marzo de 2011\nExportado el 20/03/2011 10:15\n\n" + text,
    "separator line": lambda text: "sep=;\n" + rewritten(text, ";"),
    "empty rows": lambda text: "\n" + text.replace("\n", "\n\n") + ",,,\n",
    "day first": lambda text: rewritten(text, stamp="{:%d/%m/%Y %H:%M}".format),
    "month first": lambda text: rewritten(text, stamp="{:%m/%d/%y %H:%M}".format),
    "dotted dates": lambda text: rewritten(text, stamp="{:%d.%m.%Y %H:%M:%S}".format),
    "iso with T": lambda text: rewritten(text, stamp=datetime.isoformat),
    "bare midnights": lambda text: text.replace(" 00:00:00", ""),
    "short month": lambda text: rewritten(
        text, stamp=lambda t: f"{t:%d}-{MONTHS[t.month - 1][:3]}-{t:%y %H:%M}"
    ),
    "long month": lambda text: rewritten(
        text, stamp=lambda t: f"{t.day} de {MONTHS[t.month - 1]} de {t:%Y %H:%M}"
    ),
    "a. m.": lambda text: rewritten(text, ";", comma, lambda t: twelve_hours(t, "a.\u00a0m.", "p.\u00a0m.")),
    "AM": lambda text: rewritten(text, stamp=lambda t: twelve_hours(t, "AM", "PM")),
    "serials": lambda text: rewritten(text, stamp=serial),
    "serials in Spanish": lambda text: rewritten(text, ";", comma, lambda t: comma(serial(t))),
    "Spanish Excel": spanish_excel,
    "lines in one cell": in_one_cell,
    "workbook": workbook,
    "workbook of text": lambda text: workbook(text, typed=False),
    "gzip": lambda text: gzip.compress(text.encode()),
    "zip": zipped,
}
