"""Kill the switch that holds a node. The node moves, and its standby host takes over."""

import sys
from pathlib import Path

from ryu_psr import Lab

with Lab(Path(__file__).with_name("network.yaml")) as lab:
    print("serving:", lab.host("video", "cache"))
    with lab.stream("video", "cache", "viewer") as stream:
        lab.kill("s2")
        lab.settle()
    print(stream)
    print("serving:", lab.host("video", "cache"))

sys.exit(0 if stream.flowing else 1)
