"""The rules that a plan obeys beyond those of each of its embeddings."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from ryu_psr.model.damage import Damage, Effort
from ryu_psr.model.load import SLACK
from ryu_psr.model.plan import Plan
from ryu_psr.model.rules import violations
from ryu_psr.model.stage import Stage


def plan_violations(plan: Plan) -> list[str]:
    """Every broken rule, in words."""
    budgets = plan.damage.budgets(plan.start.network.substrate)
    if len(plan.steps) != len(budgets):
        return [f"has {len(plan.steps)} stages instead of {len(budgets)}"]
    found: list[str] = []
    left = plan.damage
    for number, step in enumerate(plan.steps):
        if number == 0 and (any(step.repaired.kinds) or step.cpu or step.bandwidth):
            found.append("stage 0: repairs something")
        if any(step.repaired.without(left).kinds):
            found.append(f"stage {number}: repairs something that is not broken")
        left = left.without(step.repaired)
        problems = violations(step.embedding) or [*_moves(plan, number), *_levels(step)]
        problems += _repairs(plan, number, left, budgets[number])
        found += [f"stage {number}: {problem}" for problem in problems]
    if plan.score > plan.bound + SLACK:
        found.append(f"scores {plan.score}, above its bound of {plan.bound}")
    return found


def _repairs(plan: Plan, number: int, left: Damage, budget: Effort) -> Iterator[str]:
    step, before = plan.steps[number], plan.steps[max(0, number - 1)]
    efforts = plan.damage.efforts(plan.start.network.substrate)
    nothing: Mapping[int, float] = {}
    levels, earlier = (step.cpu, step.bandwidth, nothing), (before.cpu, before.bandwidth, nothing)
    for kind, name in enumerate(Effort._fields):
        whole, unfinished = efforts[kind], left.kinds[kind]
        if levels[kind] and not plan.repair.partial:
            yield f"repairs {name} in part"
        given = {e: levels[kind].get(e, 0) if e in unfinished else whole[e] for e in whole}
        if (spent := sum(given.values())) > budget[kind] + 2 * SLACK:
            yield f"has spent {spent:g} on {name}, of {budget[kind]:g}"
        if any(given.get(e) != level or level > whole[e] for e, level in levels[kind].items()):
            yield f"gives {name} other than what they lost"
        if any(given.get(e, 0) < level for e, level in earlier[kind].items()):
            yield f"takes back what {name} were given"
        if step.damage.kinds[kind] != {e for e in unfinished if not given[e]}:
            yield f"is wrong about which {name} are down"


def _moves(plan: Plan, number: int) -> Iterator[str]:
    for name, new in plan.steps[number].embedding.placements.items():
        old = plan.start.placements[name]
        if old.rejected != new.rejected or len(old.routes) != len(new.routes):
            yield f"{name}: changed its admission or its number of links"
        elif plan.strategy == "fixed" and any(
            now.hops not in (None, was.hops)
            for was, now in zip(old.routes, new.routes, strict=True)
        ):
            yield f"{name}: a link left its path"
    if allowance := plan.terms.allowance(number):
        slices = plan.start.network.slices
        moved = Counter(slices[m.slice].nodes[m.node].datacenter for m in plan.stage_moves[number])
        for datacenter, kind in (False, "ordinary"), (True, "datacenter"):
            if moved[datacenter] > allowance[datacenter]:
                yield f"moves {moved[datacenter]} {kind} nodes, of {allowance[datacenter]} allowed"


def _levels(step: Stage) -> Iterator[str]:
    """What is partly back carries no more than it has."""
    substrate = step.embedding.network.substrate
    cpu: defaultdict[int, float] = defaultdict(float)
    bandwidth: defaultdict[int, float] = defaultdict(float)
    for name, placement in step.embedding.placements.items():
        waiting = step.waiting.get(name, frozenset())
        for node, switch in enumerate(placement.switches):
            cpu[switch] += 0 if node in waiting else placement.slice.nodes[node].cpu
        for link, hops in placement.working():
            if not waiting.isdisjoint(link.ends):
                yield f"{name}: a node that waits for CPU has a working link"
            for hop in hops:
                bandwidth[hop] += link.bandwidth
    for switch, level in step.cpu.items():
        if cpu[switch] > level + 2 * SLACK:
            yield f"switch {substrate.switches[switch].name} runs more than the CPU that is back"
    for hop, level in step.bandwidth.items():
        if bandwidth[hop] > level + 2 * SLACK:
            yield f"link {substrate.links[hop].name} carries more than the bandwidth that is back"
