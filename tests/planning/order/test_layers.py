import pytest

from ryu_psr import InputError, load_damage
from ryu_psr.files.dependencies import load_dependencies
from ryu_psr.model.order_rules import order_utility
from ryu_psr.planning.order.layers import as_network, with_efforts
from tests.ruins import checked


def layers(links=(), **functions):
    """The paper's first example: four servers in a row, of which two host an orchestrator."""
    hosts = {"m1": "v1", "m2": "v2", "f3": "v3", "f4": "v4"}
    return load_dependencies(
        {
            "version": 1,
            "functions": {name: {"supported_by": [host]} for name, host in hosts.items()}
            | functions,
            "infrastructure": {
                name: {"supported_by": ["m1", "m2"], "effort": effort}
                for name, effort in {"v1": 2, "v2": 3, "v3": 1, "v4": 1}.items()
            },
            "links": [["v1", "v2"], ["v2", "v3"], ["v3", "v4"], *links],
        }
    )


def ordered(graph):
    return checked(as_network(graph), with_efforts(graph, None))


def test_the_papers_table():
    graph = layers()
    substrate, damage = as_network(graph).substrate, with_efforts(graph, None)
    forwards = [graph.index[name] for name in ("v1", "v2", "v3", "v4")]
    assert [order_utility(substrate, damage, o) for o in (forwards, forwards[::-1])] == [12, 10]
    assert ordered(graph).order == ["v2", "v3", "v4", "v1"]


def test_an_orchestrator_that_takes_effort_is_repaired_too():
    result = ordered(layers(m2={"supported_by": ["v2"], "effort": 4}))
    assert (result.order, result.utility) == (["v1", "v2", "v3", "v4", "m2"], 12 + 4 * 4)


def test_no_function_joins_two_servers():
    graph = layers([["m1", "f4"]], f4={"supported_by": ["v1", "v4"]})
    assert ordered(graph).utility == 13
    assert "between functions" in as_network(graph).warnings[0]


def test_a_damage_file_says_what_failed_and_may_change_an_effort():
    graph, repair = layers(), {"each_stage": {"switches": 1}, "effort": {"switches": {"v3": 2}}}
    network = as_network(graph)
    file = {"version": 1, "failed": {"switches": ["v2", "v3"]}, "repair": repair}
    result = checked(network, with_efforts(graph, load_damage(file, network)))
    assert [stage["utility"] for stage in result.stages] == [0, 0, 0, 1, 1, 2]


@pytest.mark.parametrize(
    ("functions", "message"),
    [
        ({"f3": {"supported_by": ["v3"], "utility": 2}}, "f3: only the infrastructure has utility"),
        ({"m1": {}, "m2": {}}, "none is an orchestrator"),
    ],
)
def test_what_does_not_reduce(functions, message):
    with pytest.raises(InputError, match=message):
        as_network(layers(**functions))
