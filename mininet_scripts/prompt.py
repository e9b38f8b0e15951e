"""Set a scene, then explore it at the Mininet prompt: try `log`, `slices` and `mend s1 s3`."""

from pathlib import Path

from ryu_psr import Lab

with Lab(Path(__file__).with_name("network.yaml")) as lab:
    lab.cut("s1", "s3")
    lab.settle()
    lab.prompt()
