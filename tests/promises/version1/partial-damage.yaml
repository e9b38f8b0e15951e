version: 1
failed:
  region: {centre: s2, radius_km: 100, probability: 100%, seed: 1}
  random: {switches: 0, links: 50%, datacenters: 0.5, seed: 2}
repair:
  partial: true
  each_stage: {cpu: 40, bandwidth: 1G, datacenters: 1}
