"""Order the repairs where a switch is of use only once it reaches an orchestrator.

`problem` shrinks the network to the places that wait, a method puts them in sequence, and
`timeline` turns that into stages. The methods need NumPy, so they are imported when they are used.
"""

from ryu_psr.model import Damage, Network, Order
from ryu_psr.planning.run import Run, check_type


def order_repairs(
    network: Network,
    damage: Damage,
    *,
    method: str = "fast",
    episodes: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
) -> Order:
    """The order in which to repair the failed switches and links, for the highest utility.

    A repaired switch counts once working switches and links join it to an orchestrator. One that
    is an orchestrator itself counts at once. The utility adds up those that count at the end of
    each stage, up to that of the last repair. If the effort runs out before that, the count ends
    with the last stage that brings any for what is left, and the result's `unrepaired` has the
    rest. Its `cut_off` has the repaired switches that never count. Datacenters and slices play no
    part.

    `method` is `fast`, `exact`, `ratio`, `random` or `deeppr`, which needs PyTorch and trains for
    so many `episodes`.

    Raises `InputError` if an argument is wrong, if no switch is an orchestrator, or if the
    `repair` section brings no effort for the failed switches.

    >>> from ryu_psr import load_damage, load_network
    >>> switches = {"o": {"orchestrator": True}, "a": {"utility": 2}, "b": {}, "c": {"utility": 9}}
    >>> links = [{"between": pair} for pair in (["o", "a"], ["o", "b"], ["b", "c"])]
    >>> network = load_network({"version": 1, "substrate": {"switches": switches, "links": links}})
    >>> failed, repair = {"switches": ["a", "b", "c"]}, {"each_stage": {"switches": 1}}
    >>> damage = load_damage({"version": 1, "failed": failed, "repair": repair}, network)
    >>> order_repairs(network, damage).order
    ['b', 'c', 'a']
    """
    from ryu_psr.planning.order.ordering import find_order

    run = Run(time_limit, seed)
    check_type("network", network, Network, "load_network")
    check_type("damage", damage, Damage, "load_damage")
    return find_order(network.substrate, damage, method, episodes, run)
