"""What the studies skipped, in three sentences at most. The table `skipped_studies` has it model by model."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import polars as pl

_SCALES = ("hourly", "daily", "monthly")
_BRIEFLY = {
    "monthly_ghi": "a month of GHI",
    "hourly_components": "DNI or DHI beside GHI",
    "daily_diffuse": "3 days with diffuse",
    "monthly_diffuse": "3 months with diffuse",
    "month_of_hours": "a month of hours",
    "weather": "sunshine or temperature",
    "temperature": "Tmax and Tmin",
    "measured_ghi": "measured GHI",
    "plane": "a [planes.<name>] table",
    "whole_months": "whole months",
    "refit": "a run that refits",
}


def notices(skipped: Mapping[str, pl.DataFrame]) -> list[str]:
    """`skipped` holds each study's rows under its title: whole studies first, then scores, then the rest."""
    whole: dict[str, list[str]] = defaultdict(list)
    unscored: dict[str, list[str]] = defaultdict(list)
    parts: dict[str, list[str]] = defaultdict(list)
    for title, rows in skipped.items():
        for stage, lack, reason, model in rows.select("stage", "lack", "reason", "model").iter_rows():
            need = _BRIEFLY.get(lack, reason.removeprefix("needs "))
            if stage == "orientation":
                parts["searches for the best orientation"].append(need)
            elif stage == "fit":
                parts["local fits"].append(need)
            elif model:
                parts["models"].append(need)
            else:
                (whole if stage == "estimate" else unscored)[need].append(title)
    said = [
        f"{opening} {'; '.join(f'{_studies(titles)} (needs {need})' for need, titles in lacking.items())}."
        for opening, lacking in (("Skipped", whole), ("Estimated but did not score", unscored))
        if lacking
    ]
    if parts:
        some = listed(f"{what} (need {'; '.join(dict.fromkeys(needs))})" for what, needs in parts.items())
        said.append(f"Skipped some {some}. See skipped_studies.")
    return said


def _studies(titles: list[str]) -> str:
    """Titles that differ only in scale or route are said once: 'daily and monthly diffuse'."""
    scales: dict[str, list[str]] = defaultdict(list)
    for title in dict.fromkeys(titles):
        (scale, _, rest), stem = title.partition(" "), title.partition(" from ")[0]
        if scale in _SCALES:
            scales[rest].append(scale)
        elif sum(other.startswith(stem) for other in set(titles)) > 1:
            scales[stem] = []
        else:
            scales[title] = []
    return listed(f"{listed(of)} {name}" if of else name for name, of in scales.items())


def listed(items: Iterable[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last
