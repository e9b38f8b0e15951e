"""Lose a switch and two links together, which leaves one route for both slices."""

import sys
from pathlib import Path

from ryu_psr import Lab

with Lab(Path(__file__).with_name("network.yaml")) as lab:
    with (
        lab.stream("alarms", "sensor", "desk") as alarms,
        lab.stream("video", "cache", "viewer") as video,
    ):
        lab.kill("s2")
        lab.cut("s1", "s3")
        lab.black_hole("s3", "s5")
        lab.settle()
    print(alarms, video, sep="\n")

sys.exit(0 if alarms.flowing and video.flowing else 1)
