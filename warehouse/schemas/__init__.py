"""Every table of the warehouse, declared once. Each module here holds those of one subject."""

import functools
import importlib
import pkgutil

from heliobase.warehouse.table import Table


@functools.cache
def all_tables() -> dict[str, Table]:
    """The tables that this package's modules declare, by name."""
    modules = [
        importlib.import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__)
    ]
    return {
        table.name: table for module in modules for table in vars(module).values() if isinstance(table, Table)
    }
