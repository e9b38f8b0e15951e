"""A network file brought to life on Mininet and a private Open vSwitch."""

from ryu_psr.lab.lab import Lab
from ryu_psr.lab.system import LabError

__all__ = ["Lab", "LabError"]
