# The same earthquake, with spare parts as the limit: switches and links come back bit by bit.
#
#   ryu-psr plan configs/usnet.yaml configs/usnet-partial-damage.yaml
version: 1

failed:
  region: {centre: s13, radius_km: 600}

repair:
  partial: true
  stages:
    - {cpu: 8, bandwidth: 500M}
    - {cpu: 16, bandwidth: 1G, datacenters: 1}
    - {cpu: 160, bandwidth: 15G, datacenters: 1}
