# The network of state.sql.
version: 1
substrate:
  switches: {s1: {}, s2: {}, s3: {datacenter: true}, s4: {}, s5: {}}
  links:
    - {between: [s1, s2]}
    - {between: [s1, s3]}
    - {between: [s1, s4]}
    - {between: [s2, s5]}
    - {between: [s3, s5]}
    - {between: [s4, s5]}
    - {between: [s1, s5], name: radio}
    - {between: [s3, s4]}
    - {between: [s1, s5], name: fibre, cost: 3}
slices:
  video:
    nodes:
      cache: {candidates: [s2, s4], at: s2, cpu: 2, ports: ["s2:100", "s4:100"]}
      viewer: {candidates: [s5], ports: ["s5:101"]}
    links: [{between: [cache, viewer], bandwidth: 100, path: [s2, s5]}]
controller: {strategy: limited, time_limit_s: 0.2}
