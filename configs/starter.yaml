# Three switches in a ring, and one slice across them. Copy this file to start your own.
#
#   ryu-psr check configs/starter.yaml
#   ryu-psr embed configs/starter.yaml
#   RYU_PSR_CONFIG=configs/starter.yaml ryu-manager ryu_psr.app
#
# docs/network-file.md lists every key.
version: 1

# The physical network.
substrate:
  switches:
    s1: {dpid: 1}
    s2: {dpid: 2}
    s3: {dpid: 3}
  # No port numbers are needed: the controller discovers them.
  links:
    - {between: [s1, s2], bandwidth: 1G}
    - {between: [s2, s3], bandwidth: 1G}
    - {between: [s1, s3], bandwidth: 100M}

# Each slice is an Ethernet network of its own.
slices:
  video:
    nodes:
      # A node sits on one of its candidates. Its hosts are whatever is plugged into its ports.
      camera: {candidates: [s1], ports: [s1-video]}
      screen: {candidates: [s2], ports: [s2-video]}
    links:
      # 20 Mbit/s, reserved and metered. If s1--s2 fails, this link moves to go through s3.
      - {between: [camera, screen], bandwidth: 20}
