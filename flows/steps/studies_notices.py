"""What the studies skipped, in a few sentences. The table `skipped_studies` has it model by model."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import polars as pl

_MOST_NAMES = 3
_OPENINGS = {
    "estimate": "Skipped",
    "score": "Estimated but did not score",
    "orientation": "Skipped the best orientation for",
}


def notices(skipped: Mapping[str, pl.DataFrame]) -> list[str]:
    """`skipped` holds each study's rows under its title. Those that lack the same share a sentence."""
    lacking: dict[tuple[str, str], list[str]] = defaultdict(list)
    unfitted = {}
    for title, rows in skipped.items():
        for (stage, reason), alike in rows.group_by("stage", "reason", maintain_order=True):
            names = alike.select(pl.coalesce("model", "plane")).to_series().drop_nulls().to_list()
            if stage != "fit":
                lacking[stage, reason].append(f"{title} ({_some(names)})" if names else title)
        if models := rows.filter(stage="fit")["model"].to_list():
            unfitted[title] = _some(models)
    said = [f"{_OPENINGS[stage]} {_listed(titles)}: {reason}." for (stage, reason), titles in lacking.items()]
    if unfitted:
        which = _listed(f"{title} ({models})" for title, models in unfitted.items())
        said.append(f"No local fit for {which}; the table skipped_studies says what each lacks.")
    return said


def _some(names: list[str]) -> str:
    return ", ".join(names) if len(names) <= _MOST_NAMES else f"{names[0]} and {len(names) - 1} more"


def _listed(items: Iterable[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last
