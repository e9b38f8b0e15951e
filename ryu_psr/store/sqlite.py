"""Records in an SQLite file, for one controller at a time."""

import fcntl
import os
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager

from ryu_psr.store.base import VERSION, StoreError, newer

_APPLICATION = int.from_bytes(b"rpsr")
_WAY_OUT = "restore a backup, or move the file away to start afresh"


class SqliteStore:
    """One thread at a time may use it."""

    def __init__(self, path: str) -> None:
        self.location = path
        with ExitStack() as stack, self._explained("open"):
            # SQLite's own exclusive lock would keep backups out too.
            lock = os.open(path, os.O_RDWR | os.O_CREAT, 0o600)
            stack.callback(os.close, lock)
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            self._db = sqlite3.connect(path, timeout=1, check_same_thread=False)
            stack.callback(self._db.close)
            self._prepare()
            self._cleanup = stack.pop_all()

    def load(self) -> dict[str, str]:
        with self._explained("read"):
            return dict(self._db.execute("SELECT key, text FROM records"))

    def save(self, changes: Mapping[str, str | None], *, durable: bool) -> None:
        with self._explained("write"):
            self._db.execute(f"PRAGMA synchronous = {'FULL' if durable else 'NORMAL'}")
            with self._db:
                removed = [(key,) for key, text in changes.items() if text is None]
                written = [(key, text) for key, text in changes.items() if text is not None]
                self._db.executemany("DELETE FROM records WHERE key = ?", removed)
                self._db.executemany("REPLACE INTO records VALUES (?, ?)", written)

    def close(self) -> None:
        self._cleanup.close()

    def _prepare(self) -> None:
        def ask(question: str) -> object:
            return self._db.execute(question).fetchone()[0]

        fresh = not ask("SELECT count(*) FROM sqlite_master")
        if not fresh:
            if ask("PRAGMA application_id") != _APPLICATION:
                raise StoreError(
                    f"{self.location}: is another program's database; name another file"
                )
            if isinstance(version := ask("PRAGMA user_version"), int) and version > VERSION:
                raise newer(self.location, version)
            if ask("PRAGMA integrity_check(1)") != "ok":
                raise StoreError(f"{self.location}: is damaged; {_WAY_OUT}")
        self._db.execute("PRAGMA journal_mode = WAL")
        if fresh:
            self._db.executescript(
                f"""BEGIN;
                PRAGMA application_id = {_APPLICATION};
                PRAGMA user_version = {VERSION};
                CREATE TABLE records (key TEXT PRIMARY KEY, text TEXT NOT NULL);
                COMMIT;"""
            )

    @contextmanager
    def _explained(self, verb: str) -> Iterator[None]:
        try:
            yield
        except BlockingIOError:
            raise StoreError(
                f"{self.location}: is in use by another controller; stop it, or name another file"
            ) from None
        except OSError as error:
            raise StoreError(
                f"{self.location}: cannot {verb} the state: {error.strerror}"
            ) from None
        except (sqlite3.Error, UnicodeError) as error:
            code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
            if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR):
                raise StoreError(f"{self.location}: is damaged ({error}); {_WAY_OUT}") from None
            raise StoreError(f"{self.location}: cannot {verb} the state: {error}") from None
