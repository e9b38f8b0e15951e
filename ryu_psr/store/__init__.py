"""Keeps records, which are texts under keys, across restarts."""

from ryu_psr.store.base import Store, StoreError
from ryu_psr.store.sqlite import SqliteStore

__all__ = ["Store", "StoreError", "open_store"]


def open_store(location: str) -> Store:
    """The store that `controller.state` names. Raises StoreError."""
    if "://" in location:
        raise StoreError(f"{location}: this release keeps its state only in a file")
    return SqliteStore(location)
