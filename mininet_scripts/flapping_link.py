"""Take one link down and up five times. The slice leaves it once, and stays away."""

import sys
from pathlib import Path

from ryu_psr import Lab

with Lab(Path(__file__).with_name("network.yaml")) as lab:
    with lab.stream("alarms", "sensor", "desk") as stream:
        for flap in range(1, 6):
            lab.cut("s1", "s3")
            lab.settle()
            lab.mend("s1", "s3")
            lab.settle()
            print(f"path after flap {flap}:", *lab.slices()["alarms"]["links"][0]["path"])
    print(stream)

sys.exit(0 if stream.flowing else 1)
