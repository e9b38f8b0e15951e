"""The switches, links and hosts of a network file, for a Mininet that you run yourself.

mn --custom mininet_scripts/topology.py --topo psr,NETWORK --controller remote
"""

from ryu_psr.lab.emulation import topology_from_file

topos = {"psr": topology_from_file}
