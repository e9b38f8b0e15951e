"""Run any command in the lab's namespaces: `python -m ryu_psr.lab pytest`."""

import sys

from ryu_psr.lab.isolation import exec_isolated
from ryu_psr.lab.system import LabError

if len(sys.argv) < 2:
    print("usage: python -m ryu_psr.lab COMMAND [ARGUMENT...]", file=sys.stderr)
    sys.exit(2)
try:
    exec_isolated(sys.argv[1:])
except LabError as error:
    sys.exit(str(error))
