"""A network, and a slice whose request keeps its solver busy for a long time."""

from itertools import combinations
from pathlib import Path

NETWORK = {
    "version": 1,
    "substrate": {"file": str(Path(__file__).resolve().parents[2] / "topologies/usnet.gml")},
    "controller": {"embed_method": "exact", "time_limit_s": 600},
}
_NODES = "abcdefghijkl"
HARD_SLICE = {
    "survives": 2,
    "nodes": {name: {} for name in _NODES},
    "links": [{"between": ends, "bandwidth": 1} for ends in combinations(_NODES, 2)][::2],
}
