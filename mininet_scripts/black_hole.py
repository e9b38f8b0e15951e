"""Make a link drop everything while its ports stay up. Only missing probes can reveal it."""

import sys
from pathlib import Path

from ryu_psr import Lab

with Lab(Path(__file__).with_name("network.yaml")) as lab:
    with lab.stream("alarms", "sensor", "desk") as stream:
        lab.black_hole("s3", "s5")
        lab.settle()
    print(stream)
    print(*(line for line in lab.log() if " failed" in line), sep="\n")

sys.exit(0 if stream.flowing else 1)
