import pytest

from ryu_psr.control.core import Core
from ryu_psr.openflow.framework import handler, ofp, parser
from ryu_psr.openflow.switchboard import Switchboard
from tests.openflow.wire import Datapath


@pytest.fixture
def core():
    return Core(None, key=b"test")


@pytest.fixture
def board(core):
    return Switchboard(core)


def connect(board, datapath, now=0):
    for state in handler.HANDSHAKE_DISPATCHER, handler.MAIN_DISPATCHER:
        board.state_changed(datapath, state, now)
    board.step(now)
    for answer in datapath.empty_tables():
        board.receive(answer, now)
    board.step(now)
    return datapath


def hung_up(datapath):
    datapath.far_end.setblocking(False)
    try:
        return datapath.far_end.recv(1) == b""
    except BlockingIOError:
        return False


def test_a_second_switch_with_the_same_dpid_gets_one_error_and_the_first_stays(core, board, caplog):
    first = connect(board, Datapath())
    others = [connect(board, Datapath(host="192.0.2.2")) for _ in range(3)]
    assert (hung_up(first), all(map(hung_up, others)), core.status().connected) == (
        False,
        True,
        {1},
    )
    assert ["192.0.2.2 has dpid 0000000000000001" in line for line in caplog.messages] == [True]


def test_a_switch_may_replace_its_own_half_open_connection(core, board, caplog):
    first, second = connect(board, Datapath()), connect(board, Datapath(), now=2)
    assert (hung_up(first), hung_up(second), core.status().connected) == (True, False, {1})
    assert "dpid" not in caplog.text


def test_a_closed_connection_is_noticed_without_an_event(core, board):
    connect(board, Datapath()).socket.close()
    board.sweep(0)
    board.step(0)
    assert core.status().connected == set()


def test_a_refused_rule_is_reported(core, board, caplog):
    switch = connect(board, Datapath())
    xid = next(xid for kind, xid in switch.received() if kind == ofp.OFPT_FLOW_MOD)
    error = parser.OFPErrorMsg(switch, ofp.OFPET_FLOW_MOD_FAILED, ofp.OFPFMFC_TABLE_FULL)
    board.receive(switch.reply(error, ofp.OFPT_ERROR, xid), 0)
    board.step(0)
    assert "refused a flow" in caplog.text
    assert "TABLE_FULL" in caplog.text
    assert core.status().not_ready == "some rules could not be installed"


def test_a_switch_that_dies_between_two_answers_is_given_up_on(core, board):
    switch = connect(board, Datapath())
    board.receive(switch.reply(parser.OFPBarrierReply(switch), ofp.OFPT_BARRIER_REPLY), 0)
    for now in 1, 20:
        board.sweep(now)
    assert (hung_up(switch), core.status().connected) == (True, set())
