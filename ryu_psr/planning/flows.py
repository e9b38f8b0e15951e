"""Several paths at once, by maximum flow.

Paths found one after another can wall each other in. A flow can take back its earlier choices.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Sequence

from ryu_psr.model import Hops, Substrate

_Flow = defaultdict[int, Counter[int]]
"""For each switch, how many paths leave it by each link."""


def most_paths(
    substrate: Substrate, start: int, ends: Sequence[int], lanes: Callable[[int], int]
) -> list[Hops | None]:
    """A loop-free path from `start` to as many of `ends` as possible, and None for the others.

    At most `lanes(link)` paths cross a link. An end that is listed twice asks for two paths,
    and its earlier mention is served first. This is the Edmonds-Karp algorithm, so paths tend
    to have few hops, and cost plays no part.
    """
    flow: _Flow = defaultdict(Counter)
    wanted = Counter(ends)
    served: Counter[int] = Counter()
    for _ in ends:
        end = _augment(substrate, start, wanted, lanes, flow)
        if end is None:
            break
        wanted[end] -= 1
        served[end] += 1
    paths: defaultdict[int, list[Hops]] = defaultdict(list)
    for _ in range(served.total()):
        end, hops = _take_path(substrate, start, served, flow)
        paths[end].append(hops)
    return [paths[end].pop(0) if paths[end] else None for end in ends]


def _augment(
    substrate: Substrate, start: int, wanted: Counter[int], lanes: Callable[[int], int], flow: _Flow
) -> int | None:
    trail = {start: (start, -1)}
    queue = deque([start])
    while queue:
        switch = queue.popleft()
        if wanted.get(switch):
            _push(start, switch, trail, flow)
            return switch
        for neighbour, link in substrate.adjacency[switch]:
            if neighbour in trail:
                continue
            used = flow[switch][link] if switch in flow else 0
            if used < lanes(link):
                trail[neighbour] = switch, link
                queue.append(neighbour)
    return None


def _push(start: int, switch: int, trail: dict[int, tuple[int, int]], flow: _Flow) -> None:
    while switch != start:
        before, link = trail[switch]
        flow[before][link] += 1
        flow[switch][link] -= 1
        switch = before


def _take_path(
    substrate: Substrate, start: int, served: Counter[int], flow: _Flow
) -> tuple[int, Hops]:
    switches, hops = [start], list[int]()
    while not served[switches[-1]]:
        leaving = flow[switches[-1]]
        link = next(link for link, count in leaving.items() if count > 0)
        leaving[link] -= 1
        neighbour = substrate.links[link].other(switches[-1])
        if neighbour in switches:  # a flow may hold cycles, but a path may not
            position = switches.index(neighbour)
            del switches[position + 1 :], hops[position:]
        else:
            switches.append(neighbour)
            hops.append(link)
    served[switches[-1]] -= 1
    return switches[-1], tuple(hops)
