"""A slice under construction, whose changes can be taken back."""

from collections.abc import Iterable, Iterator, Sequence

from ryu_psr.model import SLACK, Hops, Placement, Route, Slice
from ryu_psr.planning.embedding.splits import Mesh
from ryu_psr.planning.room import Room


class Layout:
    """A switch for each node, and a bundle of routes for each link, booked in `room`.

    The routes of a bundle are alike until `placement` calls the cheapest the declared link.
    `given` routes are booked already and never change, and `price` leaves them out.
    """

    def __init__(
        self, slice_: Slice, room: Room, switches: Sequence[int], given: Iterable[Route]
    ) -> None:
        self.slice, self.room = slice_, room
        self.switches = list(switches)
        self.mesh = Mesh(len(slice_.nodes))
        self.bundles: list[list[int]] = [[] for _ in slice_.links]
        self.price = 0.0
        self.given = list(given)
        self.declared = {route.link: route for route in self.given if not route.spare}
        for route in self.given:
            if route.hops is not None:
                self.mesh.add(slice_.links[route.link].ends, route.hops)
        self.rates = [link.bandwidth or SLACK for link in slice_.links]
        self.links_at = links_at(slice_)
        self._before: dict[int, list[Hops]] = {}
        self._kept = self.switches[:], self.price

    def paths(self, link: int) -> list[Hops]:
        return [self.mesh.hops[route] for route in self.bundles[link]]

    def price_of(self, link: int, hops: Hops) -> float:
        return self.room.price(hops, self.rates[link])

    def lay(self, link: int, hops: Hops) -> None:
        self._remember(link)
        wanted = self.slice.links[link]
        self.bundles[link].append(self.mesh.add(wanted.ends, hops))
        self.room.book(hops, wanted.bandwidth)
        self.price += self.price_of(link, hops)

    def lift(self, link: int, position: int = -1) -> Hops:
        self._remember(link)
        hops = self.mesh.remove(self.bundles[link].pop(position))
        self.room.release(hops, self.slice.links[link].bandwidth)
        self.price -= self.price_of(link, hops)
        return hops

    def replace(self, link: int, paths: Iterable[Hops] = ()) -> None:
        while self.bundles[link]:
            self.lift(link)
        for hops in paths:
            self.lay(link, hops)

    def move(self, switches: Sequence[int]) -> None:
        """Seat the nodes anew. The links of those that moved must then be replaced."""
        self.switches[:] = switches

    @property
    def changed(self) -> list[int]:
        """The links that were touched since the last `keep`."""
        return list(self._before)

    def keep(self) -> None:
        self._before.clear()
        self._kept = self.switches[:], self.price

    def undo(self) -> None:
        """Go back to the last `keep`."""
        for link, paths in self._before.items():
            self.replace(link, paths)
        self.switches[:], self.price = self._kept
        self._before.clear()

    def placement(self) -> Placement:
        declared, spares = [], [route for route in self.given if route.spare]
        for link in range(len(self.bundles)):
            paths = sorted(self.paths(link), key=lambda hops: self.room.price(hops, 1))
            declared.append(self.declared.get(link) or Route(link, paths.pop(0)))
            spares += [Route(link, hops, spare=True) for hops in paths]
        return Placement(self.slice, tuple(self.switches), (*declared, *spares))

    def _remember(self, link: int) -> None:
        if link not in self._before:
            self._before[link] = self.paths(link)


def links_at(slice_: Slice) -> list[list[tuple[int, int]]]:
    """For each node, its (neighbour, link) pairs."""
    pairs: list[list[tuple[int, int]]] = [[] for _ in slice_.nodes]
    for index, link in enumerate(slice_.links):
        a, b = link.ends
        pairs[a].append((b, index))
        pairs[b].append((a, index))
    return pairs


def spreading(links_at: Sequence[Sequence[tuple[int, int]]], roots: Iterable[int]) -> Iterator[int]:
    """Each node that `roots` lead to, if possible after one of its neighbours."""
    seen: set[int] = set()
    for root in roots:
        queue = [root]
        for node in queue:
            if node not in seen:
                seen.add(node)
                yield node
                queue += (neighbour for neighbour, _ in links_at[node])
