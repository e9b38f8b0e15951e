import json
import threading

import pytest
from prometheus_client.parser import text_string_to_metric_families
from werkzeug.serving import make_server

from ryu_psr import load_network
from ryu_psr.cli import main
from ryu_psr.web import create_app
from tests.lab.programs import ROOT
from tests.simulation import Simulation, with_hosts


@pytest.fixture
def sim():
    return Simulation(with_hosts(load_network(ROOT / "mininet_scripts/network.yaml")))


def client(sim):
    return create_app(lambda: sim.status).test_client()


def test_it_is_alive_but_not_ready_until_the_switches_confirm(sim):
    waiting = client(Simulation(sim.file, start=False))
    assert [waiting.get(route).status_code for route in ("/healthz", "/readyz")] == [200, 503]
    assert client(sim).get("/readyz").status_code == 200
    sim.stalled.add(4)
    sim.kill(1)
    sim.run_until(lambda: sim.embedding.damage.switches)
    assert client(sim).get("/readyz").status_code == 503


def test_slices_topology_and_metrics_follow_a_failure(sim):
    sim.kill(1)
    sim.settle()
    web = client(sim)
    assert web.get("/api/v1/slices").json["slices"]["video"]["nodes"]["cache"] == "s4"
    topology = web.get("/api/v1/topology").json
    assert topology["switches"]["s2"] == {"dpid": 2, "up": False, "connected": False}
    down = [link["between"] for link in topology["links"] if not link["up"]]
    assert down == [["s1", "s2"], ["s2", "s5"]]
    samples = {
        (sample.name, *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(web.get("/metrics").text)
        for sample in family.samples
    }
    assert samples["ryu_psr_slices", "up"] == samples["ryu_psr_links", "down"] == 2
    assert samples["ryu_psr_recovery_seconds_count",] == 1


def test_an_unknown_route_answers_in_json(sim):
    answer = client(sim).get("/api/v1/nothing")
    assert (answer.status_code, answer.json) == (404, {"error": "Not Found"})


def test_the_status_command_shows_what_is_down(sim, capsys):
    def status(*options):
        with pytest.raises(SystemExit) as exit_:
            main(["status", "--api", f"127.0.0.1:{server.port}", *options])
        return exit_.value.code, "".join(capsys.readouterr())

    server = make_server("127.0.0.1", 0, create_app(lambda: sim.status))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    code, shown = status("--json")
    assert (code, json.loads(shown)["ready"]) == (0, True)
    sim.kill(0)
    sim.settle()
    code, shown = status()
    assert (code, "Switches: 4 of 5 up; down: s1" in shown) == (1, True)
    server.shutdown()
    server.server_close()
    code, shown = status()
    assert (code, "no controller answers" in shown) == (1, True)
