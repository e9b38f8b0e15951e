# Slices on NSFNET that stay connected through link failures, with no help from the controller.
#
#   ryu-psr embed configs/survives.yaml
#
# `survives: k` adds spare links and keeps paths apart, so that no k failed links can split the
# slice. That takes bandwidth, and each node needs a switch with more than k links.
version: 1

substrate:
  file: ../topologies/nsfnet.gml

slices:
  grid:
    survives: 1
    nodes:
      control: {candidates: [s1], ports: [s1-grid]}
      plant: {candidates: [s7], ports: [s7-grid]}
      town: {candidates: [s12], ports: [s12-grid]}
    # A ring needs no spare to survive one failure, if its three paths share no link.
    links:
      - {between: [control, plant], bandwidth: 10}
      - {between: [plant, town], bandwidth: 10}
      - {between: [town, control], bandwidth: 10}

  bank:
    survives: 2
    nodes:
      ledger: {candidates: [s6], ports: [s6-bank]}
      mirror: {candidates: [s11], ports: [s11-bank]}
    # A single link needs two spares, on three paths that share no link.
    links:
      - {between: [ledger, mirror], bandwidth: 100}

controller:
  strategy: fixed  # move nothing: frames take the links that are left
