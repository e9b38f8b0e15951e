"""Reloads, the store and the worker, behind the real API."""

import os
import signal
import threading
import time
from functools import partial

import pytest

from ryu_psr import InputError
from ryu_psr.control.deciding import advice
from ryu_psr.lab.system import poll
from ryu_psr.service import events
from ryu_psr.service.worker import Worker, WorkerError
from ryu_psr.store.sqlite import SqliteStore
from tests.service.served import Served


def test_a_bad_file_changes_nothing_and_shows_until_a_good_one(tmp_path, caplog):
    with Served(tmp_path) as served:
        before, good = served.start().get("slices"), served.path.read_text()
        served.path.write_text(
            good.replace("[s2, s4]", "[s2, s44]").replace("10, path", "-1, path")
        )
        assert served.web.post("/api/v1/reload?dry_run").status_code == 400
        assert not served.get("status")["errors"]
        assert len(served.web.post("/api/v1/reload").json["errors"]) == 2
        assert served.get("slices") == before
        assert 'no switch "s44"' in served.get("status")["errors"][1]
        assert 'no switch "s44"' in caplog.text
        assert served.metric("reload_failed") == served.metric("reload_failures_total") == 1

        served.path.write_text(
            good.replace("100, path", "50, path") + "controller: {api: 'localhost:1'}"
        )
        summary = served.web.post("/api/v1/reload").json
        assert (summary["changed"], served.metric("reload_failed")) == (["video"], 0)
        assert summary["warnings"] == ["controller.api has changed, which takes a restart"]


def test_what_was_acknowledged_is_in_the_store(tmp_path):
    with Served(tmp_path) as served:
        for route, body in [
            ("slices/x", "nodes: {n: {}}"),
            ("drains/links/s1--s3", ""),
            (
                "damage",
                "{version: 1, failed: {datacenters: [s2]}, repair: {each_stage: {links: 2}}}",
            ),
        ]:
            assert served.web.put(f"/api/v1/{route}", data=body).status_code == 200
        served.start()
        before = [served.get(route) for route in ("slices", "drains", "damage")]
    with Served(tmp_path) as served:
        assert [served.start().get(route) for route in ("slices", "drains", "damage")] == before


def test_on_a_full_disk_recovery_goes_on_and_requests_are_refused(tmp_path, monkeypatch):
    def limited(store, pages, *arguments, **options):
        store._db.execute(f"PRAGMA max_page_count = {pages}")
        save(store, *arguments, **options)

    save, large = SqliteStore.save, "nodes: {n: {}}\n#" + "x" * 100_000
    with Served(tmp_path) as served:
        monkeypatch.setattr(SqliteStore, "save", lambda s, *a, **o: limited(s, 1, *a, **o))
        served.start().do(served.sim.kill, 1)
        assert served.get("slices")["slices"]["video"]["state"] == "up"
        answer = served.web.put("/api/v1/slices/x", data=large)
        assert (answer.status_code, "disk is full" in answer.text) == (503, True)
        assert "x" not in served.get("slices")["slices"]
        assert poll(lambda: "disk is full" in str(served.get("status")["errors"]), 60)
        monkeypatch.setattr(SqliteStore, "save", lambda s, *a, **o: limited(s, 10**6, *a, **o))
        assert poll(lambda: not served.metric("store_failed"), 60)
    with Served(tmp_path) as served:
        assert served.runtime.core.state.placed.slices["video"]["nodes"]["cache"] == "s4"


@pytest.mark.parametrize("job", [partial(time.sleep, 600), partial(os._exit, 3), partial(int, "x")])
def test_a_slow_or_crashed_solver_delays_no_recovery(tmp_path, monkeypatch, job):
    monkeypatch.setattr(
        advice, "planning", lambda state: partial(job) if state.damage.links else None
    )
    with Served(tmp_path) as served:
        served.start().do(served.sim.cut, 1)
        if job.func is not time.sleep:
            assert poll(lambda: served.metric("worker_failures_total") == 1, 60)
        monkeypatch.undo()
        served.do(served.sim.kill, 1)
        assert served.metric('slices{state="up"}') == 2
        assert poll(lambda: served.get("plan")["next"], 60)


def test_a_worker_is_used_again_replaced_when_dead_and_cancelled_at_once():
    worker = Worker()
    first = worker.call(os.getpid, 60)
    assert worker.call(os.getpid, 60) == first
    with pytest.raises(InputError, match="absent"):
        worker.call(partial(SqliteStore, "/absent/state.db"), 60)
    with pytest.raises(WorkerError, match="status -9"):
        worker.call(partial(os.kill, first, signal.SIGKILL), 60)
    with pytest.raises(WorkerError, match="took over"):
        worker.call(partial(time.sleep, 600), 0.1)
    threading.Timer(0.1, worker.cancel).start()
    with pytest.raises(WorkerError):
        worker.call(partial(time.sleep, 600), 600)


def test_a_reader_that_falls_behind_is_told(monkeypatch):
    monkeypatch.setattr(events, "KEPT", 2)
    log = events.Events()
    start = log.after(None)["last"]
    log.publish({"n": n} for n in range(2))
    assert not log.after(start)["missed"]
    log.publish([{"n": 2}])
    answer = log.after(start)
    assert (answer["missed"], [event["n"] for event in answer["events"]]) == (True, [1, 2])
