# The disaster that ends `ryu-psr demo`: a storm over the south-east of configs/demo.yaml.
# To see its plan without Mininet: ryu-psr plan configs/demo.yaml configs/demo-damage.yaml
version: 1

failed:
  region: {centre: s18, radius_km: 1000}

repair:
  each_stage: {switches: 1, links: 4}
