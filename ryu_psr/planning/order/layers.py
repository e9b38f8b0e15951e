"""Two layers that need each other, as one network with orchestrators.

This is theorem 4 of the DeepPR chapter. Nothing works until a function and a node that support
each other both do, so the function of such a pair is an orchestrator, with a link to that node.
Every other node of the infrastructure reaches a pair over the links of its own layer. The theorem
makes every support a link, by which a node would count while its orchestrator has no host.
"""

from dataclasses import replace

from ryu_psr.model import (
    Damage,
    Effort,
    InputError,
    Link,
    Network,
    Repair,
    Substrate,
    Switch,
    link_name,
)
from ryu_psr.model.dependencies import Dependencies, Layer
from ryu_psr.model.words import listed


def as_network(graph: Dependencies) -> Network:
    """Each node is the switch of its name and position. Raises `InputError` if none can work."""
    functions = set(graph.layer(Layer.FUNCTIONS))
    if useful := [node for node in sorted(functions) if graph.nodes[node].utility]:
        raise InputError(
            f"functions: {listed(graph.names(useful))}: only the infrastructure has utility in an "
            "order of repairs; add it to that of the host"
        )
    hosted = [(host, node) for host, node in graph.supports if node in functions]
    pairs = [(host, node) for host, node in hosted if node in graph.supporters[host]]
    if not (orchestrators := {node for _, node in pairs}):
        raise InputError(
            "functions: none is an orchestrator; one must support a node that supports it in turn"
        )
    # With a link to each of its hosts, an ordinary function would join them to each other.
    leaves = {node: host for host, node in reversed(hosted) if node not in orchestrators}
    cables = [ends for ends in graph.links if functions.isdisjoint(ends)]
    links: dict[str, Link] = {}
    for a, b in (*cables, *pairs, *leaves.items()):
        name = link_name(graph.nodes[a].name, graph.nodes[b].name, links)
        links[name] = Link(name, (a, b), bandwidth=0, cost=0, delay_ms=0)
    switches = tuple(
        Switch(node.name, number + 1, utility=node.utility, orchestrator=number in orchestrators)
        for number, node in enumerate(graph.nodes)
    )
    unused = len(cables) < len(graph.links)
    warnings = ("links: those between functions play no part in an order of repairs",) * unused
    return Network(Substrate(switches, tuple(links.values())), warnings=warnings)


def with_efforts(graph: Dependencies, damage: Damage | None) -> Damage:
    """`damage`, in which a node takes its own `effort` unless the repair section gives another.

    With none, the whole infrastructure is down, as is each function that takes effort, and an
    effort of 1 arrives in each stage.
    """
    efforts = {number: node.effort for number, node in enumerate(graph.nodes)}
    if damage is None:
        down = frozenset(graph.layer(Layer.INFRASTRUCTURE)).union(filter(efforts.get, efforts))
        damage = Damage(down, repair=Repair(each_stage=Effort(switches=1)))
    if damage.repair is None:
        return damage
    efforts.update(damage.repair.switch_effort)
    return replace(damage, repair=replace(damage.repair, switch_effort=efforts))
