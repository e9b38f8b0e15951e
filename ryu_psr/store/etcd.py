"""Records in etcd, which only the instance of the latest term can write.

version              the format
term                 grows with each election; every write checks its revision
writes               counts the writes of the term
planner              who holds the term, under a lease
records/KEY          a text, or a pointer to the pieces of a long one
pieces/HASH/ID/N
"""

import hashlib
import time
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ryu_psr.store.base import VERSION, StoreError, newer
from ryu_psr.store.gateway import Gateway, Json

# Below etcd's defaults of 128 operations and 1.5 MiB in a transaction.
_OPERATIONS, _BYTES, _PIECE = 100, 1 << 19, 1 << 18
_POINTER = b"\0"


class Term(NamedTuple):
    number: int
    revision: int

    def fence(self, etcd: Gateway) -> list[Json]:
        """What holds until the next term. Revisions alone repeat in an etcd that was wiped."""
        same = etcd.compares("term", "EQUAL", b"%d" % self.number)
        return [etcd.at_revision("term", self.revision), same]


def check_version(etcd: Gateway) -> None:
    if (found := etcd.get("version")) is not None and found[0] != b"%d" % VERSION:
        if found[0].isdigit() and int(found[0]) > VERSION:
            raise newer(etcd.location, int(found[0]))
        raise StoreError(f"{etcd.location}: holds another program's keys; name another prefix")


def begin_term(etcd: Gateway, *more: Json, least: int = 0) -> Term | None:
    """Start a new term, along with `more`, unless there is a planner or another was quicker."""
    check_version(etcd)
    text, fields = etcd.get("term") or (b"0", {"mod_revision": 0})
    # The clock keeps terms growing even if etcd is wiped or restored, which its revisions do not.
    number = max(int(text) + 1 if text.isdigit() else 0, int(time.time()), least)
    marks = etcd.put("version", b"%d" % VERSION), etcd.put("term", b"%d" % number)
    vacant = [etcd.at_revision("planner", 0), etcd.at_revision("term", int(fields["mod_revision"]))]
    revision = etcd.change(vacant, [*marks, etcd.put("writes", b"%020d" % 0), *more])
    return None if revision is None else Term(number, revision)


class EtcdStore:
    """A large change takes several transactions, but each record is written whole."""

    def __init__(self, etcd: Gateway, term: Term) -> None:
        self._etcd, self._term = etcd, term
        self.location = etcd.location
        self._pieced: set[str] = set()
        self._writes = self._commits = 0

    def load(self) -> dict[str, str]:
        texts = {}
        for key, value in self._etcd.under("records"):
            if value.startswith(_POINTER):
                self._pieced.add(key)
                value = b"".join(
                    piece for _, piece in self._etcd.under(value[1:].decode(errors="replace"))
                )
            texts[key] = value.decode(errors="replace")
        return texts

    def save(self, changes: Mapping[str, str | None], *, durable: bool) -> None:
        batch: list[Json] = []
        size = 0
        for key, text in changes.items():
            for operation, length in self._operations(key, text):
                if len(batch) == _OPERATIONS or size + length > _BYTES:
                    self._commit(batch)
                    batch, size = [], 0
                batch.append(operation)
                size += length + len(key)
        self._commit(batch)

    def close(self) -> None:
        self._etcd.close()

    def _operations(self, key: str, text: str | None) -> Iterator[tuple[Json, int]]:
        etcd, value = self._etcd, (text or "").encode()
        self._writes += 1
        pieces = f"pieces/{hashlib.sha256(key.encode()).hexdigest()}"
        folder = f"{pieces}/{self._term.number:016x}{self._writes:016x}"
        if len(value) > _PIECE:
            self._pieced.add(key)
            for start in range(0, len(value), _PIECE):
                yield etcd.put(f"{folder}/{start:016x}", value[start : start + _PIECE]), _PIECE
            value = _POINTER + folder.encode()
        record = f"records/{key}"
        yield etcd.delete(record) if text is None else etcd.put(record, value), len(value)
        if key in self._pieced:
            yield etcd.delete(f"{pieces}/", up_to=folder), 0

    def _commit(self, operations: list[Json]) -> None:
        # A write that timed out may still be on its way. It must not land on a later one.
        etcd, self._commits = self._etcd, self._commits + 1
        in_order = etcd.compares("writes", "LESS", b"%020d" % (self._commits + 1))
        operations = [*operations, etcd.put("writes", b"%020d" % self._commits)]
        if etcd.change([*self._term.fence(etcd), in_order], operations) is None:
            raise StoreError(f"{self._etcd.location}: another instance has taken over")
