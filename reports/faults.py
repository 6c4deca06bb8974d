"""What is wrong with a station, in words: its findings by what they cost, and whether it needs a visit."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

import polars as pl

from heliobase.reports.blocks import Row
from heliobase.reports.context import Report
from heliobase.reports.language import Words, capitalised

RECENT = timedelta(days=10)
"""A fault seen this near the record's end is taken to be still there: most show only in sunshine."""
_YEAR = timedelta(days=366)
"""Drift is judged by years. And data that stopped longer ago than this has ended, not failed."""
_AT_A_DESK = ("latitude_sign", "shadow_band")
"""These are mended in the station file."""


@dataclass(frozen=True)
class Fault:
    """The findings of one kind and sensor; or something that is no finding, and has no cost."""

    title: str
    where: str
    advice: str = ""
    link: str = ""
    cost_days: float | None = None
    calls_for: Literal["visit", "desk", "nothing"] = "nothing"

    def __str__(self) -> str:
        return f"{self.title} ({self.where})"


def faults_of(report: Report) -> list[Fault]:
    """What has stopped comes first, then the findings, the costliest first, then the files."""
    if not report.record["days"]:
        return list(_of_files(report))
    groups = report.findings.partition_by("kind", "variables", maintain_order=True)
    found = sorted((_of_findings(report, rows) for rows in groups), key=lambda fault: -(fault.cost_days or 0))
    return [*_stopped(report), *found, *_of_files(report)]


def has_ended(report: Report) -> bool:
    """Whether no more data is expected."""
    last = report.record["last_date"]
    return report.station.id in report.project.settings.schedule.closed or report.today - last > _YEAR


def variables(words: Words, row: Row) -> str:
    return words.listing([words.variable(name) for name in (row["variables"] or "").split(", ")])


def where(words: Words, row: Row) -> str:
    first, last = row["first_date"], row["last_date"]
    when = words("finding.one_day" if first == last else "finding.period", first=first, last=last)
    return f"{variables(words, row)}, {when}"


def sentence(words: Words, row: Row) -> str:
    """What its stored message says between the period and the count of days or the lines to paste."""
    told = re.split(r"(?<=\d): ", row["message"].partition("\n\n")[0], maxsplit=1)[-1]
    return capitalised(words.message(re.sub(r" \([^()]*\d days?\)$", "", told))).replace("`", "")


def cost(words: Words, days: float) -> str:
    if days < 0.95:
        return words("finding.under_a_day" if days >= 0.05 else "finding.no_cost")
    return words("count.daily", n=round(days))


def _of_findings(report: Report, rows: pl.DataFrame) -> Fault:
    words, worst = report.words, rows.row(0, named=True)
    span = rows.select(pl.min("first_date"), pl.max("last_date")).row(0, named=True)
    since_seen = report.record["last_date"] - span["last_date"]
    is_lasting = worst["kind"] != "horizon" and since_seen <= (_YEAR if worst["kind"] == "drift" else RECENT)
    is_closed = report.station.id in report.project.settings.schedule.closed
    advice = re.sub(r"\. [^.]*:$", ".", sentence(words, worst))  # the lines to paste are in the table
    has_sizes = rows.height > 1 and worst["unit"] != "h"
    return Fault(
        words.test(worst["kind"]),
        where(words, worst | span) + f", {words('finding.times', n=rows.height)}" * (rows.height > 1),
        words("finding.costliest", advice=advice[:1].lower() + advice[1:]) if has_sizes else advice,
        report.viewer_at(worst["worst_date"]),
        # Two loggers may share a fault, and its days count once.
        rows.group_by("first_date", "last_date").agg(pl.max("cost_days")).select(pl.sum("cost_days")).item(),
        "nothing" if not is_lasting or is_closed else "desk" if worst["kind"] in _AT_A_DESK else "visit",
    )


def _stopped(report: Report) -> Iterator[Fault]:
    words, last, schedule = report.words, report.record["last_date"], report.project.settings.schedule
    if report.period or report.station.id in schedule.closed or not report.record["logged_days"]:
        return

    def fault(key: str, names: str, day: date) -> Fault:
        when = words("finding.since", names=names, last=day).lstrip(", ")
        advice = words(f"finding.{key}_advice")
        return Fault(words(f"finding.{key}"), when, advice, report.viewer_at(day), calls_for="visit")

    if not has_ended(report) and report.today - last - timedelta(days=1) >= schedule.silent_after:
        yield fault("silent", "", last)
    ended = report.variables.filter(pl.col("last_date").is_between(last - _YEAR, last - RECENT, "none"))
    for (day,), rows in ended.group_by("last_date", maintain_order=True):
        yield fault("stopped", words.listing([words.variable(name) for name in rows["variable"]]), day)


def _of_files(report: Report) -> Iterator[Fault]:
    words, record = report.words, report.record
    if count := record["rejected_files"]:
        yield Fault(
            words("answer.files_lead"),
            words("answer.rejected_files", n=count),
            link="#files",
            calls_for="desk",
        )
    if count := record["rejected_rows"]:
        yield Fault(words("answer.rows_lead"), words("answer.rejected_rows", n=count), link="#files")
