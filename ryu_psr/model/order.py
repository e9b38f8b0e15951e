"""The order of the repairs, where a switch is of use only once it reaches an orchestrator."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from ryu_psr.model.damage import Damage
from ryu_psr.model.result import Result, plain
from ryu_psr.model.stage import named
from ryu_psr.model.substrate import Substrate


class Step(NamedTuple):
    """One stage: what is repaired, which switches begin to count, and the utility at its end."""

    switches: tuple[int, ...] = ()
    links: tuple[int, ...] = ()
    joined: tuple[int, ...] = ()
    utility: float = 0


class Episode(NamedTuple):
    """One round of training: the utility of the order that it tried, and of the one learnt."""

    tried: float
    learnt: float


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Order(Result):
    """What to repair first. No order has more utility than `bound`.

    Only `to_dict` is public.
    """

    substrate: Substrate
    damage: Damage
    steps: tuple[Step, ...]  # from stage 0, in which nothing is repaired
    utility: float
    episodes: tuple[Episode, ...] = ()

    @property
    def order(self) -> list[str]:
        return self._names(switch for step in self.steps for switch in step.switches)

    @property
    def cut_off(self) -> list[str]:
        """The repaired switches that never reach an orchestrator."""
        joined = {name for step in self.steps for name in self._names(step.joined)}
        return [name for name in self.order if name not in joined]

    @property
    def unrepaired(self) -> dict[str, list[Any]]:
        """What no effort pays for."""
        switches = self.damage.switches.difference(*(step.switches for step in self.steps))
        links = self.damage.links.difference(*(step.links for step in self.steps))
        return self._listed(sorted(switches), sorted(links))

    @property
    def stages(self) -> list[dict[str, Any]]:
        return [
            {
                "repaired": self._listed(step.switches, step.links),
                "joined": self._names(step.joined),
                "utility": plain(step.utility),
            }
            for step in self.steps
        ]

    @property
    def learning_curve(self) -> list[dict[str, float]]:
        return [{"episode": n, **each._asdict()} for n, each in enumerate(self.episodes, 1)]

    def to_dict(self) -> dict[str, Any]:
        """The result as plain values, as `--json` prints it."""
        return super().to_dict() | {
            "utility": self.utility,
            "order": self.order,
            "cut_off": self.cut_off,
            "unrepaired": self.unrepaired,
            "stages": self.stages,
            "learning_curve": self.learning_curve,
        }

    def _names(self, switches: Iterable[int]) -> list[str]:
        return [self.substrate.switches[switch].name for switch in switches]

    def _listed(self, switches: Iterable[int], links: Iterable[int]) -> dict[str, list[Any]]:
        pairs = [named(Damage(links=frozenset([k])), self.substrate)["links"][0] for k in links]
        return {"switches": self._names(switches), "links": pairs}

    def __repr__(self) -> str:
        counts = f"{len(self.order)} switches in {len(self.steps) - 1} stages"
        return f"<Order: {counts}, utility {self.utility}>"
