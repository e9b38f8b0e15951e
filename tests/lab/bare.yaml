# Awkward on purpose: names that a shell would misread, a 64-bit dpid and parallel links.
version: 1
substrate:
  switches:
    "New York; exit": {dpid: "ff:00:00:00:00:00:00:01"}
    s2: {dpid: 2}
    s3: {dpid: 3}
  links:
    - {between: ["New York; exit", s2], name: north}
    - {between: ["New York; exit", s2], name: south}
    - {between: ["New York; exit", s3], name: west}
slices:
  red:
    nodes:
      a: {candidates: ["New York; exit"], ports: ["New York; exit:10"]}
      b: {candidates: [s2, s3], at: s2, ports: ["s2:10", "s3:10"]}
    links:
      - {between: [a, b], bandwidth: 10}
  "blue $(sky)":
    nodes:
      a: {candidates: ["New York; exit"], ports: [blue-a]}
      b: {candidates: [s2], ports: [s2-eth20]}
      relay: {candidates: [s3]}
    links:
      - {between: [a, b], bandwidth: 10}
      - {between: [a, relay], bandwidth: 10}
