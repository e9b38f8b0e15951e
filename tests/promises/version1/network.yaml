# With clusters.json, this uses every key of version 1. Never change what stands in this folder.
version: 1
substrate:
  file: map.csv
  defaults: {bandwidth: 1G, cost: 2, delay_ms: 3, cpu: 100}
  switches:
    s1: {dpid: 0x1f, cpu: 64, datacenter: true, orchestrator: true, latitude: 50, longitude: 8}
    s2: {dpid: "00:00:00:00:00:00:00:1a", utility: 4, latitude: 52, longitude: 13}
    s3: {cpu: unlimited, datacenter: true, latitude: 48, longitude: 16}
  links:
    - {between: [s1, s2], name: radio, bandwidth: 100M, cost: 5, delay_ms: 0.5}
slices:
  clinic:
    weight: 10
    stage_weights: [30, 20]
    survives: 1
    fast_failover: true
    elastic: true
    connectivity: content
    nodes:
      records: {candidates: [s1, s3], at: s1, cpu: 4, datacenter: true, ports: [s1-clinic]}
      ward: {candidates: [s2, s4], ports: ["s2:4"]}
    links:
      - {between: [records, ward], bandwidth: 50, penalty: 3, path: [s1, s2], via: [radio]}
  huge:
    nodes: {a: {}, b: {}}
    links: [{between: [a, b], bandwidth: 9G}]
controller:
  api: "[::1]:8081"
  token_file: token
  state: etcd://127.0.0.1:2379/psr
  etcd: {ca_file: ca.pem, cert_file: our.pem, key_file: our.key, user: psr, password_file: password}
  strategy: limited
  max_moves: [2, 1]
  objective: priority
  embed_method: covine-fast
  recover_method: renovate
  plan_method: two-phase
  time_limit_s: 2.5
  probe_interval_ms: 50
  startup_wait_s: 30
  placement: {clustering: trees, hops: 1, controllers: 3, sites: [s1, s2, s3], max_delay_ms: 20}
