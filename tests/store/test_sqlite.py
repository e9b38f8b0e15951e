import sqlite3
from contextlib import closing

import pytest

from ryu_psr.store import StoreError, open_store


@pytest.fixture
def path(tmp_path):
    with closing(open_store(str(tmp_path / "state.db"))) as store:
        store.save({f"key {n}": "x" * 1000 for n in range(50)}, durable=True)
    return tmp_path / "state.db"


def refusal(path):
    before = path.read_bytes()
    with pytest.raises(StoreError) as raised, closing(open_store(str(path))) as store:
        store.load()
    assert path.read_bytes() == before
    return str(raised.value).removeprefix(f"{path}: ")


def execute(path, statement):
    with closing(sqlite3.connect(path)) as database:
        database.execute(statement)


def test_records_are_written_and_removed(path):
    with closing(open_store(str(path))) as store:
        store.save({f"key {n}": None for n in range(1, 50)} | {"key 0": "Zürich"}, durable=False)
    with closing(open_store(str(path))) as store:
        assert store.load() == {"key 0": "Zürich"}


def test_a_second_controller_is_refused_and_a_backup_is_not(path):
    with closing(open_store(str(path))):
        with pytest.raises(StoreError, match="in use by another controller"):
            open_store(str(path))
        execute(path, f"VACUUM INTO '{path}.backup'")
    with closing(open_store(f"{path}.backup")) as backup:
        assert len(backup.load()) == 50


def test_a_newer_format_is_left_alone(path):
    execute(path, "PRAGMA user_version = 2")
    assert refusal(path) == "format 2 is newer than this release reads (1); upgrade ryu-psr"


def test_another_programs_database_is_left_alone(tmp_path):
    execute(tmp_path / "other.db", "CREATE TABLE t (x)")
    assert "another program's" in refusal(tmp_path / "other.db")


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: b"not a database, but long enough to look at" * 9,
        lambda data: data[: len(data) // 2],
        lambda data: data[:8192] + b"\xff" * 4096 + data[12288:],
    ],
)
def test_a_damaged_file_is_left_alone(path, spoil):
    path.write_bytes(spoil(path.read_bytes()))
    assert refusal(path).startswith("is damaged")


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(StoreError, match="cannot open the state: No such file"):
        open_store(str(tmp_path / "absent/state.db"))
