"""Hardening on the random graphs of the ΔH paper.

From Ishigaki, Gour and Jue, "Improving the Survivability of Clustered Interdependent Networks by
Restructuring Dependencies", IEEE Transactions on Communications 67(4), 2019.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from random import Random

from ryu_psr.bench.experiment import (
    PROVEN,
    TIME,
    Experiment,
    Measure,
    Row,
    instance_seed,
    load_solver,
    mean,
)
from ryu_psr.model.dependencies import Dependencies, Layer, Member
from ryu_psr.planning import hardening
from ryu_psr.planning.run import progress

METHODS = {name: (name, 2) for name in hardening.METHODS} | {"delta-h-4": ("delta-h", 4)}
"""The planner's method and its cycle length."""

_MEASURES = (
    Measure("before", "Before", mean("before")),
    Measure("after", "After", mean("after")),
    Measure("after_at_most", "At most", mean("after_at_most")),
    Measure("relocations", "Relocations", mean("relocations")),
    Measure("worst_cascade_change", "Worst cascade +", mean("worst_cascade_change")),
    Measure("mean_cascade_change", "Mean cascade +", mean("mean_cascade_change"), digits=2),
    PROVEN,
    TIME,
)

_MODELS: Mapping[int, Mapping[str, str]] = {
    1: {"a": "a", "b": "b", "c": "c"},
    2: {"a": "ab", "b": "b", "c": "bc"},
    3: {"a": "ab", "b": "abc", "c": "bc"},
}
"""Whom each of three clusters may support: its twin; the middle too; and the middle all."""


@dataclass(frozen=True, slots=True)
class Setting:
    """So many `functions`, and `ratio` times as many other nodes, each with some `supporters`.

    Under a `model` of clusters, the middle one has half of each layer.
    """

    functions: int
    ratio: int = 1
    supporters: tuple[int, int] = (2, 4)
    model: int | None = None

    @property
    def kind(self) -> str:
        return f"1:{self.ratio}" + (f", model {self.model}" if self.model else "")

    def draw(self, seed: int) -> Dependencies:
        rng, nodes, supports = Random(seed), [], []
        for layer, size in zip(Layer, (self.functions, self.ratio * self.functions), strict=True):
            for number in range(size):
                cluster = "abbc"[4 * number // size] if self.model else ""
                allowed = frozenset(_MODELS[self.model][cluster]) if self.model else None
                nodes.append(Member(f"{layer[0]}{number + 1}", layer, cluster, allowed))
        able: dict[tuple[Layer, str], list[int]] = {}
        for number, node in enumerate(nodes):
            if (key := (node.layer, node.cluster)) not in able:
                able[key] = [n for n, other in enumerate(nodes) if other.allows(node)]
            count = min(rng.randint(*self.supporters), len(able[key]))
            supports += [(supporter, number) for supporter in rng.sample(able[key], count)]
        return Dependencies(tuple(nodes), tuple(supports))


SCENARIOS = {
    "sizes": [Setting(size, ratio) for ratio in (1, 2) for size in range(10, 51, 10)],
    "density": [Setting(30, 1, (least, least + 2)) for least in range(1, 6)],
    "clusters": [
        Setting(size, ratio, model=model)
        for ratio, model in ((1, 1), (1, 2), (1, 3), (2, 2))
        for size in (20, 40, 80)
    ],
    "small": [Setting(15)],
}


def experiment(scenario: str) -> Experiment:
    along = "mean_supporters" if scenario == "density" else "nodes"
    return Experiment("harden", ("layers", along), _MEASURES)


def rows(
    settings: Sequence[Setting],
    methods: Sequence[str],
    *,
    seed: int,
    repeats: int,
    time_limit: float | None,
) -> Iterator[Row]:
    """A row for each graph and method."""
    load_solver()
    for setting, repeat in product(settings, range(repeats)):
        graph_seed = instance_seed(seed, setting, repeat)
        graph = setting.draw(graph_seed)
        case = {
            "layers": setting.kind,
            "nodes": len(graph.nodes),
            "mean_supporters": sum(setting.supporters) // 2,
            "seed": graph_seed,
        }
        for name in methods:
            progress.debug("%d nodes, %d of %d: %s", len(graph.nodes), repeat + 1, repeats, name)
            method, length = METHODS[name]
            result = hardening.harden(
                graph, cycle_length=length, method=method, time_limit=time_limit, seed=graph_seed
            )
            before, after = result.before, result.after
            yield case | {
                "method": name,
                "before": before.survivability.at_least,
                "before_at_most": before.survivability.at_most,
                "after": after.survivability.at_least,
                "after_at_most": after.survivability.at_most,
                "bound": result.bound,
                "relocations": len(result.relocations),
                "worst_cascade_change": after.worst_cascade - before.worst_cascade,
                "mean_cascade_change": after.mean_cascade - before.mean_cascade,
                "optimal": result.optimal,
                "seconds": result.seconds,
            }
