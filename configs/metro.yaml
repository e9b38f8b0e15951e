# A ring with two spurs, whose switches are of use only while they reach an orchestrator.
#
#   ryu-psr order configs/metro.yaml configs/metro-damage.yaml
version: 1

substrate:
  switches:
    core: {orchestrator: true}
    east: {utility: 3}
    north: {utility: 2}
    west: {utility: 2}
    standby: {orchestrator: true}
    bridge: {utility: 1}  # worth little, but the only way to the hospital
    hospital: {utility: 20}
    harbour: {utility: 4}
  links:
    - {between: [core, east]}
    - {between: [east, north]}
    - {between: [north, standby]}
    - {between: [standby, west]}
    - {between: [west, core]}
    - {between: [core, bridge]}
    - {between: [bridge, hospital]}
    - {between: [east, harbour]}

slices:
  records:
    nodes:
      archive: {candidates: [core]}
      ward: {candidates: [hospital]}
    links:
      - {between: [archive, ward], bandwidth: 100}
