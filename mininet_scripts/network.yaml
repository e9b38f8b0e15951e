# The network that the scripts in this folder break. Three routes join s1 to s5:
#
#        +-- s2 --+
#   s1 --+-- s3 --+-- s5
#        +-- s4 --+
version: 1

substrate:
  switches: {s1: {dpid: 1}, s2: {dpid: 2}, s3: {dpid: 3}, s4: {dpid: 4}, s5: {dpid: 5}}
  links:
    - {between: [s1, s2]}
    - {between: [s1, s3]}
    - {between: [s1, s4]}
    - {between: [s2, s5]}
    - {between: [s3, s5]}
    - {between: [s4, s5]}

slices:
  alarms:
    nodes:
      sensor: {candidates: [s1], at: s1, ports: [s1-sensor]}
      desk: {candidates: [s5], at: s5, ports: [s5-desk]}
    links:
      - {between: [sensor, desk], bandwidth: 10, path: [s1, s3, s5]}
  video:
    nodes:
      cache: {candidates: [s2, s4], at: s2, ports: [s2-cache, s4-cache]}
      viewer: {candidates: [s5], at: s5, ports: [s5-viewer]}
    links:
      - {between: [cache, viewer], bandwidth: 100, path: [s2, s5]}
