"""The effort that arrives for switches and for links, and the stage in which a repair ends."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from ryu_psr.model import SLACK, Damage, InputError, Repair, Substrate
from ryu_psr.model.damage import MAX_ORDER_STAGES

_EXAMPLE = '"repair: {each_stage: {switches: 1, links: 1}}"'


@dataclass(frozen=True)
class Crew:
    """Repairs one kind of element, one after another. What it leaves unused carries over."""

    efforts: Mapping[int, float]  # of each element that it will repair
    paid: list[float]  # the most effort that can be spent by the end of stage 1, 2, ...

    @cached_property
    def pace(self) -> float:
        """The effort a stage that the crew is never ahead of."""
        return max(paid / stage for stage, paid in enumerate(self.paid, 1))

    def stage(self, spent: float) -> int:
        """The stage by whose end so much effort has arrived."""
        return bisect_left(self.paid, spent, hi=len(self.paid) - 1) + 1

    def stages(self, efforts: Iterable[float]) -> Iterator[int]:
        """The stage in which each of `efforts` is done, if they are spent in turn."""
        return map(self.stage, accumulate(efforts))


def crews(substrate: Substrate, damage: Damage) -> tuple[Crew, Crew, int]:
    """The crews for switches and for links, and the last stage that counts.

    Links that get no effort at all stay broken. A crew whose effort runs out is given the rest in
    the stage after the last, where it earns nothing, so that every method can order all the work.
    """
    repair = damage.repair
    if repair is None or not (repair.stages or repair.each_stage):
        lack = "has no repair section" if repair is None else "its repair section has no stages"
        raise InputError(f"damage: {lack}; say what effort arrives, as in {_EXAMPLE}")
    if repair.partial:
        raise InputError(
            "damage: repair.partial: an order is made of whole repairs; count switches and links, "
            f"as in {_EXAMPLE}"
        )
    switches, links, _ = damage.efforts(substrate)
    if not any(stage.links for stage in (*repair.stages, repair.each_stage) if stage):
        links = {link: effort for link, effort in links.items() if not effort}
    paid = _paid(repair, "switches", switches), _paid(repair, "links", links)
    last_stage = max(map(len, paid))
    return _crew(switches, paid[0], last_stage), _crew(links, paid[1], last_stage), last_stage


def _crew(efforts: Mapping[int, float], paid: list[float], last_stage: int) -> Crew:
    if paid[-1] < (needed := math.fsum(efforts.values())):
        paid = [*paid, *paid[-1:] * (last_stage - len(paid)), needed + SLACK]
    return Crew(efforts, paid)


def _paid(repair: Repair, kind: str, efforts: Mapping[int, float]) -> list[float]:
    """The effort that has arrived by each stage, until it is enough or no more comes."""
    needed = math.fsum(efforts.values())
    if repair.each_stage:
        each = getattr(repair.each_stage, kind)
        count = needed / each if each else 1
        if count > MAX_ORDER_STAGES:
            raise InputError(
                f"damage: repair.each_stage: the {kind} take over {MAX_ORDER_STAGES:,} stages; "
                "put more effort in each"
            )
        arrived = [each * stage for stage in range(1, math.ceil(count) + 2)]
    else:
        arrived = list(accumulate(getattr(stage, kind) for stage in repair.stages))
    if needed > SLACK and not arrived[-1]:
        raise InputError(
            f"damage: repair.{'each_stage' if repair.each_stage else 'stages'}: gives no effort to "
            f'{kind}, so the failed ones would never be repaired; add "{kind}: 1"'
        )
    paid = [effort + SLACK for effort in arrived]
    return paid[: bisect_left(paid, min(needed, paid[-1])) + 1]
