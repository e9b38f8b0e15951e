# A damage file: what has failed in configs/usnet.yaml.
#
#   ryu-psr recover configs/usnet.yaml configs/usnet-damage.yaml
version: 1

failed:
  switches: [s12]  # its links carry nothing, and its nodes must move
  links:
    - [s6, s9]  # a pair means every link between the two
    - s13--s14  # or name one link
