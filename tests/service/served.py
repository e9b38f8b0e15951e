"""The controller's runtime, store, workers and API for real, on simulated switches."""

import threading
import time
from contextlib import ExitStack

from werkzeug.serving import make_server

from ryu_psr import load_network
from ryu_psr.lab.system import poll
from ryu_psr.service.desk import Desk
from ryu_psr.service.runtime import Runtime
from ryu_psr.store import open_store
from ryu_psr.web import create_app
from tests.lab.programs import ROOT
from tests.simulation import TICK, Simulation, with_hosts
from tests.web.described import mismatches

NETWORK = (ROOT / "mininet_scripts/network.yaml").read_text()


class _Switches(Simulation):
    def _store(self):
        self.runtime.after_step(self.now)


class Served(ExitStack):
    def __init__(self, folder, token=None):
        super().__init__()
        self.path = folder / "network.yaml"
        if not self.path.exists():
            self.path.write_text(NETWORK.replace("{dpid: 2}", "{dpid: 2, datacenter: true}"))
        network = load_network(self.path)
        self.runtime = Runtime(network, open_store(str(folder / "state.db")))
        self.callback(self.runtime.close)
        self.desk = Desk(self.runtime, self.path)
        self.callback(self.desk.close)
        self.sim = _Switches(with_hosts(network), network, start=False, core=self.runtime.core)
        self.sim.runtime, self.sim.thinking = self.runtime, False
        self.app = create_app(self.desk, token)
        self._undescribed = []
        self.app.after_request(lambda sent: self._undescribed.extend(mismatches(sent)) or sent)
        self.callback(self._check_description)
        self.web = self.app.test_client()
        ended = threading.Event()
        loop = threading.Thread(target=self._loop, args=(ended,), daemon=True)
        loop.start()
        self.callback(loop.join)
        self.callback(ended.set)

    def _check_description(self):
        assert not self._undescribed, self._undescribed

    def _loop(self, ended):
        while not ended.is_set():
            self.runtime.before_step(self.sim.now)
            self.sim.run(TICK)
            time.sleep(0.001)

    def do(self, fault, *arguments):
        """Change the simulated network, and wait until the controller has dealt with it."""
        self.runtime.on_loop(lambda *_: fault(*arguments))
        assert poll(lambda: self.runtime.on_loop(lambda *_: self.sim.settled), 60)

    def start(self):
        self.do(lambda: [self.sim.connect(switch) for switch in range(5)])
        return self

    def listen(self):
        """Serve on a free port of loopback, and return the address."""
        server = make_server("127.0.0.1", 0, self.app, threaded=True)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        self.callback(server.server_close)
        self.callback(server.shutdown)
        return f"127.0.0.1:{server.port}"

    def get(self, route):
        answer = self.web.get(f"/api/v1/{route}")
        assert answer.status_code == 200, answer.text
        return answer.json

    def metric(self, name):
        lines = self.web.get("/metrics").text.splitlines()
        return next(
            float(line.split()[-1]) for line in lines if line.startswith(f"ryu_psr_{name} ")
        )
