"""Choose where the controllers sit, and which switches each serves.

`clusterings` draws clusters on the whole map, and `candidacy` cuts them down to what works. A
method then holds the `election`, and `homes` gives each switch its controller. Those modules need
NumPy, so they are imported when they are used.
"""

from collections.abc import Iterable
from dataclasses import replace

from ryu_psr.model import NO_DAMAGE, Damage, Network, Sites
from ryu_psr.model.settings import Clustering
from ryu_psr.planning.placement.wishes import overridden
from ryu_psr.planning.run import Run, check_type


def place_controllers(
    network: Network,
    *,
    clusters: Iterable[Iterable[str]] | None = None,
    clustering: Clustering | None = None,
    hops: int | None = None,
    controllers: int | None = None,
    sites: Iterable[str] | None = None,
    max_delay_ms: float | None = None,
    method: str = "fast",
    time_limit: float | None = None,
    seed: int = 0,
) -> Sites:
    """A leader for each cluster, at the least delay between those of clusters that overlap.

    The clusters are given, or drawn by a `clustering`: `trees` of so many `hops`, `cycles`, or the
    switches `nearest` to each site. They are merged until no more than `controllers` are left.
    Leaders sit on `sites`, and within `max_delay_ms` of the switches that they serve; `unmet` in
    the result's `to_dict()` says where that fails. Each of these defaults to the network's
    `controller.placement`. `method` is `fast`, `exact`, `clep-constant`, `clep-worst`,
    `clep-average` or `centroid`.

    Raises `InputError` if an argument is wrong.

    From Ishigaki et al., "Cluster Leader Election Problem for Distributed Controller Placement in
    SDN", IEEE GLOBECOM 2017.

    >>> import ryu_psr as psr
    >>> network = psr.load_network("configs/usnet.yaml")
    >>> sites = psr.place_controllers(network, clusters=[["s1", "s2"], ["s2", "s3"]])
    >>> sites.to_dict()["controllers"]
    ['s2']
    """
    from ryu_psr.planning.placement.placing import place

    run = Run(time_limit, seed)
    check_type("network", network, Network, "load_network")
    wishes = overridden(
        network,
        clusters=clusters,
        clustering=clustering,
        hops=hops,
        controllers=controllers,
        sites=sites,
        max_delay_ms=max_delay_ms,
    )
    return place(network.substrate, NO_DAMAGE, wishes, method, run)


def update_controllers(
    network: Network,
    damage: Damage,
    previous: Sites | None = None,
    *,
    sites: Iterable[str] | None = None,
    time_limit: float | None = None,
) -> Sites:
    """The placement on what works under `damage`, as near to `previous` as the limits allow.

    It follows `controller.placement`. `sites` are those that have a controller process: they
    replace the file's, need not be in the network yet, and make `nearest` the default clustering,
    so that each process has switches. Every switch has a home, and every other site as a backup.
    What cannot be met is in the result's `unmet`, and `changed` compares it with `previous`.
    """
    from ryu_psr.planning.placement.placing import place

    run, wishes = Run(time_limit), network.settings.placement
    if processes := tuple(sorted(set(sites or ()))):
        wishes = replace(wishes, sites=processes)
        if not (wishes.clusters or wishes.clustering or wishes.hops):
            wishes = replace(wishes, clustering="nearest")
    return place(network.substrate, damage, wishes, "fast", run, previous)
