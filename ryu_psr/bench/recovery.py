"""Recovery from the failure of one switch, in the settings of ReNoVatE's table II.

From Shahriar et al., IEEE Transactions on Network and Service Management 14(2), 2017.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from random import Random

from ryu_psr.bench.experiment import (
    PROVEN,
    TIME,
    Experiment,
    Measure,
    Row,
    instance_seed,
    load_solver,
    ratio,
)
from ryu_psr.bench.loaded import loaded_network
from ryu_psr.files import load_network
from ryu_psr.model import Damage, Embedding, Objective
from ryu_psr.model.result import plain
from ryu_psr.planning import embed, recover
from ryu_psr.planning.run import progress

MEASURES = (
    Measure("recovered_percent", "Recovered %", ratio("recovered", "hit", 100)),
    Measure("penalty_percent", "Penalty left %", ratio("penalty", "penalty_hit", 100)),
    Measure("cost_per_link", "Cost per link", ratio("cost", "recovered")),
    PROVEN,
    TIME,
)


@dataclass(frozen=True, slots=True)
class Setting:
    switches: int
    links: int
    load: int
    bandwidths: tuple[float, ...] = (10,)
    nodes: tuple[int, int] = (5, 5)

    def instance(self, seed: int, failures: int) -> tuple[Embedding, list[Damage]]:
        """A loaded network, and up to `failures` different switches to fail one at a time."""
        file = loaded_network(
            seed, self.switches, self.links, self.load, self.bandwidths, self.nodes
        )
        failed = Random(seed).sample(range(self.switches), min(failures, self.switches))
        return embed(load_network(file)), [Damage(frozenset([switch])) for switch in failed]


SCENARIOS = {
    "small": [Setting(50, 90, load) for load in (20, 40, 60, 75)],
    "sizes": [Setting(*size, 53, (15,)) for size in ((20, 37), (35, 63), (50, 90), (65, 118))],
    "large": [Setting(1000, 1798, load, nodes=(3, 15)) for load in (20, 40, 60, 80)],
    "mixed": [Setting(50, 90, 70, (5, 10, 15))],
}
"""The first three are the rows of table II. In the last, the demands differ."""


def experiment(scenario: str) -> Experiment:
    settings = ("load", "switches") if scenario == "sizes" else ("switches", "load")
    return Experiment("recover", settings, MEASURES)


def rows(
    scenario: str,
    methods: Sequence[str],
    objective: Objective,
    *,
    seed: int,
    repeats: int,
    failures: int,
    time_limit: float | None,
) -> Iterator[Row]:
    """A row for each failure and method. `cost` is that of the paths which came back."""
    load_solver()
    for setting in SCENARIOS[scenario]:
        for repeat in range(repeats):
            network_seed = instance_seed(seed, setting.switches, setting.load, repeat)
            before, damages = setting.instance(network_seed, failures)
            for number, damage in enumerate(damages, 1):
                progress.debug(
                    "%d switches at %d%% load, network %d of %d, failure %d of %d",
                    *(setting.switches, setting.load, repeat + 1, repeats, number, len(damages)),
                )
                left = before.under(damage)
                case = {
                    "switches": setting.switches,
                    "load": setting.load,
                    "network_seed": network_seed,
                    "failed": before.network.substrate.switches[min(damage.switches)].name,
                    "objective": objective,
                    "penalty_hit": plain(sum(link.penalty for link in left.links_down())),
                }
                for method in methods:
                    after = recover(
                        before, damage, objective=objective, method=method, time_limit=time_limit
                    )
                    yield case | {
                        "method": method,
                        "hit": after.hit,
                        "recovered": after.recovered,
                        "penalty": plain(after.penalty),
                        "bound": plain(after.bound),
                        "cost": plain(_cost_broken(after, left) - _cost_broken(left, left)),
                        "optimal": after.optimal,
                        "seconds": after.seconds,
                    }


def _cost_broken(embedding: Embedding, left: Embedding) -> float:
    """The cost in `embedding` of the slices that have a link down in `left`."""
    substrate = embedding.network.substrate
    return sum(embedding.placements[name].cost(substrate) for name in sorted(left.load.broken))
