# A flood in configs/metro.yaml that leaves only the core.
#
#   ryu-psr order configs/metro.yaml configs/metro-damage.yaml
version: 1

failed:
  switches: [east, north, west, standby, bridge, hospital, harbour]
  links: [[core, east], [east, harbour]]

repair:
  each_stage: {switches: 2, links: 1}
  effort:
    switches: {bridge: 3, standby: 2}
    links: {east--harbour: 2}
