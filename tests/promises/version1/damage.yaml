# With partial-damage.yaml, this uses every key of version 1.
version: 1
failed:
  switches: [s2]
  links: [[s3, s4], radio]
  datacenters: [s1]
repair:
  stages:
    - {switches: 1, links: 1}
    - {switches: 1, links: 2, datacenters: 3}
  effort: {switches: {s2: 2}, links: {radio: 0.5}, datacenters: {s1: 3}}
  link_weight: 0.25
