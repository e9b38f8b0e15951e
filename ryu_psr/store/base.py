"""What every store does."""

from collections.abc import Mapping
from typing import Protocol

from ryu_psr.model import InputError

VERSION = 1
"""Of the records. Raise it, with a migration, when a release could misread those of another."""


class StoreError(InputError):
    """The store cannot be opened, read or written."""


class Store(Protocol):
    location: str

    def load(self) -> dict[str, str]:
        """Every record."""

    def save(self, changes: Mapping[str, str | None], *, durable: bool) -> None:
        """Make the changes, each whole or not at all. None removes a record.

        Once it returns they outlast the process, and if `durable` a power cut too.
        """

    def close(self) -> None: ...


def newer(location: str, version: int) -> StoreError:
    return StoreError(
        f"{location}: format {version} is newer than this release reads ({VERSION}); "
        "upgrade ryu-psr"
    )
