"""Decides where the slices sit as the damage changes."""

from dataclasses import replace

from ryu_psr.model import (
    Damage,
    Embedding,
    Network,
    Node,
    Placement,
    Route,
    Slice,
    SliceLink,
    Substrate,
)
from ryu_psr.planning import admit, embed, recover_within

DEFAULT_SLICE = "default"


class Healer:
    """`placed` is what the rules follow, and `embedding` is what works of it."""

    def __init__(self, network: Network) -> None:
        self.placed = self.embedding = embed(network)
        self._settings = network.settings
        self._moves_left = network.settings.max_moves

    def hold(self, substrate: Substrate, damage: Damage) -> None:
        """Take in the damage and move nothing."""
        self._grow(substrate)
        self.embedding = self.placed.under(damage)

    def heal(
        self, substrate: Substrate, damage: Damage, avoid: frozenset[int], *, returned: bool
    ) -> None:
        """Bring back what the strategy allows. After a return, try rejected slices again too."""
        self._grow(substrate)
        settings, fixed = self._settings, self._settings.strategy == "fixed"
        if returned:
            self._moves_left = settings.max_moves
        if not fixed:
            limit = {"links": (0, 0), "limited": self._moves_left}.get(settings.strategy)
            recovered = recover_within(
                self.placed, damage, objective=settings.objective, max_moves=limit, avoid=avoid
            )
            if settings.strategy == "limited":
                self._spend_moves(recovered)
            self.placed = recovered
        if returned and not avoid and any(p.rejected for p in self.placed.placements.values()):
            self.placed = admit(self.placed)
        self.embedding = self.placed.under(damage) if fixed else self.placed

    def _grow(self, substrate: Substrate) -> None:
        placed = self.placed
        if substrate is not placed.network.substrate:
            network = replace(placed.network, substrate=substrate)
            self.placed = Embedding.of(network, placed.placements.values(), placed.damage)

    def _spend_moves(self, after: Embedding) -> None:
        left = list(self._moves_left)
        for name, old in self.placed.placements.items():
            new = after.placements[name]
            for node, was, now in zip(old.slice.nodes, old.switches, new.switches, strict=False):
                left[node.datacenter] -= was != now
        self._moves_left = left[0], left[1]


class OneSlice(Healer):
    """With no network file: one slice with a node on each switch and a link on each cable."""

    def hold(self, substrate: Substrate, damage: Damage) -> None:
        dead = damage.dead_links(substrate)
        switches = [
            index for index in range(len(substrate.switches)) if index not in damage.switches
        ]
        node_on = {switch: node for node, switch in enumerate(switches)}
        working = {index: link for index, link in enumerate(substrate.links) if index not in dead}
        everyone = Slice(
            DEFAULT_SLICE,
            tuple(Node(substrate.switches[switch].name, (switch,)) for switch in switches),
            tuple(SliceLink((node_on[k.ends[0]], node_on[k.ends[1]]), 0) for k in working.values()),
        )
        routes = tuple(Route(link, (hop,)) for link, hop in enumerate(working))
        network = Network(substrate, {DEFAULT_SLICE: everyone} if switches else {}, self._settings)
        placements = [Placement(everyone, tuple(switches), routes)] if switches else []
        self.placed = self.embedding = Embedding.of(network, placements, damage)

    def heal(
        self, substrate: Substrate, damage: Damage, avoid: frozenset[int], *, returned: bool
    ) -> None:
        self.hold(substrate, damage)
