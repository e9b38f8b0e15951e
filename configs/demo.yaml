# The network of `ryu-psr demo`: four slices on the 24 switches of USnet.
# To break it yourself: ryu-psr lab configs/demo.yaml
version: 1

substrate:
  file: ../topologies/usnet.gml
  defaults: {bandwidth: 1G, cpu: 100}

slices:
  emergency:
    weight: 10
    survives: 1                   # gets spare links, so no single link failure can split it
    nodes:
      dispatch: {candidates: [s6], ports: [s6-dispatch]}
      hospital: {candidates: [s17], ports: [s17-hospital]}
    links:
      - {between: [dispatch, hospital], bandwidth: 20, penalty: 10}

  video:
    nodes:
      studio: {candidates: [s1], ports: [s1-studio]}
      # A standby server waits on each candidate. The one on the node's switch gets the traffic.
      cache: {candidates: [s12, s10, s15], at: s12, cpu: 40, ports: [s12-cache, s10-cache, s15-cache]}
      viewers: {candidates: [s24], ports: [s24-viewers]}
    links:
      - {between: [studio, cache], bandwidth: 400}
      - {between: [cache, viewers], bandwidth: 400}

  power-grid:
    weight: 5
    nodes:
      control: {candidates: [s2, s3], at: s2, cpu: 10, ports: [s2-control, s3-control]}
      substation: {candidates: [s16], ports: [s16-substation]}
    links:
      - {between: [control, substation], bandwidth: 10, penalty: 5}

  research:
    nodes:
      telescope: {candidates: [s5], ports: [s5-telescope]}
      archive: {candidates: [s18, s14], at: s18, cpu: 20, ports: [s18-archive, s14-archive]}
    links:
      - {between: [telescope, archive], bandwidth: 500}
