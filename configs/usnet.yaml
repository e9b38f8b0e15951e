# Three slices on the 24-switch USnet, with standby sites, datacenters and priorities.
#
#   ryu-psr embed configs/usnet.yaml
#   ryu-psr recover configs/usnet.yaml configs/usnet-damage.yaml
version: 1

substrate:
  file: ../topologies/usnet.gml  # relative to this file
  defaults: {bandwidth: 1G, cpu: 16}
  # These entries change what the map holds.
  switches:
    s6: {datacenter: true, cpu: 64}
    s12: {datacenter: true, cpu: 64}
    s17: {datacenter: true, cpu: 64}
  links:
    - {between: [s11, s19], bandwidth: 100M, cost: 3}  # leased: thin and dear

slices:
  emergency:
    weight: 10  # admitted first if not every slice fits
    connectivity: content  # it serves as long as every node reaches a datacenter node
    nodes:
      # It starts on s12. If that fails, the standby server on s17 takes over.
      dispatch:
        candidates: [s12, s17]
        at: s12
        datacenter: true
        cpu: 8
        ports: [s12-emergency, s17-emergency]
      west: {candidates: [s3], ports: [s3-emergency]}
      east: {candidates: [s21], ports: [s21-emergency]}
    links:
      # Under `objective: priority`, links with a high penalty come back first.
      - {between: [dispatch, west], bandwidth: 50, penalty: 10}
      - {between: [dispatch, east], bandwidth: 50, penalty: 10}

  video:
    weight: 3
    nodes:
      origin: {candidates: [s6], datacenter: true, cpu: 16, ports: [s6-video]}
      cache: {candidates: [s13, s14], cpu: 4, ports: [s13-video, s14-video]}
      viewers: {candidates: [s24], ports: [s24-video]}
    links:
      - {between: [origin, cache], bandwidth: 400M, penalty: 3}
      - {between: [cache, viewers], bandwidth: 200M, penalty: 3}

  office:
    nodes:
      head: {candidates: [s1], ports: [s1-office]}
      branch: {candidates: [s10], ports: [s10-office]}
    links:
      # Bandwidth 0 reserves nothing and is not metered. The path is only where the link starts.
      - {between: [head, branch], bandwidth: 0, path: [s1, s6, s9, s10]}

controller:
  api: 127.0.0.1:8080
  strategy: any  # recovery may move nodes as well as links
  objective: priority
