"""Keeps records, which are texts under keys, across restarts."""

from ryu_psr.model import EtcdAccess
from ryu_psr.store.base import Store, StoreError
from ryu_psr.store.sqlite import SqliteStore

__all__ = ["Store", "StoreError", "is_etcd", "open_store"]


def is_etcd(location: str) -> bool:
    return "://" in location


def open_store(location: str, access: EtcdAccess | None = None) -> Store:
    """A store that no controller is using. Raises StoreError."""
    if not is_etcd(location):
        return SqliteStore(location)
    from ryu_psr.store.etcd import EtcdStore, begin_term
    from ryu_psr.store.gateway import Gateway

    etcd = Gateway(location, access or EtcdAccess(), timeout=10)
    if (term := begin_term(etcd)) is None:
        raise StoreError(f"{location}: is in use by a controller; stop every instance first")
    return EtcdStore(etcd, term)
