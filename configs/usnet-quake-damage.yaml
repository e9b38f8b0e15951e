# An earthquake in the middle of configs/usnet.yaml, and the crews that will repair it.
#
#   ryu-psr plan configs/usnet.yaml configs/usnet-quake-damage.yaml --report plan.html
#   ryu-psr plan configs/usnet.yaml configs/usnet-quake-damage.yaml --compare
version: 1

failed:
  # The switches and datacenters in this circle, and the links that cross it.
  region: {centre: s13, radius_km: 600}

repair:
  each_stage: {switches: 1, links: 3, datacenters: 1}  # what is unused carries over
  effort:
    datacenters: {s12: 2}  # everything else takes 1
