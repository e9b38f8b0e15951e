"""A state that version 1 stored opens whole.

That controller had lost s2, which moved the cache, and one link, and had seen another repaired.
Its API had been given slices, of which one was deleted again, drains and a damage file.
"""

import base64
import hashlib
import shutil
import sqlite3
from collections import defaultdict
from contextlib import closing

import pytest

from ryu_psr.control.deciding.state import Progress
from ryu_psr.forwarding.rules import Flow
from ryu_psr.lab.cluster import Etcd
from ryu_psr.model import Effort, EtcdAccess
from ryu_psr.store import open_store
from ryu_psr.store.gateway import Gateway
from tests.promises.surface import VERSION_1
from tests.service.served import Served

# By the dpid and the port that receive them.
TAGS = {
    (1, 3): {11, 12, 13},
    (1, 5): {1, 2, 3},
    (4, 1): {8, 9},
    (4, 2): {6, 7, 8},
    (5, 3): {9, 10, 11, 12},
    (5, 5): {1, 2, 3},
}


def tags(served):
    found = defaultdict(set)
    for dpid, rule in served.runtime.on_loop(lambda *_: served.sim.rules()):
        if isinstance(rule, Flow) and rule.match.vlan_vid and rule.match.in_port:
            found[dpid, rule.match.in_port].add(rule.match.vlan_vid)
    return found


@pytest.fixture
def database(tmp_path):
    with closing(sqlite3.connect(tmp_path / "state.db")) as connection:
        connection.executescript((VERSION_1 / "state.sql").read_text("utf-8"))
        yield connection


def test_a_controller_goes_on_from_sqlite(database, tmp_path):
    shutil.copy(VERSION_1 / "running.yaml", tmp_path / "network.yaml")
    with Served(tmp_path) as served:
        sim = served.sim
        served.do(lambda: [sim.kill(1), sim.cut(7), *map(sim.connect, (0, 2, 3, 4))])
        video, cafe = map(served.get("slices")["slices"].get, ("video", "café"))
        assert (video["state"], video["nodes"]) == ("up", {"cache": "s4", "viewer": "s5"})
        assert [(link["path"], link.get("via")) for link in cafe["links"]] == [
            (["s1", "s4", "s5"], None),
            (["s1", "s5"], ["fibre"]),
        ]
        drains, damage = served.get("drains"), served.get("damage")
        assert (drains["switches"], drains["links"]) == (["s3"], ["radio"])
        assert damage["failed"]["datacenters"] == ["s3"]
        assert damage["repair"]["each_stage"]["links"] == 1
        assert damage["repair"]["effort"]["switches"] == {"s2": 2}
        assert served.get("order")["utilities"] == {"s2": 2}
        assert served.runtime.status().state.progress == Progress(1, (1, 0), Effort(links=1))
        assert served.get("status")["warnings"] == []

        assert tags(served) == TAGS
        link = {"between": ["a", "b"], "bandwidth": 1, "path": ["s1", "s4"]}
        new = {"nodes": {"a": {}, "b": {}}, "links": [link]}
        assert served.web.put("/api/v1/slices/new", json=new).status_code == 200
        served.do(lambda: None)
        [fresh] = tags(served)[4, 1] - TAGS[4, 1]
        assert fresh > max(TAGS[4, 1]), "tags that were given back are used last"


@pytest.mark.lab
def test_etcd_gives_the_same_records(database, tmp_path):
    """Version 1 kept the same texts there, and a long one in pieces."""
    texts = dict(database.execute("SELECT key, text FROM records"))
    long = texts["requested"].encode()
    folder = f"pieces/{hashlib.sha256(b'requested').hexdigest()}/{1:016x}{1:016x}"
    values = {f"records/{key}": text.encode() for key, text in texts.items()} | {
        "version": b"1",
        "term": b"1",
        "writes": b"00000000000000000001",
        "records/requested": b"\0" + folder.encode(),
        f"{folder}/{0:016x}": long[:20],
        f"{folder}/{20:016x}": long[20:],
    }
    with Etcd(), closing(Gateway(Etcd.url, EtcdAccess(), timeout=30)) as etcd:
        for key, value in values.items():
            pair = {"key": f"/lab/{key}".encode(), "value": value}
            etcd.post("kv/put", {k: base64.b64encode(v).decode() for k, v in pair.items()})
        with closing(open_store(Etcd.url)) as store:
            found = store.load()
    with closing(open_store(str(tmp_path / "state.db"))) as store:
        assert found == store.load()
