"""Cut a link under traffic. Its ports go down, so the switches report it at once."""

import sys
from pathlib import Path

from ryu_psr import Lab

with Lab(Path(__file__).with_name("network.yaml")) as lab:
    with lab.stream("alarms", "sensor", "desk") as stream:
        lab.cut("s1", "s3")
        lab.settle()
    print(stream)
    print("new path:", *lab.slices()["alarms"]["links"][0]["path"])

sys.exit(0 if stream.flowing else 1)
