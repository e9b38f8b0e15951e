"""A switch of its own for every node of a slice, by bipartite matching."""

from collections.abc import Sequence


class Seating:
    """Keeps a seat for each node, so that an early choice cannot leave a later node without.

    `crowd` lists nodes that have fewer homes between them than they number, if there are any.
    """

    def __init__(self, homes: Sequence[Sequence[int]]) -> None:
        self._homes = homes
        self._sitter: dict[int, int] = {}
        self._fixed: set[int] = set()
        self.crowd: list[int] = []
        for node in range(len(homes)):
            if crowd := self._seat(node, self._sitter, self._fixed):
                self.crowd = sorted(crowd)
                break

    def allows(self, node: int, switch: int) -> bool:
        """Whether every other node still has a seat if `node` takes `switch`."""
        return self._sitter.get(switch, node) == node or self._shifted(node, switch) is not None

    def fix(self, node: int, switch: int) -> None:
        """Give a node, for good, a switch that `allows` has approved."""
        if self._sitter.get(switch) != node:
            self._sitter = self._shifted(node, switch) or self._sitter
        self._fixed.add(switch)

    def _shifted(self, node: int, switch: int) -> dict[int, int] | None:
        sitter = {seat: other for seat, other in self._sitter.items() if other != node}
        ousted, sitter[switch] = sitter.get(switch), node
        if ousted is not None and self._seat(ousted, sitter, self._fixed | {switch}):
            return None
        return sitter

    def _seat(self, node: int, sitter: dict[int, int], fixed: set[int]) -> list[int]:
        """Seat `node`, shifting others along. Returns the nodes in the way if that fails."""
        asked_by: dict[int, tuple[int, int | None]] = {}
        queue: list[tuple[int, int | None]] = [(node, None)]
        for asker, seat in queue:
            for switch in self._homes[asker]:
                if switch in asked_by or switch in fixed:
                    continue
                asked_by[switch] = asker, seat
                if switch not in sitter:
                    vacant: int | None = switch
                    while vacant is not None:
                        sitter[vacant], vacant = asked_by[vacant]
                    return []
                queue.append((sitter[switch], switch))
        return [asker for asker, _ in queue]
