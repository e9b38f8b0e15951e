"""However the controller ends, its workers end with it."""

import json
import os
import select
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from benchmarks.rigs.hard_slice import HARD_SLICE, NETWORK
from ryu_psr.lab.system import poll
from tests.openflow.running import running

pytestmark = pytest.mark.lab


def busy_worker(controller):
    """The id of a child that has loaded the solver."""
    for children in Path(f"/proc/{controller.process.pid}/task").glob("*/children"):
        for pid in children.read_text().split():
            if "ortools" in Path(f"/proc/{pid}/maps").read_text():
                return int(pid)
    return None


@pytest.mark.parametrize(
    ("framework", "stop"),
    [("os-ken", signal.SIGKILL), ("ryu", signal.SIGINT)],
)
def test_a_busy_worker_does_not_outlive_the_controller(framework, stop, tmp_path):
    (tmp_path / "network.json").write_text(json.dumps(NETWORK))
    with ThreadPoolExecutor() as pool, running(framework, tmp_path / "network.json") as controller:
        pool.submit(controller.api.get, "/api/v1/slices/hard", "PUT", json.dumps(HARD_SLICE))
        with os.fdopen(os.pidfd_open(poll(lambda: busy_worker(controller), timeout=60))) as worker:
            assert not select.select([worker], [], [], 0)[0]
            controller.process.send_signal(stop)
            assert controller.process.wait(30) == (-stop if stop == signal.SIGKILL else 0)
            assert select.select([worker], [], [], 30)[0]
        controller.stop()
