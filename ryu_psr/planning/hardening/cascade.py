"""What a failure takes down with it."""

from collections.abc import Iterable

from ryu_psr.model.dependencies import Dependencies
from ryu_psr.model.hardening import Waves


def cascade(graph: Dependencies, failed: Iterable[int]) -> Waves:
    """A node goes down in the wave after the last of its supporters."""
    waves, wave = [], sorted(set(failed))
    standing = dict.fromkeys(wave, 0)
    while wave:
        waves.append(tuple(wave))
        wave = []
        for supporter in waves[-1]:
            for node in graph.supported[supporter]:
                standing[node] = standing.get(node, len(graph.supporters[node])) - 1
                if standing[node] == 0:
                    wave.append(node)
        wave.sort()
    return tuple(waves)
