"""A controller that must not start says why, and leaves the switches as they are."""

import sqlite3
from contextlib import closing

import pytest

from ryu_psr import Lab
from ryu_psr.lab.controller import Api, Controller
from ryu_psr.model import Settings
from ryu_psr.store import open_store
from tests.openflow.running import NETWORK, logged, refusal, running

pytestmark = pytest.mark.lab

EXPOSED = NETWORK.read_text() + "controller:\n  api: 0.0.0.0:8080\n"


def change(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(statement)


def test_an_unusable_store_stops_it_with_one_line_and_no_packet_is_lost():
    controller = Controller(NETWORK)
    with Lab(NETWORK, controller=controller) as lab:
        state = controller.state

        def refused(framework):
            before = state.read_bytes()
            [line] = refusal(framework, RYU_PSR_CONFIG=str(NETWORK), RYU_PSR_STATE=str(state))
            assert (str(state) in line, state.read_bytes()) == (True, before)
            return line

        with lab.stream("alarms", "sensor", "desk") as stream:
            controller.stop()
            backup = state.read_bytes()
            with closing(open_store(str(state))):
                assert "is in use by another controller" in refused("os-ken")
            change(state, "UPDATE records SET text = '{' WHERE key = 'slice/alarms'")
            assert "the record 'slice/alarms' is damaged" in refused("os-ken")
            change(state, "PRAGMA user_version = 99")
            assert "format 99 is newer" in refused("os-ken")
            state.write_bytes(backup[: len(backup) // 2])
            assert "is damaged" in refused("ryu")
            state.write_bytes(backup)
            controller.start()
            lab.settle()
        assert (stream.lost, stream.flowing) == (0, True)


def test_the_api_does_not_go_beyond_loopback_without_a_token(tmp_path):
    (tmp_path / "network.yaml").write_text(EXPOSED)
    [line] = refusal("os-ken", RYU_PSR_CONFIG=str(tmp_path / "network.yaml"))
    assert "controller.token_file" in line


def test_with_a_token_it_does_and_openflow_without_tls_draws_a_warning(tmp_path):
    (tmp_path / "token").write_text("0123456789abcdef")
    (tmp_path / "network.yaml").write_text(EXPOSED + "  token_file: token\n")
    flags = "--ofp-listen-host", "0.0.0.0"
    with running("os-ken", tmp_path / "network.yaml", flags) as controller:
        stranger = Api(Settings())
        assert (controller.api.ok("/metrics"), stranger.get("/metrics")[0]) == (True, 401)
        assert len(logged(controller, "WARNING OpenFlow listens on 0.0.0.0 without TLS")) == 1
