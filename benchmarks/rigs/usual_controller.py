"""A controller of the usual kind: os-ken's stock discovery, and a shortest path for each failure.

It is given what a careful author would give it: a graph that is kept up to date, a search only for
the routes that were hit, and only the flows that differ, sent from the far end back with no wait
for a barrier. It books no bandwidth, meters nothing, learns no address and stores nothing.

Each line of its input is a JSON list of routes. It lays them once it has found as many links as
its one argument says, and then prints a line.
"""

import json
import os
import sys
import threading
import time
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import networkx as nx
from os_ken import cfg
from os_ken.base.app_manager import AppManager, OSKenApp
from os_ken.controller.handler import set_ev_cls
from os_ken.ofproto import ofproto_v1_3 as ofp
from os_ken.ofproto import ofproto_v1_3_parser as parser
from os_ken.topology import event, switches

from ryu_psr.lab.controller import OPENFLOW_HOST, OPENFLOW_PORT


class Route(NamedTuple):
    """One direction between two hosts' ports, with a VLAN of its own."""

    vlan: int
    in_port: int
    dpids: list[int]
    out_port: int


class UsualController(OSKenApp):
    OFP_VERSIONS = (ofp.OFP_VERSION,)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.graph, self.lock = nx.DiGraph(), threading.Lock()
        self._datapaths: dict[int, Any] = {}
        self._routes: dict[int, Route] = {}
        self._outputs: dict[int, dict[int, int]] = {}  # by VLAN, the port at each switch

    @set_ev_cls(event.EventSwitchEnter)
    def _switch_entered(self, entry: Any) -> None:
        self._datapaths[entry.switch.dp.id] = entry.switch.dp

    @set_ev_cls(event.EventLinkAdd)
    def _link_added(self, change: Any) -> None:
        near, far = change.link.src, change.link.dst
        with self.lock:
            self.graph.add_edge(near.dpid, far.dpid, port=near.port_no)

    @set_ev_cls(event.EventLinkDelete)
    def _link_deleted(self, change: Any) -> None:
        hop = change.link.src.dpid, change.link.dst.dpid
        with self.lock:
            self.graph.remove_edges_from([hop])
            for route in list(self._routes.values()):
                if hop in pairwise(route.dpids):
                    path = nx.shortest_path(self.graph, route.dpids[0], route.dpids[-1])
                    self.lay(route._replace(dpids=path))

    def lay(self, route: Route) -> None:
        old = self._outputs.get(route.vlan, {})
        new = {near: self.graph[near][far]["port"] for near, far in pairwise(route.dpids)}
        new[route.dpids[-1]] = route.out_port
        for dpid, port in reversed(new.items()):
            if old.get(dpid) != port:
                self._send(route, dpid, port)
        for dpid in old.keys() - new.keys():
            self._send(route, dpid, None)
        self._routes[route.vlan], self._outputs[route.vlan] = route, new

    def _send(self, route: Route, dpid: int, port: int | None) -> None:
        """Add the route's flow on one switch, or with no `port` delete it."""
        datapath, tag = self._datapaths[dpid], route.vlan | ofp.OFPVID_PRESENT
        match, actions = parser.OFPMatch(vlan_vid=tag), []
        if dpid == route.dpids[0]:
            match = parser.OFPMatch(in_port=route.in_port)
            actions = [parser.OFPActionPushVlan(), parser.OFPActionSetField(vlan_vid=tag)]
        elif dpid == route.dpids[-1]:
            actions = [parser.OFPActionPopVlan()]
        if port is None:
            anywhere = {"out_port": ofp.OFPP_ANY, "out_group": ofp.OFPG_ANY}
            change = {"command": ofp.OFPFC_DELETE_STRICT, **anywhere}
        else:
            actions.append(parser.OFPActionOutput(port))
            change = {
                "instructions": [parser.OFPInstructionActions(ofp.OFPIT_APPLY_ACTIONS, actions)]
            }
        datapath.send_msg(parser.OFPFlowMod(datapath, match=match, **change))


def _make_discovery_safe() -> None:
    """It was written for green threads. On os-ken's real ones, its loops die of races."""
    lock = threading.RLock()

    def locked(method: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            with lock:
                return method(*arguments)

        return call

    for name in "add_port", "del_port", "items", "lldp_sent", "move_front", "set_down":
        setattr(switches.PortDataState, name, locked(getattr(switches.PortDataState, name)))
    switches.LinkState.items = lambda links: list(dict.items(links))


def main() -> None:
    _make_discovery_safe()
    listen = "--ofp-listen-host", OPENFLOW_HOST, "--ofp-tcp-listen-port", str(OPENFLOW_PORT)
    cfg.CONF(["--observe-links", *listen])
    manager = AppManager.get_instance()
    manager.load_apps([switches.__name__, __name__])
    manager.instantiate_apps(**manager.create_contexts())
    app = manager.applications[UsualController.__name__]
    for line in sys.stdin:
        while app.graph.number_of_edges() < 2 * int(sys.argv[1]):
            time.sleep(0.05)
        with app.lock:
            for route in json.loads(line):
                app.lay(Route(*route))
        print("laid", flush=True)
    os._exit(0)  # the framework cannot stop its threads


if __name__ == "__main__":
    main()
