# Three slices on one link of 10 Mbit/s. They reserve 5, and the elastic two share the other 5.
version: 1
substrate:
  switches: {s1: {dpid: 1}, s2: {dpid: 2}}
  links: [{between: [s1, s2], bandwidth: 10}]
slices:
  voice:
    nodes: {west: {at: s1, ports: [voice-west]}, east: {at: s2, ports: [voice-east]}}
    links: [{between: [west, east], bandwidth: 3}]
  video:
    elastic: true
    nodes: {west: {at: s1, ports: [video-west]}, east: {at: s2, ports: [video-east]}}
    links: [{between: [west, east], bandwidth: 1}]
  backup:
    elastic: true
    nodes: {west: {at: s1, ports: [backup-west]}, east: {at: s2, ports: [backup-east]}}
    links: [{between: [west, east], bandwidth: 1}]
