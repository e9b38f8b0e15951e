from ryu_psr.control.messages import (
    Connected,
    Disconnected,
    Echo,
    EchoReply,
    Offered,
    Release,
    Take,
)
from ryu_psr.instances.masters import Masters

CONNECTED = Connected(1, [], 0, "", [])


def serving(term=5):
    masters = Masters(term, lambda dpid: "abc")
    for site in "cb":
        masters.receive(site, Offered(1, 0))
    masters.receive("b", CONNECTED)
    return masters


def generations(masters):
    return [
        c.generation
        for commands in masters.route([]).values()
        for c in commands
        if isinstance(c, Take)
    ]


def test_a_switch_goes_home_and_the_core_hears_only_its_master():
    masters = serving()
    masters.route([])
    assert masters.route([Echo(1)]) == {"b": [Echo(1)]}
    assert masters.receive("c", EchoReply(1)) == masters.receive("a", Offered(1, 0)) == []
    routed = masters.route([Echo(1)])
    assert (routed["b"], [type(command) for command in routed["a"]]) == ([Release(1)], [Take])
    assert masters.receive("b", EchoReply(1)) == masters.receive("a", EchoReply(1)) == []
    assert masters.receive("a", CONNECTED) == [CONNECTED]


def test_the_next_backup_takes_over_and_only_the_last_loss_is_a_disconnection():
    masters = serving()
    assert (masters.lose("b"), masters.master) == ([], {1: "c"})
    assert (masters.lose("c"), masters.master) == ([Disconnected(1)], {})


def test_generations_only_grow_across_terms_too():
    handed_out = generations(serving(5)) + generations(serving(6))
    assert handed_out == sorted(set(handed_out))
    assert len(handed_out) == 4


def test_a_planner_that_hears_of_a_later_one_takes_nothing_back():
    old, new = serving(5), serving(6)
    old.route([])
    old.receive("b", Offered(1, generations(new)[0]))
    assert (old.later_term, old.route([Echo(1)])) == (6, {})


def test_generations_are_compared_on_a_circle():
    masters = serving(5)
    masters.receive("a", Offered(1, 2**64 - 2))
    assert not masters.later_term
