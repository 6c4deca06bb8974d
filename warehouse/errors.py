"""What can go wrong with a warehouse. Each message names the file and says what to do."""


class WarehouseError(Exception):
    """The warehouse cannot be used as it is, and was left untouched."""


class BusyError(WarehouseError):
    """Another run is writing."""


class DamageError(WarehouseError):
    """A file that cannot be recomputed is missing or altered."""
