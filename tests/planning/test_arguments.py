import networkx as nx
import pytest

from ryu_psr.model import NO_DAMAGE, InputError
from ryu_psr.planning import admit, embed, recover, recover_within
from tests.networks import damage, network, node, slice_of, substrate

NETWORK = network(substrate(nx.cycle_graph(4)), slice_of([0, node(1, 2)], [(0, 1)], survives=1))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: embed(NETWORK, method="renovate"),
            "method: .*fast, exact, covine-fast.*'renovate'",
        ),
        (lambda: admit(embed(NETWORK), method=None), "method: .*fast, exact, covine-fast"),
        (lambda: recover(embed(NETWORK), NO_DAMAGE, method="x"), "method: .*fast, renovate"),
        (lambda: recover(embed(NETWORK), NO_DAMAGE, objective=""), "objective: .*fair, priority"),
        (lambda: recover_within(embed(NETWORK), NO_DAMAGE, objective="x"), "fair, priority"),
        (lambda: embed(NETWORK, seed="1"), "seed: expected a whole number"),
        (lambda: embed("network.yaml"), "network: expected what load_network returns, not str"),
        (lambda: recover(NETWORK, NO_DAMAGE), "embedding: expected what embed returns"),
        (lambda: recover(embed(NETWORK), {}), "damage: expected what load_damage returns"),
    ],
)
def test_a_wrong_argument_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize("time_limit", [0, -1, float("nan"), "5", True])
def test_a_time_limit_is_a_positive_number(time_limit):
    with pytest.raises(InputError, match="time_limit"):
        embed(NETWORK, time_limit=time_limit)
    with pytest.raises(InputError, match="time_limit"):
        recover(embed(NETWORK), NO_DAMAGE, time_limit=time_limit)


def test_a_first_answer_is_finished_however_short_the_time():
    embedding = embed(NETWORK, time_limit=1e-12)
    recovery = recover(embedding, damage(NETWORK.substrate, switches=[1]), time_limit=1e-12)
    for result in (embedding, recovery):
        assert (result.method, result.slices["a"]["state"]) == ("fast", "up")
        assert result.seconds > 0
