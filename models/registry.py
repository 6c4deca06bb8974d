"""Finds the models: whatever a module of this folder defines is in the catalogue."""

import difflib
import functools
import importlib
import pkgutil
from pathlib import Path

from heliobase.models.model import Entry, Model


@functools.cache
def all_entries() -> tuple[Entry, ...]:
    """Everything that the catalogue lists, module by module in the order of definition."""
    modules = [
        importlib.import_module(f"{__package__}.{found.name}")
        for found in pkgutil.iter_modules([str(Path(__file__).parent)])
    ]
    entries: dict[str, Entry] = {}
    for entry in (item for module in modules for item in vars(module).values() if isinstance(item, Entry)):
        if entries.setdefault(entry.name, entry) is not entry:
            raise ValueError(f"Two models are named '{entry.name}'")
    return tuple(entries.values())


def all_models(family: str | None = None, scale: str | None = None) -> list[Model]:
    """The models that have an equation. With a `scale`, only those that run on rows of that scale."""
    return [
        entry
        for entry in all_entries()
        if isinstance(entry, Model) and family in {None, entry.family} and scale in {None, *entry.scales}
    ]


def get_model(name: str) -> Model:
    """The model with this id, as `heliobase models` lists them."""
    models = {model.name: model for model in all_models()}
    if name not in models:
        nearest = difflib.get_close_matches(name, models, n=1, cutoff=0)[0]
        raise ValueError(f"There is no equation for a model '{name}'; did you mean '{nearest}'?")
    return models[name]
